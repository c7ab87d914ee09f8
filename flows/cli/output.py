"""Printing a table for a person or for a program."""

import csv
import json
import math
import re
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len

from flows.cli.options import OutputFormat
from schemas.spreadsheet import as_text

if TYPE_CHECKING:
    import polars as pl

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def print_frame(frame: "pl.DataFrame", format: OutputFormat) -> None:
    print_rows(frame.columns, frame.rows(), format)


def print_rows(names: Sequence[str], rows: Iterable[Sequence[Any]], format: OutputFormat) -> None:
    if format == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerows([as_text(value) for value in row] for row in (names, *rows))
    elif format == "json":
        records = [dict(zip(_distinct(names), map(_for_json, row), strict=True)) for row in rows]
        print(json.dumps(records, ensure_ascii=False, indent=1, default=str))
    else:
        print(aligned(names, list(rows)))


def remark(text: str) -> None:
    """Tell the person something without touching standard output."""
    print(text, file=sys.stderr)


def printable(text: str) -> str:
    """Text from a user's file must not move the cursor or recolour the terminal."""
    return _CONTROL.sub(" ", text)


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
    return "" if value is None else printable(str(value))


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
