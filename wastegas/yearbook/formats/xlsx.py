"""The sheets of an .xlsx workbook."""

import io
import posixpath
import re
import zipfile
from functools import lru_cache
from typing import Any

from lxml import etree

from wastegas.yearbook.formats.markup import parse_xml, raised
from wastegas.yearbook.grid import DIGITS, Grid, Numeric, Span
from wastegas.yearbook.limits import MAX_CELLS, CellBudget

_NUMBERS = {int, float}
# Traces in a sheet's XML of errors, formulas, tags with a prefix, and raised text. One pattern is slower.
_UNUSUAL = (rb"""e(?<=["']e)["']""", rb"<f\b", rb":[cf]\b", rb"vertAlign")


def read_xlsx(data: bytes, package: zipfile.ZipFile) -> list[Grid]:
    """Calamine reads the values. What it leaves out or flattens is taken from the XML."""
    from python_calamine import CalamineWorkbook

    workbook = parse_xml(package.read("xl/workbook.xml"))
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target")))[1:]
        for link in parse_xml(package.read("xl/_rels/workbook.xml.rels")).iterfind("{*}Relationship")
    }
    # Programs that cannot calculate save 0 as every formula's result, and ask for a calculation on load.
    stale = any(c.get("fullCalcOnLoad") in ("1", "true") for c in workbook.iterfind("{*}calcPr"))
    superscripts = _superscripts(package)
    book, budget, grids = CalamineWorkbook.from_filelike(io.BytesIO(data)), CellBudget(), []
    for entry in workbook.iterfind("{*}sheets/{*}sheet"):
        target = targets.get(next((v for k, v in entry.items() if k.endswith("}id")), None), "")
        if not target or "chartsheets/" in target:
            continue
        xml = package.read(target)
        if not superscripts and (size := _size_if_plain(xml)) and budget.admits(size):
            unusable = {}
        else:
            unusable = _survey(xml, stale, superscripts, budget)
        sheet = book.get_sheet_by_name(entry.get("name"))
        rows = [
            [Numeric(DIGITS % cell) if type(cell) in _NUMBERS else str(cell) for cell in row]
            for row in sheet.to_python(skip_empty_area=False)
        ]
        for (row, column), text in unusable.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = text
        budget.spend(len(rows) * max(map(len, rows), default=0))
        merged = [Span(*start, *end) for start, end in sheet.merged_cell_ranges or ()]
        grids.append(Grid(rows, sheet.name, merged))
    return grids


def _size_if_plain(xml: bytes) -> int | None:
    """The most cells that a sheet of plain values can span, found far sooner than by parsing it."""
    columns = set(re.findall(rb'<c\b(?: r="([A-Z]{1,3})[0-9])?', xml))
    if not columns or b"" in columns or any(re.search(trace, xml) for trace in _UNUSUAL):
        return None
    width = max(_column(letters.decode()) for letters in columns) + 1
    # Only rows with numbers this long can take it over the limit.
    digits = len(str(MAX_CELLS // width))
    far_rows = re.findall(rb'<c r="[A-Z]++([0-9]{%d,})' % digits, xml)
    return width * max(map(int, set(far_rows)), default=10 ** (digits - 1))


def _superscripts(package: zipfile.ZipFile) -> dict[str, str]:
    """The shared strings that have a raised part, by their number."""
    name = "xl/sharedStrings.xml"
    if name not in package.namelist() or b"superscript" not in (xml := package.read(name)):
        return {}
    return {str(i): text for i, item in enumerate(parse_xml(xml)) if (text := _with_superscript(item))}


def _with_superscript(item: Any) -> str | None:
    mark = "{*}rPr/{*}vertAlign[@val='superscript']"
    runs = [(run.findtext("{*}t", ""), run.find(mark) is not None) for run in item.iterfind("{*}r")]
    return "".join(raised(text) if up else text for text, up in runs) if any(up for _, up in runs) else None


def _survey(
    xml: bytes, stale: bool, superscripts: dict[str, str], budget: CellBudget
) -> dict[tuple[int, int], str]:
    """Errors, formulas with no result and raised text. Also sizes the sheet before calamine builds it."""
    budget.check(xml.count(b"</c>"))
    found, row, height, width = {}, -1, 0, 0
    for _, line in etree.iterparse(io.BytesIO(xml), tag="{*}row", resolve_entities=False):
        row, column = int(line.get("r", row + 2)) - 1, -1
        for cell in line:
            row, column = _position(cell.get("r")) if cell.get("r") else (row, column + 1)
            if not len(cell):
                continue
            height, width = max(height, row + 1), max(width, column + 1)
            parts = {part.tag.rpartition("}")[2]: part for part in cell}
            kind, value = cell.get("t"), parts["v"].text if "v" in parts else None
            if kind == "e":
                found[row, column] = value or "#ERROR!"
            elif "f" in parts and ((not value and kind != "str") or (stale and value == "0")):
                found[row, column] = f"={parts['f'].text or ''}"
            elif kind == "s" and value in superscripts:
                found[row, column] = superscripts[value]
            elif "is" in parts and (text := _with_superscript(parts["is"])):
                found[row, column] = text
        budget.check(height * width)
        line.clear()
    return found


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    column = 0
    for letter in letters.upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return column - 1
