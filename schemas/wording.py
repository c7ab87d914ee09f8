"""Short ways to put figures and lists in a message."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby

from schemas.words import Text, joined, say


def year_spans(years: Iterable[int]) -> Text:
    """2004–2006, 2009."""
    runs = [[y for _, y in run] for _, run in groupby(enumerate(sorted(set(years))), lambda p: p[1] - p[0])]
    return joined((f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs), "comma")


def some(names: Sequence[str], most: int = 5) -> Text:
    """The first few names, and a count of the rest."""
    first = joined(names[:most], "comma")
    return say("common.and_more", first=first, more=len(names) - most) if len(names) > most else first


def count(number: int, noun: str) -> Text:
    return say(f"common.one.{noun}") if number == 1 else say(f"common.many.{noun}", number=number)


def quantity(value: float, unit: str) -> Text:
    """A figure in its base unit. Chinese counts it in 万 and 亿."""
    return say("quantity", value=value, unit=unit)


def at(place: str, text: str) -> Text:
    return say("common.at", place=place, text=text)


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
            told.append(say("common.also", first=first, more=len(rest), names=some([n for n, _ in rest], 30)))
    return told
