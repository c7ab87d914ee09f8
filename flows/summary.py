"""What a person is told at the end of a refresh."""

import os
import shlex
from pathlib import Path

import polars as pl

from flows.cli.output import differences
from flows.headlines import headlines, opening
from flows.pipeline import Outcome
from schemas.errors import printable, printable_lines
from schemas.places import inbox_path, warehouse_path
from schemas.tables.evidence import Findings
from schemas.tables.results import (
    Scenarios,
)
from schemas.wording import count, year_spans
from warehouse import releases
from warehouse.diff import diff
from warehouse.reading import reading
from wastegas.quality.digest import digest

_MOST_LINES = 8
_MOST_GROUPS = 12


def verdict(outcome: Outcome) -> str:
    number = outcome.release_id
    same = f"No new release: inputs, settings and code are those of release {number}"
    if outcome.request.candidate and number != outcome.previous_id:
        made = f"Stored release {number} as a candidate" if outcome.is_new else same
        shown = f"still show release {outcome.previous_id}" if outcome.previous_id else "are still empty"
        return f"{made}. The views {shown}; `wastegas promote {number}{_flag(outcome)}` makes it current."
    if outcome.is_new:
        return f"Published release {number}."
    return f"{same}{', which is current again' if number != outcome.previous_id else ''}."


def _flag(outcome: Outcome) -> str:
    warehouse = outcome.request.warehouse
    quoted = f'"{warehouse}"' if os.name == "nt" else shlex.quote(str(warehouse))
    return "" if warehouse == warehouse_path() else f" --warehouse {quoted}"


def _against_current(outcome: Outcome) -> list[str]:
    """What to know of the release that was current: how a candidate differs, and what was withdrawn."""
    if (previous_id := outcome.previous_id) is None or previous_id == outcome.release_id:
        return []
    with reading(outcome.request.warehouse) as connection:
        kept = {row["sha256"] for row in outcome.stored.sources}
        withdrawn = [
            f"{row['name']} (source {row['source_id']}) is "
            + ("still in use" if row["sha256"] in kept else "left out")
            for row in releases.withdrawn_inputs(connection, previous_id)
        ]
        lines = _section(f"Withdrawn, though release {previous_id} rests on it", withdrawn, len(withdrawn))
        if outcome.request.candidate:
            found = diff(connection, previous_id, outcome.release_id)
            lines += ["", differences(found, previous_id, outcome.release_id)]
    return lines


def summary(outcome: Outcome, config: Path | None, report: str | None) -> str:
    lines = [verdict(outcome), "", *opening(outcome.tables)]
    if names := outcome.tables[Scenarios]["scenario"].unique().sort().to_list():
        lines += [f"Scenarios: {', '.join(names)}"]
    fates = [
        (source, number, fate)
        for source, (number, fate) in zip(outcome.batch.sources, outcome.stored.outcomes, strict=True)
        if source.offered or fate.startswith("read anew")
    ]
    read = [
        f"{source.name}: {count(source.figures.height, 'figure')}, "
        f"{_period(source.figures['year'])} (source {number}, {fate})"
        for source, number, fate in fates
    ]
    listed = {number for _, number, _ in fates}
    if earlier := sum(row["source_id"] not in listed for row in outcome.stored.sources):
        read.append(
            f"{'and ' if read else ''}{count(earlier, 'source')} stored earlier; see `wastegas sources`"
        )
    findings = outcome.tables[Findings]
    warnings = findings.filter(severity="warning").height
    skipped = outcome.batch.notes + findings.filter(rule="not_computed")["message"].to_list()
    lines += _section("Read", read, len(read)) + _section("Skipped", skipped, 3 * _MOST_LINES)
    lines += _section("Warnings about files that gave no figure", outcome.batch.warnings, 3 * _MOST_LINES)
    title = f"Findings: {count(warnings, 'warning')} and {findings.height - warnings} for information"
    grouped = digest(findings, _MOST_GROUPS)
    lines += _section(f"{title}, all in the findings view", grouped, len(grouped)) or ["", f"{title}."]
    lines += _against_current(outcome)
    warehouse = outcome.request.warehouse
    lines += ["", f"Warehouse: {warehouse}", f"Settings:  {config or 'no config file'}"]
    lines += [f"Report:    {report}"] if report else []
    lines += [f"Inbox:     {inbox_path()}"] if outcome.request.sources is None else []
    where = "level = 'nation'" if headlines(outcome.tables) else "level <> 'nation'"
    view = "landfill_methane"
    if outcome.request.candidate:
        view, where = f"history.{view}", f"release_id = {outcome.release_id} AND {where}"
    query = f"SELECT region_name, year, method, ch4_emitted_t FROM {view}"
    query += f" WHERE {where} ORDER BY year DESC LIMIT 10"
    return printable_lines("\n".join([*lines, f'Try:       wastegas sql{_flag(outcome)} "{query}"']))


def _period(years: pl.Series) -> str:
    return year_spans(range(min(years), max(years) + 1))


def _section(title: str, items: list[str], most: int) -> list[str]:
    rest = [f"… and {len(items) - most} more"] if len(items) > most else []
    return ["", f"{title}:", *(f"  {printable(item)}" for item in items[:most] + rest)] if items else []
