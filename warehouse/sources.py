"""Keeping every file that was ingested, with the figures read from it."""

import json
from datetime import UTC, datetime

import polars as pl

from schemas.errors import WastegasError
from schemas.table import from_rows
from schemas.tables.ledger import Sources
from schemas.tables.source import Source
from warehouse.connection import Connection, Row, rows, run, scalar
from warehouse.draft import Draft
from warehouse.layout import insert, select

# Reading the same bytes anew, say with the right unit, replaces the earlier reading.
_LATEST_READINGS = "SELECT * FROM store.sources QUALIFY source_id = max(source_id) OVER (PARTITION BY sha256)"


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def store(draft: Draft, source: Source) -> tuple[int, str]:
    """Store a source unless it is there already. Gives its number, and what became of it."""
    connection = draft.connection
    known = rows(connection, f"SELECT * FROM ({_LATEST_READINGS}) WHERE sha256 = ?", [source.sha256])
    if known and known[0]["reading_digest"] == source.reading_digest:
        if known[0]["withdrawn_because"] is not None:
            return known[0]["source_id"], "withdrawn, so left out"
        # A file that was edited and then changed back must beat its edited version again.
        edited = """SELECT count(*) FROM store.sources
            WHERE location = ? AND source_id > ? AND withdrawn_because IS NULL"""
        if source.kind == "starter" or not scalar(
            connection, edited, [source.location, known[0]["source_id"]]
        ):
            return known[0]["source_id"], "already stored"
    if not known:
        run(connection, "INSERT INTO store.files VALUES (?, ?)", [source.sha256, source.data])
    source_id = scalar(connection, "SELECT coalesce(max(source_id), 0) + 1 FROM store.sources")
    years = source.figures["year"]
    row = {name: getattr(source, name) for name in ("name", "location", "kind", "sha256", "reading_digest")}
    row |= {
        "source_id": source_id,
        "figures": len(years),
        "first_year": years.min(),
        "last_year": years.max(),
    }
    row |= {
        "options": json.dumps(source.options),
        "warnings": json.dumps(source.warnings),
        "ingested_at": now(),
    }
    insert(connection, "store.sources", from_rows(Sources, [row]))
    insert(connection, "store.readings", source.figures.with_columns(source_id=source_id))
    draft.changed = True
    return source_id, f"read anew, replacing source {known[0]['source_id']}" if known else "new"


def in_force(connection: Connection, starter_id: int | None) -> list[Row]:
    """The sources of the next release: every file that stands, and one version of the starter figures."""
    return rows(
        connection,
        f"""SELECT * FROM ({_LATEST_READINGS})
            WHERE (kind = 'file' OR source_id = ?) AND withdrawn_because IS NULL ORDER BY source_id""",
        [starter_id],
    )


def figures_of(connection: Connection, source_ids: list[int]) -> pl.DataFrame:
    return select(
        connection,
        """SELECT readings.*, name AS file FROM store.readings JOIN store.sources USING (source_id)
           WHERE list_contains(?::BIGINT[], source_id) ORDER BY source_id, region_code, year, indicator""",
        [source_ids],
    )


def raw_file(connection: Connection, source_id: int) -> Row:
    """A source's row, with its bytes as `content`."""
    query = "SELECT * FROM store.sources JOIN store.files USING (sha256) WHERE source_id = ?"
    return rows(connection, query, [source_id])[0]


def set_withdrawn(draft: Draft, name_or_number: str, reason: str | None) -> Row:
    """Withdraw a source or, with no reason, bring it back."""
    query = f"""SELECT * FROM ({_LATEST_READINGS})
        WHERE kind = 'file' AND ? IN (source_id::VARCHAR, name, location, split_part(name, '/', -1))"""
    found = rows(draft.connection, query, [name_or_number])
    if len(found) != 1:
        numbers = ", ".join(str(row["source_id"]) for row in found)
        fault = f"names several sources ({numbers})" if found else "is none of your files in use"
        raise WastegasError(f'"{name_or_number}" {fault}. Give a number from `wastegas sources`.')
    update = "UPDATE store.sources SET withdrawn_because = ? WHERE source_id = ?"
    run(draft.connection, update, [reason, found[0]["source_id"]])
    draft.changed = True
    return found[0]
