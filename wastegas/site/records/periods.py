"""The stretch of time that a row covers: a year or several, a month, a day, or from one date to another."""

import re
import unicodedata
from calendar import isleap, monthrange
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal

from schemas.words import say
from wastegas.site.records.units import Time
from wastegas.yearbook import parse_year

DayOrder = Literal["day first", "month first"]

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR = r"((?:19|20)\d\d)"
_RANGE = re.compile(rf"{_YEAR}年?\s*(?:[-‐‑–—−~至到]+|to)\s*{_YEAR}年?")
_MONTH = re.compile(rf"{_YEAR}(?:[-/m年]\s*(\d\d?)月?|(\d\d))")
_MONTH_FIRST = re.compile(rf"([a-z]+\.?|\d\d?(?=[-/]))[-/ ]+{_YEAR}")
_CLOCK = r"(?:[ t]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?z?)?"
_DAY = re.compile(rf"{_YEAR}(?:[-/.年](\d\d?)[-/.月](\d\d?)日?|(\d\d)(\d\d)){_CLOCK}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.]{_YEAR}{_CLOCK}")
_PER_DAY = {"minute": 1440, "hour": 24, "day": 1}


@dataclass(frozen=True, order=True)
class Period:
    first: date
    last: date
    each_year: bool = False
    """It was written as whole years, so a figure beside it is that of each year."""

    @property
    def named(self) -> str:
        if self.each_year:
            return "–".join(map(str, sorted({self.first.year, self.last.year})))
        if self == month_of(self.first.year, self.first.month):
            return f"{self.first:%Y-%m}"
        return str(self.first) if self.days == 1 else say("records.from_to", first=self.first, last=self.last)

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def cover(self) -> dict[int, float]:
        """The share of each calendar year that lies in it."""
        return {
            year: self._days_within(years(year, year)) / days_in(year)
            for year in range(self.first.year, self.last.year + 1)
        }

    def length(self, unit: Time) -> float:
        if unit == "year":
            return sum(self.cover().values())
        if unit == "month":
            months = (month_of(year, month) for year in self.cover() for month in range(1, 13))
            return sum(self._days_within(month) / month.days for month in months)
        return self.days * _PER_DAY[unit]

    def _days_within(self, other: "Period") -> int:
        return max((min(self.last, other.last) - max(self.first, other.first)).days + 1, 0)


def days_in(year: int) -> int:
    return 365 + isleap(year)


def years(first: int, last: int) -> Period:
    return Period(date(first, 1, 1), date(last, 12, 31), each_year=True)


def month_of(year: int, month: int) -> Period:
    return Period(date(year, month, 1), date(year, month, monthrange(year, month)[1]))


def month_number(text: str) -> int | None:
    """The month in `3`, `3月` or `March`."""
    text = _plain(text).rstrip(".")
    if number := re.fullmatch(r"(\d\d?)(\.0+|\s*月份?)?", text):
        return int(number[1]) if 1 <= int(number[1]) <= 12 else None
    return _MONTHS.index(text[:3]) + 1 if text.isalpha() and text[:3] in _MONTHS else None


def day_order(cells: Iterable[str]) -> DayOrder | None:
    """The order of dates such as 30/06/2010, if a day above 12 shows it."""
    dates = [found for cell in cells if (found := _YEAR_LAST.fullmatch(_plain(cell)))]
    day_first, month_first = (any(int(found[i]) > 12 for found in dates) for i in (1, 2))
    return None if day_first == month_first else "day first" if day_first else "month first"


def is_fiscal_year(text: str) -> bool:
    """`2010-11` under the heading "year" is hardly November."""
    found = re.fullmatch(rf"{_YEAR}[-/](\d\d)", _plain(text))
    return found is not None and (int(found[1]) + 1) % 100 == int(found[2])


def parse_period(text: str, order: DayOrder | None = None) -> Period:
    """Raises ValueError with a reason and the fix."""
    plain = _plain(text)
    # In a yearbook 1 January stands for its year, but in a landfill's records it is a day.
    year_last = _YEAR_LAST.fullmatch(plain)
    if not (year_last or _DAY.fullmatch(plain)) and (year := parse_year(text)):
        return years(year, year)
    if year_last and not order and int(year_last[1]) != int(year_last[2]):
        raise ValueError(say("records.day_or_month", text=text))
    try:
        if (found := _RANGE.fullmatch(plain)) and found[1] <= found[2]:
            return years(int(found[1]), int(found[2]))
        if found := _MONTH.fullmatch(plain):
            return month_of(int(found[1]), int(found[2] or found[3]))
        if (found := _MONTH_FIRST.fullmatch(plain)) and (month := month_number(found[1])):
            return month_of(int(found[2]), month)
        if found := _DAY.fullmatch(plain):
            day = date(*(int(part) for part in found.groups() if part))
            return Period(day, day)
        if year_last:
            a, b, year = map(int, year_last.groups())
            day = date(year, b, a) if order == "day first" else date(year, a, b)
            return Period(day, day)
    except ValueError:
        pass
    raise ValueError(say("records.no_period", text=text))


def widened(periods: dict[int, Period]) -> dict[int, Period]:
    """A spreadsheet turns a year or a month into a date. Dates that all mark one stand for all of it."""
    if not periods or any(period.days > 1 for period in periods.values()):
        return periods
    days = {row: period.first for row, period in periods.items()}
    if {(day.month, day.day) for day in days.values()} in ({(1, 1)}, {(12, 31)}):
        return {row: years(day.year, day.year) for row, day in days.items()}
    months = {row: month_of(day.year, day.month) for row, day in days.items()}
    firsts, lasts = ({row: getattr(it, end) for row, it in months.items()} for end in ("first", "last"))
    return months if days in (firsts, lasts) else periods


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().casefold()
