"""From bytes to grids. The format is told by content, since portals name HTML `.xls` and the like."""

import io
import re
import zipfile
from itertools import chain

from schemas.words import say
from wastegas.yearbook.formats.delimited import read_delimited
from wastegas.yearbook.formats.encoding import decode
from wastegas.yearbook.grid import Grid, Span
from wastegas.yearbook.limits import MAX_CELL_CHARACTERS, MAX_FILE_MB, MB, CellBudget, NotATable, Unreadable

_REFUSED = {
    rb"%PDF-": "pdf",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|BM.{4}\0{4}|RIFF.{4}WEBP": "picture",
    rb"CAJ\0|KDH |HN\0\0|\{\\rtf": "caj",
    rb"\$FL[23]@\(#\)": "spss",
    rb"ARROW1|FEA1": "arrow",
    rb"Rar!|7z\xbc\xaf|\x1f\x8b|\xfd7zXZ": "archive",
}
_OLE = b"\xd0\xcf\x11\xe0"
# Stata 13 began to name itself. Before, a file starts with its format's number and its byte order.
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01")
_BARE_BIFF = re.compile(rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00\x00")


def read_grids(data: bytes) -> list[Grid]:
    """The sheets of a file. Raises Unreadable."""
    if len(data) > MAX_FILE_MB * MB:
        raise Unreadable(say("formats.too_large", mb=MAX_FILE_MB))
    for signature, kind in _REFUSED.items():
        if re.match(signature, data, re.S):
            raise NotATable(say(f"formats.refused.{kind}"))
    grids = _decoded(data)
    merges = CellBudget()
    for grid in grids:
        height, width = len(grid.rows), max(map(len, grid.rows), default=0)
        # A merge may run to the edge of the sheet, far beyond the last figure.
        inside = (span for span in grid.merged if span.top < height and span.left < width)
        grid.merged = [
            Span(s.top, s.left, min(s.bottom, height - 1), min(s.right, width - 1)) for s in inside
        ]
        merges.spend(sum(max(0, s.bottom - s.top + 1) * max(0, s.right - s.left + 1) for s in grid.merged))
        if max(map(len, chain.from_iterable(grid.rows)), default=0) > MAX_CELL_CHARACTERS:
            # No heading or figure is this long, and patterns would be slow on it.
            grid.rows = [
                [f"{cell[:MAX_CELL_CHARACTERS]}…" if cell[MAX_CELL_CHARACTERS:] else cell for cell in row]
                for row in grid.rows
            ]
    return grids


def is_archive(data: bytes) -> bool:
    """Whether it is a zip of files. Workbooks and other office documents are zips too."""
    if not data.startswith(b"PK"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return not {"[Content_Types].xml", "mimetype", "content.xml"} & set(archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def _decoded(data: bytes) -> list[Grid]:
    if data.startswith((_OLE, b"PK\x03\x04", b"PK\x05\x06")) or _BARE_BIFF.match(data):
        from wastegas.yearbook.formats.workbook import read_workbook

        return read_workbook(data)
    if (is_parquet := data.startswith(b"PAR1")) or _STATA.match(data):
        from wastegas.yearbook.formats.panels import read_parquet, read_stata

        return [read_parquet(data) if is_parquet else read_stata(data)]
    return _read_text(decode(data))


def _read_text(text: str) -> list[Grid]:
    start = text.lstrip()[:4096]
    if not start:
        raise NotATable(say("formats.empty"))
    if re.match(r'\{\s*["}]|\[\s*[\[{\]]', start):
        from wastegas.yearbook.formats.portal_json import read_json

        return [read_json(text)]
    if re.match(r"<[!?a-zA-Z]", start):
        from wastegas.yearbook.formats.markup import read_markup

        return read_markup(text)
    if start.startswith("MIME-Version:"):
        raise Unreadable(say("formats.refused.mht"))
    return [read_delimited(text)]
