"""Short ways to put figures and lists in a message."""

from collections.abc import Hashable, Iterable, Sequence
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
    if unit == "fraction":
        return f"{value * 100:.4g} %"
    return f"{value:,.0f} {unit}" if abs(value) >= 100 else f"{value:.3g} {unit}"


def folded(messages: Iterable[tuple[Hashable, str, str]]) -> list[str]:
    """Each message comes with its cause and a short name. More than three of one cause become one."""
    alike: dict[Hashable, list[tuple[str, str]]] = {}
    for cause, name, message in messages:
        alike.setdefault(cause, []).append((name, message))
    told = []
    for (_, first), *rest in alike.values():
        if len(rest) < 3:
            told += [first, *(message for _, message in rest)]
        else:
            told.append(f"{first} The same holds for {len(rest):,} more: {some([n for n, _ in rest], 30)}.")
    return told
