"""HTML, Excel 2003 XML and the XML inside an OpenDocument spreadsheet."""

import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from schemas.words import named, say
from wastegas.yearbook.grid import Grid, Numeric, Span, numeric, row_name
from wastegas.yearbook.limits import CellBudget, NotATable, Unreadable
from wastegas.yearbook.report import with_aside

_EXCEL = "{urn:schemas-microsoft-com:office:spreadsheet}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_LINE_TAGS = ("br", "p", "div", "li", "tr", "td", "caption", "center", "h1", "h2", "h3", "h4", "h5", "h6")
_RAISE = str.maketrans("0123456789abcd()", "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈ⁽⁾")


def raised(text: str) -> str:
    """Superscript as characters, or a footnote's 1 would become a digit of the figure before it."""
    return text.translate(_RAISE)


class _Sheet:
    """Cells placed one by one, within the file's budget."""

    def __init__(self, name: str | None, budget: CellBudget) -> None:
        self.grid = Grid([], name)
        self._budget = budget
        self._width = 0

    def put(self, row: int, column: int, text: str, height: int = 1, width: int = 1) -> None:
        if not text.strip():
            return
        self._width = max(self._width, column + width)
        self._budget.check((row + height) * self._width)
        rows = self.grid.rows
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
        if height * width > 1:
            self.grid.merged.append(Span(row, column, row + height - 1, column + width - 1))

    def done(self) -> Grid:
        self._budget.spend(len(self.grid.rows) * self._width)
        return self.grid


def read_markup(text: str) -> list[Grid]:
    data = text.strip().encode()
    if re.search(r"<(\w+:)?Workbook\b", text[:4096]):
        budget = CellBudget()
        return [_excel_sheet(sheet, budget) for sheet in parse_xml(data, "utf-8").iter(f"{_EXCEL}Worksheet")]
    if "<office:document" in text[:4096]:
        return read_open_document(parse_xml(data, "utf-8"))
    return [_read_html(data)]


def parse_xml(data: bytes, encoding: str | None = None) -> Any:
    try:
        root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, encoding=encoding))
    except etree.XMLSyntaxError as error:
        raise Unreadable(
            say("formats.markup.xml", detail=named(error.msg, row_name(error.lineno - 1)))
        ) from None
    if next(root.iter(etree.Entity), None) is not None:
        raise Unreadable(say("formats.markup.entities"))
    return root


def _count(element: Any, attribute: str, least: int = 1) -> int:
    digits = re.match(r"\s*([0-9]{1,9})", element.get(attribute, ""))
    return max(least, int(digits[1])) if digits else least


def _stored_number(text: str) -> str:
    try:
        return numeric(float(text))
    except ValueError:
        return text


def _read_html(data: bytes) -> Grid:
    """All tables one below the other, with the text around them as rows of one cell."""
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
    root = etree.fromstring(data, parser)
    if any(error.level_name == "FATAL" for error in parser.error_log):
        raise Unreadable(say("formats.markup.html"))
    if root is None or root.find(".//table") is None:
        title = "" if root is None else " ".join((root.findtext(".//title") or "").split())[:80]
        page = say("formats.markup.page")
        raise NotATable(say("formats.markup.no_table", page=with_aside(page, title) if title else page))
    if re.search(rb"<table", data, re.I) and not re.search(rb"</table", data, re.I):
        raise Unreadable(say("formats.markup.cut_off"))
    etree.strip_elements(root, "head", "script", "style", "select", with_tail=False)
    sheet, row = _Sheet(None, CellBudget()), 0
    text = ""
    for piece in (*_flow(root), None):
        if isinstance(piece, str):
            text += piece
            continue
        for line in filter(str.strip, text.split("\n")):
            sheet.put(row, 0, line.strip())
            row += 1
        text = ""
        if piece is not None:
            row = _html_table(piece, sheet, row)
    return sheet.done()


def _flow(element: Any) -> Iterator[Any]:
    """Text, and the tables that hold no other table. The outer ones only lay the page out."""
    if element.tag == "table" and element.find(".//table") is None:
        yield from (f"\n{_html_text(caption)}\n" for caption in element.iter("caption"))
        yield element
    elif element.tag == "sup":
        yield raised("".join(element.itertext()))
    else:
        edge = "\n" if element.tag in _LINE_TAGS else ""
        yield edge + _spaced(element.text)
        for child in element:
            yield from _flow(child)
            yield _spaced(child.tail)
        yield edge


def _spaced(text: str | None) -> str:
    """A line end in the source is a space on the page."""
    return re.sub(r"[ \t\r\n]+", " ", text or "")


def _html_text(element: Any) -> str:
    return "".join(_flow(element)).strip(" \n")


def _html_table(table: Any, sheet: _Sheet, top: int) -> int:
    taken_until: dict[int, int] = {}
    lines = list(table.iter("tr"))
    for row, line in enumerate(lines, top):
        column = 0
        for cell in line.iter("td", "th"):
            while taken_until.get(column, 0) > row:
                column += 1
            height = min(_count(cell, "rowspan"), top + len(lines) - row)
            width = min(_count(cell, "colspan"), 1000)  # The most that HTML allows.
            # Excel keeps the unrounded figure in an attribute.
            exact = cell.get("x:num")
            sheet.put(row, column, Numeric(exact) if exact else _html_text(cell), height, width)
            if height > 1:
                taken_until.update(dict.fromkeys(range(column, column + width), row + height))
            column += width
    return top + len(lines)


def _excel_sheet(worksheet: Any, budget: CellBudget) -> Grid:
    sheet, row = _Sheet(worksheet.get(f"{_EXCEL}Name"), budget), -1
    for line in worksheet.iter(f"{_EXCEL}Row"):
        row, column = _count(line, f"{_EXCEL}Index", row + 2) - 1, 0
        for cell in line.iter(f"{_EXCEL}Cell"):
            column = _count(cell, f"{_EXCEL}Index", column + 1) - 1
            height, width = (_count(cell, f"{_EXCEL}Merge{way}", 0) + 1 for way in ("Down", "Across"))
            sheet.put(row, column, _excel_text(cell), height, width)
            column += width
        row += _count(line, f"{_EXCEL}Span", 0)
    return sheet.done()


def _excel_text(cell: Any) -> str:
    content = cell.find(f"{_EXCEL}Data")
    if content is None:
        return str(cell.get(f"{_EXCEL}Formula", ""))
    for mark in content.iterfind(".//{*}Sup"):
        for part in mark.iter():
            part.text = raised(part.text or "")
    text, kind = "".join(content.itertext()), content.get(f"{_EXCEL}Type")
    if kind == "Boolean":
        return "TRUE" if text == "1" else "FALSE"
    return _stored_number(text) if kind == "Number" else text


def read_open_document(root: Any) -> list[Grid]:
    if root.find(f".//{_OFFICE}spreadsheet") is None:
        raise NotATable(say("formats.refused.document"))
    etree.strip_elements(root, f"{_OFFICE}annotation", with_tail=False)
    superscripts = {
        style.get(style.tag.removesuffix("style") + "name")
        for style in root.iterfind(".//{*}style")
        if any(re.match("super|[1-9]", v) for p in style for k, v in p.items() if k.endswith("text-position"))
    }
    for span in root.iter(f"{_TEXT}span"):
        if span.get(f"{_TEXT}style-name") in superscripts:
            span.text = raised(span.text or "")
    budget = CellBudget()
    return [_open_sheet(table, budget) for table in root.iter(f"{_TABLE}table")]


def _open_sheet(table: Any, budget: CellBudget) -> Grid:
    sheet, row = _Sheet(table.get(f"{_TABLE}name"), budget), 0
    for line in table.iter(f"{_TABLE}table-row"):
        rows, column = _count(line, f"{_TABLE}number-rows-repeated"), 0
        for cell in line.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            columns = _count(cell, f"{_TABLE}number-columns-repeated")
            if cell.tag == f"{_TABLE}table-cell" and (text := _open_text(cell)).strip():
                budget.check((row + rows) * (column + columns))
                height, width = (_count(cell, f"{_TABLE}number-{way}-spanned") for way in ("rows", "columns"))
                for i in range(rows * columns):
                    sheet.put(row + i // columns, column + i % columns, text, height, width)
            column += columns
        row += rows
    return sheet.done()


def _open_text(cell: Any) -> str:
    kind = cell.get(f"{_CALC}value-type") or cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "currency", "percentage"):
        return _stored_number(cell.get(f"{_OFFICE}value", ""))
    if kind in ("date", "time", "boolean"):
        return str(cell.get(f"{_OFFICE}{kind}-value", kind))
    for space in cell.iter(f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        space.text = "\n" if space.tag.endswith("break") else " " * min(_count(space, f"{_TEXT}c"), 40)
    paragraphs = ["".join(paragraph.itertext()) for paragraph in cell.iterchildren(f"{_TEXT}p")]
    if not paragraphs and not kind:
        return str(cell.get(f"{_TABLE}formula", "")).removeprefix("of:")
    return "\n".join(paragraphs)
