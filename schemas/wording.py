"""Short ways to put figures and lists in a message."""

from collections.abc import Iterable, Sequence
from itertools import groupby


def year_spans(years: Iterable[int]) -> str:
    """2004–2006, 2009."""
    runs = [[y for _, y in run] for _, run in groupby(enumerate(sorted(set(years))), lambda p: p[1] - p[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def some(names: Sequence[str], most: int = 5) -> str:
    """The first few names, and a count of the rest."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quantity(value: float, unit: str) -> str:
    return f"{value:,.0f} {unit}" if abs(value) >= 100 else f"{value:.3g} {unit}"
