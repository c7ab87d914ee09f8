"""Where the Monte Carlo chunks run."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import TypeVar

from schemas.errors import PassingError, WastegasError
from schemas.settings.run import RunSettings
from schemas.words import say
from tasks.forking import can_fork, forked
from wastegas.uncertainty.engine import Runner

T = TypeVar("T")
_CONNECT_TIMEOUT_S = 20
# Below this, the draws take less time than starting processes would save.
_LEAST_DRAWS_TO_FORK = 100_000


@contextmanager
def runner(settings: RunSettings, draws: int) -> Iterator[Runner]:
    """`draws` counts those of all regions."""
    if settings.dask_address is None:
        workers, size = settings.workers, settings.chunk_regions
        with ExitStack() as running:
            if workers > 1 and draws >= _LEAST_DRAWS_TO_FORK and can_fork():
                yield Runner(lambda chunks: running.enter_context(forked(chunks, workers)), size)
            else:
                threads = ThreadPoolExecutor(workers)
                running.callback(threads.shutdown, cancel_futures=True)
                yield Runner(lambda chunks: _in_order(map(threads.submit, chunks), workers), size)
        return
    try:
        from prefect_dask.client import PrefectDaskClient
    except ImportError:
        raise WastegasError(say("flows.dask.missing")) from None
    try:
        client = PrefectDaskClient(settings.dask_address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
        client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT_S)
    except ValueError as error:
        raise WastegasError(say("flows.dask.address", error=error)) from None
    except OSError:
        raise PassingError(say("flows.dask.silent", address=settings.dask_address)) from None
    with client:
        # Hashing a chunk's arrays to name it would cost more than running it.
        submit, workers = client.get_executor(pure=False).submit, sum(client.nthreads().values())
        yield Runner(lambda chunks: _in_order(map(submit, chunks), workers), settings.chunk_regions)


def _in_order(started: Iterable["Future[T]"], workers: int) -> Iterator[T]:
    """Few are started ahead, since a result can be large."""
    futures = iter(started)
    running = deque(islice(futures, 2 * workers))
    while running:
        result = running.popleft().result()
        running.extend(islice(futures, 1))
        yield result
