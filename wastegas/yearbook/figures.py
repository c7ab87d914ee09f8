"""From the tables of a file's sheets to one figure for each cell."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple, TypeVar

from schemas.input_settings import Hints
from wastegas.yearbook.axes import Column, Panel, find_panels, merged_cells
from wastegas.yearbook.blocks import Block, Kind, Kinds, find_blocks
from wastegas.yearbook.cells import decimal_mark, parse_decimal
from wastegas.yearbook.grid import Grid, place
from wastegas.yearbook.headings import Heading
from wastegas.yearbook.keys import UNDECLARED, Bad, RegionKeys, Row, Rows, Skipped, year_of
from wastegas.yearbook.meaning import is_total
from wastegas.yearbook.places import CORPS, CORPS_WITHIN, OUTSIDE, SUBTOTAL
from wastegas.yearbook.report import Report
from wastegas.yearbook.series import Resolver, Series, Setting
from wastegas.yearbook.titles import Title, read_sheet_name, read_title

_KeyT = TypeVar("_KeyT")
_SKIPPED = {
    SUBTOTAL: "subtotals",
    OUTSIDE: "regions outside the coverage, which is the mainland's 31 provinces",
    UNDECLARED: "cities that are not declared as regions",
    CORPS: "the 兵团 in columns of no interest",
    CORPS_WITHIN: "the 兵团 in columns of no interest",
}
_CORPS_INCLUDED = re.compile(
    r"新疆[^。;；]*(?<![不未包])(包含|包括|含)[^。;；]*兵团|Xinjiang includes?\b.*Corps"
)


class Figure(NamedTuple):
    """A row of `schemas.readings.Readings`."""

    region_code: str
    year: int
    indicator: str | None
    label: str
    value: float | None
    unit: str | None
    printed: str
    printed_unit: str | None
    unit_factor: float | None
    rounding: float | None
    sheet: str | None
    cell: str
    origin: str | None = None
    fault: str | None = None


@dataclass(frozen=True)
class _Sheet:
    grid: Grid
    notes: str
    decimal_mark: str | None
    # Cells merged over several rows or columns.
    spread: set[tuple[int, int]]


class _Keyed(NamedTuple):
    """A column with its keys read."""

    column: Column
    region: str | Bad | Skipped | None
    year: int | Bad | Skipped | None


class Extractor:
    """Collects the figures of one file. A 续表 takes its title from the table before, on any sheet."""

    def __init__(self, hints: Hints, kinds: Kinds, report: Report) -> None:
        self.figures: list[Figure] = []
        self._hints, self._kinds, self._report = hints, kinds, report
        self._resolver = Resolver(hints, kinds.vocabulary, report)
        self._regions = RegionKeys(kinds.places)
        self._last_title = Title()

    def read(self, grid: Grid) -> None:
        found, covered = find_blocks(grid, self._kinds), merged_cells(grid)
        if not found.blocks and grid.sheet and any(any(row) for row in grid.rows):
            self._report.pass_over("sheets without a table", grid.sheet)
        for row in found.commented_rows:
            self._report.pass_over("rows that start with #", f"row {row + 1}")
        sheet = _Sheet(grid, "\n".join(found.notes), decimal_mark(grid), set(covered.values()))
        name = read_sheet_name(grid.sheet, self._kinds.places)
        for block in found.blocks:
            panels = find_panels(grid, block, self._kinds, covered)
            lines = [*block.lines, *(line for panel in panels for line in panel.corner_lines)]
            title = self._title(read_title(lines, self._kinds.places), name, grid, block is found.blocks[0])
            before = len(self.figures)
            for panel in panels:
                self._read_panel(sheet, block, panel, title)
            self._check_widths(grid, block, any(figure.indicator for figure in self.figures[before:]))

    def _title(self, own: Title, name: Title, grid: Grid, first: bool) -> Title:
        last = self._last_title
        same_number = not own.number or not last.number or own.number == last.number
        untitled = not first and not own.subjects
        continues = same_number and (own.continued or untitled or (first and name.continued))
        for fact in ("year", "region"):
            stated, named = getattr(own, fact), getattr(name, fact)
            if stated and named and self._kinds.places.code(str(stated)) != named != stated:
                self._report.warn(
                    (grid.sheet, fact),
                    f"{place(self._report.file_name, grid.sheet)}: the title and the sheet's name give "
                    f"different {fact}s. The title's, {stated}, was taken. Correct one.",
                )
        title = own.over(name)
        if continues:
            title = title.over(last)
        lines = dict.fromkeys(title.text.split("\n"))
        self._last_title = replace(
            title, text="\n".join(lines), subjects=tuple(dict.fromkeys(title.subjects))
        )
        return self._last_title

    def _check_widths(self, grid: Grid, block: Block, matters: bool) -> None:
        """An unquoted 1,234.5 is two cells and moves the rest of its row. A download may end mid-row."""
        rows = [row for row in block.body if row not in block.lone]
        if not grid.delimiter or not block.header or not rows:
            return
        width = max(len(grid.rows[row]) for row in block.header)
        usual = Counter(len(grid.rows[row]) for row in rows).most_common(1)[0][0]
        for row in rows:
            cells = grid.rows[row]
            extra = {self._kinds[text] for text in cells[width:]}
            if extra & {Kind.NUMBER, Kind.YEAR} or (
                len(cells) > max(usual, width) and Kind.TEXT not in extra
            ):
                where = grid.place(self._report.file_name, row, width)
                advice = (
                    f'Put quotation marks around a number that holds "{grid.delimiter}", or add the heading.'
                )
                message = f"{where}: the row has more cells than the header. {advice}"
                self._report.fault((row, "width"), message, matters=matters)
            elif len(cells) < width == usual and matters:
                where = grid.place(self._report.file_name, row, len(cells) - 1)
                message = f"{where}: the row has fewer cells than the others. Check that none is lost."
                self._report.warn((row, "width"), message)

    def _keyed(self, panel: Panel, top: int) -> list[_Keyed]:
        """Where some columns have a year or a region, the others never borrow the title's."""
        dated = any(column.year for column in panel.columns)
        placed = any(column.region for column in panel.columns)
        keyed = []
        for column in panel.columns:
            year: int | Bad | Skipped | None = None
            region: str | Bad | Skipped | None = None
            if column.year:
                year = year_of(column.year.text, column.year.row, column.number)
            elif dated and not panel.having("year"):
                year = Bad(top, column.number, "the column has no year, though others have. Add it.")
                year = Skipped(SUBTOTAL, column.heading.label) if _is_sum(column.heading) else year
            if column.region:
                region = self._regions.read([(column.number, column.region.text)], column.region.row)
            elif placed and not panel.having("region"):
                region = Bad(top, column.number, "the column has no region, though others have. Add it.")
            keyed.append(_Keyed(column, region, year))
        return keyed

    def _read_panel(self, sheet: _Sheet, block: Block, panel: Panel, title: Title) -> None:
        grid, name = sheet.grid, self._report.file_name
        top = block.header[-1] if block.header else block.body[0]
        columns = self._keyed(panel, top)
        labels = {text for column in panel.having("label") for text in panel.keys[column].values()}
        words = "\n".join([*(column.heading.label for column in panel.columns), *sorted(labels)])
        setting = Setting(words[:5_000], sheet.notes, grid.place(name, top, 0))
        headed = any(column.heading.parts or column.year or column.region for column in panel.columns)
        rows = Rows(block, panel, title, self._kinds, self._regions)
        known: dict[tuple[Heading | Bad | None, Title], dict[int, Series]] = {}
        before = len(self.figures)
        for row in rows:
            cells = grid.rows[row.number]
            in_row = known.setdefault((row.heading, row.title), {})
            for keyed in columns:
                column = keyed.column
                text = cells[column.number] if column.number < len(cells) else ""
                if self._kinds[text] in (Kind.BLANK, Kind.MISSING):
                    continue
                if headed and column == Column(column.number, Heading()) and not panel.having("label"):
                    where = grid.place(name, row.number, column.number)
                    message = f"{where}: the column has figures but no heading, so it was not read. Add one."
                    self._report.warn((grid.sheet, top, column.number), message)
                    continue
                if column.number not in in_row:
                    in_row[column.number] = self._series(row, column, setting, grid)
                self._add(sheet, row, keyed, in_row[column.number], text, setting)
        if any(figure.indicator for figure in self.figures[before:]):
            for number, cell in rows.unexplained:
                where = grid.place(name, number, cell.column)
                self._report.warn(
                    where,
                    f'{where}: the line "{" ".join(cell.text.split())}" inside the table was passed over. '
                    "Check that it does not change the meaning of the rows below, then delete it.",
                )

    def _series(self, row: Row, column: Column, setting: Setting, grid: Grid) -> Series:
        if isinstance(row.heading, Bad):
            self._refuse(grid, row.heading, matters=True)
            return Series("")
        heading = column.heading
        if row.heading:
            # Neither is the other's parent, so their units must agree.
            heading = replace(heading.under(row.heading), units=row.heading.units + heading.units)
        where = grid.place(self._report.file_name, row.number, column.number)
        return self._resolver.series(heading, row.title, setting, where)

    def _refuse(self, grid: Grid, key: Bad, *, matters: bool) -> None:
        where = grid.place(self._report.file_name, key.row, key.column)
        # An unknown name is told once, however many rows have it.
        once = (grid.sheet, key.column, key.cause) if '"' in key.cause else where
        self._report.fault(once, f"{where}: {key.cause}", matters=matters)

    def _add(
        self, sheet: _Sheet, row: Row, keyed: _Keyed, series: Series, text: str, setting: Setting
    ) -> None:
        grid, column = sheet.grid, keyed.column.number
        region = _either(row.region, keyed.region, row.number, column, "regions")
        year = _either(row.year, keyed.year, row.number, column, "years")
        if isinstance(region, Skipped) and region.kind in (CORPS, CORPS_WITHIN) and series.indicator:
            region = CORPS_WITHIN if _CORPS_INCLUDED.search(sheet.notes) else region.kind
        for key in (region, year):
            if isinstance(key, Skipped):
                self._report.pass_over(_SKIPPED[key.kind], key.text)
                return
        if region is None:
            region = self._stated_region(row, series, setting)
        if year is None:
            year = row.title.year or self._hinted("year", self._hints.year, series, setting)
        for key in (region, year):
            if isinstance(key, Bad):
                self._refuse(grid, key, matters=series.matters)
        if isinstance(region, str) and isinstance(year, int) and (series.unit or not series.indicator):
            cell = grid.cell_name(row.number, column)
            spread = (row.number, column) in sheet.spread
            if figure := _figure(region, year, series, text, sheet, cell, spread):
                self.figures.append(figure)
            else:
                self._report.pass_over("cells of no interest that are not numbers", cell)

    def _stated_region(self, row: Row, series: Series, setting: Setting) -> str | None:
        name = row.title.region or self._hinted("region", self._hints.region, series, setting)
        if name is None or (code := self._kinds.places.code(name)):
            return name and code
        cause = self._kinds.places.regions.explain_unknown(name)
        self._report.fault(("region", name), f"{setting.place}: {cause}", matters=series.matters)
        return None

    def _hinted(self, fact: str, hint: _KeyT | None, series: Series, setting: Setting) -> _KeyT | None:
        self._report.hints_used.add(fact)
        if hint is None:
            message = f"{setting.place}: the table does not say which {fact} it describes."
            advice = self._report.how_to_give(fact)
            self._report.fault((setting.place, fact), f"{message} {advice}", matters=series.matters)
        return hint


def _is_sum(heading: Heading) -> bool:
    return bool(heading.parts) and is_total(heading)


def _either(of_row: _KeyT, of_column: _KeyT, row: int, column: int, what: str) -> _KeyT | Bad:
    if of_row is None or of_column is None or of_row == of_column:
        return of_column if of_row is None else of_row
    return Bad(row, column, f"the row and the column give different {what}. Keep the {what} on one axis.")


def _figure(
    region: str, year: int, series: Series, text: str, sheet: _Sheet, cell: str, spread: bool
) -> Figure | None:
    """None for a cell of no interest that is not a number."""
    printed, indicator, unit = text.strip(), series.indicator, series.unit
    value = rounding = fault = None
    try:
        number = parse_decimal(text, sheet.decimal_mark)
        if number is None:
            return None
        half_digit = Decimal(5).scaleb(int(number.as_tuple().exponent) - 1)
        if unit is None:
            value, rounding = float(number), float(half_digit)
        elif number < 0:
            fault = f'"{printed}" is negative'
        elif spread:
            fault = f'"{printed}" is merged over several cells, so it may be their sum'
        else:
            value, rounding = unit.to_base(abs(number)), unit.to_base(half_digit)
    except ValueError as error:
        if indicator is None:
            return None
        fault = str(error)
    code, base, factor = (
        (indicator.code, unit.base, unit.factor) if indicator and unit else (None, None, None)
    )
    where = (sheet.grid.sheet, cell)
    return Figure(
        region,
        year,
        code,
        series.label,
        value,
        base,
        printed,
        series.printed_unit,
        factor,
        rounding,
        *where,
        None,
        fault,
    )
