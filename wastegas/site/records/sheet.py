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
from wastegas.site.records.headings import Heading, label_of, read_heading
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
from wastegas.yearbook import PlainTable, parse_number, parse_year, read_table, split_unit

TOTAL = "total|sum|合计|总计"
_BASE_NAMES = {"t": "mass", "m3": "volume"}


class Sheet:
    def __init__(self, file: str | Path) -> None:
        self.table = read_table(file)
        self.name, self.header = self.table.name, list(self.table.header)
        self.rows = list(range(len(self.table.rows)))
        if self.rows and _is_unit_row(self.table.rows[0]):
            for i, cell in enumerate(self.table.rows[self.rows.pop(0)]):
                self.header[i] += f" ({cell})" if find_record_unit(cell) else ""
        self.headings = [self._heading(i) for i in range(len(self.header))]
        keys = self.columns("site", "name", "place", "year", "month", "date", "start")
        self.rows = [row for row in self.rows if not any(_is_total(self.table.rows[row][i]) for i in keys)]
        dated = self.columns("year", "month", "date", "start", "end")
        self.day_order = day_order(cells[i] for cells in self.table.rows for i in dated)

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
            listed = ", ".join(self.header[i] for i in found)
            raise WastegasError(f"{self.name}: more than one column of {role} ({listed}). Keep one.")
        return found[0] if found else None

    def lacks(self, what: str, example: str) -> WastegasError:
        return WastegasError(
            f"{self.name}: no column of {what} among {', '.join(self.header)}. "
            f"Head one column like {example}."
        )

    def unread(self) -> list[str]:
        """The headings of the columns that hold something, and mean nothing here."""
        passed_over = self.columns("unknown", *["date"] * bool(self.columns("year", "month")))
        return [self.header[i] for i in passed_over if any(self.table.rows[row][i] for row in self.rows)]

    def sites(self) -> dict[str | None, list[int]]:
        """The rows of each site, in the file's order. A file that names none is one site, None."""
        if not self.rows:
            raise WastegasError(f"{self.name}: it has no rows. Give one for each year.")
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
                raise WastegasError(f"{self.table.place(row, keys[0])}: the site has no name. Give it.")
            groups[key := tuple(fold(name).rstrip(".。") for name in names)].append(row)
            spelt.setdefault(key, names)
        if not keys or (len(groups) == 1 and not named):
            return {None: self.rows}
        shown = 1 if len({key[0] for key in groups}) == len(groups) else len(keys)
        return {", ".join(filter(None, spelt[key][:shown])): rows for key, rows in groups.items()}


@dataclass
class SiteRows:
    """The rows of one site. What had to be assumed in reading them gathers in `remarks`."""

    sheet: Sheet
    rows: list[int]
    remarks: list[str] = field(default_factory=list)

    def text(self, row: int, column: int) -> str:
        return self.sheet.table.rows[row][column]

    def fault(self, row: int, column: int, message: str) -> WastegasError:
        return WastegasError(f"{self.sheet.table.place(row, column)}: {message}")

    def number(self, row: int, column: int) -> float | None:
        return read_number(self.sheet.table, row, column, self.text(row, column))

    def stated(self, role: str) -> tuple[int, int] | None:
        """The cell of a fact about the whole site, which may be repeated in each of its rows."""
        if (column := self.sheet.column(role)) is None:
            return None
        filled = [row for row in self.rows if not _is_blank(self.text(row, column))]
        for row in filled:
            if fold(self.text(row, column)) != fold(first := self.text(filled[0], column)):
                raise self.fault(row, column, f"this differs from {first} above. Give a site one value.")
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
            raise self.fault(row, column, f'"{text}" is given two units. Keep one.')
        if not units or units[0].base not in bases:
            raise WastegasError(
                f'{sheet.name}: "{text}" has no unit of {_BASE_NAMES[bases[0]]}. '
                f"Put the unit in the heading, as in {split_unit(text)[0]} ({bases[0]})."
            )
        if units[0].may_be_short_tons:
            self.remarks.append(
                f'"{text}" is read as metric tonnes. US records are in short tons, 9.3 % less: for those, '
                'write "short tons" as the unit.'
            )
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
                scale = "per cent" if in_percent else "fractions"
                advice = "Write the whole column as 40 with % in its heading, or as 0.4 without."
                raise self.fault(row, column, f"{texts[row]} is not a share in {scale}. {advice}")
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
            advice = 'Give a start and an end date, or head the column "month".'
            raise self.fault(min(periods), year, f"this may be a fiscal year or a month. {advice}")
        return widened(periods)

    def spans(self) -> dict[int, Period]:
        """The period of each row that has a start and an end. Both days count."""
        start, end = self.sheet.column("start"), self.sheet.column("end")
        if start is None and end is None:
            return {}
        if start is None or end is None:
            raise self.sheet.lacks("the other end of the periods", "period_start or period_end")
        periods = {}
        for row in self.rows:
            if not (_is_blank(self.text(row, start)) and _is_blank(self.text(row, end))):
                a, b = self._period(row, start), self._period(row, end)
                if b.last < a.first:
                    raise self.fault(row, end, f"{b} is before the start, {a}. Correct the cell.")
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
                clash = "stands twice" if periods[row] == periods[before] else f"overlaps {periods[before]}"
                column = self.sheet.columns("year", "month", "date", "start")[0]
                advice = (
                    "Give each period once, and name the sites in a column headed site if they are several."
                )
                raise self.fault(row, column, f"{periods[row]} {clash}. {advice}")
        return ((row, periods[row]) for row in ordered)

    def _period(self, row: int, column: int) -> Period:
        try:
            return parse_period(self.text(row, column), self.sheet.day_order)
        except ValueError as error:
            raise self.fault(row, column, f"{error}.") from None

    def _month(self, row: int, column: int, year: int | None) -> Period:
        month = month_number(self.text(row, column))
        period = month_of(year, month) if year and month else self._period(row, column)
        return month_of(period.first.year, period.first.month) if period.days == 1 else period


def read_number(table: PlainTable, row: int, column: int, text: str, *, signed: bool = False) -> float | None:
    try:
        number = parse_number(text)
    except ValueError as error:
        raise WastegasError(f"{table.place(row, column)}: {error}. Correct the cell.") from None
    if number is not None and number < 0 and not signed:
        raise WastegasError(f"{table.place(row, column)}: {text} is negative. Correct the cell.")
    return number


def _is_blank(text: str) -> bool:
    try:
        return parse_number(text) is None
    except ValueError:
        return False


def _is_total(text: str) -> bool:
    return not text.isdigit() and bool(re.fullmatch(TOTAL, label_of(text)))


def _is_unit_row(cells: list[str]) -> bool:
    """The general reader takes such a row for figures if it holds a unit that no yearbook has."""
    others = [cell for cell in cells if not find_record_unit(cell)]
    return len(others) < len(cells) and not any(re.search(r"\d", cell) for cell in others)


def _in_title(title: str) -> RecordUnit | None:
    last = re.split(r"(?i)(?:单\s*位|units?)\s*[:：]|^in\s|[(（]", title)[-1]
    return find_record_unit(title) or find_record_unit(last) or find_record_unit(split_unit(title)[1] or "")
