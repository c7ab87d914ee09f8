"""Checks on what surrounds the figures: ragged rows, notes, and workings below the table."""

import re
from collections import Counter
from itertools import compress

from schemas.wording import at
from schemas.words import say
from wastegas.yearbook.blocks import Block, Sheet
from wastegas.yearbook.grid import Grid, place, row_name
from wastegas.yearbook.kinds import Kind, Kinds
from wastegas.yearbook.meaning import names_other_places
from wastegas.yearbook.report import Report
from wastegas.yearbook.titles import is_source

_UNIT_NOTE = re.compile(r"[^\n，。；]{0,20}单位(均|改)?[为是]\S?[万亿千吨立人][^\n，。；]{0,20}")


def check_widths(grid: Grid, block: Block, kinds: Kinds, report: Report, matters: bool) -> None:
    """An unquoted 1,234.5 is two cells and moves the rest of its row. A download may end mid-row."""
    rows = block.full_rows
    if not grid.delimiter or not block.header or not rows:
        return
    width = max(len(grid.rows[row]) for row in block.header)
    lengths = list(map(len, map(grid.rows.__getitem__, rows)))
    usual = Counter(lengths).most_common(1)[0][0]
    for row in compress(rows, map(width.__ne__, lengths)):
        cells = grid.rows[row]
        extra = {kinds[text] for text in cells[width:]}
        if extra & {Kind.NUMBER, Kind.YEAR} or (len(cells) > max(usual, width) and Kind.TEXT not in extra):
            where = grid.place(report.file_name, row, width)
            message = at(where, say("reading.row.long", delimiter=grid.delimiter))
            report.fault((row, "width"), message, matters=matters, like=("long", row_name(row)))
        elif len(cells) < width == usual and matters:
            where = grid.place(report.file_name, row, len(cells) - 1)
            message = at(where, say("reading.row.short"))
            report.warn((row, "width"), message, like=("short", row_name(row)))


def check_notes(grid: Grid, notes: list[str], report: Report) -> None:
    where = place(report.file_name, grid.sheet)
    if note := _UNIT_NOTE.search("\n".join(notes)):
        report.warn(note[0], at(where, say("reading.unit.note", note=note[0])))
    for word in filter(None, map(names_other_places, filter(is_source, notes))):
        message = at(where, say("reading.row.source_says", word=word))
        report.warn((grid.sheet, "source"), message, like=("source", place("", grid.sheet)))


def check_workings(grid: Grid, sheet: Sheet, kinds: Kinds, report: Report, matters: bool) -> None:
    """Rows below the source line are not read. Those that start like the table's own deserve a warning."""
    for row, cell in sheet.workings.items():
        if kinds.vocabulary.knows(cell.text) or (matters and cell.kind in (Kind.REGION, Kind.YEAR)):
            where = grid.place(report.file_name, row, cell.column)
            message = at(where, say("reading.row.below_source", text=cell.text.strip()))
            report.warn(where, message, like=("workings", grid.place("", row, cell.column)))
        else:
            report.pass_over(say("reading.passed.workings"), row_name(row))
