"""Where the Monte Carlo chunks run, and how their progress shows."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress

from schemas.errors import PassingError, WastegasError
from schemas.settings.run import RunSettings
from wastegas.uncertainty.engine import Runner

_CONNECT_TIMEOUT_S = 20


@contextmanager
def runner(settings: RunSettings) -> Iterator[Runner]:
    if settings.dask_address is None:
        with ThreadPoolExecutor(settings.workers) as pool:
            yield Runner(pool.submit, settings.workers, settings.chunk_regions)
        return
    try:
        from prefect_dask.client import PrefectDaskClient
    except ImportError:
        raise WastegasError(
            "run.dask_address needs the dask extra. Install wastegas again with [dask]."
        ) from None
    try:
        client = PrefectDaskClient(settings.dask_address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
        client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT_S)
    except ValueError as error:
        raise WastegasError(
            f"run.dask_address: {error}. Give an address such as tcp://127.0.0.1:8786."
        ) from None
    except OSError:
        raise PassingError(
            f"No Dask scheduler with a worker answers at {settings.dask_address}. Start one."
        ) from None
    with client:
        # Hashing a chunk's arrays to name it would cost more than running it.
        submit = client.get_executor(pure=False).submit
        yield Runner(submit, sum(client.nthreads().values()), settings.chunk_regions)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function of (done, total). The bar shows on a terminal only."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        work = bar.add_task(title)
        yield lambda done, total: bar.update(work, completed=done, total=total)
