"""From the tables of a file's sheets to one figure for each cell."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from schemas.settings.inputs import Hints
from wastegas.yearbook.axes import Column, Panel, find_panels, is_derived, merged_cells
from wastegas.yearbook.blocks import Block, Kind, Kinds, find_blocks
from wastegas.yearbook.cells import decimal_mark
from wastegas.yearbook.figure import Figure, describe, measure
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
    r"新疆[^。;；]{0,9}(?<![不未包])(包含|包括|含).{0,12}兵团|Xinjiang includes?\b.{0,60}Corps"
)


@dataclass(frozen=True)
class _Sheet:
    grid: Grid
    notes: str
    decimal_mark: str | None
    # Cells merged over several rows or columns.
    spread: set[tuple[int, int]]
    corps_included: bool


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
        notes = "\n".join(found.notes)
        sheet = _Sheet(
            grid, notes, decimal_mark(grid), set(covered.values()), bool(_CORPS_INCLUDED.search(notes))
        )
        unit_note = re.search(r"[^\n，。；]{0,20}单位(均|改)?[为是]\S?[万亿千吨立人][^\n，。；]{0,20}", notes)
        name = read_sheet_name(grid.sheet, self._kinds.places)
        for block in found.blocks:
            panels = find_panels(grid, block, self._kinds, covered)
            lines = [*block.lines, *(line for panel in panels for line in panel.corner_lines)]
            title = self._title(read_title(lines, self._kinds.places), name, grid, block is found.blocks[0])
            before = len(self.figures)
            for panel in panels:
                self._read_panel(sheet, block, panel, title)
            matters = any(figure.indicator for figure in self.figures[before:])
            self._check_widths(grid, block, matters)
            if matters and unit_note:
                self._report.warn(
                    unit_note[0],
                    f'{place(self._report.file_name, grid.sheet)}: the note "{unit_note[0]}" was not '
                    "applied. Check that the figures are in the units of their headings, then delete it.",
                )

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
                year = Skipped(SUBTOTAL, column.heading.label) if self._is_derived(column.heading) else year
            if column.region:
                region = self._regions.read([(column.number, column.region.text)], column.region.row)
            elif placed and not panel.having("region"):
                region = Bad(top, column.number, "the column has no region, though others have. Add it.")
            keyed.append(_Keyed(column, region, year))
        return keyed

    def _is_derived(self, heading: Heading) -> bool:
        return is_derived(heading.label) and not self._kinds.vocabulary.find(heading.parts)

    def _read_panel(self, sheet: _Sheet, block: Block, panel: Panel, title: Title) -> None:
        grid, name = sheet.grid, self._report.file_name
        top = block.header[-1] if block.header else block.body[0]
        columns = self._keyed(panel, top)
        labels = {text for column in panel.having("label") for text in panel.keys[column].values()}
        words = "\n".join([*(column.heading.label for column in panel.columns), *sorted(labels)])
        setting = Setting(words[:5_000], sheet.notes, grid.place(name, top, 0))
        if not panel.having("label"):
            columns = self._with_headings(columns, grid, top)
        rows = Rows(block, panel, title, self._kinds, self._regions)
        known: dict[tuple[Heading | Bad | None, Title], dict[int, Series]] = {}
        before, kinds, empty = len(self.figures), self._kinds, (Kind.BLANK, Kind.MISSING)
        for row in rows:
            cells = grid.rows[row.number]
            if isinstance(row.region, Skipped) and row.region.kind not in (CORPS, CORPS_WITHIN):
                self._report.pass_over(_SKIPPED[row.region.kind], row.region.text)
                continue
            in_row = known.setdefault((row.heading, row.title), {})
            for keyed in columns:
                number = keyed.column.number
                if number >= len(cells):
                    break
                if kinds[cells[number]] in empty:
                    continue
                if number not in in_row:
                    in_row[number] = self._series(row, keyed.column, setting, grid)
                if key := self._key(sheet, row, keyed, in_row[number], setting):
                    self._add(sheet, row.number, number, key, in_row[number])
        if any(figure.indicator for figure in self.figures[before:]):
            for number, cell in rows.unexplained:
                where = grid.place(name, number, cell.column)
                self._report.warn(
                    where,
                    f'{where}: the line "{" ".join(cell.text.split())}" inside the table was passed over. '
                    "Check that it does not change the meaning of the rows below, then delete it.",
                )

    def _with_headings(self, columns: list[_Keyed], grid: Grid, top: int) -> list[_Keyed]:
        """Figures beside a table, under no heading, are someone's workings."""
        bare = {k.column.number for k in columns if k.column == Column(k.column.number, Heading())}
        if len(bare) == len(columns) or any(keyed.year or keyed.region for keyed in columns):
            return columns
        for number in sorted(bare):
            where = grid.place(self._report.file_name, top, number)
            self._report.warn(
                where, f"{where}: the column has figures but no heading, so it was not read. Add one."
            )
        return [keyed for keyed in columns if keyed.column.number not in bare]

    def _series(self, row: Row, column: Column, setting: Setting, grid: Grid) -> Series:
        if isinstance(row.heading, Bad):
            self._refuse(grid, row.heading, matters=True)
            return Series("")
        heading = column.heading
        if row.heading:
            heading = Heading(units=heading.units) if is_total(heading) else heading
            # Neither is the other's parent, so their units must agree.
            heading = replace(heading.under(row.heading), units=row.heading.units + heading.units)
        where = grid.place(self._report.file_name, row.number, column.number)
        return self._resolver.series(heading, row.title, setting, where)

    def _refuse(self, grid: Grid, key: Bad, *, matters: bool) -> None:
        where = grid.place(self._report.file_name, key.row, key.column)
        # An unknown name is told once, however many rows have it.
        once = (grid.sheet, key.column, key.cause) if '"' in key.cause else where
        self._report.fault(once, f"{where}: {key.cause}", matters=matters)

    def _key(
        self, sheet: _Sheet, row: Row, keyed: _Keyed, series: Series, setting: Setting
    ) -> tuple[str, int] | None:
        """The region and year of a cell, from its row, its column, the title or a hint, in that order."""
        if isinstance(row.region, str) and isinstance(row.year, int) and keyed.region is keyed.year is None:
            return row.region, row.year
        region = _either(row.region, keyed.region, row.number, keyed.column.number, "regions")
        year = _either(row.year, keyed.year, row.number, keyed.column.number, "years")
        if isinstance(region, Skipped) and region.kind in (CORPS, CORPS_WITHIN) and series.indicator:
            region = CORPS_WITHIN if sheet.corps_included else region.kind
        for key in (region, year):
            if isinstance(key, Skipped):
                self._report.pass_over(_SKIPPED[key.kind], key.text)
                return None
        if region is None:
            region = self._stated_region(row, series, setting)
        if year is None:
            year = row.title.year or self._hinted("year", self._hints.year, series, setting)
        for key in (region, year):
            if isinstance(key, Bad):
                self._refuse(sheet.grid, key, matters=series.matters)
        return (region, year) if isinstance(region, str) and isinstance(year, int) else None

    def _add(self, sheet: _Sheet, row: int, column: int, key: tuple[str, int], series: Series) -> None:
        if series.indicator and not series.unit:
            return
        grid = sheet.grid
        text, cell = grid.rows[row][column], grid.cell_name(row, column)
        value, rounding, fault = measure(text, sheet.decimal_mark, series.unit)
        if series.indicator and (row, column) in sheet.spread:
            value = rounding = None
            fault = f'"{text.strip()}" is merged over several cells, so it may be their sum'
        if series.indicator or value is not None:
            where = (*key, grid.sheet, cell)
            self.figures.append(
                Figure._make((*where, text.strip(), value, rounding, fault, *describe(series)))
            )
        else:
            self._report.pass_over("cells of no interest that are not numbers", cell)

    def _stated_region(self, row: Row, series: Series, setting: Setting) -> str | None:
        name = row.title.region or self._hinted("region", self._hints.region, series, setting)
        if name is None or (code := self._kinds.places.code(name)):
            if name and series.indicator and row.title.other_place and not row.title.region:
                self._warn_of_other_place(row.title.other_place, name, setting)
            return name and code
        cause = self._kinds.places.regions.explain_unknown(name)
        self._report.fault(("region", name), f"{setting.place}: {cause}", matters=series.matters)
        return None

    def _warn_of_other_place(self, printed: str, hinted: str, setting: Setting) -> None:
        places = self._kinds.places
        if places.regions[places.code(hinted) or ""].level in ("nation", "province"):
            self._report.warn(
                (setting.place, printed),
                f'{setting.place}: the title speaks of "{printed}", but the figures were read as those of '
                f"{hinted}, as you asked. If they are a city's, declare the city as a region.",
            )

    def _hinted(self, fact: str, hint: _KeyT | None, series: Series, setting: Setting) -> _KeyT | None:
        self._report.hints_used.add(fact)
        if hint is None:
            message = f"{setting.place}: the table does not say which {fact} it describes."
            advice = self._report.how_to_give(fact)
            self._report.fault((setting.place, fact), f"{message} {advice}", matters=series.matters)
        return hint


def _either(of_row: _KeyT, of_column: _KeyT, row: int, column: int, what: str) -> _KeyT | Bad:
    if of_row is None or of_column is None or of_row == of_column:
        return of_column if of_row is None else of_row
    return Bad(row, column, f"the row and the column give different {what}. Keep the {what} on one axis.")
