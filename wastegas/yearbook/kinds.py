"""What kind of thing each cell is, before its place in a table is known."""

from collections.abc import Iterable
from enum import IntEnum, auto
from itertools import accumulate, chain, pairwise

from schemas.text import fold
from wastegas.yearbook.cells import PLAIN_FIGURE, is_missing, is_number, parse_year, unmarked
from wastegas.yearbook.headings import key_kind
from wastegas.yearbook.meaning import Vocabulary
from wastegas.yearbook.places import SUBTOTAL, Places
from wastegas.yearbook.progress import RowCounter


class Kind(IntEnum):
    BLANK = auto()
    MISSING = auto()
    NUMBER = auto()
    YEAR = auto()  # Or a figure that happens to lie between 1900 and 2100.
    REGION = auto()
    CORNER = auto()  # The heading of a column of keys, such as 地区.
    TEXT = auto()


# Looking up a member of an enum is slow, for a loop over every cell.
BLANK, MISSING, NUMBER, TEXT = Kind.BLANK, Kind.MISSING, Kind.NUMBER, Kind.TEXT


class Kinds(dict[str, Kind]):
    """The kind of each distinct cell, worked out once."""

    def __init__(self, places: Places, vocabulary: Vocabulary, ignored: Iterable[str] = ()) -> None:
        self.places = places
        self.vocabulary = vocabulary
        self.ignored = {fold(name) for name in ignored} - {""}

    def __missing__(self, text: str) -> Kind:
        if is_number(text):
            kind = Kind.YEAR if 4 <= len(text) < 12 and parse_year(text) else Kind.NUMBER
        elif is_missing(text):
            kind = Kind.MISSING if unmarked(text) else Kind.BLANK
        elif parse_year(text):
            kind = Kind.YEAR
        elif self.places.find(text) not in (None, SUBTOTAL):
            kind = Kind.REGION
        else:
            kind = Kind.CORNER if key_kind(text) in ("region", "year", "label") else Kind.TEXT
        self[text] = kind
        return kind

    def of_rows(self, rows: list[list[str]], counter: RowCounter) -> list[bytes]:
        """A byte for each cell. Plain figures are too many to remember, and seldom come again."""
        is_plain = PLAIN_FIGURE.fullmatch
        cells = chain.from_iterable(counter.counting(rows))
        # Years and Chinese names fill whole columns, and are spared the pattern.
        kinds = bytes(
            [NUMBER if len(it) != 4 and it.isascii() and is_plain(it) else self[it] for it in cells]
        )
        return [kinds[start:end] for start, end in pairwise(accumulate(map(len, rows), initial=0))]
