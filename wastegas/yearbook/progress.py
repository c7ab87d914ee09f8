"""Telling how far the reading has come."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import TypeVar

_ItemT = TypeVar("_ItemT")
_STEP_ROWS = 2_000
_STEPS_PER_FILE = 1_000

Progress = Callable[[int, int], None]
"""Takes what is done, and the total."""


def unseen(done: int, total: int) -> None:
    """The progress of a reading that nobody watches."""


def each_file(files: Sequence[_ItemT], progress: Progress) -> Iterator[tuple[_ItemT, Progress]]:
    """Each file with a progress of its own, which moves its share of the whole."""
    whole = len(files) * _STEPS_PER_FILE
    for number, file in enumerate(files):

        def of_file(done: int, total: int, before: int = number * _STEPS_PER_FILE) -> None:
            progress(before + done * _STEPS_PER_FILE // total, whole)

        yield file, of_file
        of_file(1, 1)


class RowCounter:
    """Counts the rows of a file. Each passes twice: to find the tables, and to read them."""

    def __init__(self, rows: int = 0, progress: Progress = unseen) -> None:
        self._done, self._total, self._progress = 0, 2 * rows, progress

    def counting(self, rows: Sequence[_ItemT]) -> Iterator[_ItemT]:
        return chain.from_iterable(self._steps(rows))

    def _steps(self, rows: Sequence[_ItemT]) -> Iterator[Sequence[_ItemT]]:
        for start in range(0, len(rows), _STEP_ROWS):
            yield (step := rows[start : start + _STEP_ROWS])
            # The rows of tables printed side by side pass more often.
            self._done = min(self._done + len(step), self._total)
            self._progress(self._done, self._total)
