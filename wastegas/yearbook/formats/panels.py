"""Parquet and Stata files: one table of typed columns."""

import io
from collections.abc import Iterable
from typing import Any

import polars as pl

from schemas.words import say
from wastegas.yearbook.formats.parquet_footer import size_of
from wastegas.yearbook.grid import Grid, Numeric, numeric
from wastegas.yearbook.headings import bare_unit, key_kind
from wastegas.yearbook.limits import MAX_UNPACKED_MB, MB, CellBudget, Unreadable, detail


def read_parquet(data: bytes) -> Grid:
    try:
        size = size_of(data)
        CellBudget().spend(size.cells)
        if size.unpacked_bytes > MAX_UNPACKED_MB * MB:
            raise Unreadable(say("formats.unpacks_too_large", mb=MAX_UNPACKED_MB))
        table = pl.read_parquet(io.BytesIO(data))
        return _grid(table.columns, [_texts(it.to_list(), single=it.dtype == pl.Float32) for it in table])
    except (
        pl.exceptions.PolarsError,
        pl.exceptions.PanicException,
        OSError,
        ValueError,
        OverflowError,
    ) as error:
        raise _damaged("Parquet", error) from None


def read_stata(data: bytes) -> Grid:
    """A variable's label is its heading, and a labelled value stands as its label."""
    import pyreadstat

    errors = (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError)
    # Up to Stata 13 (format 117) a file does not say its encoding, and Chinese Windows writes GBK.
    unicode = data.startswith(b"<stata_dta>") and b"<release>117" not in data[:40]
    failure: Exception | None = None
    for encoding in (None,) if unicode else ("UTF-8", "GB18030", None):
        options: dict[str, Any] = {"encoding": encoding, "output_format": "dict"}
        try:
            _, about = pyreadstat.read_dta(io.BytesIO(data), metadataonly=True, **options)
            CellBudget().spend((about.number_rows or 0) * (about.number_columns or 0))
            values, about = pyreadstat.read_dta(io.BytesIO(data), **options)
        except errors as error:
            failure = error
            continue
        columns = []
        for name in about.column_names:
            labels = about.variable_value_labels.get(name, {})
            cells = (labels.get(value, value) for value in values[name])
            columns.append(_texts(cells, single=about.readstat_variable_types[name] == "float"))
        return _grid(
            [_heading(name, about.column_names_to_labels[name]) for name in about.column_names], columns
        )
    raise _damaged("Stata", failure)


def _heading(name: str, label: str | None) -> str:
    if label and bare_unit(label):
        return f"{name} ({bare_unit(label)})"
    return label if label and (key_kind(label) or not key_kind(name)) else name


def _texts(values: Iterable[Any], *, single: bool) -> list[str]:
    """`single` precision holds 7 digits: 797.52 comes back as 797.52001953."""
    import numpy as np

    def text(value: Any) -> str:
        if value is None or value != value:
            return ""
        if isinstance(value, float):
            return numeric(float(str(np.float32(value))) if single else value)
        return Numeric(value) if type(value).__name__ in ("int", "Decimal") else str(value)

    return [text(value) for value in values]


def _grid(header: list[str], columns: list[list[str]]) -> Grid:
    return Grid([header, *map(list, zip(*columns, strict=True))], of_records=True)


def _damaged(kind: str, error: Exception | None) -> Unreadable:
    return Unreadable(say("formats.damaged", kind=kind, detail=detail(error)))
