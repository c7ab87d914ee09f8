"""The closing section: the files, corrections and findings behind a release."""

from schemas.tables.findings import message_of
from schemas.words import worded
from wastegas.inputs import starter
from wastegas.report.language import Language
from wastegas.report.release import Release
from wastegas.report.section import Listing, Section

_MOST_ROWS = 20
_MOST_CHARACTERS = 400


def evidence(release: Release, say: Language) -> Section:
    count, warnings = release.findings["count", "warnings"].row(0) if release.findings.height else (0, 0)
    text = say.sentences(
        say("evidence.starter") * any(source["name"] == starter.NAME for source in release.row["inputs"]),
        say("evidence.text", warnings=warnings, others=count - warnings),
        say("evidence.of_region") * (not release.is_national),
    )
    files = [[str(s["source_id"]), s["name"], s["sha256"][:12]] for s in release.row["inputs"]]
    corrections = [
        [say.region(row), str(row["year"]), say.indicator(row["indicator"]), row["correction"]]
        for row in release.corrections.to_dicts()
    ]
    found = [
        [say(f"severity.{row['severity']}"), worded(message_of(row), say.code)]
        for row in release.findings.to_dicts()
    ]
    corrected = max(release.corrections["count"], default=0)
    listings = [
        _listing(say, title, heads, rows, in_all)
        for title, heads, rows, in_all in (
            ("files", ("number", "file", "sha256"), files, len(files)),
            ("corrections", ("name", "year", "indicator", "reason"), corrections, corrected),
            ("findings", ("severity", "message"), found, count),
        )
        if rows
    ]
    return Section("evidence", [text], listings=listings)


def _listing(say: Language, title: str, heads: tuple[str, ...], rows: list[list[str]], count: int) -> Listing:
    shown = [
        [cell if len(cell) <= _MOST_CHARACTERS else cell[:_MOST_CHARACTERS] + "…" for cell in row]
        for row in rows[:_MOST_ROWS]
    ]
    title = say(f"evidence.{title}")
    if count > len(shown):
        title = say("bracketed", text=title, aside=say("first_of", shown=len(shown), count=count))
    return Listing([say(f"head.{head}") for head in heads], shown, title)
