"""How yearbooks spell each indicator. The spellings stand in headings.csv; docs/inputs.md explains them."""

import csv
import re
from functools import cache, lru_cache
from importlib.resources import files
from typing import Literal, get_args

from schemas.text import fold
from schemas.vocabulary.indicators import INDICATORS

Use = Literal["heading", "short_heading", "doubtful_heading", "topic", "unless", "key_word", "other"]
_MARKS = {"[": "(?:", "]": ")?", "{": "(?:", "}": ")", "/": "|", "*": ".*"}
# Inside these longer words a spelling does not count: household wastewater is no household waste.
_NOT_BEFORE = "(?!(?<=waste)water|(?<=生活)(?:垃圾|污水)|(?<=cod)e)"


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """The form in which headings are compared: lower case, without spaces or punctuation."""
    return re.sub(r"[-_:,.、/()]", "", fold(text))


def spelled(indicator: str, use: Use, text: str) -> bool:
    """Whether the whole of a plain text is one of these spellings."""
    return bool(_pattern(indicator, use).fullmatch(text))


def mentioned(indicator: str, use: Use, text: str) -> str | None:
    """The first of these spellings that stands anywhere in a plain text."""
    found = _pattern(indicator, use).search(text)
    return found[0] if found else None


@cache
def _table() -> dict[tuple[str, str], list[str]]:
    lines = files("schemas.vocabulary").joinpath("headings.csv").read_text(encoding="utf-8-sig").splitlines()
    table: dict[tuple[str, str], list[str]] = {}
    for number, (name, use, spelling) in enumerate(list(csv.reader(lines))[1:], start=2):
        if not (use == "phrase" if name.startswith("<") else name in INDICATORS and use in get_args(Use)):
            raise ValueError(f'headings.csv, line {number}: "{name}" with the use "{use}" is not known.')
        table.setdefault((name, use), []).append(spelling)
    return table


@cache
def _pattern(indicator: str, use: Use) -> re.Pattern[str]:
    spellings = _table().get((indicator, use))
    return re.compile(_any_of(spellings) + _NOT_BEFORE if spellings else "(?!)")


def _any_of(spellings: list[str]) -> str:
    def translated(piece: str) -> str:
        if piece.startswith("<"):
            return _any_of(_table()[piece, "phrase"])
        return _MARKS.get(piece) or re.escape(plain(piece))

    pieces = (re.split(r"(<\w+>|[][{}/*])", spelling) for spelling in spellings)
    return f"(?:{'|'.join(''.join(map(translated, each)) for each in pieces)})"
