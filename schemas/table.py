"""How a table is declared. Its validation, DDL, SQL comments and codebook all come from that."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from inspect import cleandoc
from typing import Any

import pandera.polars as pa
import polars as pl
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors

from schemas.errors import WastegasError
from schemas.words import say


@dataclass(frozen=True)
class Column:
    name: str
    dtype: pl.DataType
    description: str
    unit: str
    nullable: bool
    key: bool


def column(description: str, unit: str = "", *, key: bool = False, **checks: Any) -> Any:
    """Declare a column. `checks` are those of `pandera.Field`, such as `ge=0` or `nullable=True`."""
    return pa.Field(description=description, metadata={"unit": unit, "key": key}, **checks)


def amount(description: str, unit: str, *, nullable: bool = False) -> Any:
    """Declare a quantity that cannot be negative."""
    return column(description, unit, ge=0, nullable=nullable)


class Table(pa.DataFrameModel):
    """A table. The docstring is its SQL comment, and `Config.name` its name."""

    class Config:
        strict = True


@cache
def columns(table: type[Table]) -> tuple[Column, ...]:
    declared = table.to_schema().columns.items()
    return tuple(
        Column(name, c.dtype.type, c.description, c.metadata["unit"], c.nullable, c.metadata["key"])
        for name, c in declared
    )


@cache
def name_of(table: type[Table]) -> str:
    return str(table.to_schema().name)


def description_of(table: type[Table]) -> str:
    return " ".join(cleandoc(table.__doc__ or "").split())


def key_of(table: type[Table]) -> list[str]:
    return [c.name for c in columns(table) if c.key]


def from_rows(table: type[Table], rows: Iterable[Mapping[str, Any]] = ()) -> pl.DataFrame:
    """A frame of the table's shape. A column that a row lacks is null."""
    return pl.DataFrame(list(rows), schema={c.name: c.dtype for c in columns(table)})


def shaped(table: type[Table], frame: pl.DataFrame) -> pl.DataFrame:
    """The table's columns of `frame`, in order. A nullable column that the frame lacks is null."""
    return frame.select(
        pl.lit(None, c.dtype).alias(c.name) if c.nullable and c.name not in frame.columns else pl.col(c.name)
        for c in columns(table)
    )


def _ranks(values: pl.Series) -> pl.Series:
    """Numbers in the order of the texts, as numbers are sorted twice as fast."""
    if values.dtype != pl.String:
        return values
    return values.cast(pl.Enum(values.drop_nulls().unique().sort())).to_physical()


def validate(table: type[Table], frame: pl.DataFrame) -> pl.DataFrame:
    """Check a frame against its declaration and return it sorted by key."""
    if frame.is_empty() and frame.schema == from_rows(table).schema:
        return frame
    faults = []
    try:
        # PANDERA_ variables that were set for another project must not switch these checks off.
        with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            table.validate(frame, lazy=True)
    except SchemaErrors as error:
        cases = error.failure_cases.unique(["column", "check"], maintain_order=True)
        faults += [f"{c['column']} fails {c['check']} with {c['failure_case']}" for c in cases.to_dicts()]
    # pandera lets NaN and infinity through its range checks.
    floats = frame.select(pl.col(pl.Float64))
    faults += [f"{series.name} is not finite" for series in floats if not series.is_finite().all()]
    if (key := key_of(table)) and not faults:
        ranks = pl.DataFrame([_ranks(frame[name]) for name in key]).with_row_index("row").sort(key)
        # Comparing neighbours needs far less memory than hashing millions of keys.
        repeated = ranks.filter(pl.col(name) == pl.col(name).shift() for name in key)["row"]
        faults += [f"two rows have the key {row}" for row in frame[key][repeated.head(1)].rows()]
        frame = frame[ranks["row"]]
    if faults:
        raise WastegasError(
            *(say("warehouse.bad_table", table=name_of(table), fault=fault) for fault in faults)
        )
    return frame
