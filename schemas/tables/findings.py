"""What a step of the refresh hands on: tables, and findings about them."""

from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from schemas.table import Table

Tables = dict[type[Table], pl.DataFrame]
Rule = Literal[
    "assumed",
    "cod_as_load",
    "corrected",
    "doubtful_reading",
    "dumped_unknown",
    "earlier_version_in_use",
    "editions_disagree",
    "extended_forward",
    "jump",
    "missing_provinces",
    "mixed_editions",
    "not_computed",
    "not_used",
    "part_exceeds_whole",
    "parts_miss_total",
    "recovery_exceeds_generation",
    "recovery_gap",
    "repeated_column",
    "short_history",
    "site_not_dated",
    "sludge_exceeds_organics",
    "total_mismatch",
    "undeclared_region",
    "worked_back",
]


@dataclass(frozen=True)
class Finding:
    """A row of the findings view."""

    severity: Literal["warning", "info"]
    rule: Rule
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
