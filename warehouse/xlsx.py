"""Large tables as one Excel workbook.

XlsxWriter makes the file and its headers. The rows are put in as XML that polars spells a column at a time,
since writing millions of cells one by one takes minutes.
"""

import re
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl
import polars.selectors as cs
import xlsxwriter

_SHEET_ROWS = 1_048_575
_SLICE_ROWS = 20_000
_TEXTS = "xl/sharedStrings.xml"
_CELL_CHARACTERS = 32_767
# XML has no control characters, so Excel spells them _xHHHH_.
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"} | {
    chr(code): f"_x{code:04X}_" for code in (*range(32), 0xFFFE, 0xFFFF) if chr(code) not in "\t\n"
}


def write_workbook(
    frames: dict[str, pl.DataFrame], path: Path, advance: Callable[[int], None] = lambda _rows: None
) -> None:
    """A sheet for each frame, and more for one that is too long. Text is never taken for a formula."""
    sheets, empty = dict[str, pl.DataFrame](), BytesIO()
    with xlsxwriter.Workbook(empty, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, whole in frames.items():
            for part, start in enumerate(range(0, whole.height or 1, _SHEET_ROWS), start=1):
                sheet = workbook.add_worksheet(name if part == 1 else f"{name} {part}")
                for index, heading in enumerate(whole.columns):
                    sheet.set_column(index, index, max(len(heading) + 3, 14))
                    sheet.write_string(0, index, heading, bold)
                sheet.freeze_panes(1, 0)
                rows = whole.slice(start, _SHEET_ROWS).with_columns(
                    (~(cs.numeric() | cs.boolean())).cast(pl.String)
                )
                sheets[f"xl/worksheets/sheet{len(sheets) + 1}.xml"] = rows
    distinct = (column.unique() for rows in sheets.values() for column in rows.select(cs.string()))
    texts = pl.concat([pl.Series(dtype=pl.String), *distinct]).drop_nulls().unique().sort()
    with ZipFile(empty) as skeleton, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as book:
        headings = skeleton.read(_TEXTS).count(b"<si>")
        for member in skeleton.namelist():
            content = skeleton.read(member)
            if member not in sheets:
                book.writestr(member, _with_texts(content, texts) if member == _TEXTS else content)
                continue
            rows, (head, end, tail) = sheets[member], content.partition(b"</sheetData>")
            with book.open(member, "w", force_zip64=rows.height * rows.width > 10_000_000) as file:
                file.write(re.sub(rb'(<dimension ref="A1:[A-Z]+)1"', rb'\g<1>%d"' % (rows.height + 1), head))
                for piece in rows.with_row_index("#", offset=2).iter_slices(_SLICE_ROWS):
                    file.write(_as_xml(piece, texts, headings))
                    advance(piece.height)
                file.write(end + tail)


def _with_texts(table: bytes, texts: pl.Series) -> bytes:
    """Excel keeps each text once, and a cell has its number. The counts are optional."""
    spelled = (
        texts.str.slice(0, _CELL_CHARACTERS)
        .str.replace_all("(_x[0-9A-Fa-f]{4}_)", "_x005F$1")
        .str.replace_many(_ESCAPES)
    )
    added = "".join(f'<si><t xml:space="preserve">{text}</t></si>' for text in spelled)
    table = re.sub(rb' count="\d+" uniqueCount="\d+"', b"", table, count=1)
    return table.replace(b"</sst>", f"{added}</sst>".encode())


def _as_xml(rows: pl.DataFrame, texts: pl.Series, first_text: int) -> bytes:
    """A cell needs no address if it follows the one before, which halves the file."""

    def cell(name: str, kind: pl.DataType) -> pl.Expr:
        value = pl.col(name)
        if kind == pl.Boolean:
            return pl.format('<c t="b"><v>{}</v></c>', value.cast(pl.Int8))
        if kind == pl.String:
            distinct = rows[name].drop_nulls().unique()
            number = value.replace_strict(
                distinct, texts.search_sorted(distinct) + first_text, return_dtype=pl.Int64
            )
            return pl.format('<c t="s"><v>{}</v></c>', number)
        return pl.format("<c><v>{}</v></c>", value)

    cells = (cell(name, kind).fill_null("<c/>") for name, kind in rows.drop("#").schema.items())
    row = pl.concat_str(pl.lit('<row r="'), "#", pl.lit('">'), *cells, pl.lit("</row>"))
    xml: bytes = rows.select(row.str.join("").cast(pl.Binary)).item()
    return xml
