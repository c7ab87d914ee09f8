"""The region, year and heading that a row or a column gives to its figures."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import compress, repeat
from typing import NamedTuple

from schemas.vocabulary.indicators import INDICATORS
from schemas.vocabulary.regions import NATION
from schemas.words import say
from wastegas.yearbook.axes import Panel
from wastegas.yearbook.blocks import Block, Cell
from wastegas.yearbook.cells import is_missing, parse_year, unmarked
from wastegas.yearbook.columns import is_derived
from wastegas.yearbook.headings import Heading, bare_unit, read_heading
from wastegas.yearbook.kinds import Kind, Kinds
from wastegas.yearbook.meaning import in_sequence, is_whole, may_lie_under, means_cities, narrows
from wastegas.yearbook.namesakes import Rank, rank_of
from wastegas.yearbook.places import SUBTOTAL, is_belt, is_region
from wastegas.yearbook.progress import RowCounter
from wastegas.yearbook.region_keys import Named, RegionKeys, Unplaced
from wastegas.yearbook.report import fact_name
from wastegas.yearbook.side_columns import heads_places, looks_like_place
from wastegas.yearbook.titles import Title, is_comment, is_new_title, names_quantity, read_title

# Marks the rows, in a table of cities under their provinces, whose name is no known city's.
UNDECLARED = " undeclared"
_BY_CITY = re.compile(r"按(城市|县)分列|分城市|各城市|主要城市|by cit(y|ies)", re.I)


# The headings that the next row may lie under, each with its indentation.
_Outline = tuple[tuple[int, Heading], ...]


class Bad(NamedTuple):
    """A key that cannot be read. It matters only if a figure of interest hangs on it."""

    row: int
    column: int
    cause: str
    ignorable: str | None = None
    """The heading of the column at fault, if the user may choose to pass over it."""


class Skipped(NamedTuple):
    """A row or column that is no region or year, such as a subtotal."""

    kind: str
    text: str


_UNSOUND = {Bad, Skipped}


class Row(NamedTuple):
    """None is a fact that the rows of this table do not give."""

    number: int
    title: Title
    region: str | Bad | Skipped | None
    year: int | Bad | Skipped | None
    heading: Heading | Bad | None
    region_name: str
    sound: bool
    """Neither its region nor its year is faulty or passed over."""


def year_of(text: str, row: int, column: int) -> int | Bad | Skipped:
    # A spreadsheet's thousands format makes 2,019 of a year.
    if year := parse_year(text) or parse_year(re.sub(r"^([12])[,\s](?=\d{3}$)", r"\1", text)):
        return year
    if is_derived(text):
        return Skipped(SUBTOTAL, text)
    cause = say("reading.key.no_year", text=text.strip()) if text else say("reading.key.blank_year")
    return Bad(row, column, cause)


def region_of(found: Named | Unplaced, cells: list[tuple[int, int]], title: Title) -> str | Bad | Skipped:
    """`cells` are the row and column of each cell of the key."""
    if isinstance(found, Named):
        return found.code if is_region(found.code) else Skipped(found.code, found.text)
    if found.unknown and _BY_CITY.search(title.text):
        return Skipped(UNDECLARED, found.unknown)
    return Bad(*cells[found.level], found.cause)


def _name(found: Named | Unplaced) -> str:
    return found.text.strip() if isinstance(found, Named) else ""


def rank_under(heading: str, title: Title) -> Rank | None:
    return rank_of(heading) or ("city" if _BY_CITY.search(title.text) else None)


class Rows:
    """Walks a panel's body, keeping track of the lines and parent headings that govern the rows below."""

    def __init__(self, block: Block, panel: Panel, title: Title, kinds: Kinds, regions: RegionKeys) -> None:
        self.unexplained: list[tuple[int, Cell]] = []
        self.spared: set[Heading | Bad | None] = set()
        """Sound rows with these headings are left out, until the title changes."""
        self._block, self._panel, self._kinds, self._regions = block, panel, kinds, regions
        self._table_title = self._title = title
        self._wholes: set[tuple[object, ...]] | None = None
        self._section = Title()
        self._group = ""
        self._outline: _Outline = ()
        # The rows of a long table repeat a few keys. Those that were sound are read once.
        self._years: dict[tuple[str, ...], int] = {}
        self._headings: dict[Hashable, tuple[Heading | None, _Outline]] = {}

    def walk(self, counter: RowCounter) -> Iterator[Row]:
        panel, lone, columns = self._panel, self._block.lone, self._panel.having("region")
        placed = self._placed() if columns else repeat((None, ""))
        grouped, months = panel.having("group"), panel.having("month")
        qualified = panel.having("qualifier") or panel.having("remark")
        above: tuple[object, object] = (None, None)
        seen = set()
        parts: tuple[str, ...] = ()
        keys = zip(placed, panel.row_by_row("year"), panel.row_by_row("label", "unit"), strict=False)
        for number, ((region, name), dates, words) in zip(
            counter.counting(self._block.body), keys, strict=False
        ):
            if number in lone:
                self._take_line(number, lone[number])
                continue
            year = (self._years.get(dates) or self._year(number, dates)) if dates else None
            if region and grouped:
                region = self._with_group(number, region)
            if region and len(columns) > 1:
                # A city's name may be printed for its first year only.
                if year and (above[0], year) not in seen:
                    region = self._blank_city(number, region, above[0]) or region
                seen.add(above := (region, year))
            if months:
                year = self._part_of_year(number) or year
            if qualified:
                parts, doubt = self._qualifiers(number, region)
                region = region if isinstance(region, Skipped | Bad) else doubt or region
            heading: Heading | Bad | None
            if known := self._headings.get(context := (words, parts, self._group, self._outline)):
                heading, self._outline = known
            elif not isinstance(heading := self._heading(number, parts), Bad):
                self._headings[context] = heading, self._outline
            sound = type(region) not in _UNSOUND and type(year) not in _UNSOUND
            if not (sound and heading in self.spared):
                yield Row._make((number, self._title, region, year, heading, name, sound))

    def _placed(self) -> Iterator[tuple[str | Bad | Skipped | None, str]]:
        """Each row's region and its name. A province on a line of its own tells about the cities below."""
        panel, lone, columns = self._panel, self._block.lone, self._panel.having("region")
        kept = [row not in lone or lone[row].kind is Kind.REGION for row in self._block.body]
        ranks = [rank_under(panel.headings[column], self._table_title) for column in columns]
        found = self._regions.read(list(compress(panel.row_by_row("region"), kept)), ranks)
        sound: dict[Named | Unplaced, tuple[str, str]] = {
            it: (it.code, it.text.strip())
            for it in set(found)
            if isinstance(it, Named) and is_region(it.code)
        }
        placed = (
            sound.get(it) or (region_of(it, [(row, c) for c in columns], self._table_title), _name(it))
            for row, it in zip(compress(self._block.body, kept), found, strict=True)
        )
        return placed if all(kept) else (next(placed) if has_one else (None, "") for has_one in kept)

    def _part_of_year(self, number: int) -> Bad | None:
        for column in self._panel.having("month"):
            if text := self._panel.keys[column][number]:
                return Bad(number, column, say("reading.key.part_of_year", text=text.strip()))
        return None

    def _with_group(self, number: int, region: str | Bad | Skipped) -> str | Bad | Skipped:
        """A row that names a group of regions, but no region in it, is the group's subtotal."""
        if not self._panel.having("group") or (self._cells("region", number) and region != NATION):
            return region
        for text in self._cells("group", number):
            if self._kinds.places.code(text) == NATION:
                return NATION
            if is_belt(text) or (region != NATION and self._kinds.places.find(text) == SUBTOTAL):
                return Skipped(SUBTOTAL, text)
        return region

    def _blank_city(self, number: int, region: str | Bad | Skipped, above: object) -> Bad | None:
        if not isinstance(region, str) or not isinstance(above, str):
            return None
        places = self._kinds.places
        for column in self._panel.having("region"):
            if not self._panel.keys[column][number] and places.lies_in(above, region):
                return Bad(number, column, say("reading.key.blank_city", region=places.regions[region].name))
        return None

    def _qualifiers(self, number: int, region: object) -> tuple[tuple[str, ...], Bad | None]:
        """The words that make the row a part of its region's figure, or the one that may."""
        panel, places, parts = self._panel, self._kinds.places, []
        for column in (*panel.having("qualifier"), *panel.having("remark")):
            text = panel.keys[column][number].strip()
            if is_missing(text) or is_whole(text) or region in places.options(text):
                continue
            heading = panel.headings[column]
            if narrows(text):
                parts.append(text)
                continue
            if column in panel.having("remark"):
                city = places.code(text)
                if not (looks_like_place(text) or (city and places.lies_in(city, str(region)))):
                    continue
            elif not looks_like_place(text) and not heads_places(heading) and self._has_whole(number):
                parts.append(text)
                continue
            cause = say("reading.key.set_apart", text=" ".join(text.split()))
            of_a_place = column in panel.having("qualifier") and looks_like_place(text)
            return tuple(parts), Bad(number, column, cause, None if of_a_place else heading)
        return tuple(parts), None

    def _has_whole(self, number: int) -> bool:
        """Whether another row gives the total of this one's region, year and indicator."""
        panel = self._panel
        if self._wholes is None:
            self._wholes = {
                panel.keys_of(row)
                for row in self._block.full_rows
                if all(is_missing(text) or is_whole(text) for text in self._cells("qualifier", row))
            }
        return panel.keys_of(number) in self._wholes

    def _year(self, number: int, texts: tuple[str, ...]) -> int | Bad | Skipped:
        columns = self._panel.having("year")
        years = [year_of(text, number, column) for text, column in zip(texts, columns, strict=True)]
        sound = {year for year in years if isinstance(year, int)}
        if len(sound) > 1:
            return Bad(number, columns[0], say("reading.key.two_years"))
        return self._years.setdefault(texts, sound.pop()) if sound else years[0]

    def _cells(self, role: str, number: int) -> list[str]:
        return [text for column in self._panel.having(role) if (text := self._panel.keys[column][number])]

    def _heading(self, number: int, parts: tuple[str, ...]) -> Heading | Bad | None:
        heading = None
        if columns := self._panel.having("label"):
            if not (cells := self._cells("label", number)):
                return Bad(number, columns[0], say("reading.key.blank", fact=fact_name("indicator")))
            heading = self._in_outline(cells)
        # A line above, or a side column, may say that the row is about county towns, or men.
        for text in (*filter(narrows, (self._group,)), *parts):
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
        outline = tuple(above for above in self._outline if above[0] <= depth - 2)
        if outline and may_lie_under(heading, parent := outline[-1][1]):
            heading = heading.under(parent)
        else:
            heading = in_sequence(heading, self._outline[-1][1] if self._outline else None)
        self._outline = (*outline, (depth, heading))
        return heading

    def _take_line(self, number: int, cell: Cell) -> None:
        """A row of one cell: a key without figures, or a line that holds for the rows below it."""
        panel, text = self._panel, cell.text
        if panel.is_beside(cell.column):
            return
        if narrows(text) or (self._group and is_whole(text)) or means_cities(text):
            self._group = text
            return
        if (panel.having("region") and self._kinds.places.find(text)) or cell.kind is Kind.MISSING:
            return
        if panel.having("year") and cell.kind is Kind.YEAR:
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
        elif not is_comment(text) and cell.column not in panel.having("qualifier"):
            self.unexplained.append((number, cell))

    def _enter(self, section: Title) -> None:
        # Each line's text once, or a long run of sections would grow it without end.
        self._section = replace(section, text="\n".join(list(dict.fromkeys(section.text.split("\n")))[-3:]))
        self._title = self._section.over(self._table_title)
        self.spared.clear()
