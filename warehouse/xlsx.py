"""Large tables as one Excel workbook.

XlsxWriter makes the file and its headers. The rows are put in as XML that polars spells a column at a time,
since writing millions of cells one by one takes minutes.
"""

import re
from collections.abc import Iterator
from io import BytesIO
from itertools import chain
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

_SHEET_ROWS = 1_048_575
_SLICE_ROWS = 50_000
_CELL_CHARACTERS = 32_767
# XML has no control characters, so Excel spells them _xHHHH_.
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"} | {
    chr(code): f"_x{code:04X}_" for code in (*range(32), 0xFFFE, 0xFFFF) if chr(code) not in "\t\n"
}


def write_workbook(frames: dict[str, pl.DataFrame], path: Path) -> None:
    """A sheet for each frame, and more for one that is too long. Text is never taken for a formula."""
    sheets, empty = dict[str, pl.DataFrame](), BytesIO()
    with xlsxwriter.Workbook(empty, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, whole in frames.items():
            for part, start in enumerate(range(0, whole.height or 1, _SHEET_ROWS), start=1):
                sheet, rows = (
                    workbook.add_worksheet(name if part == 1 else f"{name} {part}"),
                    whole.slice(start, _SHEET_ROWS),
                )
                for index, heading in enumerate(whole.columns):
                    sheet.set_column(index, index, max(len(heading) + 3, 14))
                sheet.write_row(0, 0, whole.columns, bold)
                sheet.freeze_panes(1, 0)
                sheets[f"xl/worksheets/sheet{len(sheets) + 1}.xml"] = rows
    with ZipFile(empty) as skeleton, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as book:
        for member in skeleton.namelist():
            if member not in sheets:
                book.writestr(member, skeleton.read(member))
                continue
            rows = sheets[member]
            head, end, tail = skeleton.read(member).partition(b"</sheetData>")
            head = re.sub(rb'(<dimension ref="A1:[A-Z]+)1"', rb'\g<1>%d"' % (rows.height + 1), head)
            with book.open(member, "w", force_zip64=rows.height * rows.width > 10_000_000) as file:
                for piece in chain([head], _as_xml(rows), [end, tail]):
                    file.write(piece)


def _as_xml(rows: pl.DataFrame) -> Iterator[bytes]:
    cells = [
        _cell(name, kind, xl_col_to_name(index)) for index, (name, kind) in enumerate(rows.schema.items())
    ]
    numbered = rows.with_row_index("#", offset=2).with_columns(pl.col("#").cast(pl.String))
    for piece in numbered.iter_slices(_SLICE_ROWS):
        row = pl.concat_str(
            pl.lit('<row r="'), "#", pl.lit('">'), *cells, pl.lit("</row>"), ignore_nulls=True
        )
        yield piece.select(row.str.join("").cast(pl.Binary)).item()


def _cell(name: str, kind: pl.DataType, letter: str) -> pl.Expr:
    """Null for an empty cell."""
    value, start = pl.col(name), f'<c r="{letter}{{}}"'
    if kind == pl.Boolean:
        return pl.format(start + ' t="b"><v>{}</v></c>', "#", value.cast(pl.Int8))
    if kind.is_numeric():
        return pl.format(start + "><v>{}</v></c>", "#", value)
    text = (
        value.cast(pl.String)
        .str.slice(0, _CELL_CHARACTERS)
        .str.replace_all("(_x[0-9A-Fa-f]{4}_)", "_x005F$1")
    )
    return pl.format(
        start + ' t="inlineStr"><is><t xml:space="preserve">{}</t></is></c>',
        "#",
        text.str.replace_many(_ESCAPES),
    )
