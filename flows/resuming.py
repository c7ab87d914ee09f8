"""What `serve` does as it starts: keep what was edited, close dead runs, and make up a missed date."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from uuid import UUID

import psutil
from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.schedules import CronSchedule
from prefect.client.schemas.sorting import FlowRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.server.schemas.schedules import SCHEDULE_TYPES
from prefect.states import Crashed
from prefect.variables import Variable
from pydantic import TypeAdapter

from flows.deployments import served
from flows.running import ANNUAL, name_release
from schemas import schedule
from schemas.errors import WastegasError
from schemas.language import spoken
from schemas.places import warehouse_path
from schemas.words import joined, say
from warehouse.reading import reading
from warehouse.refreshes import last_refresh

# The setting as the last start found it. Without it, an edited schedule looks like a changed setting.
_SERVED_DATE = "wastegas_annual_date"


def resume(runner: Runner, annual_date: str) -> Iterator[str]:
    """Add the deployments to the runner. Gives what the person should be told."""
    with get_client(sync_client=True) as client:
        ids: dict[str, UUID] = {
            it.name: runner.add_deployment(_with_edits(client, it))  # type: ignore[misc]
            for it in served()
        }
        yield from _close_dead_runs(client, list(ids.values()))
        yield from _move_date(client, client.read_deployment(ids[ANNUAL]), annual_date)
        yield from _make_up(client, client.read_deployment(ids[ANNUAL]))


def _with_edits(client: SyncPrefectClient, declared: RunnerDeployment) -> RunnerDeployment:
    try:
        found = client.read_deployment_by_name(declared.full_name)
    except ObjectNotFound:
        return declared
    # An update leaves alone what is not set in it.
    edited = {"schedules", "tags", "job_variables", "concurrency_limit", "concurrency_options"}
    declared.model_fields_set.difference_update(edited)
    object.__setattr__(declared, "schedules", None)
    fields = declared._parameter_openapi_schema.properties
    declared.parameters = {name: value for name, value in found.parameters.items() if name in fields}
    declared.paused = found.paused
    return declared


def _runs(client: SyncPrefectClient, ids: list[UUID], where: dict[str, object]) -> list[FlowRun]:
    return client.read_flow_runs(
        deployment_filter=DeploymentFilter.model_validate({"id": {"any_": ids}}),
        flow_run_filter=FlowRunFilter.model_validate(where),
        sort=FlowRunSort.EXPECTED_START_TIME_DESC,
    )


def _close_dead_runs(client: SyncPrefectClient, ids: list[UUID]) -> Iterator[str]:
    # Prefect gives each run's process its id. A worker's runs may be on another machine, and are its own.
    processes = psutil.process_iter(["environ"])
    alive = {(process.info["environ"] or {}).get("PREFECT__FLOW_RUN_ID") for process in processes}
    for run in _runs(client, ids, {"state": {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}}):
        if str(run.id) not in alive and not run.work_pool_name:
            release_id = name_release(run)
            stored = say("flows.serve.had_stored", release=release_id) if release_id else None
            why = joined([say("flows.serve.gone"), stored])
            client.set_flow_run_state(run.id, Crashed(message=spoken(why)), force=True)
            yield say("flows.serve.crashed", name=run.name, why=why)


def _move_date(client: SyncPrefectClient, annual: DeploymentResponse, annual_date: str) -> Iterator[str]:
    before = str(Variable.get(_SERVED_DATE, schedule.DEFAULT_DATE))
    if before == annual_date:
        return
    old, new = (
        CronSchedule(cron=schedule.cron(it), timezone=schedule.TIMEZONE) for it in (before, annual_date)
    )
    if unedited := [it for it in annual.schedules if it.schedule == old]:
        client.update_deployment_schedule(annual.id, unedited[0].id, schedule=new)
    elif new not in [it.schedule for it in annual.schedules]:
        yield say("flows.serve.edited", date=annual_date)
    Variable.set(_SERVED_DATE, annual_date, overwrite=True)


def _make_up(client: SyncPrefectClient, annual: DeploymentResponse) -> Iterator[str]:
    """Prefect schedules only 100 days ahead, so a date beyond that passes unseen while it is stopped."""
    now = datetime.now(UTC)
    since = _last_refreshed() or annual.created or now
    runs = _runs(client, [annual.id], {"expected_start_time": {"before_": now}})
    since = max([since, *(run.expected_start_time or since for run in runs if not _was_cut_short(run))])
    for entry in annual.schedules:
        if entry.active and not annual.paused:
            rule = TypeAdapter[SCHEDULE_TYPES](SCHEDULE_TYPES).validate_python(entry.schedule.model_dump())
            if missed := [it for it in asyncio.run(rule.get_dates(2, since, now)) if since < it <= now]:
                client.create_flow_run_from_deployment(annual.id, parameters=entry.parameters)
                yield say("flows.serve.missed", date=missed[0].date())
                return


def _was_cut_short(run: FlowRun) -> bool:
    """A run that waits, failed or was cancelled by a person has answered its date."""
    return bool(run.state and (run.state.is_crashed() or run.state.message == "Runner is shutting down."))


def _last_refreshed() -> datetime | None:
    with suppress(WastegasError), reading(warehouse_path()) as connection:
        if last := last_refresh(connection):
            return last[0].replace(tzinfo=UTC)
    return None
