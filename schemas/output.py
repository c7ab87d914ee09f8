"""What a step of the refresh hands on: tables, and findings about them."""

from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from schemas.table import Table

Tables = dict[type[Table], pl.DataFrame]


@dataclass(frozen=True)
class Finding:
    """A row of the findings view."""

    severity: Literal["warning", "info"]
    rule: str
    message: str
    region_code: str | None = None
    year: int | None = None
    indicator: str | None = None


@dataclass(frozen=True)
class Output:
    tables: Tables = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def __add__(self, other: "Output") -> "Output":
        """Both outputs. Rows of the same table are stacked."""
        tables = dict(self.tables)
        for table, frame in other.tables.items():
            tables[table] = pl.concat([tables[table], frame]) if table in tables else frame
        return Output(tables, self.findings + other.findings)
