"""A sheet as rows of text, whatever format it came in."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from schemas.words import say


class Numeric(str):
    """A cell that the file stores as a number, so its point is a decimal point in any locale."""

    __slots__ = ()


# A spreadsheet keeps 15 digits; the rest is the noise of binary fractions.
DIGITS = "%.15g"


def numeric(value: float) -> Numeric:
    return Numeric(DIGITS % value)


class Span(NamedTuple):
    """Merged cells. Both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    """Rows may differ in length. Cells keep their leading spaces, since indentation has meaning."""

    rows: list[list[str]]
    sheet: str | None = None
    merged: list[Span] = field(default_factory=list)
    delimiter: str | None = None
    of_records: bool = False

    def cell_name(self, row: int, column: int) -> str:
        return f"record {row}" if self.of_records else f"{column_name(column)}{row + 1}"

    def place(self, file_name: str, row: int, column: int) -> str:
        return place(file_name, self.sheet, self.cell_name(row, column))


@lru_cache(maxsize=1024)
def column_name(column: int) -> str:
    quotient, letter = divmod(column, 26)
    return (column_name(quotient - 1) if quotient else "") + chr(ord("A") + letter)


def place(file_name: str, sheet: str | None, cell: str | None = None) -> str:
    """Where a message points: `waste.xls, sheet 2, C14`."""
    if cell and cell.startswith("record "):
        # The 兵团's record may have been added to Xinjiang's.
        cell = say("reading.place.record", number="+".join(re.findall(r"\d+", cell)))
    parts = filter(None, (file_name, sheet and say("reading.place.sheet", name=sheet), cell))
    return say("joined", parts=list(parts), by=say("reading.between.parts"))


def row_name(row: int) -> str:
    return say("reading.place.row", number=row + 1)
