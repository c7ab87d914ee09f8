"""Writers for each file format, and short ways to read a table that a test makes."""

import csv
import io
import re
import zipfile
from html import escape

import openpyxl
import polars as pl
import xlwt
from odf import opendocument, table, text

from schemas.settings.inputs import Aliases, Hints
from schemas.vocabulary.regions import Regions
from schemas.words import Text, from_json, phrases, worded
from wastegas.yearbook import SourceFile, describe_faults, read_file

BEIJING, TIANJIN, HEBEI, XINJIANG, NATION = "110000", "120000", "130000", "650000", "000000"
REGIONS = Regions()
# Any three words in a row from an English phrase, and the words for places. A user's English may stay.
OUR_ENGLISH = re.compile(
    "|".join(
        {"sheet ", r"\brow \d", r"record \d"}
        | {
            words
            for topic in ("common", "formats", "reading", "regions", "sources")
            for phrase in phrases(topic, "en").values()
            for words in re.findall(r"(?=\b([a-z]+ [a-z]+ [a-z]+)\b)", phrase)
        }
    )
)


def read(content, *, name="t.csv", regions=REGIONS, aliases=None, spellings=None, archive=None, **hints):
    """`content` is bytes, or CSV text in which `|` may stand for a line end."""
    data = content if isinstance(content, bytes) else content.replace("|", "\n").encode()
    file = SourceFile(name, name, data, archive)
    aliases = Aliases(indicators=aliases or {}, units=spellings or {})
    reading = read_file(file, Hints(**hints), regions, aliases)
    bad_cells = reading.figures.drop_nulls("fault").with_columns(file=pl.lit(name)).to_dicts()
    for message in (*reading.faults, *reading.warnings, *reading.notes, *describe_faults(bad_cells, regions)):
        assert_translated(message)
    return reading


def assert_translated(message):
    """It is a Text, and so is every part of it that holds one of our English phrases."""
    assert isinstance(message, Text), message
    assert not (found := OUR_ENGLISH.search(worded(message, "zh"))), (found, message)


def cell_faults(reading):
    return [fault and from_json(fault, "") for fault in reading.figures["fault"]]


def known(reading):
    rows = reading.figures.select("region_code", "year", "indicator", "value").rows()
    return {row[:3]: row[3] for row in rows if row[2]}


def values(content, **options):
    """The figures of known indicators in a table that must read without a fault or a warning."""
    reading = read(content, **options)
    assert reading.faults + reading.warnings + reading.figures["fault"].drop_nulls().to_list() == []
    return known(reading)


def fault(content, **options):
    (message,) = read(content, **options).faults
    return message


def as_csv(rows, merged=(), *, delimiter=",", encoding="utf-8", line_end="\n"):
    out = io.StringIO()
    width = max(map(len, rows))
    padded = ([*row, *[""] * (width - len(row))] for row in rows)
    csv.writer(out, delimiter=delimiter).writerows(padded)
    return out.getvalue().replace("\r\n", line_end).encode(encoding)


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def xlsx_of(sheets, merged=()):
    """`merged` holds (top, left, bottom, right), counted from 0, and applies to every sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
        for top, left, bottom, right in merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    return saved(book)


def as_xlsx(rows, merged=()):
    return xlsx_of({"Sheet1": rows}, merged)


def as_xls(rows, merged=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1", cell_overwrite_ok=True)
    for top, left, bottom, right in merged:
        sheet.merge(top, bottom, left, right)
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if cell != "":
                sheet.write(r, c, cell)
    return saved(book)


def _laid_out(rows, merged):
    """Each row's cells as (column, value, rows spanned, columns spanned), or None where covered."""
    sizes = {(top, left): (bottom - top + 1, right - left + 1) for top, left, bottom, right in merged}
    inside = {(r, c) for t, le, b, ri in merged for r in range(t, b + 1) for c in range(le, ri + 1)}
    covered = inside - set(sizes)
    return [
        [None if (r, c) in covered else (c, cell, *sizes.get((r, c), (1, 1))) for c, cell in enumerate(row)]
        for r, row in enumerate(rows)
    ]


def as_ods(rows, merged=()):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet1")
    for cells in _laid_out(rows, merged):
        line = table.TableRow()
        for cell in cells:
            element = table.CoveredTableCell()
            if cell:
                _, value, height, width = cell
                kind = (
                    {"valuetype": "string"}
                    if isinstance(value, str)
                    else {"valuetype": "float", "value": value}
                )
                element = table.TableCell(numberrowsspanned=height, numbercolumnsspanned=width, **kind)
                for paragraph in str(value).split("\n"):
                    element.addElement(text.P(text=paragraph))
            line.addElement(element)
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    return saved(book)


def as_html(rows, merged=()):
    def td(_, value, height, width):
        content = escape(str(value)).replace("\n", "<br>").replace(" ", "&nbsp;")
        return f'<td rowspan="{height}" colspan="{width}">{content}</td>'

    lines = ("".join(td(*cell) for cell in cells if cell) for cells in _laid_out(rows, merged))
    return f"<html><table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table></html>".encode("gb18030")


def as_excel_xml(rows, merged=()):
    def element(column, value, height, width):
        kind = "String" if isinstance(value, str) else "Number"
        where = f'ss:Index="{column + 1}" ss:MergeDown="{height - 1}" ss:MergeAcross="{width - 1}"'
        return f'<Cell {where}><Data ss:Type="{kind}">{escape(str(value))}</Data></Cell>'

    lines = ("".join(element(*cell) for cell in cells if cell) for cells in _laid_out(rows, merged))
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Worksheet ss:Name="Sheet1">'
        f"<Table>{''.join(f'<Row>{line}</Row>' for line in lines)}</Table></Worksheet></Workbook>"
    ).encode()


WRITERS = [as_csv, as_xlsx, as_xls, as_ods, as_html, as_excel_xml]


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return out.getvalue()
