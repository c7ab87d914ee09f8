"""How much the reader takes on. A yearbook of 50 sheets has about 1 MB and 50,000 cells."""

from schemas.errors import WastegasError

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


class CellBudget:
    """Counts the cells of one file, blank ones between the others included, before they are built."""

    def __init__(self) -> None:
        self._spent = 0

    def check(self, cells: int) -> None:
        if self._spent + cells > MAX_CELLS:
            raise Unreadable(
                f"it spans more than {MAX_CELLS:,} cells. Split it, or delete stray cells far from the table."
            )

    def spend(self, cells: int) -> None:
        self.check(cells)
        self._spent += cells
