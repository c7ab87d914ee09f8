"""Keeping every file that was ingested, with the figures read from it."""

import json
import os
from collections.abc import Collection
from contextlib import suppress
from hashlib import sha256
from pathlib import Path, PurePath

import polars as pl

from schemas.errors import WastegasError
from schemas.schedule import now
from schemas.table import from_rows
from schemas.tables.ledger import Sources
from schemas.tables.source import Source, reading_digest
from schemas.words import from_json, joined, say, to_json
from warehouse.connection import Connection, Row, rows, run, scalar
from warehouse.draft import Draft
from warehouse.layout import insert, select

# A withdrawal holds for every reading of the same bytes.
_SOURCES = """SELECT * REPLACE (
        coalesce(arrival, source_id) AS arrival,
        max(withdrawn_because) OVER (PARTITION BY sha256) AS withdrawn_because
    ) FROM store.sources"""
# Reading the same bytes anew, say with the right unit, replaces the earlier reading.
_LATEST_READINGS = f"FROM ({_SOURCES}) QUALIFY source_id = max(source_id) OVER (PARTITION BY sha256)"


def latest_readings(connection: Connection) -> list[Row]:
    """One source for each content, in the order of arrival."""
    return rows(connection, f"FROM ({_LATEST_READINGS}) ORDER BY arrival")


def numbered(connection: Connection, source_ids: list[int]) -> list[Row]:
    """In the order of arrival."""
    query = f"FROM ({_SOURCES}) WHERE list_contains(?::BIGINT[], source_id) ORDER BY arrival"
    return rows(connection, query, [source_ids])


def warning_columns(warnings: list[str]) -> Row:
    """A source's warnings in English, and as phrases and facts."""
    return {"warnings": json.dumps(warnings), "warning_facts": json.dumps(list(map(to_json, warnings)))}


def warnings_of(row: Row) -> list[str]:
    """A stored source's warnings, to be worded in either language. Those of format 1 stay English."""
    english = json.loads(row["warnings"])
    return list(
        map(from_json, json.loads(row["warning_facts"]), english) if row["warning_facts"] else english
    )


def same_place(one: Row, other: Row) -> bool:
    """They are versions of one file, wherever the project's folder lay at the time."""
    return any(one[key] and one[key] == other[key] for key in ("location", "relative_location"))


def store(draft: Draft, source: Source, offered: Collection[str] = ()) -> tuple[int, str]:
    """Store a source unless it is there already. Gives its number, and what became of it.

    `offered` has the SHA-256 of each file that this run was given.
    """
    connection = draft.connection
    row = {name: getattr(source, name) for name in ("name", "location", "kind", "sha256", "reading_digest")}
    row["relative_location"] = _relative(source.location, draft.path.parent)
    if not scalar(connection, "SELECT count(*) FROM store.sources WHERE sha256 = ?", [source.sha256]):
        run(connection, "INSERT INTO store.files VALUES (?, ?)", [source.sha256, source.data])
        return _add(draft, source, row), say("sources.fate.new")
    standing = latest_readings(connection)
    known = next(other for other in standing if other["sha256"] == source.sha256)
    withdrawn = known["withdrawn_because"] is not None
    if source.kind == "file" and source.offered and not withdrawn:
        gone = [other for other in standing if other["sha256"] not in offered]
        if any(_is_edit(other, known, row) for other in gone):
            return _add(draft, source, row), say("sources.fate.changed_back", number=known["source_id"])
    if _reads_alike(connection, source, known):
        source_id, fate = known["source_id"], say("sources.fate.stored")
        if json.loads(known["options"]) != source.options:
            _restate(draft, source_id, source)
    else:
        kept = ["arrival", "withdrawn_because"] + ([] if source.offered else ["relative_location"])
        source_id = _add(draft, source, row | {key: known[key] for key in kept})
        fate = say("sources.fate.read_anew", number=known["source_id"])
    return source_id, say("sources.fate.withdrawn") if withdrawn else fate


def _restate(draft: Draft, source_id: int, source: Source) -> None:
    """Other options or another version gave the same reading. Keep those options, and today's phrases."""
    update = "UPDATE store.sources SET options = ?, warning_facts = ? WHERE source_id = ?"
    facts = warning_columns(source.warnings)["warning_facts"]
    run(draft.connection, update, [json.dumps(source.options), facts, source_id])
    if source.figures["fault"].count():
        run(draft.connection, "DELETE FROM store.readings WHERE source_id = ?", [source_id])
        insert(draft.connection, "store.readings", source.figures.with_columns(source_id=source_id))
    draft.changed = True


def _relative(location: str, folder: Path) -> str | None:
    with suppress(ValueError):  # On another drive.
        if PurePath(location).is_absolute():
            return PurePath(os.path.relpath(location, folder)).as_posix()
    return None


def _is_edit(other: Row, known: Row, offered: Row) -> bool:
    """A file that was edited and then changed back must beat its edited version again."""
    if other["arrival"] < known["arrival"] or other["withdrawn_because"] is not None:
        return False
    moved = PurePath(known["location"]).name == PurePath(offered["location"]).name
    return same_place(other, offered) or (moved and same_place(other, known))


def _reads_alike(connection: Connection, source: Source, known: Row) -> bool:
    if source.reading_digest == known["reading_digest"]:
        return True
    # The digests of format 1 cover less.
    figures = figures_of(connection, [known["source_id"]])
    return source.reading_digest == reading_digest(known["name"], figures, json.loads(known["warnings"]))


def _add(draft: Draft, source: Source, row: Row) -> int:
    source_id: int = scalar(draft.connection, "SELECT coalesce(max(source_id), 0) + 1 FROM store.sources")
    years = source.figures["year"]
    row = row | {
        "source_id": source_id,
        "figures": len(years),
        "first_year": years.min(),
        "last_year": years.max(),
        "options": json.dumps(source.options),
        **warning_columns(source.warnings),
        "ingested_at": now(),
    }
    insert(draft.connection, "store.sources", from_rows(Sources, [row]))
    insert(draft.connection, "store.readings", source.figures.with_columns(source_id=source_id))
    draft.changed = True
    return source_id


def in_force(connection: Connection, starter_id: int | None) -> list[Row]:
    """The sources of the next release: every file that stands, and one version of the starter figures."""
    return [
        row
        for row in latest_readings(connection)
        if (row["kind"] == "file" or row["source_id"] == starter_id) and row["withdrawn_because"] is None
    ]


def figures_of(connection: Connection, source_ids: list[int]) -> pl.DataFrame:
    """In the order of the numbers given, which decides between editions that end in the same year."""
    return select(
        connection,
        """SELECT readings.*, name AS file FROM store.readings JOIN store.sources USING (source_id)
           WHERE list_contains($1::BIGINT[], source_id)
           ORDER BY list_position($1::BIGINT[], source_id), region_code, year, indicator""",
        [source_ids],
    )


def content(connection: Connection, source: Row) -> bytes:
    data: bytes = scalar(connection, "SELECT content FROM store.files WHERE sha256 = ?", [source["sha256"]])
    if sha256(data).hexdigest() != source["sha256"]:
        raise WastegasError(say("sources.stored.changed", name=source["name"]))
    return data


def set_withdrawn(draft: Draft, name_or_number: str, reason: str | None) -> Row:
    """Withdraw a file's content or, with no reason, bring it back. Gives its latest reading."""
    query = f"""FROM ({_LATEST_READINGS}) WHERE kind = 'file' AND sha256 IN (
        SELECT sha256 FROM store.sources
        WHERE ? IN (source_id::VARCHAR, name, location, split_part(name, '/', -1))
    ) ORDER BY source_id"""
    found = rows(draft.connection, query, [name_or_number])
    if len(found) != 1:
        numbers = joined((str(row["source_id"]) for row in found), "comma")
        fault = "sources.stored.several" if found else "sources.stored.none"
        raise WastegasError(say(fault, name=name_or_number, numbers=numbers))
    update = "UPDATE store.sources SET withdrawn_because = ? WHERE sha256 = ?"
    run(draft.connection, update, [reason, found[0]["sha256"]])
    draft.changed = True
    return found[0]
