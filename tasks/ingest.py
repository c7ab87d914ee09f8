"""Steps that read tables and store their figures."""

from dataclasses import dataclass

import polars as pl

from schemas.errors import WastegasError
from schemas.places import inbox_path
from schemas.settings import Settings
from schemas.settings.inputs import Hints
from schemas.tables.source import Batch
from warehouse import sources
from warehouse.connection import Row
from warehouse.draft import Draft
from wastegas.inputs.ingest import read_sources
from wastegas.inputs.starter import starter_source


@dataclass(frozen=True)
class Stored:
    """The sources of the next release with their figures, and what became of each file just read."""

    sources: list[Row]
    figures: pl.DataFrame
    outcomes: list[tuple[int, str]]


def read_tables(named: list[str] | None, starter: bool, flags: Hints, settings: Settings) -> Batch:
    """Read the named sources or, with None, the inbox."""
    if named is None:
        named = [str(inbox_path())] if inbox_path().is_dir() and any(inbox_path().iterdir()) else []
    batch = read_sources(named, flags, settings)
    if starter:
        batch.sources.insert(0, starter_source())
    return batch


def store_observations(draft: Draft, batch: Batch) -> Stored:
    outcomes = [sources.store(draft, source) for source in batch.sources]
    numbers = (
        number
        for source, (number, _) in zip(batch.sources, outcomes, strict=True)
        if source.kind == "starter"
    )
    in_force = sources.in_force(draft.connection, next(numbers, None))
    if not in_force:
        raise WastegasError(
            f"There are no figures. Name a file, put one in {inbox_path()}, or use the starter figures."
        )
    return Stored(
        in_force, sources.figures_of(draft.connection, [row["source_id"] for row in in_force]), outcomes
    )
