"""Cutting a sheet into tables, each with the lines above it, its header rows and its body."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from wastegas.yearbook.cells import parse_year, unmarked
from wastegas.yearbook.grid import Grid
from wastegas.yearbook.headings import bare_unit, key_kind, split_unit
from wastegas.yearbook.kinds import BLANK, NUMBER, TEXT, Kind, Kinds
from wastegas.yearbook.limits import MAX_HEADER_ROWS
from wastegas.yearbook.meaning import means_cities
from wastegas.yearbook.places import Places
from wastegas.yearbook.titles import is_comment, is_note, is_source, is_stated_fact, looks_like_title


class Cell(NamedTuple):
    column: int
    kind: Kind
    text: str


@dataclass
class Block:
    """`header` and `body` are row numbers. `lone` holds the body's rows of one cell, such as 2018年."""

    lines: list[str] = field(default_factory=list)
    header: list[int] = field(default_factory=list)
    body: list[int] = field(default_factory=list)
    lone: dict[int, Cell] = field(default_factory=dict)

    @cached_property
    def full_rows(self) -> list[int]:
        return [row for row in self.body if row not in self.lone] if self.lone else self.body


@dataclass
class Sheet:
    row_kinds: list[bytes]
    """The `Kind` of each cell."""
    blocks: list[Block] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    commented_rows: list[int] = field(default_factory=list)
    workings: dict[int, Cell] = field(default_factory=dict)
    """The first cell of each row of figures that stands below a table's source line, under no header."""


class _Row(NamedTuple):
    number: int
    cells: list[Cell]
    heads: bool


def find_blocks(grid: Grid, kinds: Kinds, row_kinds: list[bytes]) -> Sheet:
    scanner = _Scanner(grid, kinds, Sheet(row_kinds))
    for number, row in enumerate(grid.rows):
        if not scanner.extends_body(number):
            cells = [Cell(i, kind, text) for i, text in enumerate(row) if (kind := kinds[text]) is not BLANK]
            if cells:
                scanner.take(number, cells)
    return scanner.sheet


class _Scanner:
    """Goes down a sheet. Rows without figures wait until the next row of figures shows what they were."""

    def __init__(self, grid: Grid, kinds: Kinds, sheet: Sheet) -> None:
        self.sheet = sheet
        self._grid = grid
        self._kinds = kinds
        self._wide_cells = {(span.top, span.left) for span in grid.merged if span.right > span.left}
        self._waiting: list[_Row] = []
        self._in_body = False
        self._below_source = False
        self._last_data = -2
        self._forget_header()

    def _forget_header(self) -> None:
        self._header_kinds: set[Kind] = set()
        self._corners: dict[int, str | None] = {}
        self._keys: dict[int, Kind] = {}
        self._stub = 0
        self._opening: bytes | None = None

    def extends_body(self, number: int) -> bool:
        """A short cut for most rows of a long table, which have figures and open as the row above did."""
        row = self.sheet.row_kinds[number]
        if self._opening is None or not row.startswith(self._opening) or NUMBER not in row:
            return False
        if row[0] == TEXT and is_comment(self._grid.rows[number][0]):
            return False
        self.sheet.blocks[-1].body.append(number)
        self._last_data = number
        return True

    def _opening_of(self, cells: list[Cell]) -> bytes | None:
        """The kinds of a row's cells up to its region or year, if those make any row of figures data."""
        first = cells[0]
        if first.kind is Kind.CORNER or (first.kind is Kind.TEXT and first.column):
            return None
        keys = (c for c in cells if c.kind is Kind.REGION or (c.kind is Kind.YEAR and self._is_year_key(c)))
        return next((self.sheet.row_kinds[self._last_data][: key.column + 1] for key in keys), None)

    def take(self, number: int, cells: list[Cell]) -> None:
        first, self._opening = cells[0], None
        figures = first.kind is Kind.NUMBER or any(cell.kind is Kind.NUMBER for cell in cells)
        remark = first.kind is Kind.TEXT and self._is_remark(cells, figures)
        if remark:
            line = " ".join(cell.text for cell in cells)
            self.sheet.notes.append(line)
            self._below_source |= self._in_body and is_source(first.text)
            if figures and is_comment(first.text) and self._header_kinds:
                self.sheet.commented_rows.append(number)
            elif is_comment(first.text):
                self._waiting.append(_Row(number, [first._replace(text=line)], heads=False))
        elif not self._in_body and figures and _numbers_the_columns(cells):
            pass
        elif not self._is_data(cells, figures):
            self._wait(number, cells, figures)
            self._below_source &= self._in_body and not (
                first.kind is Kind.YEAR or looks_like_title(first.text)
            )
        elif self._below_source:
            self.sheet.workings[number] = first
        else:
            self._add_data(number, cells)
            self._opening = self._opening_of(cells)

    def _is_remark(self, cells: list[Cell], figures: bool) -> bool:
        text = cells[0].text
        if is_comment(text):
            # In a yearbook, #卫生填埋 means "of which".
            name = text.strip()[1:]
            of_which = re.match(r"[^\s#\d]", name) and not self._kinds.places.code(name)
            return not (of_which and figures and self._header_kinds)
        return is_note(text) and (len(cells) == 1 or not figures)

    def _is_data(self, cells: list[Cell], figures: bool) -> bool:
        first = cells[0]
        if figures and self._in_body and first.kind in (Kind.REGION, Kind.NUMBER):
            return len(cells) > 1
        years = [cell for cell in cells if cell.kind is Kind.YEAR]
        regions = {self._kinds.places.find(cell.text) for cell in cells if cell.kind is Kind.REGION}
        has_corner = any(cell.kind is Kind.CORNER for cell in cells)
        if figures:
            if not regions and self._is_year_header(cells, years):
                return False
            if _are_region_codes(cells, self._kinds.places):
                return False
            keyed = regions or first.kind is Kind.YEAR or self._kinds.vocabulary.knows(first.text)
            return len(cells) > 1 and bool(self._header_kinds or self._in_body or keyed)
        if has_corner and not (years and regions and first.kind is not Kind.CORNER):
            return False
        if self._in_body and any(self._keys.get(c.column) is c.kind is not Kind.TEXT for c in cells):
            return True
        # Several regions run across a header, unless they are a province and its city.
        places = self._kinds.places
        named = [places.options(cell.text) for cell in cells if cell.kind is Kind.REGION]
        apart = (not any(places.nested(a, b) for a in one for b in other) for one, other in pairwise(named))
        keyed = any(cell.kind is Kind.REGION and cell.column in self._corners for cell in cells)
        if len(cells) == 1 or (len(regions) > 1 and (any(apart) or not (years or keyed))):
            return False
        if self._corners.get(first.column) == "label" and self._kinds.vocabulary.knows(first.text):
            return True
        if regions or years:
            return self._starts_with_keys(cells, years, bool(regions))
        if any(cell.kind is Kind.MISSING for cell in cells):
            return self._in_body
        return self._in_body and not self._reads_like_header(cells)

    def _is_year_header(self, cells: list[Cell], years: list[Cell]) -> bool:
        """Years with a mistyped one among them, which makes the row look like figures."""
        if any(self._is_year_key(cell) for cell in years) or not years:
            return False
        numbers = sum(cell.kind is Kind.NUMBER for cell in cells)
        marked = sum("年" in cell.text for cell in years)
        unheaded = not self._header_kinds and cells[0].column > 0 and len(years) >= numbers
        return cells[0].kind is Kind.CORNER or marked > 1 or (len(years) > 1 and unheaded)

    def _is_year_key(self, cell: Cell) -> bool:
        if self._in_body:
            return self._keys.get(cell.column) is Kind.YEAR
        return self._corners.get(cell.column) == "year"

    def _starts_with_keys(self, cells: list[Cell], years: list[Cell], has_region: bool) -> bool:
        """Whether a row of years, a region and words is data. Beijing's population looks like a year."""
        first = cells[0]
        if any(map(self._is_year_key, years)):
            return True
        if has_region:
            under_corner = any(c.kind is Kind.REGION and c.column in self._corners for c in cells)
            return under_corner or (first.column == 0 and bool(self._header_kinds or len(years) > 1))
        if sum("年" in cell.text for cell in years) > 1:
            return False
        if first.kind is Kind.YEAR:
            return first.column == 0 and bool(self._header_kinds)
        if self._kinds.vocabulary.knows(first.text) and first.column <= max(
            self._corners, default=self._stub
        ):
            return bool(self._header_kinds)
        steps = {(parse_year(b.text) or 0) - (parse_year(a.text) or 0) for a, b in pairwise(years)}
        keyed_across = bool(self._header_kinds & {Kind.YEAR, Kind.REGION})
        return (self._in_body or keyed_across) and steps not in ({1}, {-1})

    def _reads_like_header(self, cells: list[Cell]) -> bool:
        """A row of words inside a body is a new header, or else a row whose figures are all mistyped."""
        beyond_keys = [cell.text for cell in cells if cell.column not in self._keys]
        if looks_like_title(cells[0].text) or is_stated_fact(cells[0].text):
            return True
        if beyond_keys and cells[0].column > self._stub:
            return True
        return any(split_unit(text)[1] or self._kinds.vocabulary.knows(text) for text in beyond_keys)

    def _wait(self, number: int, cells: list[Cell], figures: bool) -> None:
        first = cells[0]
        if len(cells) > 1:
            titles = first.kind is Kind.TEXT and (looks_like_title(first.text) or is_stated_fact(first.text))
            heads = not (titles and len(cells) <= 2) and not (
                figures and len(cells) == 2 and not first.column
            )
        elif means_cities(first.text):
            heads = False
        elif self._in_body:
            new_year = first.kind is Kind.YEAR and Kind.YEAR in self._header_kinds
            heads = first.kind is Kind.CORNER or (new_year and first.column > self._stub)
        else:
            heads = first.kind is Kind.CORNER or (first.column > 0 and not self._header_kinds)
        if heads:
            if self._in_body:
                self._in_body = False
                self._forget_header()
            self._header_kinds |= {cell.kind for cell in cells}
            self._corners |= {cell.column: key_kind(cell.text) for cell in cells if cell.kind is Kind.CORNER}
        self._waiting.append(_Row(number, cells, heads))

    def _add_data(self, number: int, cells: list[Cell]) -> None:
        if not self._in_body:
            self._in_body = True
            self._stub = cells[0].column
            self.sheet.blocks.append(self._new_block())
            self._keys = {cell.column: cell.kind for cell in cells if cell.kind in (Kind.REGION, Kind.TEXT)}
            year = next((cell for cell in cells if cell.kind is Kind.YEAR), None)
            if year and (year is cells[0] or self._corners.get(year.column) == "year"):
                self._keys[year.column] = Kind.YEAR
        block = self.sheet.blocks[-1]
        for row in self._waiting:
            block.body.append(row.number)
            block.lone[row.number] = row.cells[0]._replace(text=_line(row))
        self._waiting.clear()
        block.body.append(number)
        if len(cells) == 1:
            block.lone[number] = cells[0]
        self._last_data = number

    def _new_block(self) -> Block:
        """Takes the lines and the header from the waiting rows, and leaves those that open the body."""
        rows = self._waiting[self._rows_of_last_table() :]
        end = max((i + 1 for i, row in enumerate(rows) if row.heads), default=len(rows))
        while 0 < end < len(rows) and self._continues_header(rows[end], rows[end - 1]):
            end += 1
        start = end
        near = range(max(0, end - MAX_HEADER_ROWS), end)
        top_corner = next((i for i in near if self._has_corner(rows[i], rows[i + 1 : end])), None)
        while start and end - start < MAX_HEADER_ROWS:
            row = rows[start - 1]
            above_corner = top_corner is None or start - 1 < top_corner
            apart = start < end and rows[start].number > row.number + 1
            if above_corner and (apart or self._is_title(row, top_corner is not None)):
                break
            start -= 1
        self._waiting = rows[end:]
        return Block([_line(row) for row in rows[:start]], [row.number for row in rows[start:end]])

    def _rows_of_last_table(self) -> int:
        """How many waiting rows hang on the table before, such as an indicator with no figures."""
        for count, row in enumerate(self._waiting):
            if row.heads or looks_like_title(row.cells[0].text):
                break
            if row.number != self._last_data + 1 + count:
                return count
        return 0

    def _continues_header(self, row: _Row, above: _Row) -> bool:
        cell = row.cells[0]
        across = (row.number, cell.column) in self._wide_cells or cell.kind is Kind.YEAR
        return cell.column > self._stub and row.number == above.number + 1 and not across

    def _has_corner(self, row: _Row, below: list[_Row]) -> bool:
        if not any(cell.kind is Kind.CORNER for cell in row.cells):
            return False
        # `年份,2017` above another header states a fact.
        fact = len(row.cells) == 2 and (
            row.cells[1].kind in (Kind.YEAR, Kind.REGION) or key_kind(row.cells[0].text) == "label"
        )
        others = {key_kind(c.text) for other in below for c in other.cells if c.kind is Kind.CORNER}
        return not (fact and others - {key_kind(row.cells[0].text)})

    def _is_title(self, row: _Row, header_is_below: bool) -> bool:
        first, *rest = row.cells
        if looks_like_title(first.text) or any(
            re.search("单\\s*位\\s*[:：]", cell.text) for cell in row.cells
        ):
            return True
        if first.column > self._stub:
            return not rest and header_is_below and bool(bare_unit(first.text))
        if not rest or not row.heads:
            return True
        # An unquoted comma in a title leaves a space at the start of the next cell.
        return header_is_below and (is_stated_fact(first.text) or rest[0].text.startswith(" "))


def _line(row: _Row) -> str:
    """`单位,万吨` in two cells says what `单位：万吨` says in one."""
    texts = [cell.text for cell in row.cells]
    if len(texts) == 2 and is_stated_fact(texts[0]) and not re.search(r"[:：]\s*\S", texts[0]):
        return f"{texts[0].strip(':： ')}：{texts[1]}"
    return "\n".join(texts)


def _numbers_the_columns(cells: list[Cell]) -> bool:
    """The row `甲, 1, 2, 3` that statistical forms print under the header."""
    texts = [unmarked(cell.text) for cell in cells]
    numbers = [text for text in texts if text not in ("甲", "乙", "丙", "栏次")]
    return (len(numbers) < len(texts) or cells[0].column > 0) and numbers == [
        str(i + 1) for i in range(max(len(numbers), 2))
    ]


def _are_region_codes(cells: list[Cell], places: Places) -> bool:
    """A header such as `year, 110000, 120000`."""
    return cells[0].kind is Kind.CORNER and len(cells) > 1 and all(places.code(c.text) for c in cells[1:])
