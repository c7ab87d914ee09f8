"""`wastegas serve` in a terminal that closes, behind a proxy, and among the user's own scripts."""

import os
import signal
import socket
import subprocess
import threading
from contextlib import chdir, suppress
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import httpx
import pytest

from flows.cli import main
from schemas import schedule
from tests.making import BEIJING, QUICK, select, write_figures
from tests.services import (
    BIN,
    deployment_id,
    environment,
    eventually,
    final_state,
    free_port,
    loopback,
    run_deployment,
    running,
    start_run,
)

pytestmark = [pytest.mark.services, pytest.mark.skipif(os.name != "posix", reason="needs a POSIX terminal")]
CONFIG = "[uncertainty]\ndraws = 0\n[run]\nannual_candidate = true\nannual_date = '03-07'"
EDITED = {"cron": "30 4 7 3 *", "timezone": "UTC"}


def is_free(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) != 0


def read(api, what):
    return httpx.get(f"{api}/{what}").raise_for_status().json()


def runs_of(api, deployment):
    """Without those that are scheduled for later."""
    due = {"expected_start_time": {"before_": f"{schedule.now().isoformat()}Z"}}
    wanted = {"deployments": {"id": {"any_": [deployment]}}, "flow_runs": due}
    return httpx.post(f"{api}/flow_runs/filter", json=wanted).json()


def force(api, run_id, state):
    body = {"state": {"type": state}, "force": True}
    httpx.post(f"{api}/flow_runs/{run_id}/set_state", json=body).raise_for_status()


def in_a_terminal(port, env):
    """Gives the process, and what closes its terminal."""
    import fcntl
    import termios

    screen, terminal = os.openpty()
    process = subprocess.Popen(
        [BIN / "wastegas", "serve", "--port", str(port)],
        env=env,
        **dict.fromkeys(("stdin", "stdout", "stderr"), terminal),
        start_new_session=True,
        preexec_fn=lambda: (fcntl.ioctl(0, termios.TIOCSCTTY), signal.signal(signal.SIGHUP, signal.SIG_DFL)),
    )
    os.close(terminal)
    os.set_blocking(screen, False)
    closed = threading.Event()

    def show():
        with Path("terminal.log").open("wb", buffering=0) as log:
            while not closed.wait(0.05):
                with suppress(OSError):
                    log.write(os.read(screen, 65_536))
        os.close(screen)

    threading.Thread(target=show, daemon=True).start()
    return process, closed.set


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    """What was seen in two lives of one server."""
    seen, port = SimpleNamespace(proxied=[]), free_port()
    api, asked, released = f"http://127.0.0.1:{port}/api", threading.Event(), threading.Event()
    with (
        chdir(tmp_path_factory.mktemp("year")),
        loopback(lambda body: seen.proxied.append(body) or (502, b"")) as proxy,
        loopback(lambda _: (asked.set(), released.wait(120), (404, b""))[-1]) as slow,
    ):
        with patch.object(schedule, "now", lambda now=schedule.now: now() - timedelta(days=800)):
            main(["refresh", *QUICK])
        write_figures("data/inbox/w.csv", [(BEIJING, 2010, "msw_landfilled", 100)])
        Path("wastegas.toml").write_text(CONFIG, encoding="utf-8")
        Path("flows").mkdir()
        for script in ("tasks.py", "flows/__init__.py", "polars.py", "uvicorn.py"):
            Path(script).write_text("raise SystemExit('the wrong module')", encoding="utf-8")
        env = {name: value for name, value in environment().items() if not name.lower().endswith("_proxy")}
        env |= dict.fromkeys(("HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY"), proxy)
        first, close_terminal = in_a_terminal(port, env)
        try:
            annual = deployment_id(api, "refresh/annual")
            (made_up,) = eventually(lambda: runs_of(api, annual))
            seen.made_up = final_state(api, made_up["id"])
            seen.releases = select("SELECT release_id, is_current, flow_run_id FROM releases ORDER BY 1")
            seen.promoted = run_deployment(api, "promote/promote", release=2), select("FROM store.current")

            cancelled = start_run(api, "refresh/on-demand", {"gwp": "AR6"})
            eventually(lambda: select("FROM releases WHERE release_id = 3"))
            force(api, cancelled, "CANCELLING")
            final_state(api, cancelled)
            seen.cancelled = read(api, f"flow_runs/{cancelled}")

            (seen.schedule,) = read(api, f"deployments/{annual}")["schedules"]
            address = f"{api}/deployments/{annual}"
            httpx.patch(
                f"{address}/schedules/{seen.schedule['id']}", json={"schedule": EDITED}
            ).raise_for_status()
            httpx.patch(address, json={"parameters": {"gwp": "AR4"}, "tags": ["ours"]}).raise_for_status()
            export = deployment_id(api, "export/export")
            added = [{"schedule": EDITED, "active": False}]
            httpx.post(f"{api}/deployments/{export}/schedules", json=added).raise_for_status()
            httpx.post(f"{api}/deployments/{export}/pause_deployment").raise_for_status()

            # As a power cut would leave it, between publishing and saying so.
            httpx.patch(f"{api}/flow_runs/{made_up['id']}", json={"name": "cut"}).raise_for_status()
            force(api, made_up["id"], "RUNNING")
            interrupted = start_run(api, "refresh/on-demand", {"sources": [f"{slow}/w.csv"]})
            eventually(asked.is_set)
            close_terminal()
            seen.hung_up = first.wait(40), is_free(port)
        finally:
            released.set()
            with suppress(ProcessLookupError):
                os.killpg(first.pid, signal.SIGKILL)
        with running("wastegas", "serve", "--port", port, env=env) as second:
            eventually(lambda: "Ctrl-C stops" in Path("wastegas-serve.log").read_text(encoding="utf-8"))
            seen.annual, seen.export = (read(api, f"deployments/{it}") for it in (annual, export))
            seen.annual_runs = runs_of(api, annual)
            seen.interrupted = read(api, f"flow_runs/{interrupted}")
            second.kill()
            seen.freed_after_kill = eventually(lambda: is_free(port), 30)
    return seen


def test_missed_dates_are_made_up_once_and_as_a_candidate_if_so_set(year):
    (run,) = year.annual_runs
    assert year.releases == [(1, True, None), (2, False, run["id"])]
    assert (year.promoted[0]["type"], year.promoted[1]) == ("COMPLETED", [(2,)])


def test_the_date_is_a_setting(year):
    assert year.schedule["schedule"]["cron"] == "0 6 7 3 *"


def test_edits_outlive_a_restart(year):
    for deployment in (year.annual, year.export):
        assert [EDITED.items() <= it["schedule"].items() for it in deployment["schedules"]] == [True]
    assert (year.annual["parameters"], year.annual["tags"]) == ({"gwp": "AR4"}, ["ours"])
    assert (year.export["paused"], year.export["schedules"][0]["active"]) == (True, False)


def test_a_closed_terminal_or_a_kill_leaves_no_server_and_no_run_running(year):
    assert (year.hung_up, year.freed_after_kill) == ((0, True), True)
    assert year.interrupted["state_type"] in ("CRASHED", "CANCELLED")
    assert year.annual_runs[0]["state_type"] == "CRASHED"


def test_loopback_never_goes_through_the_proxy(year):
    assert year.proxied == []


def test_the_users_own_scripts_are_not_imported(year):
    assert year.made_up["type"] == "COMPLETED", year.made_up["message"]


def test_a_run_that_is_stopped_after_publishing_names_its_release(year):
    assert (year.cancelled["state_type"], year.cancelled["name"][-11:]) == ("CANCELLED", "(release 3)")
    assert year.annual_runs[0]["name"] == "cut (release 2)"
    assert "It had stored release 2" in year.annual_runs[0]["state"]["message"]
