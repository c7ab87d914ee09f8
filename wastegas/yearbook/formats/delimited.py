"""CSV and TSV."""

import csv
import io
import re
from itertools import islice

from schemas.words import named, say
from wastegas.yearbook.cells import is_number
from wastegas.yearbook.grid import Grid
from wastegas.yearbook.limits import CellBudget, Unreadable

_DELIMITERS = ",\t;"


def read_delimited(text: str) -> Grid:
    # What a CSV writer leaves on Windows when the file is opened wrongly.
    text = text.replace("\r\r\n", "\n")
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text[:20_000], candidate))
    budget = CellBudget()
    budget.check(text.count(delimiter) + text.count("\n"))
    # Skipping the spaces before a quote would also drop the indentation of headings, so only where needed.
    padded = ' "' in text and bool(re.search(rf'(^|{re.escape(delimiter)}) +"', text, re.M))
    lines = io.StringIO(text, newline=None)
    rows: list[list[str]] = []
    try:
        rows.extend(csv.reader(lines, delimiter=delimiter, skipinitialspace=padded, strict=True))
    except (csv.Error, ValueError) as error:
        raise Unreadable(
            say("formats.text.csv", row=len(rows) + 1, detail=named(str(error), say("formats.text.quotes")))
        ) from None
    budget.spend(len(rows) * max(map(len, rows), default=0))
    return Grid(rows, delimiter=delimiter)


def _fit(sample: str, delimiter: str) -> tuple[bool, int, int]:
    """The right delimiter leaves clean numbers, and few cells with another delimiter inside."""
    if delimiter not in sample:
        return False, 0, 0
    rows = list(islice(csv.reader(io.StringIO(sample, newline=None), delimiter=delimiter), 60))
    cells = [cell.strip() for row in rows if len(row) > 1 for cell in row]
    score = sum(1 if is_number(cell) else -any(other in cell for other in _DELIMITERS) for cell in cells)
    split = sum(len(row) > 1 for row in rows)
    return split > max(1, len(rows) / 10), score, split
