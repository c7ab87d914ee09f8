"""Short ways to put figures and lists in a message."""

from collections.abc import Hashable, Iterable, Sequence
from errno import errorcode
from itertools import groupby

from schemas.words import Text, joined, named, phrases, say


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


def os_cause(error: Exception) -> str:
    """Why a file could not be used. The system says it in English, so the usual causes have phrases."""
    key = f"os.{errorcode.get(getattr(error, 'errno', None) or 0)}"
    if key in phrases("common", "en"):
        return say(f"common.{key}")
    return getattr(error, "strerror", None) or str(error).partition("\n")[0]


def by_code(group: str, code: str, english: str = "") -> Text:
    """A method, scenario or the like. English has its code, and Chinese the report's name, if any."""
    return named(english or code, phrases("report", "zh").get(f"{group}.{code}", code))


def as_declared(group: str, english: str) -> Text:
    """A parameter's meaning or source, or a step of a formula. Most citations stay English."""
    return named(english, phrases("parameters", "zh").get(f"{group}.{english}", english))


def filled_by(code: str) -> Text:
    """How a value was made. English has the code."""
    return named(code, phrases("workbook", "zh").get(f"from.{code}", code))


def indicator_name(code: str) -> Text:
    from schemas.vocabulary.indicators import INDICATORS

    return named(code, INDICATORS[code].name)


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
