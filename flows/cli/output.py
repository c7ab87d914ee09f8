"""Printing a table for a person or for a program."""

import csv
import json
import math
import re
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len

from flows.cli.options import OutputFormat
from schemas.errors import printable as printable
from schemas.errors import printable_lines
from schemas.language import spoken
from schemas.spreadsheet import as_text
from schemas.words import Text, say

if TYPE_CHECKING:
    import polars as pl

# JSON escapes the other control characters by itself.
_UNESCAPED = re.compile(r"[\x7f-\x9f]")


def print_frame(frame: "pl.DataFrame", format: OutputFormat) -> None:
    print_rows(frame.columns, frame.rows(), format)


def print_rows(names: Sequence[str], rows: Iterable[Sequence[Any]], format: OutputFormat) -> None:
    """CSV and JSON are written as the rows come."""
    if format == "csv":
        cell = _for_terminal if sys.stdout.isatty() else as_text
        csv.writer(sys.stdout, lineterminator="\n").writerows(map(cell, row) for row in chain([names], rows))
    elif format == "json":
        _print_json(_distinct(names), rows)
    else:
        print(aligned(names, list(rows)))


def _for_terminal(value: Any) -> Any:
    return as_text(printable(value) if isinstance(value, str) else value)


def _print_json(names: list[str], rows: Iterable[Sequence[Any]]) -> None:
    narrow = not (sys.stdout.encoding or "utf").lower().startswith("utf")
    encode, opening = json.JSONEncoder(ensure_ascii=narrow, indent=1, default=str).encode, "["
    for row in rows:
        record = encode([dict(zip(names, map(_for_json, row), strict=True))])[1:-2]
        sys.stdout.write(opening + _UNESCAPED.sub(lambda found: f"\\u{ord(found[0]):04x}", record))
        opening = ","
    print("[]" if opening == "[" else "\n]")


def heading(column: str) -> str:
    """Of a table that is for a person. A view's own columns keep their names."""
    return say(f"summary.column.{column}")


def tell(text: str) -> None:
    print(printable_lines(spoken(text)), flush=True)


def remark(text: str) -> None:
    """Tell the person something without touching standard output."""
    print(printable_lines(spoken(text)), file=sys.stderr)


def _distinct(names: Sequence[str]) -> list[str]:
    """A join can repeat a column's name, and a JSON object would keep only the last."""
    return [f"{name}_{i + 1}" if name in names[:i] else name for i, name in enumerate(names)]


def _for_json(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return float(value) if isinstance(value, Decimal) else value


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e6 else f"{value:,.7g}"
    return "" if value is None else printable(spoken(value) if isinstance(value, Text) else str(value))


def aligned(names: Sequence[str], rows: list[Sequence[Any]]) -> str:
    """Never wraps or shortens a cell: a figure cut to fit the screen would be a wrong figure."""
    shown_columns = []
    for i, name in enumerate(names):
        cells = [_shown(name), *(_shown(row[i]) for row in rows)]
        width = max(map(cell_len, cells))
        numeric = any(isinstance(row[i], int | float | Decimal) for row in rows)
        cells.insert(1, "─" * width)
        gaps = (" " * (width - cell_len(cell)) for cell in cells)
        shown_columns.append([gap + c if numeric else c + gap for gap, c in zip(gaps, cells, strict=True)])
    return "\n".join("  ".join(line).rstrip() for line in zip(*shown_columns, strict=True))
