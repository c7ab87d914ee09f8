"""Running a step as a Prefect task."""

import time
from collections.abc import Callable
from typing import Any, cast

from prefect import task
from prefect.cache_policies import NO_CACHE

from schemas.errors import PassingError
from tasks.step import P, R

RETRY_DELAYS_S = [10.0, 60.0]


def _is_passing(_task: Any, run: Any, state: Any) -> bool:
    if not isinstance(state.data, PassingError):
        return False
    # Prefect's own pauses are fixed, and a server may have asked for a longer one.
    if run.run_count <= len(RETRY_DELAYS_S):
        time.sleep(max(state.data.wait_s - RETRY_DELAYS_S[run.run_count - 1], 0))
    return True


def as_task(function: Callable[P, R], name: str = "", /) -> Callable[P, R]:
    # Caching would hash whole frames, and could serve a file that has since changed.
    wrapped = task(
        name=name or function.__name__.replace("_", " "),
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS_S),
        retry_delay_seconds=RETRY_DELAYS_S,
        retry_condition_fn=_is_passing,
    )(function)
    return cast(Callable[P, R], wrapped)
