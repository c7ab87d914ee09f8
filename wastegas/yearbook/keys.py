"""The region, year and heading that a row or a column gives to its figures."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from schemas.vocabulary.indicators import INDICATORS
from wastegas.yearbook.axes import Panel, is_derived
from wastegas.yearbook.blocks import Block, Cell, Kind, Kinds
from wastegas.yearbook.cells import is_missing, parse_year, unmarked
from wastegas.yearbook.headings import CHINESE, Heading, bare_unit, read_heading
from wastegas.yearbook.meaning import in_sequence, may_lie_under, means_cities, narrows
from wastegas.yearbook.places import SUBTOTAL, Places
from wastegas.yearbook.titles import Title, is_comment, is_new_title, names_quantity, read_title

# Marks the rows of cities, listed under their provinces, that the user has not declared.
UNDECLARED = " undeclared"
_BY_CITY = re.compile(r"按(城市|县)分列|分城市|各城市|主要城市|by cit(y|ies)", re.I)


class Bad(NamedTuple):
    """A key that cannot be read. It matters only if a figure of interest hangs on it."""

    row: int
    column: int
    cause: str


class Skipped(NamedTuple):
    """A row or column that is no region or year, such as a subtotal."""

    kind: str
    text: str


@dataclass(frozen=True)
class Row:
    """None is a fact that the rows of this table do not give."""

    number: int
    title: Title
    region: str | Bad | Skipped | None
    year: int | Bad | Skipped | None
    heading: Heading | Bad | None


def year_of(text: str, row: int, column: int) -> int | Bad | Skipped:
    # A spreadsheet's thousands format makes 2,019 of a year.
    if year := parse_year(text) or parse_year(re.sub(r"^([12])[,\s](?=\d{3}$)", r"\1", text)):
        return year
    if is_derived(text):
        return Skipped(SUBTOTAL, text)
    cause = f'"{text.strip()}" is not a year' if text else "the year is blank"
    return Bad(row, column, f"{cause}. Write it like 2017.")


class RegionKeys:
    """Reads the cells that name one row's region: a code, a name, a translation, a province and its city."""

    def __init__(self, places: Places) -> None:
        self._places = places
        self._explained: dict[str, str] = {}
        self._codes: dict[tuple[tuple[int, str], ...], str] = {}

    def read(self, cells: list[tuple[int, str]], row: int, by_city: bool = False) -> str | Bad | Skipped:
        """`cells` are column numbers and texts."""
        region = self._codes.get(key := tuple(cells)) or self._resolve(cells, row, by_city)
        if isinstance(region, str):
            self._codes[key] = region
        return region

    def _resolve(self, cells: list[tuple[int, str]], row: int, by_city: bool) -> str | Bad | Skipped:
        places = self._places
        named = [(column, text, places.find_code(text)) for column, text in cells if text]
        if not named:
            return Bad(row, cells[0][0], "the region is blank. Fill it in.")
        found = [(text, code) for _, text, code in named if code]
        in_chinese = any(CHINESE.search(text) for text, _ in found)
        for column, text, code in named:
            # English beside a Chinese name is only its translation, and yearbooks spell it freely.
            if code is None and not is_missing(text) and not (in_chinese and _is_english(text)):
                if is_derived(text) and re.search("增|growth|change", text, re.I):
                    return Skipped(SUBTOTAL, text)
                return Skipped(UNDECLARED, text) if by_city else Bad(row, column, self._unknown(text))
        if not found:
            return Bad(row, named[0][0], "the region is blank. Fill it in.")
        text, code = found[0]
        for other_text, other in found[1:]:
            if (
                other == code
                or places.lies_in(code, other)
                or (other == SUBTOTAL and _is_english(other_text))
            ):
                continue
            if other == SUBTOTAL or places.lies_in(other, code):
                text, code = other_text, other
            elif not (code.startswith(" corps") and other.startswith(" corps")):
                cause = f'"{text.strip()}" and "{other_text.strip()}" are different regions. Correct one.'
                return Bad(row, named[0][0], cause)
        return Skipped(code, text) if code.startswith(" ") else code

    def _unknown(self, text: str) -> str:
        text = " ".join(text.split())
        if text not in self._explained:
            # A suggestion compares the name with every region, which is too slow for thousands of each.
            few = len(self._explained) < 40
            plain = f'"{text}" is not a known region. Correct it, add an alias or declare the region.'
            self._explained[text] = self._places.regions.explain_unknown(text) if few else plain
        return self._explained[text]


def _is_english(text: str) -> bool:
    return bool(re.search("[A-Za-z]{2}", text)) and not CHINESE.search(text)


class Rows:
    """Walks a panel's body, keeping track of the lines and parent headings that govern the rows below."""

    def __init__(self, block: Block, panel: Panel, title: Title, kinds: Kinds, regions: RegionKeys) -> None:
        self.unexplained: list[tuple[int, Cell]] = []
        self._block, self._panel, self._kinds, self._regions = block, panel, kinds, regions
        self._table_title = self._title = title
        self._by_city = bool(_BY_CITY.search(title.text))
        self._section = Title()
        self._group = ""
        self._outline: list[tuple[int, Heading]] = []
        self._before: Heading | None = None

    def __iter__(self) -> Iterator[Row]:
        panel = self._panel
        for number in self._block.body:
            if number in self._block.lone:
                self._take_line(number, self._block.lone[number])
                continue
            region = year = None
            if columns := panel.having("region"):
                cells = [(column, panel.keys[column][number]) for column in columns]
                region = self._regions.read(cells, number, self._by_city)
            if panel.having("year"):
                year = self._year(number)
            if months := [column for column in panel.having("month") if panel.keys[column][number]]:
                text = panel.keys[months[0]][number].strip()
                year = Bad(number, months[0], f'"{text}" is part of a year. Give annual figures.')
            yield Row(number, self._title, region, year, self._heading(number))

    def _year(self, number: int) -> int | Bad | Skipped:
        columns = self._panel.having("year")
        years = [year_of(self._panel.keys[column][number], number, column) for column in columns]
        if len(years) == 1:
            return years[0]
        if len({year for year in years if isinstance(year, int)}) > 1:
            return Bad(number, columns[0], "the row gives two different years. Keep one column of years.")
        return next((year for year in years if isinstance(year, int)), years[0])

    def _cells(self, role: str, number: int) -> list[str]:
        return [text for column in self._panel.having(role) if (text := self._panel.keys[column][number])]

    def _heading(self, number: int) -> Heading | Bad | None:
        heading = None
        if columns := self._panel.having("label"):
            if not (cells := self._cells("label", number)):
                return Bad(number, columns[0], "the indicator is blank. Fill it in.")
            heading = self._in_outline(cells)
        # A line above, or a side column, may say that the row is about county towns, or men.
        for text in filter(narrows, (self._group, *self._cells("text", number))):
            heading = (heading or Heading()).under(read_heading((text,)))
        if units := [text for text in self._cells("unit", number) if not is_missing(text)]:
            heading = heading or Heading()
            units = [bare_unit(text) or text.strip() for text in units]
            heading = Heading(heading.chinese, heading.english, (*units, *heading.units))
        return heading

    def _in_outline(self, cells: list[str]) -> Heading:
        codes = [text for text in cells if text.strip() in INDICATORS]
        heading = read_heading(tuple(codes[:1] or dict.fromkeys(cells)))
        first = cells[0].replace("\u3000", "  ").expandtabs(2)
        depth = len(first) - len(first.lstrip()) + 2 * bool(re.match(r"\s*(#|其中|of which)", first, re.I))
        # One space is a slip of the hand, not an indentation.
        while self._outline and self._outline[-1][0] > depth - 2:
            self._outline.pop()
        if self._outline and may_lie_under(heading, parent := self._outline[-1][1]):
            heading = heading.under(parent)
        else:
            heading = in_sequence(heading, self._before)
        self._outline.append((depth, heading))
        self._before = heading
        return heading

    def _take_line(self, number: int, cell: Cell) -> None:
        """A row of one cell: a key without figures, or a line that holds for the rows below it."""
        panel, text = self._panel, cell.text
        if panel.is_beside(cell.column):
            return
        if (panel.having("region") and self._kinds.places.find(text)) or cell.kind is Kind.MISSING:
            return
        if panel.having("year") and cell.kind is Kind.YEAR:
            return
        if narrows(text) or means_cities(text):
            self._group = text
            return
        line = read_title([text], self._kinds.places)
        states_fact = line.year or line.region or (line.units and not line.subjects)
        if panel.having("label") and not (states_fact or is_new_title(text)):
            self._in_outline([text])
            return
        known = any(self._kinds.vocabulary.find(subject.parts) for subject in line.subjects)
        renames = known or names_quantity(line) or line.units or self._section.subjects
        if line.subjects and renames:
            # The unit of the section before does not carry over to another quantity.
            line = replace(line, names_indicator=True, text=unmarked(text))
            self._enter(line.over(replace(self._section, text="", units=())))
        elif states_fact or is_new_title(text):
            self._enter(replace(line, subjects=()).over(self._section))
        elif not is_comment(text):
            self.unexplained.append((number, cell))

    def _enter(self, section: Title) -> None:
        # Each line's text once, or a long run of sections would grow it without end.
        self._section = replace(section, text="\n".join(list(dict.fromkeys(section.text.split("\n")))[-3:]))
        self._title = self._section.over(self._table_title)
