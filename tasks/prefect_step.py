"""Running a step as a Prefect task."""

from collections.abc import Callable
from typing import Any, cast

from prefect import task
from prefect.cache_policies import NO_CACHE

from schemas.errors import PassingError
from tasks.step import P, R

RETRY_DELAYS_S = [10.0, 60.0]


def _is_passing(_task: Any, _run: Any, state: Any) -> bool:
    return isinstance(state.data, PassingError)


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
