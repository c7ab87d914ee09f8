"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from contextlib import suppress
from typing import Any

from schemas.words import say
from wastegas.yearbook.cells import parse_year
from wastegas.yearbook.formats.markup import parse_xml, raised, read_open_document
from wastegas.yearbook.formats.xlsx import read_xlsx
from wastegas.yearbook.grid import Grid, Span, numeric
from wastegas.yearbook.limits import MAX_UNPACKED_MB, MB, CellBudget, NotATable, Unreadable, detail

# Excel encrypts a write-protected workbook with this published password, and opens it unasked.
_DEFAULT_PASSWORD = "VelvetSweatshop"
_LOCKED, _DOCUMENT = say("formats.workbook.locked"), say("formats.refused.document")


def read_workbook(data: bytes) -> list[Grid]:
    try:
        if data.startswith(b"PK"):
            return _read_zipped(data)
        if "EncryptedPackage".encode("utf-16-le") in data:
            return _read_zipped(_decrypted(data))
        return _read_xls(data)
    except (Unreadable, KeyboardInterrupt, SystemExit):
        raise
    # The decoders raise errors of any type on damaged bytes, and a panic in Rust is not an Exception.
    except BaseException as error:
        raise Unreadable(say("formats.workbook.damaged", detail=detail(error))) from None


def _decrypted(data: bytes) -> bytes:
    import msoffcrypto

    plain = io.BytesIO()
    try:
        document = msoffcrypto.OfficeFile(io.BytesIO(data))
        document.load_key(password=_DEFAULT_PASSWORD)
        document.decrypt(plain)
    except msoffcrypto.exceptions.DecryptionError:
        raise Unreadable(_LOCKED) from None
    return plain.getvalue()


def _read_xls(data: bytes) -> list[Grid]:
    """With xlrd, because calamine gives an error cell as a blank."""
    import xlrd

    options = {"formatting_info": True, "ragged_rows": True, "on_demand": True, "logfile": io.StringIO()}
    try:
        book = xlrd.open_workbook(file_contents=data, **options)
    except xlrd.XLRDError as error:
        if "Can't find workbook" in str(error):
            raise NotATable(_DOCUMENT) from None
        if "encrypted" not in str(error):
            raise
        book = xlrd.open_workbook(file_contents=(data := _decrypted(data)), **options)
    # Excel 95 keeps text in a code page, which programs in China often leave out or misstate.
    if book.biff_version < 80 and book.codepage in (None, 1252) and _holds_gbk(data):
        book = xlrd.open_workbook(file_contents=data, encoding_override="gb18030", **options)
    budget, grids = CellBudget(), []
    for sheet in map(book.sheet_by_index, range(book.nsheets)):
        budget.spend(sheet.nrows * sheet.ncols)
        rows = [[_xls_text(cell, book.datemode) for cell in sheet.row(i)] for i in range(sheet.nrows)]
        for (row, column), runs in sheet.rich_text_runlist_map.items():
            text = rows[row][column]
            for (start, font), (end, _) in zip(runs, [*runs[1:], (len(text), 0)], strict=False):
                if font < len(book.font_list) and book.font_list[font].escapement == 1:
                    text = text[:start] + raised(text[start:end]) + text[end:]
            rows[row][column] = text
        merged = [Span(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells]
        grids.append(Grid(rows, sheet.name, merged))
    return grids


def _holds_gbk(data: bytes) -> bool:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, encoding_override="latin-1", logfile=io.StringIO())
    cells = (cell for sheet in book.sheets() for row in range(sheet.nrows) for cell in sheet.row_values(row))
    text = "\n".join([*book.sheet_names(), *(cell for cell in cells if isinstance(cell, str))])
    with suppress(UnicodeError):
        return bool(re.search("[\xa1-\xfe]{2}", text) and text.encode("latin-1").decode("gb18030"))
    return False


def _xls_text(cell: Any, datemode: int) -> str:
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            return numeric(cell.value)
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
        case xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        case xlrd.XL_CELL_DATE:
            with suppress(OverflowError):
                day = str(xlrd.xldate_as_datetime(cell.value, datemode)).removesuffix(" 00:00:00")
                return day if parse_year(day) else f"date {day}"
            return f"date {cell.value:g}"
    return str(cell.value)


def _read_zipped(data: bytes) -> list[Grid]:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        if sum(member.file_size for member in package.infolist()) > MAX_UNPACKED_MB * MB:
            raise Unreadable(say("formats.unpacks_too_large", mb=MAX_UNPACKED_MB))
        names = package.namelist()
        if "xl/workbook.xml" in names:
            return read_xlsx(data, package)
        if "content.xml" in names:
            if "META-INF/manifest.xml" in names and b"encryption-data" in package.read(
                "META-INF/manifest.xml"
            ):
                raise Unreadable(_LOCKED)
            return read_open_document(parse_xml(package.read("content.xml")))
    if "encrypted-package" in names:
        raise Unreadable(_LOCKED)
    if "xl/workbook.bin" in names:
        raise Unreadable(say("formats.refused.xlsb"))
    raise NotATable(say("formats.refused.zip") if "[Content_Types].xml" not in names else _DOCUMENT)
