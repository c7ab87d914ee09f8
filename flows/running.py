"""What the flows share: how they fail, and what they show in the Prefect UI."""

import logging
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import Any

from prefect import Flow, flow, get_run_logger
from prefect.artifacts import create_table_artifact
from prefect.blocks.core import Block
from prefect.exceptions import FailedRun
from prefect.runtime import flow_run
from prefect.states import Failed

from schemas.errors import WastegasError
from tasks.step import P
from wastegas.inputs.config import notify_block

_MOST_ROWS = 500
# One of Prefect's two UIs renders cells as Markdown, and the other would show escapes as they are.
_LOOKALIKES = str.maketrans("<>[]*|", "＜＞［］＊｜")


class _WithoutTraceback(logging.Filter):
    """A user's mistake is told once, as the run's message."""

    def filter(self, record: logging.LogRecord) -> bool:
        return not (record.exc_info and isinstance(record.exc_info[1], WastegasError))


logging.getLogger("prefect.task_runs").addFilter(_WithoutTraceback())


def wastegas_flow(name: str) -> Callable[[Callable[P, str]], Flow[P, Any]]:
    """Make a flow of a function that returns its summary. A failure is reported in words, and notified."""

    def decorate(function: Callable[P, str]) -> Flow[P, Any]:
        @wraps(function)
        def run(*arguments: P.args, **keywords: P.kwargs) -> Any:
            try:
                summary = function(*arguments, **keywords)
            except WastegasError as error:
                _notify(name, str(error))
                return Failed(message=str(error))
            except Exception as error:
                _notify(name, repr(error))
                raise
            get_run_logger().info(summary)
            return summary

        return flow(name=name, persist_result=False)(run)

    return decorate


def result_of(runnable: Flow[..., Any], arguments: Mapping[str, Any]) -> str:
    """Run a flow in this process, for the command line."""
    try:
        state = runnable(**arguments, return_state=True)
    except RuntimeError as error:
        raise WastegasError(
            f"Prefect did not start: {error}", "Check PREFECT_API_URL, or use --direct."
        ) from None
    try:
        return str(state.result())
    except FailedRun:
        raise WastegasError(state.message) from None


def _notify(name: str, cause: str) -> None:
    if not (slug := notify_block(flow_run.parameters.get("config"))):
        return
    try:
        block: Any = Block.load(slug)
        block.notify(f"{cause}\n\nRun: {flow_run.ui_url or flow_run.name}", subject=f"wastegas {name} failed")
    except Exception as error:  # The run's own failure must not be hidden by this one.
        get_run_logger().warning('Could not notify the block "%s": %s', slug, error)


def _as_plain_text(value: Any) -> Any:
    return value.translate(_LOOKALIKES) if isinstance(value, str) else value


def show_table(key: str, description: str, rows: Iterable[Mapping[str, Any]]) -> None:
    table = [{name: _as_plain_text(value) for name, value in row.items()} for row in rows]
    if len(table) > _MOST_ROWS:
        description += f" (the first {_MOST_ROWS} of {len(table)} rows)"
    create_table_artifact(
        table[:_MOST_ROWS], key=key, description=description if table else f"{description}: none"
    )
