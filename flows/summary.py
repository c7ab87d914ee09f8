"""What a person is told at the end of a refresh."""

import os
import shlex
from pathlib import Path

import polars as pl

from flows.cli.output import printable
from flows.headlines import headlines, opening
from flows.pipeline import Outcome
from schemas.places import inbox_path, warehouse_path
from schemas.tables.evidence import Findings
from schemas.tables.results import (
    Scenarios,
)
from schemas.wording import count, year_spans
from wastegas.quality.digest import digest

_MOST_LINES = 8
_MOST_GROUPS = 12


def verdict(outcome: Outcome) -> str:
    if outcome.is_new:
        return f"Published release {outcome.release_id}."
    again = ", which is current again" if outcome.release_id != outcome.previous_id else ""
    return f"No new release: inputs, settings and code are those of release {outcome.release_id}{again}."


def summary(outcome: Outcome, config: Path | None, report: str | None) -> str:
    lines = [verdict(outcome), "", *opening(outcome.tables)]
    if names := outcome.tables[Scenarios]["scenario"].unique().sort().to_list():
        lines += [f"Scenarios: {', '.join(names)}"]
    read = [
        f"{source.name}: {count(source.figures.height, 'figure')}, "
        f"{_period(source.figures['year'])} (source {number}, {fate})"
        for source, (number, fate) in zip(outcome.batch.sources, outcome.stored.outcomes, strict=True)
    ]
    offered = {number for number, _ in outcome.stored.outcomes}
    if earlier := sum(row["source_id"] not in offered for row in outcome.stored.sources):
        read.append(f"and {count(earlier, 'source')} stored earlier; see `wastegas sources`")
    findings = outcome.tables[Findings]
    warnings = findings.filter(severity="warning").height
    skipped = outcome.batch.notes + findings.filter(rule="not_computed")["message"].to_list()
    lines += _section("Read", read, len(read)) + _section("Skipped", skipped, 3 * _MOST_LINES)
    lines += _section("Warnings about files that gave no figure", outcome.batch.warnings, 3 * _MOST_LINES)
    title = f"Findings: {count(warnings, 'warning')} and {findings.height - warnings} for information"
    grouped = digest(findings, _MOST_GROUPS)
    lines += _section(f"{title}, all in the findings view", grouped, len(grouped)) or ["", f"{title}."]
    warehouse = outcome.request.warehouse
    lines += ["", f"Warehouse: {warehouse}", f"Settings:  {config or 'no config file'}"]
    lines += [f"Report:    {report}"] if report else []
    lines += [f"Inbox:     {inbox_path()}"] if outcome.request.sources is None else []
    quoted = f'"{warehouse}"' if os.name == "nt" else shlex.quote(str(warehouse))
    flag = "" if warehouse == warehouse_path() else f" --warehouse {quoted}"
    where = "level = 'nation'" if headlines(outcome.tables) else "level <> 'nation'"
    query = "SELECT region_name, year, method, ch4_emitted_t FROM landfill_methane"
    query += f" WHERE {where} ORDER BY year DESC LIMIT 10"
    return "\n".join([*lines, f'Try:       wastegas sql{flag} "{query}"'])


def _period(years: pl.Series) -> str:
    return year_spans(range(min(years), max(years) + 1))


def _section(title: str, items: list[str], most: int) -> list[str]:
    rest = [f"… and {len(items) - most} more"] if len(items) > most else []
    return ["", f"{title}:", *(f"  {printable(item)}" for item in items[:most] + rest)] if items else []
