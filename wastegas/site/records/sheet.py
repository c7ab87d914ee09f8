"""A table of landfill records with its columns told apart, and the rows of each site in it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

from schemas.errors import WastegasError
from schemas.text import fold
from schemas.wording import at
from schemas.words import joined, say
from wastegas.site.records.headings import Heading, read_heading
from wastegas.site.records.layout import header_and_rows, is_total_or_signature
from wastegas.site.records.periods import (
    Period,
    day_order,
    is_fiscal_year,
    month_number,
    month_of,
    parse_period,
    widened,
)
from wastegas.site.records.units import RecordUnit, find_record_unit
from wastegas.yearbook import PlainTable, parse_number, parse_year, read_tables, split_unit
from wastegas.yearbook.grid import place


class Sheet:
    def __init__(self, table: PlainTable, *, is_alone: bool) -> None:
        self.table, self.name = table, table.name if is_alone else place(table.name, table.sheet)
        self.header, self.rows = header_and_rows(table)
        self.headings = [self._heading(i) for i in range(len(self.header))]
        self.remarks: list[str] = []
        self._take_treated_for_buried()
        keys = self.columns("site", "name", "place", "year", "month", "date", "start")
        self.rows = [row for row in self.rows if not is_total_or_signature(self.table.rows[row], keys)]
        dated = self.columns("year", "month", "date", "start", "end")
        self.day_order = day_order(cells[i] for cells in self.table.rows for i in dated)

    def _take_treated_for_buried(self) -> None:
        """处理量 may count what was burnt too, so it stands in only for want of a column of waste buried."""
        stands_in = not self.columns("waste", "waste_in_place")
        for i in self.columns("waste_treated"):
            self.headings[i] = replace(self.headings[i], role="waste" if stands_in else "unknown")
            if stands_in:
                self.remarks.append(say("records.treated_is_buried", name=self.name, heading=self.header[i]))

    def _heading(self, column: int) -> Heading:
        heading = read_heading(self.header[column])
        # "closed" or "from" may as well head a yes and no, or a town.
        if heading and heading.role in ("opening_year", "closure_year", "start", "end"):
            cells = [self.table.rows[row][column] for row in self.rows]
            if any(cells) and not any(re.search(r"\d\d", cell) for cell in cells):
                heading = None
        return heading or Heading("unknown")

    def columns(self, *roles: str) -> list[int]:
        return [i for i, heading in enumerate(self.headings) if heading.role in roles]

    def column(self, role: str) -> int | None:
        found = self.columns(role)
        if len(found) > 1:
            listed = joined((self.header[i] for i in found), "comma")
            raise WastegasError(say("records.two_columns", name=self.name, role=role, listed=listed))
        return found[0] if found else None

    def lacks(self, what: str, **facts: str) -> WastegasError:
        """`what` is a phrase of `records.lacks`."""
        headings = joined(self.header, "comma")
        return WastegasError(at(self.name, say(f"records.lacks.{what}", headings=headings, **facts)))

    def unread(self) -> list[str]:
        """The headings of the columns that hold something, and mean nothing here."""
        passed_over = self.columns("unknown", *["date"] * bool(self.columns("year", "month")))
        return [self.header[i] for i in passed_over if any(self.table.rows[row][i] for row in self.rows)]

    def sites(self) -> dict[str | None, list[int]]:
        """The rows of each site, in the file's order. A file that names none is one site, None."""
        if not self.rows:
            raise WastegasError(say("records.no_rows", name=self.name))
        named = self.columns("site") or self.columns("name")
        keys = [i for i in named + self.columns("place") if any(self.table.rows[row][i] for row in self.rows)]
        groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
        spelt: dict[tuple[str, ...], list[str]] = {}
        names = [""] * len(keys)
        for row in self.rows:
            cells = [self.table.rows[row][i] for i in keys]
            # As under a merged cell, a blank repeats what stands above it in the same site.
            same_site = not keys or cells[0] in ("", names[0])
            names = [cell or above for cell, above in zip(cells, names, strict=True)] if same_site else cells
            if keys and not names[0]:
                raise WastegasError(say("records.unnamed_site", place=self.table.place(row, keys[0])))
            groups[key := tuple(fold(name).rstrip(".。") for name in names)].append(row)
            spelt.setdefault(key, names)
        if not keys or (len(groups) == 1 and not named):
            return {None: self.rows}
        shown = 1 if len({key[0] for key in groups}) == len(groups) else len(keys)
        return {", ".join(filter(None, spelt[key][:shown])): rows for key, rows in groups.items()}


def read_sheets(file: str | Path) -> list[Sheet]:
    tables = read_tables(file)
    return [Sheet(table, is_alone=len(tables) == 1) for table in tables]


@dataclass
class SiteRows:
    """The rows of one site. What had to be assumed in reading them gathers in `remarks`."""

    sheet: Sheet
    rows: list[int]
    remarks: list[str] = field(default_factory=list)

    def text(self, row: int, column: int) -> str:
        return self.sheet.table.rows[row][column]

    def fault(self, row: int, column: int, message: str) -> WastegasError:
        return WastegasError(at(self.sheet.table.place(row, column), message))

    def number(self, row: int, column: int) -> float | None:
        return read_number(self.sheet.table, row, column, self.text(row, column))

    def stated(self, role: str) -> tuple[int, int] | None:
        """The cell of a fact about the whole site, which may be repeated in each of its rows."""
        if (column := self.sheet.column(role)) is None:
            return None
        filled = [row for row in self.rows if not _is_blank(self.text(row, column))]
        for row in filled:
            if fold(self.text(row, column)) != fold(first := self.text(filled[0], column)):
                raise self.fault(row, column, say("records.differs", first=first))
        return (filled[0], column) if filled else None

    def unit(self, row: int, column: int, *bases: str) -> RecordUnit:
        """From the heading or a column of units, else from a title."""
        sheet, text = self.sheet, self.sheet.header[column]
        heading = sheet.headings[column]
        beside = [find_record_unit(self.text(row, i)) for i in sheet.columns("unit")]
        if own := heading.unit:
            units = [own, *(unit for unit in beside if unit and unit.base == own.base)]
        else:
            units = [unit for unit in beside or map(_in_title, sheet.table.titles) if unit]
        sizes, rates = {(u.metric, u.factor) for u in units}, {u.per for u in units if u.per != "year"}
        if len(sizes) > 1 or len(rates) > 1:
            raise self.fault(row, column, say("records.two_units", text=text))
        if not units or units[0].base not in bases:
            raise WastegasError(
                say(f"records.no_unit.{bases[0]}", name=sheet.name, text=text, label=split_unit(text)[0])
            )
        if units[0].may_be_short_tons:
            self.remarks.append(say("records.metric_tons", text=text))
        return heading.rated(units[0])

    def shares(self, role: str) -> dict[int, float]:
        """A column of fractions or percentages, as fractions by row."""
        if (column := self.sheet.column(role)) is None:
            return {}
        table, unit = self.sheet.table, self.sheet.headings[column].unit
        texts = {row: self.text(row, column) for row in self.rows}
        numbers = {row: read_number(table, row, column, text.rstrip("%％ ")) for row, text in texts.items()}
        given = {row: number for row, number in numbers.items() if number is not None}
        printed = fold(" ".join([self.sheet.header[column], *texts.values()]))
        in_percent = bool(re.search("%|percent|pct", printed)) or (
            not unit and max(given.values(), default=0) > 1
        )
        whole = 100 if in_percent else 1
        for row, number in given.items():
            if number > whole or (in_percent and 0 < number < 1 and not texts[row].endswith(("%", "％"))):
                scale = say("records.per_cent" if in_percent else "records.fractions")
                raise self.fault(row, column, say("records.no_share", text=texts[row], scale=scale))
        return {row: number / whole for row, number in given.items()}

    def calendar(self) -> dict[int, Period]:
        """The year, range of years, month or day of each row that names one."""
        year, month = self.sheet.column("year"), self.sheet.column("month")
        if (
            main := next(iter(self.sheet.columns("year") or self.sheet.columns("month", "date")), None)
        ) is None:
            return {}
        # A row may leave its year blank if it gives a start and an end.
        spans, periods, above = self.spans(), {}, ""
        for row in self.rows:
            text = self.text(row, main)
            if year is not None and month is not None and self.text(row, month):
                above = text or above
                periods[row] = self._month(row, month, parse_year(above))
            elif text or row not in spans:
                periods[row] = self._period(row, main)
        if year is not None and periods and all(is_fiscal_year(self.text(row, year)) for row in periods):
            raise self.fault(min(periods), year, say("records.fiscal_year"))
        return widened(periods)

    def spans(self) -> dict[int, Period]:
        """The period of each row that has a start and an end. Both days count."""
        start, end = self.sheet.column("start"), self.sheet.column("end")
        if start is None and end is None:
            return {}
        if start is None or end is None:
            raise self.sheet.lacks("other_end")
        periods = {}
        for row in self.rows:
            if not (_is_blank(self.text(row, start)) and _is_blank(self.text(row, end))):
                a, b = self._period(row, start), self._period(row, end)
                if b.last < a.first:
                    raise self.fault(row, end, say("records.ends_early", end=b.named, start=a.named))
                periods[row] = Period(a.first, b.last, a.each_year and b.each_year)
        # A meter that is read on one day ends a period and starts the next.
        starts = {period.first for period in periods.values()}
        return {
            row: replace(it, last=it.last - timedelta(1)) if it.days > 1 and it.last in starts else it
            for row, it in periods.items()
        }

    def in_order(self, periods: Mapping[int, Period], rows: Iterable[int]) -> Iterator[tuple[int, Period]]:
        """These rows by time. Refuses a day that two of them cover."""
        ordered = sorted(rows, key=lambda row: periods[row])
        for before, row in pairwise(ordered):
            if periods[row].first <= periods[before].last:
                period, other = periods[row].named, periods[before].named
                clash = say("records.overlaps", period=period, other=other)
                clash = say("records.twice", period=period) if period == other else clash
                column = self.sheet.columns("year", "month", "date", "start")[0]
                raise self.fault(row, column, joined([clash, say("records.each_period_once")]))
        return ((row, periods[row]) for row in ordered)

    def _period(self, row: int, column: int) -> Period:
        try:
            return parse_period(self.text(row, column), self.sheet.day_order)
        except ValueError as error:
            raise self.fault(row, column, error.args[0]) from None

    def _month(self, row: int, column: int, year: int | None) -> Period:
        month = month_number(self.text(row, column))
        period = month_of(year, month) if year and month else self._period(row, column)
        return month_of(period.first.year, period.first.month) if period.days == 1 else period


def read_number(table: PlainTable, row: int, column: int, text: str, *, signed: bool = False) -> float | None:
    try:
        number = parse_number(text)
    except ValueError as error:
        raise WastegasError(
            say("records.bad_cell", place=table.place(row, column), why=error.args[0])
        ) from None
    if number is not None and number < 0 and not signed:
        raise WastegasError(say("records.negative", place=table.place(row, column), text=text))
    return number


def _is_blank(text: str) -> bool:
    try:
        return parse_number(text) is None
    except ValueError:
        return False


def _in_title(title: str) -> RecordUnit | None:
    last = re.split(r"(?i)(?:单\s*位|units?)\s*[:：]|^in\s|[(（]", title)[-1]
    return find_record_unit(title) or find_record_unit(last) or find_record_unit(split_unit(title)[1] or "")
