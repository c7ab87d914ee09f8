"""What each column of a table is: keys (region, year, indicator, unit) or figures, and of what."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, compress, pairwise, repeat

from schemas.text import fold
from schemas.vocabulary.indicators import INDICATORS
from wastegas.yearbook.blocks import Block
from wastegas.yearbook.columns import Column, read_columns
from wastegas.yearbook.grid import Grid
from wastegas.yearbook.headings import bare_unit, key_kind, read_heading
from wastegas.yearbook.kinds import BLANK, Kind, Kinds
from wastegas.yearbook.meaning import is_whole, narrows
from wastegas.yearbook.side_columns import Keys, heads_places, purpose

_REMARKS = re.compile("备注|说明|注释?|notes?|remarks?|comments?")
_CODES = re.compile("码$|编号$|code|id$")
_KEYS = ("region", "year", "label")
Covered = dict[tuple[int, int], tuple[int, int]]


@dataclass
class Panel:
    """One table. Two printed side by side are two panels. `keys` holds each key column's cells by row."""

    columns: list[Column] = field(default_factory=list)
    roles: dict[str, list[int]] = field(default_factory=dict)
    keys: dict[int, dict[int, str]] = field(default_factory=dict)
    headings: dict[int, str] = field(default_factory=dict)
    corner_lines: list[str] = field(default_factory=list)

    def keys_of(self, row: int) -> Keys:
        return Keys(*(tuple(self.keys[column][row] for column in self.having(role)) for role in _KEYS))

    def row_by_row(self, *roles: str) -> Iterator[tuple[str, ...]]:
        """The cells of the columns with these roles, for each row of the body."""
        columns = [self.keys[column].values() for role in roles for column in self.having(role)]
        return zip(*columns, strict=True) if columns else repeat(())

    def is_beside(self, column: int) -> bool:
        """Whether the column is one of remarks, or lies to the right of the table."""
        keys = (number for role in _KEYS for number in self.having(role))
        last = max((*keys, *(figures.number for figures in self.columns)), default=0)
        return column > last or any(column in self.having(role) for role in ("aside", "remark"))

    def having(self, role: str) -> list[int]:
        return self.roles.get(role, [])


def merged_cells(grid: Grid) -> Covered:
    """For each cell that a merge covers, the cell that holds the text."""
    return {
        (row, column): (span.top, span.left)
        for span in grid.merged
        for row in range(span.top, span.bottom + 1)
        for column in range(span.left, span.right + 1)
        if (row, column) != (span.top, span.left)
    }


def find_panels(
    grid: Grid, block: Block, kinds: Kinds, row_kinds: list[bytes], covered: Covered
) -> list[Panel]:
    table = _Table(grid, block, kinds, row_kinds, covered)
    return [table.panel(columns) for columns in table.side_by_side()]


class _Table:
    def __init__(
        self, grid: Grid, block: Block, kinds: Kinds, row_kinds: list[bytes], covered: Covered
    ) -> None:
        self._grid, self._block, self._kinds, self._covered = grid, block, kinds, covered
        width = max(map(len, map(row_kinds.__getitem__, (*block.header, *block.body))))
        self._header = [[self._header_text(row, column) for row in block.header] for column in range(width)]
        # Row after row and filled up to one width, so that a column is a slice.
        rows, blank = [grid.rows[row] for row in block.full_rows], bytes([BLANK])
        of_cells = b"".join(map(row_kinds.__getitem__, block.full_rows))
        if len(of_cells) < width * len(block.full_rows):
            of_cells = b"".join(row_kinds[row].ljust(width, blank) for row in block.full_rows)
            rows = [row + [""] * (width - len(row)) for row in rows]
        cells = list(chain.from_iterable(rows))
        self._column_kinds = [of_cells[column::width] for column in range(width)]
        self._content = [
            list(compress(cells[column::width], its.replace(blank, b"\0")))
            if BLANK in its
            else cells[column::width]
            for column, its in enumerate(self._column_kinds)
        ]
        used = [column for column in range(width) if self._content[column] or any(self._header[column])]
        self._across = {kinds[text] for column in used for text in self._header[column]}
        self._has_year_column = any(self._word(column) == "year" for column in used)
        self._roles = {column: self._role(column, column == used[0]) for column in used}

    def _text(self, row: int, column: int) -> str:
        row, column = self._covered.get((row, column), (row, column))
        cells = self._grid.rows[row]
        return cells[column] if column < len(cells) and self._kinds[cells[column]] is not Kind.BLANK else ""

    def _down(self, column: int) -> dict[int, str]:
        """A column's cells by row."""
        body, content = self._block.body, self._content[column]
        if len(content) == len(body) and not any(it == column for _, it in self._covered):
            return dict(zip(body, content, strict=True))
        return {row: self._text(row, column) for row in body}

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
        share = {kind: self._column_kinds[column].count(kind) for kind in Kind}
        half = (len(content) - share[Kind.MISSING]) / 2
        numeric = share[Kind.NUMBER] + share[Kind.YEAR] > half
        heading = read_heading(tuple(filter(None, header)))
        if not self._kinds.ignored.isdisjoint(map(fold, (*header, "".join(header)))) and not numeric:
            return "aside"
        if word == "month" and content:
            return "month"
        if word == "aside" or fold("".join(header)) == "#":
            return "remark" if _REMARKS.fullmatch(fold(heading.label)) else "aside"
        if share[Kind.REGION] and sum(n for text, n in Counter(content).items() if places.find(text)) >= half:
            return "region"
        years_down = content and share[Kind.YEAR] == len(content) and not self._has_year_column
        keyed = any(self._kinds[text] in (Kind.YEAR, Kind.REGION) for text in header)
        if leftmost and years_down and not keyed and self._across & {Kind.REGION, Kind.YEAR} == {Kind.REGION}:
            return "year"
        if (keyed and (numeric or not word)) or (
            not word and (heading.units or vocabulary.find(heading.parts))
        ):
            return "figures"
        coded = word == "code" or (word in ("region", None) and _CODES.search(fold(heading.label)))
        if content and coded and (role := self._role_of_codes(content, word, heading.label)):
            return role
        if share[Kind.YEAR] > half and word != "value":
            marked = all("年" in text for text in set(content) if self._kinds[text] is Kind.YEAR)
            if word in ("year", "label") or marked or (leftmost and Kind.YEAR not in self._across):
                return "year"
        if word == "year" and Kind.YEAR not in self._across:
            return "year"
        if numeric:
            find = places.key_options if word == "region" and heading.label != "城市" else places.code
            if (word == "region" or not any(header)) and all(map(find, content)):
                return "region"
            serial = leftmost and not any(header) and _counts_up(content)
            return "aside" if serial else "figures"
        return self._role_of_text(content, word, leftmost)

    def _role_of_codes(self, content: list[str], word: str | None, heading: str) -> str | None:
        """Official codes are a region, even those of counties. A researcher's own numbers are not."""
        distinct = set(content)
        known = sum(bool(self._kinds.places.key_options(text)) for text in distinct)
        official = all(re.fullmatch(r"[1-6][1-7]\d{4}(\d{6})?(\.0+)?", text.strip()) for text in distinct)
        own = all(re.fullmatch(r"\d{1,3}(\.0+)?", text.strip()) for text in distinct) and known < len(
            distinct
        )
        if word == "region" and not heads_places(heading.replace("名称", "")):
            return "numbers" if own else "region"
        if official or (word and known and not own):
            return "region"
        return "text" if heads_places(heading) else "aside" if word else None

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
        roles = {column: self._roles[column] for column in columns}
        figures = [column for column, role in roles.items() if role == "figures"]
        for column in columns:
            if column not in figures:
                panel.roles.setdefault(self._beside_others(column, roles, figures), []).append(column)
                panel.keys[column] = self._down(column)
                panel.headings[column] = " ".join(" ".join(filter(None, self._header[column])).split())
        if panel.having("label") and (values := [c for c in figures if self._word(c) == "value"]):
            # In the long form, other numbers are remarks on the one value.
            keyed = self._across & {Kind.YEAR, Kind.REGION}
            figures = figures if keyed else values
        keys = [column for role in _KEYS for column in panel.having(role)]
        if sum(bool(panel.having(role)) for role in (*_KEYS, "text")) > 1:
            for column in (*keys, *panel.having("text")):
                self._fill_down(panel.keys[column])
        self._sort_side_columns(panel)
        panel.corner_lines = [line for column in keys for line in self._corner_lines(column, panel)]
        header = {column: list(self._header[column]) for column in figures}
        panel.columns = read_columns(header, self._block.header, self._kinds.places)
        return panel

    def _beside_others(self, column: int, roles: dict[int, str], figures: list[int]) -> str:
        """A column's role, where it depends on those of the others."""
        role = roles[column]
        if role == "numbers":
            return "aside" if "region" in roles.values() else "region"
        if role == "text" and not any(self._header[column]) and column > max(figures, default=column):
            return "remark"
        # Beside the indicators' codes, a column that names no indicator says something else.
        if role == "label" and not any(
            map(self._kinds.vocabulary.knows, dict.fromkeys(self._content[column]))
        ):
            labels = (set(self._content[other]) for other in roles if roles[other] == "label")
            if any(texts and texts <= INDICATORS.keys() for texts in labels):
                return "aside" if fold("".join(self._header[column])) == "label" else "text"
        return role

    def _sort_side_columns(self, panel: Panel) -> None:
        """Columns of text, and of belts beside one of regions, become groups or qualifiers."""
        places, rows = self._kinds.places, self._block.full_rows
        named = {
            column: 2 * sum(bool(places.code(text)) or text.isdigit() for text in texts) > len(texts)
            for column in panel.having("region")
            if (texts := set(self._content[column]))
        }
        doubtful = [column for column in named if not named[column]] if any(named.values()) else []
        texts_beside = panel.roles.pop("text", [])
        if not doubtful and not texts_beside:
            return
        panel.roles["region"] = [column for column in panel.having("region") if column not in doubtful]
        by_row = dict(zip(self._block.body, map(Keys, *map(panel.row_by_row, _KEYS)), strict=False))
        keys = [by_row[row] for row in rows]
        for column in (*texts_beside, *doubtful):
            cells = [panel.keys[column][row] for row in rows]
            role: str = purpose(panel.headings[column], list(zip(keys, cells, strict=True)))
            if column in doubtful and not all(is_whole(text) or narrows(text) for text in set(cells) if text):
                # Under a heading such as 城市, one unknown name on every row is a region, not a group.
                alone = (
                    len(set(cells)) == 1 and not places.find(cells[0]) and len({k.region for k in keys}) == 1
                )
                role = "region" if role == "qualifier" or alone else role
            panel.roles.setdefault(role, []).append(column)
        panel.roles["region"].sort()

    def _corner_lines(self, column: int, panel: Panel) -> list[str]:
        """What the heading of a column of keys says about the figures: their unit, or their indicator."""
        cells = [text for text in self._header[column] if text]
        lines = [text for text in cells if re.search("单\\s*位\\s*[:：]", text)]
        rest = tuple(text for text in cells if text not in lines and not key_kind(text))
        heading = read_heading(rest)
        if rest and column not in panel.having("label") and self._word(column) is None:
            if heading.parts and (heading.units or self._kinds.vocabulary.find(heading.parts)):
                return [*lines, f"指标：{heading.label}", *(f"单位：{unit}" for unit in heading.units)]
            # Below regions or years alone, the corner is the only place for a title.
            if len(panel.roles) == 1 and self._across & {Kind.YEAR, Kind.REGION}:
                return [*lines, *rest]
        return lines

    def _fill_down(self, cells: dict[int, str]) -> None:
        """A key printed once for each group of rows. A lone gap among full rows is a slip instead."""
        if all(cells.values()):
            return
        lone = self._block.lone
        rows = [row for row in cells if row not in lone or lone[row].kind in (Kind.REGION, Kind.YEAR)]
        texts = [cells[row] for row in rows]
        grouped = texts.count("") > 1 and not any(a and b for a, b in pairwise(texts))
        if grouped and texts[0] and not texts[-1]:
            for above, row in pairwise(rows):
                cells[row] = cells[row] or cells[above]


def _counts_up(texts: list[str]) -> bool:
    numbers = [int(text) for text in texts if text.isascii() and text.isdigit()]
    return len(numbers) == len(texts) and numbers[0] <= 1 and all(b == a + 1 for a, b in pairwise(numbers))
