"""Tables with one header row: corrections, parameters, regions, a landfill's tonnage."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from schemas.errors import WastegasError
from schemas.settings.inputs import DownloadSettings
from schemas.text import INVISIBLE
from schemas.wording import at
from schemas.words import joined, say
from wastegas.yearbook.cells import decimal_mark, is_number, number_text, parse_year
from wastegas.yearbook.formats import read_grids
from wastegas.yearbook.grid import Grid, Numeric
from wastegas.yearbook.headings import bare_unit, key_kind
from wastegas.yearbook.limits import Unreadable
from wastegas.yearbook.sources import gather
from wastegas.yearbook.titles import is_comment, is_note, is_stated_fact


@dataclass(frozen=True)
class PlainTable:
    """Trimmed text, '' for a blank. Numbers written with a decimal comma come with a point."""

    name: str
    header: list[str]
    rows: list[list[str]]
    titles: list[str]
    _grid: Grid
    _row_numbers: list[int]
    _column_numbers: list[int]

    @property
    def sheet(self) -> str | None:
        return self._grid.sheet

    def place(self, row_index: int, column_index: int) -> str:
        return self._grid.place(self.name, self._row_numbers[row_index], self._column_numbers[column_index])


def read_table(path_or_url: str | Path, download: DownloadSettings | None = None) -> PlainTable:
    """The one table of a file in any format. Raises WastegasError."""
    name, sheets = _sheets_with_table(path_or_url, download)
    if len(sheets) > 1:
        names = joined((grid.sheet for grid, _ in sheets), "comma")
        raise WastegasError(at(name, say("reading.plain.several_sheets", names=names)))
    return _table(name, *sheets[0])


def read_tables(path_or_url: str | Path, download: DownloadSettings | None = None) -> list[PlainTable]:
    """The table of each sheet that holds one. Raises WastegasError."""
    name, sheets = _sheets_with_table(path_or_url, download)
    return [_table(name, *sheet) for sheet in sheets]


def _sheets_with_table(
    path_or_url: str | Path, download: DownloadSettings | None
) -> tuple[str, list[tuple[Grid, dict[int, list[str]]]]]:
    files, _ = gather(str(path_or_url), download or DownloadSettings())
    if len(files) != 1:
        raise WastegasError(at(str(path_or_url), say("reading.plain.several_files", number=len(files))))
    name = files[0].name
    try:
        sheets = [(grid, _filled_rows(grid)) for grid in read_grids(files[0].data)]
    except Unreadable as error:
        raise WastegasError(at(name, error.args[0])) from None
    sheets = [(grid, rows) for grid, rows in sheets if rows]
    if not sheets:
        raise WastegasError(at(name, say("reading.plain.no_table")))
    # Sheets of notes have one column, or no figures.
    wide = [(grid, rows) for grid, rows in sheets if any(_filled(row) > 1 for row in rows.values())]
    with_figures = [(grid, rows) for grid, rows in wide if sum(map(_has_figure, rows.values())) > 1]
    return name, with_figures or wide or sheets[:1]


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _has_figure(row: list[str]) -> bool:
    return any(is_number(cell) or parse_year(cell) for cell in row)


def _filled_rows(grid: Grid) -> dict[int, list[str]]:
    rows = {}
    for number, raw in enumerate(grid.rows):
        row = [cell if isinstance(cell, Numeric) else INVISIBLE.sub("", cell).strip() for cell in raw]
        first = next(filter(None, row), "")
        if first and not is_comment(first) and not (_filled(row) == 1 and is_note(first)):
            rows[number] = row
    return rows


def _header_number(rows: dict[int, list[str]]) -> int:
    """The fullest row above the figures; of equals, the last that is not a row of units."""
    numbers = list(rows)[:50]
    start = next((i for i, number in enumerate(numbers) if _filled(rows[number]) > 1), 0)
    candidates: list[int] = []
    for number in numbers[start:]:
        first = next(filter(None, rows[number]))
        stated = is_stated_fact(first) and _filled(rows[number]) <= 2 and key_kind(first) in (None, "unit")
        # "date, waste_t" right above a date is a header, not the date of an export.
        stated = stated and not re.match(r"\d+[-/.年]\d", rows.get(number + 1, [""])[0])
        if candidates and _has_figure(rows[number]) and not stated:
            break
        if not stated and not (candidates and _is_unit_row(rows[number])):
            candidates.append(number)
    else:
        # With no figures, only the width tells a header from a title.
        return max(candidates or numbers, key=lambda number: _filled(rows[number]))
    candidates = candidates or numbers
    named = [number for number in candidates if any(map(key_kind, rows[number]))]
    return max(named or candidates, key=lambda number: _filled(rows[number]))


def _is_unit_row(row: list[str]) -> bool:
    return any(map(bare_unit, row)) and all(bare_unit(c) or c in ("", "-", "年", "year") for c in row)


def _table(name: str, grid: Grid, rows: dict[int, list[str]]) -> PlainTable:
    top = _header_number(rows)
    header = rows[top]
    body = {number: row for number, row in rows.items() if number > top and row != header}
    first = next(iter(body), None)
    if first is not None and _is_unit_row(body[first]):
        units = [*map(bare_unit, body.pop(first)), *[None] * len(header)]
        header = [f"{text} ({unit})" if unit else text for text, unit in zip(header, units, strict=False)]
    faults = _overlong(name, grid, len(header), body)
    used = {i for row in (header, *body.values()) for i, cell in enumerate(row) if cell}
    columns, mark = sorted(used), decimal_mark(grid)
    table = []
    for number, row in {top: header, **body}.items():
        cells = [row[i] if i < len(row) else "" for i in columns]
        for i, cell in enumerate(cells):
            try:
                if mark != "." and re.search("[.,]", cell) and is_number(cell):
                    cells[i] = number_text(cell, mark) or ""
            except ValueError as error:
                text = say("reading.plain.number", fault=error.args[0])
                faults.append(at(grid.place(name, number, columns[i]), text))
        table.append(cells)
    if faults:
        raise WastegasError(*faults)
    titles = [" ".join(filter(None, row)) for number, row in rows.items() if number < top]
    return PlainTable(name, table[0], table[1:], titles, grid, list(body), columns)


def _overlong(name: str, grid: Grid, width: int, body: dict[int, list[str]]) -> list[str]:
    """An unquoted 1,234 is two cells, and moves the rest of its row."""
    if not grid.delimiter or not body:
        return []
    usual = Counter(map(len, body.values())).most_common(1)[0][0]
    return [
        at(grid.place(name, number, width), say("reading.plain.long", delimiter=grid.delimiter))
        for number, row in body.items()
        if any(row[width:]) or len(row) > max(usual, width)
    ]
