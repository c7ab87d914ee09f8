"""Real servers on loopback, in processes of their own."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import httpx

BIN = Path(sys.executable).parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def loopback(answer, tls=None):
    """A server that gives each request's body to `answer`, which returns the status, bytes and headers."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, *headers = answer(self.rfile.read(int(self.headers.get("Content-Length", 0))))
            self.send_response(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body)

        do_POST = do_CONNECT = do_GET

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def environment(**more):
    inherited = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
    return inherited | {"PREFECT_HOME": str(Path("prefect-home").resolve())} | more


def eventually(find, seconds=180):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if found := find():
                return found
        except httpx.HTTPError:
            pass
        time.sleep(0.5)
    logs = "\n".join(log.read_text(encoding="utf-8")[-4000:] for log in Path().glob("*.log"))
    raise AssertionError(f"Waited {seconds} s in vain.\n{logs}")


@contextmanager
def running(program, *arguments, env, cwd=None):
    """Ends with Ctrl-C, as a terminal would send it."""
    with Path(f"{program}-{arguments[0]}.log").open("w") as log:
        process = subprocess.Popen(
            [BIN / program, *map(str, arguments)],
            env=env,
            cwd=cwd,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGINT)
            try:
                process.wait(60)
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)


def deployment_id(api, name, **how):
    return eventually(
        lambda: httpx.get(f"{api}/deployments/name/{name}", **how).raise_for_status().json()["id"]
    )


def final_state(api, run_id, **how):
    def ended():
        state = httpx.get(f"{api}/flow_runs/{run_id}", **how).json()["state"]
        return state if state["type"] in ("COMPLETED", "FAILED", "CRASHED", "CANCELLED") else None

    return eventually(ended)


def start_run(api, name, parameters, **how):
    address = f"{api}/deployments/{deployment_id(api, name, **how)}/create_flow_run"
    # A busy server answers 503.
    return eventually(
        lambda: httpx.post(address, json={"parameters": parameters}, **how).raise_for_status().json()["id"]
    )


def run_deployment(api, name, **parameters):
    return final_state(api, start_run(api, name, parameters))
