"""A file that was read, as the warehouse keeps it."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from typing import Any, Literal

import polars as pl

from schemas.table import columns
from schemas.tables.readings import Readings
from schemas.words import from_json


@dataclass(frozen=True)
class Source:
    name: str
    location: str
    kind: Literal["file", "starter"]
    data: bytes
    options: dict[str, Any]
    """Everything besides the bytes that the reading depended on."""
    figures: pl.DataFrame
    """Its Readings of known indicators."""
    warnings: list[str] = field(default_factory=list)
    offered: bool = True
    """False for stored bytes that were read anew."""
    withdrawn: bool = False

    @cached_property
    def sha256(self) -> str:
        return sha256(self.data).hexdigest()

    @cached_property
    def reading_digest(self) -> str:
        return reading_digest(self.name, self.figures, self.warnings)


def reading_digest(name: str, figures: pl.DataFrame, warnings: list[str]) -> str:
    """Differs when the same bytes are read otherwise, say with another unit, but not for another name.

    Faults and warnings count by their English, which is all that format 1 kept of them.
    """
    english = {fault: str(from_json(fault, fault)) for fault in figures["fault"].drop_nulls()}
    figures = figures.select(column.name for column in columns(Readings))
    figures = figures.with_columns(figures["fault"].replace(english)).sort(figures.columns)
    unnamed = json.dumps([warning.removeprefix(name) for warning in warnings])
    return sha256((figures.write_csv() + unnamed).encode()).hexdigest()


@dataclass(frozen=True)
class Batch:
    """What one refresh read."""

    sources: list[Source]
    faults: list[str]
    notes: list[str]
    """What was passed over, and why."""
    warnings: list[str] = field(default_factory=list)
    """About files that gave no figure, and so are in no release."""
