"""From the tables of a file's sheets to one figure for each cell."""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from schemas.settings.inputs import Hints
from schemas.wording import at
from schemas.words import joined, say
from wastegas.yearbook.axes import Panel, find_panels, merged_cells
from wastegas.yearbook.blocks import Block, find_blocks
from wastegas.yearbook.cells import decimal_mark
from wastegas.yearbook.columns import Column, is_derived
from wastegas.yearbook.figure import Figure, measure
from wastegas.yearbook.grid import Grid, column_name, place, row_name
from wastegas.yearbook.headings import Heading
from wastegas.yearbook.keys import UNDECLARED, Bad, Row, Rows, Skipped, rank_under, region_of, year_of
from wastegas.yearbook.kinds import MISSING, Kinds
from wastegas.yearbook.meaning import is_total
from wastegas.yearbook.places import CORPS, CORPS_WITHIN, OUTSIDE, SUBTOTAL
from wastegas.yearbook.progress import RowCounter
from wastegas.yearbook.region_keys import IGNORED, RegionKeys
from wastegas.yearbook.report import Report, fact_name, quoted
from wastegas.yearbook.series import AS_ASKED, Resolver, Series, Setting
from wastegas.yearbook.stated import Stated
from wastegas.yearbook.surroundings import check_notes, check_widths, check_workings
from wastegas.yearbook.titles import Title, read_sheet_name, read_title
from wastegas.yearbook.unread import warn_of_unread

_KeyT = TypeVar("_KeyT")
_SKIPPED = {
    SUBTOTAL: say("reading.passed.subtotals"),
    OUTSIDE: say("reading.passed.outside"),
    UNDECLARED: say("reading.passed.unknown_regions"),
    IGNORED: AS_ASKED,
    CORPS: say("reading.passed.corps"),
    CORPS_WITHIN: say("reading.passed.corps"),
}
_NOT_NUMBERS = say("reading.passed.not_numbers")
_CORPS_INCLUDED = re.compile(
    r"新疆[^。;；]{0,9}(?<![不未包])(包含|包括|含).{0,12}兵团|Xinjiang includes?\b.{0,60}Corps"
)


@dataclass(frozen=True)
class _Sheet:
    grid: Grid
    row_kinds: list[bytes]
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


@dataclass
class _Run:
    """The rows with one title and one heading, in which each column is one series."""

    heeded: dict[int, _Keyed]
    """The columns that may still give a figure or a message, in a row whose keys are sound."""
    series: dict[int, Series] = field(default_factory=dict)


class Extractor:
    """Collects the figures of one file. A 续表 takes its title from the table before, on any sheet."""

    def __init__(
        self, hints: Hints, kinds: Kinds, report: Report, keeps_others: bool, counter: RowCounter
    ) -> None:
        self.figures: list[Figure] = []
        self.tables = 0
        self._keeps_others = keeps_others
        self._kinds, self._report, self._counter = kinds, report, counter
        self._resolver = Resolver(hints, kinds.vocabulary, report)
        self._regions = RegionKeys(kinds)
        self._stated = Stated(hints, kinds.places, report)
        self._last_title = Title()

    def read(self, grid: Grid) -> None:
        row_kinds = self._kinds.of_rows(grid.rows, self._counter)
        found, covered = find_blocks(grid, self._kinds, row_kinds), merged_cells(grid)
        if not found.blocks and grid.sheet and any(any(row) for row in grid.rows):
            self._report.pass_over(say("reading.passed.sheets"), grid.sheet)
        for row in found.commented_rows:
            self._report.pass_over(say("reading.passed.comments"), row_name(row))
        notes = "\n".join(found.notes)
        sheet = _Sheet(
            grid,
            row_kinds,
            notes,
            decimal_mark(grid),
            set(covered.values()),
            bool(_CORPS_INCLUDED.search(notes)),
        )
        start = len(self.figures)
        self.tables += len(found.blocks)
        name = read_sheet_name(grid.sheet, self._kinds.places)
        for block in found.blocks:
            panels = find_panels(grid, block, self._kinds, row_kinds, covered)
            lines = [*block.lines, *(line for panel in panels for line in panel.corner_lines)]
            title = self._title(read_title(lines, self._kinds.places), name, grid, block is found.blocks[0])
            before = len(self.figures)
            for panel in panels:
                self._read_panel(sheet, block, panel, title)
            check_widths(grid, block, self._kinds, self._report, self._found_any(before))
        check_workings(grid, found, self._kinds, self._report, self._found_any(start))
        if self._found_any(start):
            check_notes(grid, found.notes, self._report)

    def finish(self) -> None:
        """What shows only once every sheet is read."""
        self._stated.check_names()
        if unread := list(self._resolver.unread.values()):
            read = {(f.sheet, f.year, f.indicator) for f in self.figures if f.indicator}
            warn_of_unread(unread, read, self._report)

    def _found_any(self, since: int) -> bool:
        return any(self.figures[i].indicator for i in range(since, len(self.figures)))

    def _title(self, own: Title, name: Title, grid: Grid, first: bool) -> Title:
        last = self._last_title
        same_number = not own.number or not last.number or own.number == last.number
        untitled = not first and not own.subjects
        continues = same_number and (own.continued or untitled or (first and name.continued))
        for fact in ("year", "region"):
            stated, named = getattr(own, fact), getattr(name, fact)
            options = (set(self._kinds.places.options(str(value))) for value in (stated, named))
            if stated and named and stated != named and not set.intersection(*options):
                text = say("reading.key.title_against_sheet", fact=fact_name(fact), stated=stated)
                self._report.warn((grid.sheet, fact), at(place(self._report.file_name, grid.sheet), text))
        title = own.over(name)
        if continues:
            title = title.over(last)
        lines = dict.fromkeys(title.text.split("\n"))
        self._last_title = replace(
            title, text="\n".join(lines), subjects=tuple(dict.fromkeys(title.subjects))
        )
        return self._last_title

    def _keyed(self, panel: Panel, top: int, title: Title) -> list[_Keyed]:
        """Where some columns have a year or a region, the others never borrow the title's."""
        dated = any(column.year for column in panel.columns)
        placed = self._placed([column for column in panel.columns if column.region], title)
        keyed = []
        for column in panel.columns:
            year: int | Bad | Skipped | None = None
            region: str | Bad | Skipped | None = None
            if column.year:
                year = year_of(column.year.text, column.year.row, column.number)
            elif dated and not panel.having("year"):
                year = Bad(top, column.number, say("reading.key.column_without", fact=fact_name("year")))
                year = Skipped(SUBTOTAL, column.heading.label) if self._is_derived(column.heading) else year
            if column.region:
                region = placed[column.number]
            elif placed and not panel.having("region"):
                region = Bad(top, column.number, say("reading.key.column_without", fact=fact_name("region")))
            keyed.append(_Keyed(column, region, year))
        return keyed

    def _placed(self, columns: list[Column], title: Title) -> dict[int, str | Bad | Skipped]:
        """The regions that run across the header."""
        rows = sorted({key.row for column in columns for key in column.region})
        texts = [{key.row: key.text for key in column.region} for column in columns]
        keys = [tuple(by_row.get(row, "") for row in rows) for by_row in texts]
        found = self._regions.read(keys, [rank_under("", title)] * len(rows))
        return {
            column.number: region_of(region, [(row, column.number) for row in rows], title)
            for column, region in zip(columns, found, strict=True)
        }

    def _is_derived(self, heading: Heading) -> bool:
        return is_derived(heading.label) and not self._kinds.vocabulary.find(heading.parts)

    def _read_panel(self, sheet: _Sheet, block: Block, panel: Panel, title: Title) -> None:
        grid, name = sheet.grid, self._report.file_name
        top = block.header[-1] if block.header else block.body[0]
        columns = self._keyed(panel, top, title)
        labels = set[str]().union(*(panel.keys[column].values() for column in panel.having("label")))
        words = "\n".join([*(column.heading.label for column in panel.columns), *sorted(labels)])
        setting = Setting(words[:5_000], sheet.notes, grid.place(name, top, 0), grid.place("", top, 0))
        if not panel.having("label"):
            columns = self._with_headings(columns, grid, top)
        rows = Rows(block, panel, title, self._kinds, self._regions)
        before = len(self.figures)
        self._read_rows(sheet, rows, {keyed.column.number: keyed for keyed in columns}, setting)
        for number in panel.having("group"):
            heading = panel.headings[number] or column_name(number)
            self._report.pass_over(say("reading.passed.groups"), heading)
        if self._found_any(before):
            for number, cell in rows.unexplained:
                where = grid.place(name, number, cell.column)
                self._report.warn(
                    where,
                    at(where, say("reading.row.line", text=" ".join(cell.text.split()))),
                    like=("line", place("", None, grid.cell_name(number, cell.column))),
                )

    def _read_rows(self, sheet: _Sheet, rows: Rows, columns: dict[int, _Keyed], setting: Setting) -> None:
        by_title: dict[Title, dict[Heading | Bad | None, _Run]] = {}
        title, runs = None, {}
        for row in rows.walk(self._counter):
            if isinstance(row.region, Skipped) and row.region.kind not in (CORPS, CORPS_WITHIN, UNDECLARED):
                self._report.pass_over(_SKIPPED[row.region.kind], row.region.text)
                continue
            if row.title is not title:
                title, runs = row.title, by_title.setdefault(row.title, {})
            run = runs.get(row.heading) or runs.setdefault(row.heading, _Run(dict(columns)))
            if not run.heeded:
                rows.spared.add(row.heading)
            kinds = sheet.row_kinds[row.number]
            for number, keyed in [*(run.heeded if row.sound else columns).items()]:
                if number >= len(kinds) or kinds[number] <= MISSING:
                    continue
                if not (series := run.series.get(number)):
                    series = run.series[number] = self._series(row, keyed.column, setting, sheet.grid)
                key = self._key(sheet, row, keyed, series, setting)
                if key and series.unread:
                    series.unread.years.add((sheet.grid.sheet, key[1]))
                if series.unit if series.indicator else self._keeps_others:
                    if key:
                        self._add(sheet, row, number, key, series)
                elif row.sound and not (
                    series.unread or (row.region and keyed.region) or (row.year and keyed.year)
                ):
                    # Its first cell has told all that its others would.
                    del run.heeded[number]

    def _with_headings(self, columns: list[_Keyed], grid: Grid, top: int) -> list[_Keyed]:
        """Figures beside a table, under no heading, are someone's workings."""
        bare = {k.column.number for k in columns if k.column == Column(k.column.number, Heading())}
        if len(bare) == len(columns) or any(keyed.year or keyed.region for keyed in columns):
            return columns
        for number in sorted(bare):
            where = grid.place(self._report.file_name, top, number)
            self._report.warn(
                where,
                at(where, say("reading.heading.missing")),
                like=("bare", place("", None, grid.cell_name(top, number))),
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
            heading = heading.under(row.heading)._replace(units=row.heading.units + heading.units)
        where = grid.place(self._report.file_name, row.number, column.number)
        return self._resolver.series(heading, row.title, setting, where)

    def _refuse(self, grid: Grid, key: Bad, *, matters: bool) -> None:
        where = grid.place(self._report.file_name, key.row, key.column)
        cause, name = key.cause, re.search('"([^"]*)"', key.cause)
        if key.ignorable:
            entry = self._report.how_to_ignore(key.ignorable)
            cause = joined([cause, say("reading.key.ignore_remark", entry=entry)])
        elif key.ignorable is not None:
            cause = joined([cause, say("reading.key.head_remark")])
        cell = grid.place("", key.row, key.column)
        # An unknown name is told once, however many rows have it. Causes that open alike are one kind.
        once = (grid.sheet, key.column, key.cause) if name else where
        like = (re.sub('"[^"]*"', "", key.cause)[:18], quoted(name[1], cell) if name else cell)
        self._report.fault(once, at(where, cause), matters=matters, like=like)

    def _key(
        self, sheet: _Sheet, row: Row, keyed: _Keyed, series: Series, setting: Setting
    ) -> tuple[str, int] | None:
        """The region and year of a cell, from its row, its column, the title or a hint, in that order."""
        if isinstance(row.region, str) and isinstance(row.year, int) and keyed.region is keyed.year is None:
            return row.region, row.year
        region = _either(row.region, keyed.region, row.number, keyed.column.number, "region")
        year = _either(row.year, keyed.year, row.number, keyed.column.number, "year")
        if isinstance(region, Skipped) and region.kind in (CORPS, CORPS_WITHIN) and series.indicator:
            region = CORPS_WITHIN if sheet.corps_included else region.kind
        for key in (region, year):
            if isinstance(key, Skipped):
                self._skip(sheet.grid, row, key, series)
                return None
        if region is None:
            region = self._stated.region(row.title, series, setting)
        if year is None:
            year = self._stated.year(row.title, series, setting)
        for key in (region, year):
            if isinstance(key, Bad):
                self._refuse(sheet.grid, key, matters=series.matters)
        return (region, year) if isinstance(region, str) and isinstance(year, int) else None

    def _skip(self, grid: Grid, row: Row, key: Skipped, series: Series) -> None:
        name = " ".join(key.text.split())
        if key.kind == UNDECLARED and series.indicator:
            where = grid.place(self._report.file_name, row.number, 0)
            text = say("reading.key.unknown_city", name=name, entry=self._report.how_to_ignore(name))
            self._report.warn((UNDECLARED, name), at(where, text), like=(UNDECLARED, quoted(name)))
        else:
            self._report.pass_over(_SKIPPED[key.kind], name)

    def _add(self, sheet: _Sheet, row: Row, column: int, key: tuple[str, int], series: Series) -> None:
        grid, (region, year) = sheet.grid, key
        text, cell = grid.rows[row.number][column], grid.cell_name(row.number, column)
        value, rounding, fault = measure(text, sheet.decimal_mark, series.unit)
        if sheet.spread and series.indicator and (row.number, column) in sheet.spread:
            value = rounding = None
            fault = say("reading.cell.merged", text=text.strip())
        if series.indicator or value is not None:
            where = (self._kinds.places.regions.in_year(region, year), year, grid.sheet, cell)
            self.figures.append(
                Figure._make((*where, text.strip(), value, rounding, fault, *series.fields, row.region_name))
            )
        else:
            self._report.pass_over(_NOT_NUMBERS, place("", None, cell) if grid.of_records else cell)


def _either(of_row: _KeyT, of_column: _KeyT, row: int, column: int, what: str) -> _KeyT | Bad:
    if of_row is None or of_column is None or of_row == of_column:
        return of_column if of_row is None else of_row
    return Bad(row, column, say("reading.key.row_against_column", fact=fact_name(what)))
