"""Findings, and the tables that they go with."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import polars as pl

from schemas.table import Table, from_rows
from schemas.tables.evidence import Findings
from schemas.words import from_json, to_json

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


def stacked(outputs: Iterable[Output]) -> Output:
    """The outputs as one. Rows of the same table are stacked."""
    frames, findings = defaultdict(list), []
    for output in outputs:
        findings += output.findings
        for table, frame in output.tables.items():
            frames[table].append(frame)
    return Output({table: pl.concat(its) for table, its in frames.items()}, findings)
