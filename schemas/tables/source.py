"""A file that was read, as the warehouse keeps it."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from typing import Any, Literal

import polars as pl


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

    @cached_property
    def sha256(self) -> str:
        return sha256(self.data).hexdigest()

    @cached_property
    def reading_digest(self) -> str:
        """Differs when the same bytes are read otherwise, say with another unit."""
        figures = self.figures.select("region_code", "year", "indicator", "value", "printed")
        return sha256(json.dumps(figures.sort(figures.columns).rows()).encode()).hexdigest()


@dataclass(frozen=True)
class Batch:
    """What one refresh read."""

    sources: list[Source]
    faults: list[str]
    notes: list[str]
    """What was passed over, and why."""
    warnings: list[str] = field(default_factory=list)
    """About files that gave no figure, and so are in no release."""
