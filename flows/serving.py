"""`wastegas serve`: the Prefect server, its UI and the deployments in one command."""

import asyncio
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from urllib.parse import urlsplit

import httpx

from flows.cli.output import tell
from flows.server import REPORTS
from schemas.errors import WastegasError
from schemas.language import configured_language, language
from schemas.places import places
from schemas.proxies import bypass_proxy, is_loopback, require_usable_proxy
from schemas.wording import os_cause
from schemas.words import say
from wastegas.inputs.config import load_settings

_START_TIMEOUT_S = 180
_STOP_TIMEOUT_S = 20
_POLL_S = 2


def serve(host: str, port: int, config: Path | None, warehouse: Path | None) -> None:
    settings = load_settings(config)
    require_usable_proxy()
    _stop_on_signals()
    given, fixed = os.environ.get("PREFECT_API_URL"), places(config, warehouse)
    # A language that only the config gives is not fixed, so that runs follow an edit of the config.
    if language() != configured_language(config) or os.environ.get("WASTEGAS_LANG"):
        fixed["WASTEGAS_LANG"] = language()
    with suppress(KeyboardInterrupt), nullcontext(given) if given else _own_server(host, port, fixed) as api:
        with suppress(ValueError):
            if is_loopback(name := urlsplit(api).hostname or ""):
                bypass_proxy(name)
        if not _answers(api, through_proxy=bool(given)):
            raise WastegasError(say("flows.serve.no_server", api=api))
        # Prefect reads its settings when it is imported, and each run inherits them from this process.
        os.environ.update(fixed, PREFECT_API_URL=api)
        if not given:
            os.environ["WASTEGAS_REPORTS_URL"] = REPORTS
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker
        from prefect.runner import Runner

        from flows.deployments import packages_folder
        from flows.resuming import resume

        os.chdir(packages_folder()["directory"])
        # Schedules stay active, so that a refresh which falls due meanwhile runs at the next start.
        runner = Runner(name="wastegas", query_seconds=_POLL_S, pause_on_shutdown=False)
        for line in resume(runner, settings.run.annual_date):
            tell(line)
        tell(
            say("flows.serve.ready", warehouse=fixed["WASTEGAS_WAREHOUSE"], address=api.removesuffix("/api"))
        )
        try:
            asyncio.run(runner.start())
        finally:
            # Left to the exit, the last logs would be offered for a minute to a server that has stopped.
            APILogWorker.drain_all(_STOP_TIMEOUT_S)
            EventsWorker.drain_all(_STOP_TIMEOUT_S)
    tell(say("flows.serve.stopped"))


def _stop_on_signals() -> None:
    # A service manager sends SIGTERM, and a shell starts a background job with SIGINT ignored.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    terminal = [descriptor for descriptor in (1, 2) if os.isatty(descriptor)]

    def hang_up(*_: object) -> None:
        # The shell and the system each send one. Writing to the closed terminal would fail.
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        for descriptor in terminal:
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
        signal.raise_signal(signal.SIGTERM)

    # Under nohup it is ignored, and stays so.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, hang_up)


@contextmanager
def _own_server(host: str, port: int, fixed: dict[str, str]) -> Iterator[str]:
    password = os.environ.get("PREFECT_SERVER_API_AUTH_STRING")
    if not is_loopback(host) and not password:
        raise WastegasError(say("flows.serve.no_password", host=host))
    if password:
        os.environ["PREFECT_API_AUTH_STRING"] = password
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, OverflowError) as error:
        raise WastegasError(say("flows.serve.port", host=host, port=port, cause=os_cause(error))) from None
    reached = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    origin = f"http://[{reached}]:{port}" if ":" in reached else f"http://{reached}:{port}"
    # By default, any web page in the user's browser could call the API.
    own_pages_only = {"PREFECT_SERVER_CORS_ALLOWED_ORIGINS": origin, "PREFECT_SERVER_UI_API_URL": "/api"}
    tell(say("flows.serve.starting"))
    bypass_proxy(reached)
    server = subprocess.Popen(
        # -P keeps the user's folder off the import path.
        [sys.executable, "-P", "-m", "flows.server", host, str(port)],
        env=own_pages_only | os.environ | fixed | {"PREFECT_API_URL": f"{origin}/api"},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        # Ctrl-C must reach the server last, after the runs have reported how they ended.
        start_new_session=True,
    )
    try:
        deadline = time.monotonic() + _START_TIMEOUT_S
        while not _answers(f"{origin}/api"):
            if server.poll() is not None or time.monotonic() > deadline:
                raise WastegasError(say("flows.serve.not_started"))
            time.sleep(0.3)
        yield f"{origin}/api"
    finally:
        server.terminate()
        try:
            server.wait(_STOP_TIMEOUT_S)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            server.kill()


def _answers(api: str, through_proxy: bool = False) -> bool:
    try:
        return not httpx.get(f"{api.rstrip('/')}/health", timeout=5, trust_env=through_proxy).is_server_error
    except (httpx.TransportError, httpx.InvalidURL):
        return False
