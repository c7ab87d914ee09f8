"""What the flows share: how they fail, and what they show in the Prefect UI."""

import inspect
import logging
import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, suppress
from functools import partial, wraps
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote

from prefect import Flow, flow, get_client, get_run_logger
from prefect.artifacts import create_link_artifact, create_markdown_artifact, create_table_artifact
from prefect.blocks.core import Block
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import FailedRun
from prefect.logging.loggers import flow_run_logger
from prefect.runtime import flow_run
from prefect.states import Failed

from flows.server import is_served
from schemas.errors import WastegasError
from schemas.language import language, speaking, spoken
from schemas.parameters import flatten
from schemas.places import warehouse_path
from schemas.proxies import require_usable_proxy
from schemas.words import Lang, say
from tasks.step import P
from warehouse import releases
from warehouse.reading import reading
from wastegas.inputs.config import notify_block

ANNUAL = "annual"
"""The deployment that has the schedule."""
AS_CONFIGURED = "as configured"
Configured = Literal["as configured"]
_LANG = inspect.Parameter(
    "lang",
    inspect.Parameter.POSITIONAL_OR_KEYWORD,
    default=AS_CONFIGURED,
    annotation=Literal[Configured, Lang],
)
_MOST_ROWS = 500
# One of Prefect's two UIs renders cells as Markdown, and the other would show escapes as they are.
_LOOKALIKES = str.maketrans("<>[]*|", "＜＞［］＊｜")


class _ToldOnce(logging.Filter):
    """Prefect repeats a user's mistake: with a traceback, and as one line with line breaks spelled out."""

    def filter(self, record: logging.LogRecord) -> bool:
        if record.getMessage().startswith("Finished in state Failed("):
            record.msg, record.args = "Finished in state Failed.", ()
        return not (record.exc_info and isinstance(record.exc_info[1], WastegasError | FailedRun))


for _name in ("prefect.task_runs", "prefect.flow_runs"):
    logging.getLogger(_name).addFilter(_ToldOnce())


def wastegas_flow(name: str) -> Callable[[Callable[P, str]], Flow[P, Any]]:
    """Make a flow of a function that returns its summary. A failure is reported in words, and notified.

    The flow has one more parameter, `lang`.
    """

    def decorate(function: Callable[P, str]) -> Flow[P, Any]:
        signature = inspect.signature(function)
        with_lang = signature.replace(parameters=[*signature.parameters.values(), _LANG])

        @wraps(function)
        def run(*arguments: P.args, **keywords: P.kwargs) -> Any:
            given = with_lang.bind(*arguments, **keywords).arguments
            with _speaking_as(given):
                return _reported(name, partial(function, **{k: v for k, v in given.items() if k != "lang"}))

        vars(run)["__signature__"] = with_lang
        run.__annotations__ = function.__annotations__ | {"lang": _LANG.annotation}
        run.__doc__ = (
            f"{inspect.getdoc(function)}\n    lang: The language of the summary: English or Chinese."
        )
        return flow(
            name=name, persist_result=False, on_cancellation=[_name_release], on_crashed=[_name_release]
        )(run)

    return decorate


def _speaking_as(parameters: Mapping[str, Any]) -> AbstractContextManager[None]:
    lang, settings = parameters.get("lang"), parameters.get("settings") or {}
    setting = dict(flatten(settings)).get("run.lang")
    return speaking(None if lang == AS_CONFIGURED else lang, parameters.get("config"), setting)


def _reported(name: str, function: Callable[[], str]) -> Any:
    try:
        summary = spoken(function())
    except WastegasError as error:
        _show_failure(told := error.worded(language()))
        _notify(name, told)
        return Failed(message=told)
    except Exception as error:
        _notify(name, repr(error))
        raise
    get_run_logger().info(summary)
    fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall("`+", summary))])
    create_markdown_artifact(f"{fence}\n{summary}\n{fence}", "summary", spoken(say("flows.summary")))
    return summary


def result_of(runnable: Flow[..., Any], arguments: Mapping[str, Any]) -> str:
    """Run a flow in this process, for the command line."""
    require_usable_proxy()
    try:
        state = runnable(**arguments, return_state=True)
    except RuntimeError as error:
        raise WastegasError(say("flows.prefect_failed", error=error)) from None
    try:
        return str(state.result())
    except FailedRun:
        raise WastegasError(state.message) from None


def announce(release_id: int, text: str) -> None:
    """Name the release at once, since the run may be stopped before its summary."""
    get_run_logger().info(spoken(text))
    _rename(flow_run.id, flow_run.name, release_id)


def _rename(run_id: Any, name: str | None, release_id: int) -> None:
    if not (name := name or "").endswith(ending := f" (release {release_id})"):
        with get_client(sync_client=True) as client:
            client.update_flow_run(run_id, name=name + ending)


def name_release(run: FlowRun) -> int | None:
    """For a run that was stopped. Only the warehouse knows for certain whether it had published."""
    with (
        suppress(WastegasError, OSError),
        reading(warehouse_path(run.parameters.get("warehouse"))) as connection,
    ):
        if release_id := releases.made_by(connection, str(run.id)):
            _rename(run.id, run.name, release_id)
            return release_id
    return None


def _name_release(flow: Any, flow_run: FlowRun, state: Any) -> None:
    if release_id := name_release(flow_run):
        with _speaking_as(flow_run.parameters):
            flow_run_logger(flow_run).warning(spoken(say("flows.stopped_after", release=release_id)))


def show_report(report: Path, release_id: int) -> None:
    """The server of `wastegas serve` hands out the reports of its own warehouse."""
    if (address := os.environ.get("WASTEGAS_REPORTS_URL")) and is_served(report, warehouse_path()):
        text = spoken(say("flows.open_report", release=release_id))
        # The reports of regions have the region's code in their names.
        region = report.stem.removeprefix(f"{warehouse_path().stem}-release-{release_id}-").rpartition("-")[0]
        key = "-".join(["report", *re.findall("[a-z0-9]+", region.lower())])
        description = spoken(say("flows.report", release=release_id))
        create_link_artifact(f"{address}/{quote(report.name)}", f"{text} {region}".rstrip(), key, description)


def _show_failure(told: str) -> None:
    faults = told.split("\n")
    for fault in faults[:_MOST_ROWS]:
        get_run_logger().error("%s", fault)
    escaped = (re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", fault) for fault in faults)
    listed = "\n".join(f"- {fault}" for fault in escaped)
    create_markdown_artifact(listed, "failure", spoken(say("flows.why_failed")))


def _notify(name: str, cause: str) -> None:
    if not (slug := notify_block(flow_run.parameters.get("config"))):
        return
    try:
        block: Any = Block.load(slug)
        body = say("flows.notice", cause=cause, run=flow_run.ui_url or flow_run.name)
        block.notify(spoken(body), subject=spoken(say("flows.failed", name=name)))
    except Exception as error:  # The run's own failure must not be hidden by this one.
        get_run_logger().warning("%s", spoken(say("flows.not_notified", block=slug, error=error)))


def _as_plain_text(value: Any) -> Any:
    return spoken(value).translate(_LOOKALIKES) if isinstance(value, str) else value


def show_table(key: str, description: str, rows: Iterable[Mapping[str, Any]]) -> None:
    table = list(rows)
    if len(table) > _MOST_ROWS:
        description = say("flows.first_rows", table=description, shown=_MOST_ROWS, rows=len(table))
    elif not table:
        description = say("flows.no_rows", table=description)
    shown = [
        {spoken(name): _as_plain_text(value) for name, value in row.items()} for row in table[:_MOST_ROWS]
    ]
    create_table_artifact(shown, key=key, description=spoken(description))
