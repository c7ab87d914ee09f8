"""Steps that read tables and store their figures."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import polars as pl

from schemas.errors import WastegasError
from schemas.places import inbox_path
from schemas.settings import Settings
from schemas.settings.inputs import Hints
from schemas.tables.source import Batch, Source
from schemas.version import code_version
from schemas.words import joined, say
from tasks.progress import progress_bar
from warehouse import sources
from warehouse.connection import Connection, Row
from warehouse.draft import Draft
from wastegas.inputs.ingest import Known, options_today, read_again, read_sources
from wastegas.inputs.starter import starter_source
from wastegas.yearbook.progress import Progress, each_file


@dataclass(frozen=True)
class Stored:
    """The sources of the next release with their figures, and what became of each file just read."""

    sources: list[Row]
    figures: Callable[[], pl.DataFrame]
    """Read when asked for, as they are many and only one step needs them."""
    outcomes: list[tuple[int, str]] = field(default_factory=list)


def read_tables(
    draft: Draft, named: list[str] | None, starter: bool, flags: Hints, settings: Settings
) -> Batch:
    """Read the named sources or, with None, the inbox; and the stored files that may now read otherwise."""
    if named is None:
        named = [str(inbox_path())] if inbox_path().is_dir() and any(inbox_path().iterdir()) else []
    stored = {
        row["sha256"]: row for row in sources.latest_readings(draft.connection) if row["kind"] == "file"
    }
    with progress_bar(say("sources.progress")) as progress:
        known = {key: _known(row) for key, row in stored.items()}
        batch = read_sources(named, flags, settings, known, progress)
        if not batch.faults:
            offered = {source.sha256 for source in batch.sources}
            others = [row for key, row in stored.items() if key not in offered]
            _read_anew(draft.connection, others, settings, batch, progress)
    if starter:
        batch.sources.insert(0, starter_source())
    return batch


def _known(row: Row) -> Known:
    return Known(
        row["name"], row["location"], json.loads(row["options"]), row["withdrawn_because"] is not None
    )


def _read_anew(
    connection: Connection, stored: list[Row], settings: Settings, batch: Batch, progress: Progress
) -> None:
    for row, of_file in each_file(stored, progress):
        known = _known(row)
        if (options := options_today(known, settings)) == known.options:
            continue
        data = sources.content(connection, row)
        try:
            source = read_again(known.name, known.location, data, options, of_file)
        except WastegasError as error:
            if not known.withdrawn:
                batch.faults.extend([*error.args, _unreadable(row)])
        else:
            batch.sources.append(replace(source, withdrawn=known.withdrawn))


def _unreadable(row: Row) -> str:
    return say("sources.stored.unreadable", name=row["name"], number=row["source_id"])


def store_observations(draft: Draft, batch: Batch) -> Stored:
    offered = {source.sha256 for source in batch.sources if source.offered}
    # Of two copies that read differently, the later one stands. Storing both would repeat at every run.
    last = {source.sha256: source for source in batch.sources}
    outcomes = [
        sources.store(
            draft, it if it.reading_digest == last[it.sha256].reading_digest else last[it.sha256], offered
        )
        for it in batch.sources
    ]
    numbers = (
        number
        for source, (number, _) in zip(batch.sources, outcomes, strict=True)
        if source.kind == "starter"
    )
    in_force = sources.in_force(draft.connection, next(numbers, None))
    _require_figures(in_force)
    return Stored(
        in_force,
        partial(sources.figures_of, draft.connection, [row["source_id"] for row in in_force]),
        outcomes,
    )


def _require_figures(in_force: list[Row]) -> None:
    if not in_force:
        raise WastegasError(say("sources.no_figures", inbox=inbox_path()))


def recall_sources(connection: Connection, source_ids: list[int], *, afresh: bool = False) -> Stored:
    """These very sources, with the hints and aliases that they were stored with, as today's code reads them.

    One that it cannot read keeps its stored figures with a warning, or two such files would each stop the
    other's withdrawal. With `afresh`, no stored figure is used.
    """
    found, figures = sources.numbered(connection, source_ids), []
    _require_figures(found)
    for row in found:
        source = None
        if afresh or json.loads(row["options"]).get("reader") != code_version():
            data = sources.content(connection, row)
            try:
                source = _as_stored(row, data)
            except WastegasError as error:
                if afresh:
                    raise
                doubt = joined([error.args[0], say("sources.stored.earlier_reading"), _unreadable(row)])
                row |= sources.warning_columns([*sources.warnings_of(row), doubt])
        if source:
            row |= {"reading_digest": source.reading_digest} | sources.warning_columns(source.warnings)
            labels = {"source_id": pl.lit(row["source_id"], pl.Int64), "file": pl.lit(row["name"])}
            figures.append(source.figures.sort("region_code", "year", "indicator").with_columns(**labels))
        else:
            figures.append(sources.figures_of(connection, [row["source_id"]]))
    return Stored(found, lambda: pl.concat(figures, how="diagonal"))


def _as_stored(row: Row, data: bytes) -> Source:
    if row["kind"] == "starter":
        return starter_source(data)
    return read_again(row["name"], row["location"], data, json.loads(row["options"]))
