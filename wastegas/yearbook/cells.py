"""What one cell says: a number, a year, or that the figure is missing."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import chain

from schemas.text import INVISIBLE
from schemas.words import say
from wastegas.yearbook.grid import Grid, Numeric

_MISSING = re.compile(r"[-‐‑‒–—―−─_]*|[.·⋯]+|[/\\]|\(?空\)?|n\.?/?a\.?|<na>|nan|null|none", re.I)
_FOOTNOTE = re.compile(
    r"(?<=\S)\s*([①-⑳⑴-⒇*＊†‡]+|\[\w{1,2}\]|(?:[(（]|(?<![A-Za-z]))(?:[a-z]|注\d?)[)）])$|^[①-⑳*＊]+"
)
_RAISED = re.compile(r"(?<=\S)\s*[⁽]?[⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈ]+[⁾)]?$")
_PLAIN = re.compile(r"-?[0-9]{1,30}+(?:\.[0-9]{1,30}+)?+")
_YEARS = "(?:19[0-9][0-9]|20[0-9][0-9]|2100)"
_YEAR = re.compile(rf"({_YEARS})(?:\.0+|\s*年[末底度]?|YY)?")
# Most cells of a large table: a number at first sight, and no year.
PLAIN_FIGURE = re.compile(rf"(?!{_YEARS}(?:\.0+)?\Z){_PLAIN.pattern}")
# A year kept as a date is its first or its last day. Any other day may stand for a month or a quarter.
_YEAR_AS_DATE = re.compile(
    r"(?:((?:19|20)\d\d)[-/.年](?:0?1[-/.月]0?1|12[-/.月]31)日?"
    r"|(?:0?1[-/.]0?1|12[-/.]31|31[-/.]12)[-/.]((?:19|20)\d\d))(?:[ T]0?0:00(?::00(?:\.0+)?)?)?"
)
_DAY_ZERO = date(1899, 12, 30)
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def _form(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = "|".join(rf"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+" for mark in (thousands, " ", "['’]"))
    whole = rf"(?:[0-9]{{1,30}}|{grouped})"
    return re.compile(rf"[+-]?(?:{whole}(?:{decimal}[0-9]*)?|{decimal}[0-9]+)(?:[eE][+-]?[0-9]{{1,2}})?")


_FORMS = {".": _form(r"\.", ","), ",": _form(",", r"\.")}


@lru_cache(maxsize=32_768)
def unmarked(text: str) -> str:
    """The text in plain characters, without footnote marks."""
    text = INVISIBLE.sub("", text).strip()
    if wrapped := re.fullmatch(r'="(.*)"|\'(.*)', text):  # Two ways to keep a spreadsheet from converting it.
        text = wrapped[1] or wrapped[2] or ""
    # Marks go before NFKC, which would turn 123.4① into 123.41. In 10⁴ the raised digit is no mark.
    text = _FOOTNOTE.sub("", text)
    if not re.search(r"(?<![\d.])10[⁰¹²³⁴⁵⁶⁷⁸⁹]", text):
        text = _RAISED.sub("", text)
    if not text.isascii():
        text = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
        )
    # Two lines of digits are two numbers, not one with a space between its thousands.
    return " ".join(re.sub(r"(?<=\d)\s*[\n\t]\s*(?=\d)", "; ", text).split())


@lru_cache(maxsize=4096)
def is_missing(text: str) -> bool:
    return bool(_MISSING.fullmatch(unmarked(text)))


def is_number(text: str) -> bool:
    """Whether it is a number with either decimal mark."""
    if _PLAIN.fullmatch(text):
        return True
    text = unmarked(text).replace("−", "-")
    return any(form.fullmatch(text) for form in _FORMS.values())


def number_text(text: str, mark: str | None = ".") -> str | None:
    """The number like -1234.50, with the digits it has. `mark` is the decimal mark, None if in doubt."""
    if mark == "." and _PLAIN.fullmatch(text):
        return text
    if isinstance(text, Numeric):
        mark = "."
    plain = unmarked(text).replace("−", "-")
    if _MISSING.fullmatch(plain):
        return None
    if _FORMS[mark or "."].fullmatch(plain) and (mark or not _EITHER_WAY.fullmatch(plain)):
        digits = re.sub(r"[ '’.]" if mark == "," else r"[ '’,]", "", plain)
        return f"{Decimal(digits.replace(',', '.')):f}"
    fault = "ambiguous" if is_number(text) else "formula" if text.lstrip().startswith("=") else "no_number"
    raise ValueError(say(f"reading.cell.{fault}", text=" ".join(text.split())))


def parse_number(text: str) -> float | None:
    """None for a blank or a missing mark such as `-` or `…`. Raises ValueError for what is not a number."""
    number = number_text(text)
    return None if number is None else float(number)


@lru_cache(maxsize=4096)
def parse_year(text: str) -> int | None:
    """The year in `2017`, `2017年` or `2017-12-31`. None for `202.年`, `2017年3月` and the like."""
    plain = _PLAIN.fullmatch(text)
    year = _YEAR.fullmatch(text := text if plain else unmarked(text))
    if year or plain:
        return int(year[1]) if year else None
    if dated := _YEAR_AS_DATE.fullmatch(text):
        return int(dated[1] or dated[2])
    # In a cell formatted as a date, the number 2017 shows as the 2017th day of the spreadsheet's calendar.
    with suppress(ValueError):
        if text.startswith("1905-") and 1900 <= (day := (date.fromisoformat(text) - _DAY_ZERO).days) <= 2100:
            return day
    return None


def decimal_mark(grid: Grid) -> str | None:
    """The decimal mark of the sheet's numbers that are text. None if `1,234` could be read either way."""
    cells = chain.from_iterable(grid.rows)
    texts = list(cells) if grid.delimiter else [cell for cell in cells if type(cell) is not Numeric]
    european, commas = grid.delimiter == ";", _with_decimal_comma(texts)
    if not commas and not european and (grid.delimiter == "," or not _may_have_thousands_points(grid, texts)):
        return "."
    points = _only_with(".", (unmarked(text) for text in set(texts)))
    if points > commas:
        return "."
    # One such cell may be a slip of the hand.
    return "," if not points and commas >= (1 if european else 2) else None


def _with_decimal_comma(texts: list[str]) -> int:
    # One look at all the cells together spares most sheets a look at each.
    whole, count = "\0".join(texts), 0
    if "," in whole or "，" in whole:
        count += _only_with(",", map(unmarked, {text for text in texts if "," in text or "，" in text}))
    if re.search(r"\.[0-9]{3}\.", whole):
        count += _only_with(",", {text for text in texts if text.count(".") > 1})
    return count


def _may_have_thousands_points(grid: Grid, texts: list[str]) -> bool:
    """Cells such as `2.183` beside a plain 593, or typed as text where a number could have been stored."""
    dotted = len({text for text in texts if "." in text and _EITHER_WAY.fullmatch(text.strip())})
    hundreds = (len(cell) == 3 and cell.isdigit() for row in grid.rows for cell in row)
    return (dotted > 2 and grid.delimiter is None) or (dotted > 0 and any(hundreds))


def _only_with(mark: str, texts: Iterable[str]) -> int:
    other = _FORMS["," if mark == "." else "."]
    return sum(1 for text in texts if _FORMS[mark].fullmatch(text) and not other.fullmatch(text))
