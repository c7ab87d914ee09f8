"""Findings, and the tables that they go with."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import polars as pl

from schemas.table import Table, from_rows
from schemas.tables.evidence import Findings
from schemas.words import Text, from_json, to_json

Tables = dict[type[Table], pl.DataFrame]
# None stands for all regions.
Codes = Collection[str] | None
RowsOf = Callable[[Codes], pl.DataFrame]
LongTables = dict[type[Table], list[RowsOf]]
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
    message: Text
    region_code: str | None = None
    year: int | None = None
    indicator: str | None = None


def findings_table(findings: Iterable[Finding]) -> pl.DataFrame:
    return from_rows(
        Findings,
        (vars(it) | {"facts": to_json(it.message)} for it in findings),
    )


def message_of(row: Mapping[str, Any]) -> str:
    """A stored finding as a Text. One of format 1 has only its English message."""
    return from_json(row["facts"], row["message"]) if row["facts"] else str(row["message"])


@dataclass(frozen=True)
class Output:
    """What a step adds to a release."""

    tables: Tables = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    long_tables: LongTables = field(default_factory=dict)
    """Those that thousands of regions give millions of rows. They are made some regions at a time."""

    def table(self, table: type[Table], codes: Codes = None) -> pl.DataFrame:
        """A long table has the rows of these regions, and any other all its rows."""
        if table in self.long_tables:
            return pl.concat(rows(codes) for rows in self.long_tables[table])
        return self.tables[table] if table in self.tables else from_rows(table)

    def whole(self, codes: Codes = None) -> Tables:
        return {table: self.table(table, codes) for table in (*self.tables, *self.long_tables)}


def of_regions(frame: pl.DataFrame, codes: Codes) -> pl.DataFrame:
    return frame if codes is None else frame.filter(pl.col("region_code").is_in(list(codes)))


def stacked(outputs: Iterable[Output]) -> Output:
    """The outputs as one. Rows of the same table are stacked."""
    frames, findings = defaultdict(list), []
    long_tables: LongTables = defaultdict(list)
    for output in outputs:
        findings += output.findings
        for table, frame in output.tables.items():
            frames[table].append(frame)
        for table, makers in output.long_tables.items():
            long_tables[table] += makers
    return Output({table: pl.concat(its) for table, its in frames.items()}, findings, dict(long_tables))
