"""Many warnings as a few lines: one for each rule and cause, the most harmful first."""

import re
from collections import Counter
from typing import Any

import polars as pl

from schemas.tables.findings import message_of
from schemas.wording import count, year_spans
from schemas.words import joined, say

# First what suggests a wrong or lost figure, then what limits a result, and last what revisions explain.
# A rule that is not listed stands at the gap.
_BY_HARM = (
    "short_history",
    "jump",
    "repeated_column",
    "doubtful_reading",
    "undeclared_region",
    "total_mismatch",
    "part_exceeds_whole",
    "missing_provinces",
    None,
    "mixed_editions",
    "editions_disagree",
)


def place_by_harm(rule: str) -> int:
    return _BY_HARM.index(rule if rule in _BY_HARM else None)


def digest(findings: pl.DataFrame, most: int | None = None) -> list[str]:
    """The warnings of a `Findings` table. Every rule gets a line before any gets a second of the `most`.

    A line is its group's first message, since each check gives its worst case first.
    """
    groups: dict[tuple[str, object], list[dict[str, Any]]] = {}
    for row in findings.filter(severity="warning").iter_rows(named=True):
        groups.setdefault((row["rule"], _cause(row)), []).append(row)
    turns: Counter[str] = Counter()
    ranked = []
    for (rule, _), rows in groups.items():
        turns[rule] += 1
        ranked.append((turns[rule], place_by_harm(rule), rule, rows))
    ranked.sort(key=lambda group: group[:3])
    room = len(ranked) if most is None else max(most, len(turns))
    lines = [_line(rows) for *_, rows in sorted(ranked[:room], key=lambda group: group[1:3])]
    left = Counter(row["rule"] for *_, rows in ranked[room:] for row in rows)
    rules = joined((say("findings.digest.of_rule", more=n, rule=rule) for rule, n in left.items()), "comma")
    return lines + [say("findings.digest.left", rules=rules)] * bool(left)


def _cause(row: dict[str, Any]) -> object:
    if row["rule"] == "editions_disagree":
        return tuple(re.findall(r"\(source (\d+)\)", row["message"]))
    # The reader has grouped its own already.
    return row["message"] if row["rule"] == "doubtful_reading" else row["indicator"]


def _line(rows: list[dict[str, Any]]) -> str:
    first, *rest = rows
    line = say("findings.digest.line", rule=first["rule"], text=message_of(first))
    if not rest:
        return line
    regions, years = ({row[key] for row in rest} - {None} for key in ("region_code", "year"))
    spans = [say("findings.digest.years", years=year_spans(years))] * bool(years)
    where = joined([count(len(regions), "region")] * (len(regions) > 1) + spans, "semicolon")
    return joined(
        [
            line,
            say(
                "findings.digest.alike_in" if where else "findings.digest.alike", more=len(rest), where=where
            ),
        ]
    )
