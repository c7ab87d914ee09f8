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
from ipaddress import ip_address
from pathlib import Path

import httpx

from schemas.errors import WastegasError
from wastegas.inputs.config import load_settings

_START_TIMEOUT_S = 180
_STOP_TIMEOUT_S = 20
_POLL_S = 2


def serve(host: str, port: int, config: Path | None, warehouse: Path | None) -> None:
    load_settings(config)
    # A service manager sends SIGTERM, and a shell starts a background job with SIGINT ignored.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    given = os.environ.get("PREFECT_API_URL")
    with suppress(KeyboardInterrupt), nullcontext(given) if given else _own_server(host, port) as api:
        if not _answers(api):
            raise WastegasError(f"No Prefect server answers at {api}. Start it, or unset PREFECT_API_URL.")
        # Prefect reads its settings when it is imported, and each run inherits them from this process.
        os.environ["PREFECT_API_URL"] = api
        from prefect.runner import Runner

        from flows.deployments import places, served

        os.environ.update(places(config, warehouse))
        # Schedules stay active, so that a refresh which falls due meanwhile runs at the next start.
        runner = Runner(name="wastegas", query_seconds=_POLL_S, pause_on_shutdown=False)
        for deployment in served():
            runner.add_deployment(deployment)
        print(f"Warehouse: {os.environ['WASTEGAS_WAREHOUSE']}")
        print(f"Open {api.removesuffix('/api')} and choose Deployments. Ctrl-C stops.", flush=True)
        asyncio.run(runner.start())
    print("Stopped.")


@contextmanager
def _own_server(host: str, port: int) -> Iterator[str]:
    password = os.environ.get("PREFECT_SERVER_API_AUTH_STRING")
    if not _is_loopback(host) and not password:
        raise WastegasError(
            f"Anyone who can reach {host} could run code on this machine. Set PREFECT_SERVER_API_AUTH_STRING "
            "to user:password first, or leave --host out."
        )
    if password:
        os.environ["PREFECT_API_AUTH_STRING"] = password
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, OverflowError) as error:
        raise WastegasError(
            f"Cannot listen on {host}, port {port}: {error}. Choose another --port."
        ) from None
    reached = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    origin = f"http://[{reached}]:{port}" if ":" in reached else f"http://{reached}:{port}"
    # By default, any web page in the user's browser could call the API.
    own_pages_only = {"PREFECT_SERVER_CORS_ALLOWED_ORIGINS": origin, "PREFECT_SERVER_UI_API_URL": "/api"}
    print("Starting the Prefect server. The first start can take half a minute.", flush=True)
    server = subprocess.Popen(
        [sys.executable, "-m", "prefect", "server", "start", "--host", host, "--port", str(port)],
        env=own_pages_only | os.environ | {"PREFECT_API_URL": f"{origin}/api"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        # Ctrl-C must reach the server last, after the runs have reported how they ended.
        start_new_session=True,
    )
    try:
        deadline = time.monotonic() + _START_TIMEOUT_S
        while not _answers(f"{origin}/api"):
            if server.poll() is not None or time.monotonic() > deadline:
                raise WastegasError("The Prefect server did not start. `prefect server start` shows why.")
            time.sleep(0.3)
        yield f"{origin}/api"
    finally:
        server.terminate()
        try:
            server.wait(_STOP_TIMEOUT_S)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            server.kill()


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _answers(api: str) -> bool:
    try:
        return not httpx.get(f"{api.rstrip('/')}/health", timeout=5).is_server_error
    except (httpx.TransportError, httpx.InvalidURL):
        return False
