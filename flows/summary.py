"""What a person is told at the end of a refresh."""

import os
import re
import shlex
from collections.abc import Iterator
from pathlib import Path

from flows.cli.differences import differences
from flows.headlines import Headlines, asked_regions, main_regions, opening
from flows.pipeline import Outcome
from flows.wrapping import padded, section, wrapped
from schemas.errors import printable, printable_lines
from schemas.language import spoken
from schemas.places import inbox_path, warehouse_path
from schemas.tables.evidence import Findings
from schemas.tables.findings import message_of
from schemas.tables.results import Scenarios
from schemas.wording import by_code, count, year_spans
from schemas.words import joined, say
from warehouse import releases
from warehouse.diff import diff
from warehouse.reading import reading
from wastegas.quality.digest import digest

_MOST_ITEMS = 24
_MOST_GROUPS = 12
_LABEL_CELLS = 11
# Nearly every table has these, and they hide no figure that wastegas could use.
_OF_NO_INTEREST = {f"reading.passed.{what}" for what in ("of_no_interest", "groups", "not_numbers", "corps")}


def verdict(outcome: Outcome) -> str:
    number, current = outcome.release_id, outcome.previous_id
    if outcome.request.candidate and number != current:
        made = say("summary.candidate" if outcome.is_new else "summary.same", release=number)
        command = f"wastegas promote {number}{_flag(outcome)}"
        shown = say(
            "summary.views_wait" if current else "summary.views_empty", current=current, command=command
        )
        return joined([made, shown])
    if outcome.is_new:
        return say("summary.published", release=number)
    return say("summary.same" if number == current else "summary.same_again", release=number)


def summary(outcome: Outcome, config: Path | None, reports: str | None) -> str:
    """In the run's language, and 80 columns wide but for paths and commands."""
    lines = [*wrapped(verdict(outcome)), *opening(outcome.tables, asked_regions(outcome.request.settings))]
    if names := outcome.tables[Scenarios]["scenario"].unique().sort().to_list():
        listed = joined((by_code("scenario", name) for name in names), "comma")
        lines += ["", *wrapped(say("summary.scenarios", names=listed), hanging=2)]
    lines += section(say("summary.read"), _read(outcome))
    lines += _findings(outcome)
    lines += section(say("summary.idle_files"), _first(outcome.batch.warnings))
    lines += section(say("summary.skipped"), _skipped(outcome))
    lines += _against_current(outcome)
    return printable_lines("\n".join([*lines, "", *_places(outcome, config, reports)]))


def _read(outcome: Outcome) -> list[str]:
    read: list[str] = []
    listed = set()
    for source, (number, fate) in zip(outcome.batch.sources, outcome.stored.outcomes, strict=True):
        if source.offered or fate.startswith("read anew"):
            years = source.figures["year"]
            facts = {
                "figures": count(len(years), "figure"),
                "years": year_spans(range(min(years), max(years) + 1)),
            }
            read.append(say("summary.source", name=source.name, number=number, fate=fate, **facts))
            listed.add(number)
    if earlier := sum(row["source_id"] not in listed for row in outcome.stored.sources):
        read.append(
            say("summary.and_earlier" if read else "summary.earlier", sources=count(earlier, "source"))
        )
    return read


def _findings(outcome: Outcome) -> list[str]:
    findings = outcome.tables[Findings]
    warnings = findings.filter(severity="warning").height
    counts = {"warnings": count(warnings, "warning"), "others": findings.height - warnings}
    if not warnings:
        return ["", *wrapped(say("summary.no_findings", **counts))]
    return section(say("summary.findings", **counts), digest(findings, _MOST_GROUPS))


def _skipped(outcome: Outcome) -> list[str]:
    """Results that are lacking come first, and the columns of no interest are only counted."""
    lacking = outcome.tables[Findings].filter(rule="not_computed").iter_rows(named=True)
    skipped, files = list(map(message_of, lacking)), set()
    for note in outcome.batch.notes:
        facts = getattr(note, "facts", {})
        what = getattr(facts.get("text"), "facts", {}).get("what")
        if getattr(what, "key", None) in _OF_NO_INTEREST:
            files.add(facts["place"])
        else:
            skipped.append(note)
    return _first(skipped) + [say("summary.of_no_interest", files=count(len(files), "file"))] * bool(files)


def _first(items: list[str]) -> list[str]:
    more = len(items) - _MOST_ITEMS
    return items[:_MOST_ITEMS] + [say("summary.more", more=more)] * (more > 0)


def _against_current(outcome: Outcome) -> list[str]:
    """What to know of the release that was current: how a candidate differs, and what was withdrawn."""
    if (previous_id := outcome.previous_id) is None or previous_id == outcome.release_id:
        return []
    with reading(outcome.request.warehouse) as connection:
        kept = {row["sha256"] for row in outcome.stored.sources}
        withdrawn: list[str] = [
            say(
                "summary.still_used" if row["sha256"] in kept else "summary.no_longer_used",
                name=row["name"],
                number=row["source_id"],
            )
            for row in releases.withdrawn_inputs(connection, previous_id)
        ]
        lines = section(say("summary.withdrawn", release=previous_id), withdrawn)
        if outcome.request.candidate:
            found = diff(connection, previous_id, outcome.release_id)
            lines += ["", *differences(found, previous_id, outcome.release_id)]
    return lines


def _places(outcome: Outcome, config: Path | None, reports: str | None) -> Iterator[str]:
    places = {
        "warehouse": [str(outcome.request.warehouse)],
        "settings": [str(config) if config else say("summary.no_config")],
        "report": spoken(reports).split("\n") if reports else [],
        "inbox": [str(inbox_path())] if outcome.request.sources is None else [],
    }
    for name, items in places.items():
        label = padded(spoken(say(f"summary.label.{name}")), _LABEL_CELLS)
        for item in items:
            first, *rest = [item] if Path(item).is_absolute() else wrapped(item, _LABEL_CELLS)
            yield from [label + printable(first.lstrip()), *rest]
            label = " " * _LABEL_CELLS
    yield spoken(joined([say("summary.label.try"), f'wastegas sql{_flag(outcome)} "{_query(outcome)}"']))


def _query(outcome: Outcome) -> str:
    """The inventory of the region that the summary opens with."""
    view, wanted = "observations", []
    if (codes := main_regions(outcome.tables)) and (total := Headlines(outcome.tables, codes[0]).total()):
        # A user's own code may hold what a shell or SQL would act on.
        region = [f"region_code='{codes[0]}'"] if re.fullmatch(r"[\w-]+", codes[0]) else []
        view, wanted = "inventory", [*region, f"year={total['year']}"]
    if outcome.request.candidate:
        view, wanted = f"history.{view}", [f"release_id={outcome.release_id}", *wanted]
    return f"FROM {view}" + f" WHERE {' AND '.join(wanted)}" * bool(wanted)


def _flag(outcome: Outcome) -> str:
    warehouse = outcome.request.warehouse
    quoted = f'"{warehouse}"' if os.name == "nt" else shlex.quote(str(warehouse))
    return "" if warehouse == warehouse_path() else f" --warehouse {quoted}"
