"""What each column of a table is: keys (region, year, indicator, unit) or figures, and of what."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise

from schemas.text import fold
from wastegas.yearbook.blocks import Block, Kind, Kinds
from wastegas.yearbook.cells import parse_year, unmarked
from wastegas.yearbook.grid import Grid
from wastegas.yearbook.headings import Heading, bare_unit, key_kind, read_heading, split_unit
from wastegas.yearbook.meaning import in_sequence, narrows, needs_group

_YEAR_IN_HEADING = re.compile(r"^((?:19|20)\d\d)(?:年|[ _-])\s*(?=\D)|(?<=\D)[ _(-]*((?:19|20)\d\d)年?\)?$")
_DERIVED = re.compile("增[长加减速]|比|平均|[合总累]计|growth|change|average|total", re.I)


@dataclass(frozen=True)
class Key:
    """A year or region in a header, as printed, and the row it is printed in."""

    text: str
    row: int


@dataclass(frozen=True)
class Column:
    """A column of figures."""

    number: int
    heading: Heading
    year: Key | None = None
    region: Key | None = None


@dataclass
class Panel:
    """One table. Two printed side by side are two panels. `keys` holds each key column's cells by row."""

    columns: list[Column] = field(default_factory=list)
    roles: dict[str, list[int]] = field(default_factory=dict)
    keys: dict[int, dict[int, str]] = field(default_factory=dict)
    corner_lines: list[str] = field(default_factory=list)

    def is_beside(self, column: int) -> bool:
        """Whether the column is one of remarks, or lies to the right of the table."""
        keys = (number for role in ("region", "year", "label") for number in self.having(role))
        last = max((*keys, *(figures.number for figures in self.columns)), default=0)
        return column > last or column in self.having("aside")

    def having(self, role: str) -> list[int]:
        return self.roles.get(role, [])


def is_derived(text: str) -> bool:
    """Whether a row or column among the years or regions is a sum, a mean or a rate of growth."""
    return bool(_DERIVED.search(text))


def merged_cells(grid: Grid) -> dict[tuple[int, int], tuple[int, int]]:
    """For each cell that a merge covers, the cell that holds the text."""
    return {
        (row, column): (span.top, span.left)
        for span in grid.merged
        for row in range(span.top, span.bottom + 1)
        for column in range(span.left, span.right + 1)
        if (row, column) != (span.top, span.left)
    }


def find_panels(
    grid: Grid, block: Block, kinds: Kinds, covered: dict[tuple[int, int], tuple[int, int]]
) -> list[Panel]:
    table = _Table(grid, block, kinds, covered)
    return [table.panel(columns) for columns in table.side_by_side()]


class _Table:
    def __init__(
        self, grid: Grid, block: Block, kinds: Kinds, covered: dict[tuple[int, int], tuple[int, int]]
    ) -> None:
        self._grid, self._block, self._kinds, self._covered = grid, block, kinds, covered
        rows = [grid.rows[row] for row in block.body if row not in block.lone]
        width = max(len(grid.rows[row]) for row in (*block.header, *block.body))
        self._header = [[self._header_text(row, column) for row in block.header] for column in range(width)]
        self._content = [
            [row[column] for row in rows if column < len(row) and kinds[row[column]] is not Kind.BLANK]
            for column in range(width)
        ]
        used = [column for column in range(width) if self._content[column] or any(self._header[column])]
        self._across = {kinds[text] for column in used for text in self._header[column]}
        self._roles = {column: self._role(column, column == used[0]) for column in used}

    def _text(self, row: int, column: int) -> str:
        row, column = self._covered.get((row, column), (row, column))
        cells = self._grid.rows[row]
        return cells[column] if column < len(cells) and self._kinds[cells[column]] is not Kind.BLANK else ""

    def _header_text(self, row: int, column: int) -> str:
        """A cell merged downwards is one heading, not one for each row."""
        top = self._covered.get((row, column), (row, column))[0]
        text = self._text(row, column) if top == row or top < self._block.header[0] == row else ""
        return "" if self._kinds[text] is Kind.MISSING else text

    def _word(self, column: int) -> str | None:
        cells = [text for text in self._header[column] if text]
        return next(filter(None, map(key_kind, ["".join(cells), *reversed(cells)])), None) if cells else None

    def _role(self, column: int, leftmost: bool) -> str:
        """Content comes first, since the corner cell may name either axis."""
        header, content, word = self._header[column], self._content[column], self._word(column)
        places, vocabulary = self._kinds.places, self._kinds.vocabulary
        share = Counter(map(self._kinds.__getitem__, content))
        half = (len(content) - share[Kind.MISSING]) / 2
        numeric = share[Kind.NUMBER] + share[Kind.YEAR] > half
        heading = read_heading(tuple(filter(None, header)))
        if word == "month" and content:
            return "month"
        if word == "aside" or fold("".join(header)) == "#":
            return "aside"
        if share[Kind.REGION] and sum(places.find(text) is not None for text in content) >= half:
            return "region"
        keyed = any(self._kinds[text] in (Kind.YEAR, Kind.REGION) for text in header)
        if (keyed and (numeric or not word)) or (
            not word and (heading.units or vocabulary.find(heading.parts))
        ):
            return "figures"
        if word == "code" or (word == "region" and re.search("码|code|id$", fold(heading.label))):
            return "region" if word == "region" or any(map(places.find_code, content)) else "aside"
        if share[Kind.YEAR] > half and word != "value":
            marked = all("年" in text for text in content if self._kinds[text] is Kind.YEAR)
            if word in ("year", "label") or marked or (leftmost and Kind.YEAR not in self._across):
                return "year"
        if word == "year" and Kind.YEAR not in self._across:
            return "year"
        if numeric:
            find = places.find_code if word == "region" and heading.label != "城市" else places.code
            if (word == "region" or not any(header)) and all(map(find, content)):
                return "region"
            serial = leftmost and not any(header) and _counts_up(content)
            return "aside" if serial else "figures"
        return self._role_of_text(content, word, leftmost)

    def _role_of_text(self, content: list[str], word: str | None, leftmost: bool) -> str:
        distinct = set(content)
        if word == "value" or not (distinct or word):
            return "figures"
        if word == "unit" or (distinct and sum(bool(bare_unit(t)) for t in distinct) > len(distinct) / 2):
            return "unit"
        if (
            word == "region"
            and Kind.REGION not in self._across
            and not any(map(self._kinds.vocabulary.knows, distinct))
        ):
            return "region"
        if word or any(map(self._kinds.vocabulary.knows, distinct)):
            return "label"
        if all(self._kinds[text] is Kind.MISSING for text in distinct):
            return "figures"
        return "label" if leftmost and self._across & {Kind.YEAR, Kind.REGION} else "text"

    def side_by_side(self) -> list[list[int]]:
        """A new panel starts where the first key's heading comes again, with figures on both sides."""
        panels: list[list[int]] = [[]]
        figures = [column for column, role in self._roles.items() if role == "figures"]
        first = None
        for column, role in self._roles.items():
            if role in ("region", "year", "label"):
                name = (role, fold("".join(self._header[column])))
                if name == first and column < max(figures, default=0) and set(panels[-1]) & set(figures):
                    panels.append([])
                first = first or name
            panels[-1].append(column)
        return panels

    def panel(self, columns: list[int]) -> Panel:
        panel = Panel()
        for column in columns:
            panel.roles.setdefault(self._roles[column], []).append(column)
        figures = panel.roles.pop("figures", [])
        if panel.having("label") and (values := [c for c in figures if self._word(c) == "value"]):
            # In the long form, other numbers are remarks on the one value.
            keyed = self._across & {Kind.YEAR, Kind.REGION}
            figures = figures if keyed else values
        for role, numbers in panel.roles.items():
            for column in numbers:
                cells = {row: self._text(row, column) for row in self._block.body}
                panel.keys[column] = cells
                if role in ("region", "year", "label"):
                    panel.corner_lines += [
                        t for t in self._header[column] if re.search("单\\s*位\\s*[:：]", t)
                    ]
                    if sum(bool(panel.having(kind)) for kind in ("region", "year", "label")) > 1:
                        self._fill_down(cells)
        panel.columns = self._columns(figures)
        return panel

    def _fill_down(self, cells: dict[int, str]) -> None:
        """A key printed once for each group of rows. A lone gap among full rows is a slip instead."""
        lone = self._block.lone
        rows = [row for row in cells if row not in lone or lone[row].kind in (Kind.REGION, Kind.YEAR)]
        texts = [cells[row] for row in rows]
        grouped = texts.count("") > 1 and not any(a and b for a, b in pairwise(texts))
        if grouped and texts[0] and not texts[-1]:
            for above, row in pairwise(rows):
                cells[row] = cells[row] or cells[above]

    def _columns(self, numbers: list[int]) -> list[Column]:
        header = {column: list(self._header[column]) for column in numbers}
        axes = [self._axis([header[column][i] for column in numbers]) for i in range(len(self._block.header))]
        for left, column in pairwise(numbers):
            if left + 1 == column:
                _fill_right(header[left], header[column], axes)
        columns: list[Column] = []
        for number in numbers:
            alone = self._column(number, header[number], axes)
            before = columns[-1].heading if columns else None
            columns.append(replace(alone, heading=in_sequence(alone.heading, before)))
        return columns

    def _axis(self, row: list[str]) -> str | None:
        """Whether a header row runs through years or regions."""
        texts = [split_unit(text)[0] for text in row if text]
        if any(map(parse_year, texts)):
            return "year"
        places = self._kinds.places
        named = sum(places.find(text) is not None for text in texts)
        return "region" if any(map(places.code, texts)) and named >= len(texts) / 2 else None

    def _column(self, number: int, header: list[str], axes: list[str | None]) -> Column:
        keys: dict[str, Key] = {}
        words = []
        for row, text, axis in zip(self._block.header, header, axes, strict=True):
            label, unit = split_unit(text)
            if not text:
                continue
            if (axis == "year" and _meant_as_year(label)) or (
                axis == "region" and label and not bare_unit(text)
            ):
                # A second row of regions is a translation, or the codes.
                keys.setdefault(axis or "", Key(label, row))
            elif (year := _YEAR_IN_HEADING.search(unmarked(label))) and not is_derived(label):
                keys["year"] = Key(year[1] or year[2], row)
                words.append(_YEAR_IN_HEADING.sub("", unmarked(label), count=1))
            else:
                words.append(text)
                continue
            words += [f"({unit})"] if unit else []
        return Column(number, read_heading(tuple(words)), keys.get("year"), keys.get("region"))


def _meant_as_year(text: str) -> bool:
    """A year, or a slip for one such as `202.年`."""
    if parse_year(text):
        return True
    return bool(re.search(r"\d", text)) and not is_derived(text) and len(re.findall(r"[^\W\d]", text)) < 5


def _counts_up(texts: list[str]) -> bool:
    numbers = [int(text) for text in texts if text.isascii() and text.isdigit()]
    return len(numbers) == len(texts) and numbers[0] <= 1 and all(b == a + 1 for a, b in pairwise(numbers))


def _fill_right(left: list[str], cells: list[str], axes: list[str | None]) -> None:
    """A CSV has no merged cells: a group's heading stands over the first of its columns only."""
    top = next((i for i, text in enumerate(cells) if text), 0)
    for i in range(top):
        if axes[top] or axes[i] or narrows(left[i]) or (left[top] and needs_group(cells[top])):
            cells[i] = left[i]
