"""Publishing a release, and choosing the one that the views show."""

import json
from collections.abc import Callable
from typing import Any

import polars as pl

from schemas.errors import WastegasError
from schemas.schedule import now
from schemas.table import Table, from_rows, key_of, name_of
from schemas.tables.catalogue import RELEASE_TABLES
from schemas.tables.evidence import Methods
from schemas.tables.findings import Codes, Output, Tables
from schemas.tables.ledger import Releases
from schemas.version import code_version, fingerprint, library_versions
from schemas.words import say
from warehouse.connection import Connection, Row, literal, rows, run, scalar
from warehouse.draft import Draft
from warehouse.layout import insert, select, show_methods
from warehouse.sources import numbered
from warehouse.storing import store_tables


def _inputs(sources: list[Row]) -> list[Row]:
    return [
        {key: source[key] for key in ("source_id", "name", "sha256", "reading_digest")} for source in sources
    ]


def current(connection: Connection) -> int | None:
    release_id: int | None = scalar(connection, "SELECT release_id FROM store.current")
    return release_id


def latest(connection: Connection) -> int | None:
    release_id: int | None = scalar(connection, "SELECT max(release_id) FROM store.releases")
    return release_id


def release(connection: Connection, release_id: int | None = None) -> Row:
    """A release's row, with its inputs, settings and libraries decoded. By default the current one."""
    found = rows(connection, "SELECT * FROM store.releases")
    wanted = current(connection) if release_id is None else release_id
    for row in found:
        if row["release_id"] == wanted:
            return (
                row
                | {key: json.loads(row[key]) for key in ("inputs", "settings")}
                | {"libraries": json.loads(row["libraries"] or "{}")}
            )
    if not found:
        raise WastegasError(say("warehouse.no_release_yet"))
    if wanted is None:
        raise WastegasError(say("warehouse.none_current", latest=len(found)))
    raise WastegasError(say("warehouse.no_such_release", wanted=wanted, latest=len(found)))


def matching(connection: Connection, sources: list[Row], settings: dict[str, Any]) -> int | None:
    """The release that these inputs and settings, with this code, have already made."""
    query = "SELECT release_id FROM store.releases WHERE fingerprint = ?"
    release_id: int | None = scalar(connection, query, [fingerprint(_inputs(sources), settings)])
    return release_id


def _next_id(connection: Connection) -> int:
    return (latest(connection) or 0) + 1


def store(draft: Draft, results: Output, regions: pl.DataFrame, progress: Callable[[int, int], None]) -> None:
    """Tables of the release that `publish` is to make. A draft that fails before that is thrown away, so
    this needs no transaction, which would hold all rows in memory."""
    draft.wait_for_views()
    store_tables(draft.connection, results, regions, _next_id(draft.connection), progress)


def publish(
    draft: Draft,
    results: Output,
    sources: list[Row],
    settings: dict[str, Any],
    flow_run_id: str | None,
    candidate: bool = False,
) -> int:
    """Make a release of the results that `store` has stored."""
    connection = draft.connection
    release_id = _next_id(connection)
    row = {
        "release_id": release_id,
        "created_at": now(),
        "fingerprint": fingerprint(_inputs(sources), settings),
        "inputs": json.dumps(_inputs(sources), ensure_ascii=False),
        "settings": json.dumps(settings, ensure_ascii=False),
        "code_version": code_version(),
        "flow_run_id": flow_run_id,
        "libraries": json.dumps(library_versions()),
        "candidate": candidate,
        "previous_id": current(connection),
    }
    insert(connection, "store.releases", from_rows(Releases, [row]))
    with_methane = results.tables[Methods].filter(pl.col("source").is_in(["landfill", "wastewater"]))
    show_methods(connection, with_methane.sort("position")["method"])
    if not candidate:
        make_current(draft, release_id)
    draft.changed = True
    return release_id


def make_current(draft: Draft, release_id: int) -> None:
    release(draft.connection, release_id)
    if current(draft.connection) != release_id:
        run(draft.connection, "UPDATE store.current SET release_id = ?", [release_id])
        draft.changed = True


def promote(draft: Draft, release_id: int) -> None:
    """Make a release current, unless it would bring a withdrawn file back."""
    if withdrawn := withdrawn_inputs(draft.connection, release_id):
        raise WastegasError(
            *(say("warehouse.rests_on_withdrawn", release=release_id, name=row["name"]) for row in withdrawn),
            say("warehouse.refresh_or_insist", release=release_id),
        )
    make_current(draft, release_id)


def withdrawn_inputs(connection: Connection, release_id: int) -> list[Row]:
    inputs = numbered(connection, [row["source_id"] for row in release(connection, release_id)["inputs"]])
    return [row for row in inputs if row["withdrawn_because"] is not None]


def made_by(connection: Connection, flow_run_id: str) -> int | None:
    query = "SELECT release_id FROM store.releases WHERE flow_run_id = ?"
    release_id: int | None = scalar(connection, query, [flow_run_id])
    return release_id


def read_table(
    connection: Connection, table: type[Table], release_id: int, codes: Codes = None
) -> pl.DataFrame:
    query = f"SELECT * EXCLUDE (release_id) FROM history.{name_of(table)} WHERE release_id = ?"
    if codes is not None:
        query += f" AND region_code IN ({', '.join(map(literal, codes))})"
    frame = select(connection, query, [release_id])
    return frame.sort(key) if (key := key_of(table)) else frame


def read_tables(connection: Connection, release_id: int) -> Tables:
    return {table: read_table(connection, table, release_id) for table in RELEASE_TABLES}
