"""The closing section: the files, corrections, warnings and methods behind a release."""

import polars as pl

from schemas.tables.evidence import Findings, Observations
from wastegas.inputs import starter
from wastegas.report.language import Language
from wastegas.report.release import Release
from wastegas.report.section import Listing, Section

_MOST_ROWS = 20
_MOST_CHARACTERS = 400


def evidence(release: Release, say: Language) -> Section:
    findings = release.tables[Findings]
    warnings = findings.filter(severity="warning").height
    text = say("evidence.text", warnings=warnings, others=findings.height - warnings)
    if any(source["name"] == starter.NAME for source in release.row["inputs"]):
        text = say.sentences(say("evidence.starter"), text)
    files = [[str(s["source_id"]), s["name"], s["sha256"][:12]] for s in release.row["inputs"]]
    corrected = release.tables[Observations].filter(pl.col("correction").is_not_null())
    corrections = [
        [say.region(row), str(row["year"]), say.indicator(row["indicator"]), row["correction"]]
        for row in corrected.sort("region_code", "year", "indicator").to_dicts()
    ]
    ordered = findings.sort(pl.col("severity") != "warning", maintain_order=True)
    found = [
        [say(f"severity.{severity}"), text] for severity, text in ordered.select("severity", "message").rows()
    ]
    listings = [
        _listing(say, title, heads, rows)
        for title, heads, rows in (
            ("files", ("number", "file", "sha256"), files),
            ("corrections", ("name", "year", "indicator", "reason"), corrections),
            ("findings", ("severity", "message"), found),
        )
        if rows
    ]
    return Section("evidence", [text], listings=listings)


def _listing(say: Language, title: str, heads: tuple[str, ...], rows: list[list[str]]) -> Listing:
    shown = [
        [cell if len(cell) <= _MOST_CHARACTERS else cell[:_MOST_CHARACTERS] + "…" for cell in row]
        for row in rows[:_MOST_ROWS]
    ]
    title = say(f"evidence.{title}")
    if len(rows) > _MOST_ROWS:
        title = say("bracketed", text=title, aside=say("first_of", shown=_MOST_ROWS, count=len(rows)))
    return Listing([say(f"head.{head}") for head in heads], shown, title)
