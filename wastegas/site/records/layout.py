"""The rows of a ledger that hold no records: further headings above them, totals and signatures below."""

import re

from schemas.text import fold
from wastegas.site.records.headings import label_of, read_heading
from wastegas.site.records.units import find_record_unit
from wastegas.yearbook import PlainTable, split_unit

TOTAL = "(sub)?total|sum|合计|总计|小计"
_SIGNATURE = re.compile("(制表|填表|填报|审核|复核|批准|(单位)?负责)(:|(人|单位|日期|时间)(:|$))")
# Headings that only group the columns below them. Under any other, such as 渗滤液, 处置量 is not waste.
_GROUP = "(生活)?垃圾|填埋气体?|沼气|waste|(landfill)?gas|lfg|"


def header_and_rows(table: PlainTable) -> tuple[list[str], list[int]]:
    """One heading for each column, with its unit, and the numbers of the rows below."""
    header, rows = list(table.header), list(range(len(table.rows)))
    if rows and _is_lower_header(table.rows[0], header):
        header = _merged(header, table.rows[rows.pop(0)])
    if rows and _is_unit_row(table.rows[rows[0]]):
        for i, cell in enumerate(table.rows[rows.pop(0)]):
            header[i] += f" ({cell})" if find_record_unit(cell) else ""
    return header, rows


def is_total_or_signature(cells: list[str], keys: list[int]) -> bool:
    """A total's label may stand under 序号, and leave the columns of site and time blank."""
    first = next(filter(None, cells), "")
    labels = [cells[i] for i in keys if cells[i]] or [first]
    is_total = any(not text.isdigit() and re.fullmatch(TOTAL, label_of(text)) for text in labels)
    return is_total or bool(_SIGNATURE.match(fold(first)))


def _is_lower_header(cells: list[str], upper: list[str]) -> bool:
    """No figure, nothing new under the merged heading of the first column, and a heading with its unit."""
    has_unit = any(split_unit(cell)[1] and not find_record_unit(cell) for cell in cells)
    return has_unit and cells[0] in ("", upper[0]) and not any(re.match(r"[-+.]?\d", cell) for cell in cells)


def _merged(upper: list[str], lower: list[str]) -> list[str]:
    """One heading of two. A blank above repeats the group to its left, as under a merged cell."""
    headings, group = [], ""
    for above, cell in zip(upper, lower, strict=True):
        below = "" if cell == above else cell
        group = (above or group) if below else ""
        whole = f"{group or above} {below}".strip()
        is_enough = below and not read_heading(whole) and re.fullmatch(_GROUP, label_of(group))
        headings.append(below if is_enough else whole)
    return headings


def _is_unit_row(cells: list[str]) -> bool:
    """The general reader takes such a row for figures if it holds a unit that no yearbook has."""
    others = [cell for cell in cells if not find_record_unit(cell)]
    return len(others) < len(cells) and not any(re.search(r"\d", cell) for cell in others)
