"""How much the reader takes on. A yearbook of 50 sheets has about 1 MB and 50,000 cells."""

from schemas.errors import WastegasError
from schemas.words import named, say

MB = 1_000_000
MAX_FILE_MB = 100
MAX_UNPACKED_MB = 300
MAX_MEMBERS = 5_000
MAX_NESTING = 3
MAX_CELLS = 5_000_000
MAX_CELL_CHARACTERS = 2_000
MAX_HEADER_ROWS = 20


class Unreadable(WastegasError):
    """A file that cannot be turned into cells. The message leaves out the file's name."""


class NotATable(Unreadable):
    """A file of a kind that holds no table, such as a picture."""


def detail(error: BaseException | None, line: int | None = None) -> str:
    """A library's own words are English, so Chinese gets the line at fault or the name of the error."""
    return named(str(error), say("reading.place.row", number=line) if line else type(error).__name__)


class CellBudget:
    """Counts the cells of one file, blank ones between the others included, before they are built."""

    def __init__(self) -> None:
        self._spent = 0

    def admits(self, cells: int) -> bool:
        return self._spent + cells <= MAX_CELLS

    def check(self, cells: int) -> None:
        if not self.admits(cells):
            raise Unreadable(say("formats.too_many_cells", most=MAX_CELLS))

    def spend(self, cells: int) -> None:
        self.check(cells)
        self._spent += cells
