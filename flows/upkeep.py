"""Work on what a warehouse already holds: withdrawing a source, and rebuilding a release."""

import json
from hashlib import sha256
from pathlib import Path

import polars as pl

from flows.computing import compute_release
from flows.pipeline import Outcome, Request, run_refresh
from schemas.errors import WastegasError
from schemas.settings import Settings
from tasks.ingest import Stored
from warehouse import releases, sources
from warehouse.connection import Row
from warehouse.diff import compare
from warehouse.draft import Draft
from warehouse.reading import reading
from wastegas.inputs.config import parse_settings
from wastegas.inputs.ingest import read_again
from wastegas.inputs.starter import NAME, starter_source


def _settings_of(release: Row) -> Settings:
    return parse_settings(release["settings"], f"Settings of release {release['release_id']}")


def withdraw(warehouse: Path, source: str, reason: str | None, settings: Settings | None = None) -> Outcome:
    """Publish a release without the source or, with no reason, with it again.

    The settings are those of the current release unless others are given.
    """
    with reading(warehouse) as connection:
        release = releases.release(connection)
    starter = any(row["name"] == NAME for row in release["inputs"])

    def mark(draft: Draft) -> None:
        sources.set_withdrawn(draft, source, reason)

    try:
        return run_refresh(Request(warehouse, settings or _settings_of(release), [], starter), amend=mark)
    except WastegasError as error:
        if settings or "Correction of" not in str(error):
            raise
        raise WastegasError(
            *error.args, "These are the current release's corrections. Give yours with --config."
        ) from None


def rebuild(warehouse: Path, release_id: int | None) -> tuple[Row, pl.DataFrame]:
    """Compute a release again from the stored files. Gives its row, and every difference from it."""
    with reading(warehouse) as connection:
        release = releases.release(connection, release_id)
        published = releases.read_tables(connection, release["release_id"])
        files = [sources.raw_file(connection, row["source_id"]) for row in release["inputs"]]
    rebuilt = compute_release(Stored(files, pl.concat(map(_figures, files)), []), _settings_of(release))
    return release, compare(published, rebuilt)


def _figures(file: Row) -> pl.DataFrame:
    if sha256(file["content"]).hexdigest() != file["sha256"]:
        raise WastegasError(
            f"The stored copy of {file['name']} has changed. Restore the warehouse from a backup."
        )
    if file["kind"] == "starter":
        source = starter_source(file["content"])
    else:
        batch = read_again(file["name"], file["content"], json.loads(file["options"]))
        if batch.faults:
            raise WastegasError(*batch.faults)
        source = batch.sources[0]
    figures = source.figures.sort("region_code", "year", "indicator")
    return figures.with_columns(source_id=pl.lit(file["source_id"], pl.Int64), file=pl.lit(file["name"]))
