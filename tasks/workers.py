"""Where the Monte Carlo chunks run."""

import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import islice
from multiprocessing.connection import wait
from typing import TypeVar

from schemas.errors import PassingError, WastegasError
from schemas.settings.run import RunSettings
from schemas.words import say
from wastegas.uncertainty.engine import Chunk, Runner, Summary, Sums

T = TypeVar("T")
Done = tuple[Summary, Sums]
_CONNECT_TIMEOUT_S = 20
_LEAST_CHUNKS_TO_FORK = int(os.environ.get("FORK", 8))
_inherited: list[Chunk] = []


@contextmanager
def runner(settings: RunSettings) -> Iterator[Runner]:
    if settings.dask_address is None:
        yield Runner(partial(_locally, settings.workers), settings.chunk_regions)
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


def _locally(workers: int, chunks: list[Chunk]) -> Iterator[Done]:
    """Threads wait for each other between NumPy's short calls. Forked processes do not, and start at once."""
    can_fork = sys.platform == "linux" and not multiprocessing.current_process().daemon
    if not can_fork or workers == 1 or len(chunks) < _LEAST_CHUNKS_TO_FORK:
        with ThreadPoolExecutor(workers) as threads:
            yield from _in_order(map(threads.submit, chunks), workers)
        return
    with ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _inherit, (chunks,)) as processes:
        try:
            yield from _in_order((processes.submit(_run, index) for index in range(len(chunks))), workers)
        except BrokenExecutor:
            raise WastegasError(say("steps.worker_died")) from None


def _inherit(chunks: list[Chunk]) -> None:
    """In a forked worker. It runs NumPy alone, and must touch nothing that another thread may have held."""
    _inherited[:] = chunks
    gc.freeze()
    _keep_freed_memory()
    sys.stdout = sys.stderr = None
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _keep_freed_memory() -> None:
    """glibc would give a region's arrays back to the system. Getting them anew takes a third of the time."""
    trim_threshold, mmap_threshold = -1, -3
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(trim_threshold, 2**30)
        mallopt(mmap_threshold, 2**25)


def _end_with_parent() -> None:
    """Otherwise the worker of a killed run would wait for ever, with the warehouse's lock in hand."""
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)


def _run(index: int) -> Done:
    return _inherited[index]()
