"""The order of a refresh's steps, for Prefect and direct runs alike."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from flows.computing import compute_release
from schemas.errors import WastegasError
from schemas.places import inbox_path
from schemas.settings import Settings
from schemas.settings.inputs import Hints
from schemas.tables.evidence import Findings
from schemas.tables.findings import Tables
from schemas.tables.source import Batch
from tasks import ingest, publish, validate
from tasks.step import Step, directly
from warehouse import releases
from warehouse.draft import Draft, drafting


@dataclass(frozen=True)
class Request:
    warehouse: Path
    settings: Settings
    sources: list[str] | None = None
    """None reads the inbox."""
    starter: bool = True
    hints: Hints = field(default_factory=Hints)


@dataclass(frozen=True)
class Outcome:
    request: Request
    batch: Batch
    stored: ingest.Stored
    release_id: int
    previous_id: int | None
    """The release that was current before."""
    is_new: bool
    tables: Tables


# A refresh is a thousand small queries, and the streaming engine is slower to start each.
@pl.Config(engine_affinity="in-memory")
def run_refresh(
    request: Request,
    step: Step = directly,
    flow_run_id: str | None = None,
    amend: Callable[[Draft], None] | None = None,
) -> Outcome:
    """`amend` makes a change that must land together with the release, or not at all."""
    settings = request.settings
    try:
        batch = step(ingest.read_tables)(request.sources, request.starter, request.hints, settings)
        batch = step(validate.validate_tables)(batch, settings)
        with drafting(request.warehouse) as draft:
            if amend:
                amend(draft)
            previous_id = releases.current(draft.connection)
            stored = step(ingest.store_observations)(draft, batch)
            if same_id := releases.matching(draft.connection, stored.sources, settings.deciding()):
                release_id = same_id
                releases.make_current(draft, release_id)
                tables = releases.read_tables(draft.connection, release_id)
            else:
                tables = compute_release(stored, settings, step)
                release_id = step(publish.publish_release)(
                    draft, tables, stored.sources, settings, flow_run_id
                )
            if settings.run.strict:
                step(validate.stop_at_warnings)(tables[Findings])
    except WastegasError as error:
        raise type(error)(*error.args, "Nothing was stored.") from None
    if request.sources is None:
        with suppress(OSError):
            inbox_path().mkdir(parents=True, exist_ok=True)
    return Outcome(request, batch, stored, release_id, previous_id, not same_id, tables)
