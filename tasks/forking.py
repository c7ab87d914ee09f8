"""Running NumPy work in forked processes, which start at once and have their parent's data.

Threads would gain little, as they wait for each other between NumPy's many short calls.
"""

import ctypes
import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from multiprocessing.connection import Connection, wait
from typing import IO, Any, TypeVar

from schemas.errors import WastegasError
from schemas.words import say

T = TypeVar("T")
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
_works: Sequence[Callable[[], Any]] = ()
_files: Sequence[IO[bytes]] = ()


def can_fork() -> bool:
    """Elsewhere than on Linux, the system's own libraries do not survive it."""
    return hasattr(os, "memfd_create") and not multiprocessing.current_process().daemon


@contextmanager
def forked(works: Sequence[Callable[[], T]], workers: int) -> Iterator[Iterator[T]]:
    """Gives the results in order. Few are started ahead, since a result can be large.

    The workers are forked on entering, so that they inherit no lock that later work of this process holds.
    """
    ahead = min(2 * workers, len(works))
    with ExitStack() as stack:
        # Results of many megabytes pass far faster through a file in memory than through a pipe.
        files = [stack.enter_context(os.fdopen(os.memfd_create("result"), "r+b")) for _ in range(ahead)]
        # What this process has freed goes back to the system, to leave room for the workers.
        _glibc("malloc_trim", 0)
        context = multiprocessing.get_context("fork")
        stopped, stop = map(stack.enter_context, context.Pipe(duplex=False))
        pool = ProcessPoolExecutor(min(workers, len(works)), context, _start, (works, files, stopped))
        stack.callback(pool.shutdown)
        stack.callback(stop.send_bytes, b"")
        running = {index: pool.submit(_run, index) for index in range(ahead)}

        def results() -> Iterator[T]:
            try:
                for index in range(len(works)):
                    running.pop(index).result()
                    with _file_of(index, files, "rb") as file:
                        result = pickle.load(file)
                    if (later := index + ahead) < len(works):
                        running[later] = pool.submit(_run, later)
                    elif not running:
                        pool.shutdown(wait=False)
                    yield result
            except BrokenExecutor:
                raise WastegasError(say("steps.worker_died")) from None

        yield results()


def _file_of(index: int, files: Sequence[IO[bytes]], mode: str) -> IO[Any]:
    descriptor = files[index % len(files)].fileno()
    os.lseek(descriptor, 0, os.SEEK_SET)
    return os.fdopen(descriptor, mode, closefd=False)


def _run(index: int) -> None:
    result = _works[index]()
    with _file_of(index, _files, "wb") as file:
        pickle.dump(result, file, protocol=5)


def _start(works: Sequence[Callable[[], Any]], files: Sequence[IO[bytes]], stopped: Connection) -> None:
    """A worker must touch nothing that one of its parent's threads may have held, such as the terminal."""
    global _works, _files
    _works, _files = works, files
    gc.freeze()
    sys.stdout = sys.stderr = None
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # Freed memory is kept, as getting it anew for each region's arrays is slow.
    _glibc("mallopt", _TRIM_THRESHOLD, 2**30)
    _glibc("mallopt", _MMAP_THRESHOLD, 2**25)
    threading.Thread(target=_end_with_parent, args=(stopped,), daemon=True).start()


def _glibc(function: str, *arguments: int) -> None:
    """Another C library may lack the function, and then does without."""
    if found := getattr(ctypes.CDLL(None), function, None):
        found(*arguments)


def _end_with_parent(stopped: Connection) -> None:
    """Otherwise a failed run would wait for its workers, and a killed one's keep the warehouse locked."""
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel, stopped])
        os._exit(1)
