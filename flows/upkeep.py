"""Work on what a warehouse already holds: a withdrawal, a what-if, and rebuilding a release."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from flows.computing import compute_release
from flows.pipeline import Outcome, Request, all_or_nothing, refresh_draft, release_from
from schemas.errors import WastegasError
from schemas.settings import Settings
from schemas.tables.findings import stacked
from schemas.version import code_version, library_versions
from schemas.words import joined, say
from tasks.ingest import recall_sources
from tasks.step import Step, directly
from warehouse import releases, sources
from warehouse.connection import Row
from warehouse.diff import compare
from warehouse.reading import reading
from wastegas.inputs.config import parse_settings


def _settings_of(release: Row, way_on: str) -> Settings:
    try:
        return parse_settings(release["settings"], say("settings.of_release", release=release["release_id"]))
    except WastegasError as error:
        raise WastegasError(*error.args, say("flows.old_settings.fault", way_on=way_on)) from None


def _source_ids(release: Row) -> list[int]:
    return [row["source_id"] for row in release["inputs"]]


def withdraw(
    warehouse: Path, source: str, reason: str | None, settings: Settings | None = None
) -> Outcome | None:
    """Publish the current release without the source or, with no reason, with it again.

    The settings are those of the current release unless others are given. Gives None if no figure is left:
    the withdrawal still holds, since an unreadable file would otherwise stop every refresh for good.
    """
    try:
        with all_or_nothing(warehouse, must_exist=True) as draft:
            connection = draft.connection
            # With only candidates in the warehouse, the latest stands in and the views stay empty.
            shown = releases.current(connection)
            release = releases.release(connection, shown or releases.latest(connection))
            chosen = settings or _settings_of(release, say("flows.old_settings.withdraw"))
            marked = sources.set_withdrawn(draft, source, reason)
            inputs = {row["sha256"]: row for row in sources.numbered(connection, _source_ids(release))}
            if reason is None:
                inputs.setdefault(marked["sha256"], marked | {"withdrawn_because": None})
            kept = [row["source_id"] for row in inputs.values() if row["withdrawn_because"] is None]
            request = Request(warehouse, chosen, [], candidate=shown is None)
            return release_from(draft, recall_sources(connection, kept), request) if kept else None
    except WastegasError as error:
        if settings or not any(fault.startswith("Correction of") for fault in error.args):
            raise
        raise WastegasError(*error.args, say("flows.withdraw.corrections")) from None


def what_if(
    request: Request,
    scenarios: Mapping[str, Any],
    own_settings: bool = False,
    step: Step = directly,
    flow_run_id: str | None = None,
) -> Outcome:
    """Publish the current release with more scenarios.

    The request's settings say only how to run, unless `own_settings` is set or there is no release yet.
    """

    def with_scenarios(settings: Settings) -> Request:
        given = settings.model_dump(mode="json") | {"run": request.settings.run.model_dump()}
        given["scenarios"].update(scenarios)
        return replace(request, settings=parse_settings(given))

    with all_or_nothing(request.warehouse) as draft:
        connection = draft.connection
        if releases.latest(connection) is None:
            return refresh_draft(draft, with_scenarios(request.settings), step, flow_run_id)
        release = releases.release(connection)
        way_on = say("flows.old_settings.scenario")
        settings = request.settings if own_settings else _settings_of(release, way_on)
        inputs = sources.numbered(connection, _source_ids(release))
        kept = [row["source_id"] for row in inputs if request.starter or row["kind"] != "starter"]
        stored = step(recall_sources)(connection, kept)
        return release_from(draft, stored, with_scenarios(settings), step, flow_run_id)


def rebuild(warehouse: Path, release_id: int | None) -> tuple[Row, pl.DataFrame]:
    """Compute a release again from the stored files. Gives its row, and every difference from it."""
    with reading(warehouse) as connection:
        release = releases.release(connection, release_id)
        published = releases.read_tables(connection, release["release_id"])
        try:
            settings = _settings_of(release, say("flows.old_settings.rebuild"))
            rebuilt = compute_release(recall_sources(connection, _source_ids(release), afresh=True), settings)
        except WastegasError as error:
            raise WastegasError(*error.args, why_it_differs(release)) from None
    return release, compare(published, stacked(rebuilt).whole())


def why_it_differs(release: Row) -> str:
    """For a release that does not rebuild."""
    told, today = [], library_versions()
    if (then := release["code_version"]) != code_version():
        told.append(say("flows.rebuild.code", release=release["release_id"], then=then, now=code_version()))
    if moved := [
        say("flows.rebuild.library", name=name, then=then, now=today.get(name))
        for name, then in release["libraries"].items()
        if then != today.get(name)
    ]:
        told.append(say("flows.rebuild.libraries", libraries=joined(moved, "comma")))
    return joined([*told, say("flows.rebuild.install")]) if told else say("flows.rebuild.altered")
