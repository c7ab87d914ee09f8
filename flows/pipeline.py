"""The order of a refresh's steps, for Prefect and direct runs alike."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import polars as pl

from flows.computing import compute_release
from flows.headlines import shown_rows
from schemas.errors import WastegasError
from schemas.places import inbox_path
from schemas.settings import Settings
from schemas.settings.inputs import Hints
from schemas.tables.evidence import Findings
from schemas.tables.findings import Tables
from schemas.tables.source import Batch
from schemas.words import say
from tasks import ingest, publish, validate
from tasks.step import Step, directly
from warehouse import refreshes, releases
from warehouse.draft import Draft, drafting


@dataclass(frozen=True)
class Request:
    warehouse: Path
    settings: Settings
    sources: list[str] | None = None
    """None reads the inbox."""
    starter: bool = True
    hints: Hints = field(default_factory=Hints)
    candidate: bool = False
    """Store the release, but leave the views as they are."""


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
    """The rows that a summary shows."""


def run_refresh(request: Request, step: Step = directly, flow_run_id: str | None = None) -> Outcome:
    """Read what is offered, and publish from every source that stands."""
    with all_or_nothing(request.warehouse) as draft:
        outcome = refresh_draft(draft, request, step, flow_run_id)
        refreshes.note_refresh(draft, request.settings.run.annual_date)
    if request.sources is None:
        with suppress(OSError):
            inbox_path().mkdir(parents=True, exist_ok=True)
    return outcome


@contextmanager
def all_or_nothing(warehouse: Path, *, must_exist: bool = False) -> Iterator[Draft]:
    try:
        # A refresh is a thousand small queries, and the streaming engine is slower to start each.
        with pl.Config(engine_affinity="in-memory"), drafting(warehouse, must_exist=must_exist) as draft:
            yield draft
    except WastegasError as error:
        raise type(error)(*error.args, say("flows.nothing_stored")) from None


def refresh_draft(draft: Draft, request: Request, step: Step, flow_run_id: str | None) -> Outcome:
    settings = request.settings
    batch = step(ingest.read_tables)(draft, request.sources, request.starter, request.hints, settings)
    batch = step(validate.validate_tables)(batch, settings)
    stored = step(ingest.store_observations)(draft, batch)
    return replace(release_from(draft, stored, request, step, flow_run_id), batch=batch)


def release_from(
    draft: Draft,
    stored: ingest.Stored,
    request: Request,
    step: Step = directly,
    flow_run_id: str | None = None,
) -> Outcome:
    """Compute and publish a release, unless the warehouse has that very one."""
    settings, previous_id = request.settings, releases.current(draft.connection)
    if same_id := releases.matching(draft.connection, stored.sources, settings.deciding()):
        release_id = same_id
        if not request.candidate:
            releases.make_current(draft, release_id)
    else:
        results = compute_release(stored, settings, step, partial(step(publish.store_results), draft))
        release_id = step(publish.publish_release)(
            draft, results, stored.sources, settings, flow_run_id, request.candidate
        )
    tables = shown_rows(
        lambda table, codes: releases.read_table(draft.connection, table, release_id, codes), settings
    )
    if settings.run.strict:
        step(validate.stop_at_warnings)(tables[Findings])
    return Outcome(request, Batch([], [], []), stored, release_id, previous_id, not same_id, tables)
