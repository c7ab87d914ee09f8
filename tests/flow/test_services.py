import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from tests.making import QUICK, everywhere, select, write_figures
from tests.services import BIN, deployment_id, environment, eventually, free_port, run_deployment, running

ROOT = Path(__file__).parents[2]


def test_serve_refuses_the_network_without_a_password_and_a_port_in_use(cli, monkeypatch):
    for name in ("PREFECT_API_URL", "PREFECT_SERVER_API_AUTH_STRING"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    assert "PREFECT_SERVER_API_AUTH_STRING" in cli("serve", "--host", "0.0.0.0", fails=True)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "another --port" in cli("serve", "--port", taken.getsockname()[1], fails=True)
    monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{free_port()}/api")
    assert "No Prefect server answers" in cli("serve", fails=True)


@pytest.mark.services
def test_serve_asks_for_its_password_and_stops_cleanly_on_sigterm():
    Path("data").mkdir()
    for name in ("wastegas-release-1-en.html", "notes.html"):
        Path("data", name).write_text("the report", encoding="utf-8")
    port = free_port()
    api = f"http://127.0.0.1:{port}/api"
    with running(
        "wastegas", "serve", "--port", port, env=environment(PREFECT_SERVER_API_AUTH_STRING="a:b")
    ) as serve:
        deployment_id(api, "lca/lca", auth=("a", "b"))
        assert httpx.get(f"{api}/deployments/name/lca/lca").status_code == 401
        report = f"http://127.0.0.1:{port}/reports/wastegas-release-1-en.html"
        assert [httpx.get(report, auth=auth).status_code for auth in (None, ("a", "c"))] == [401, 401]
        assert httpx.get(report, auth=("a", "b")).text == "the report"
        for other in ("wastegas.duckdb", "notes.html", "wastegas-release-2-en.html"):
            assert httpx.get(f"{report.rpartition('/')[0]}/{other}", auth=("a", "b")).status_code == 404
        serve.terminate()
        assert serve.wait(60) == 0
    with pytest.raises(httpx.ConnectError):
        httpx.get(f"{api}/health")


@pytest.mark.services
def test_a_worker_in_another_folder_runs_the_deployments_and_serve_can_use_its_server(tmp_path):
    port, elsewhere = free_port(), tmp_path / "elsewhere"
    api = f"http://127.0.0.1:{port}/api"
    env = environment(PREFECT_API_URL=api, PREFECT_WORKER_QUERY_SECONDS="1")
    elsewhere.mkdir()
    shutil.copy(ROOT / "prefect.yaml", ".")
    Path("wastegas.toml").write_text('gwp = "AR4"\n[uncertainty]\ndraws = 100', encoding="utf-8")
    write_figures("data/inbox/w.csv", everywhere("msw_landfilled", 2010, 100))
    with running("prefect", "server", "start", "--host", "127.0.0.1", "--port", port, env=env):
        eventually(lambda: httpx.get(f"{api}/health").is_success)
        worker = ("worker", "start", "--pool", "wastegas", "--type", "process", "--install-policy", "never")
        with running("prefect", *worker, env=env, cwd=elsewhere):
            eventually(lambda: httpx.get(f"{api}/work_pools/wastegas").is_success)
            deployed = subprocess.run(
                [BIN / "prefect", "--no-prompt", "deploy", "--all"], env=env, capture_output=True, text=True
            )
            assert deployed.returncode == 0, deployed.stdout + deployed.stderr
            Path("tasks.py").write_text("raise SystemExit('the wrong tasks')", encoding="utf-8")
            for name, parameters in (
                ("refresh/annual", {"starter": False}),
                ("export/export", {}),
                ("lca/lca", {}),
            ):
                state = run_deployment(api, name, **parameters)
                assert state["type"] == "COMPLETED", state["message"]
            annual = httpx.get(f"{api}/deployments/name/refresh/annual").json()["schedules"][0]
        with running("wastegas", "serve", env=env):
            eventually(lambda: "Ctrl-C stops" in Path("wastegas-serve.log").read_text(encoding="utf-8"))
            state = run_deployment(api, "export/export", release=9)
        assert httpx.get(f"{api}/health").is_success
    assert (annual["active"], annual["schedule"]["timezone"]) == (True, "Asia/Shanghai")
    assert (state["type"], state["message"][:21]) == ("FAILED", "There is no release 9")
    assert select("SELECT DISTINCT gwp_set FROM landfill_methane") == [("AR4",)]
    assert Path("data/export/wastegas.xlsx").exists()
    assert list(elsewhere.iterdir()) == []


@pytest.mark.services
def test_a_dask_cluster_gives_the_same_figures(cli):
    from distributed import LocalCluster

    command = ("refresh", "--direct", "--set", "uncertainty.draws=300", "--set", "run.report=false")
    cli(*command, "--warehouse", "local.duckdb")
    how = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **how) as cluster:
        cli(*command, "--warehouse", "dask.duckdb", "--set", f"run.dask_address={cluster.scheduler_address}")
        assert cluster.scheduler.n_tasks >= 2  # 31 provinces, 16 at a time
    query = "FROM uncertainty ORDER BY ALL"
    assert select(query, "dask.duckdb") == select(query, "local.duckdb")


@pytest.mark.services
def test_a_duckdb_1_client_reads_every_view(cli):
    client = ROOT / ".venv/duckdb1"
    if not client.exists():
        pytest.skip("`make test-services` installs the DuckDB 1.x client")
    cli("refresh", *QUICK)
    cli("refresh", *QUICK, "--set", "gwp=AR6")
    code = """import duckdb, json
c = duckdb.connect("data/wastegas.duckdb", read_only=True)
views = c.execute("SELECT schema_name || '.' || view_name FROM duckdb_views() WHERE NOT internal").fetchall()
print(json.dumps([duckdb.__version__, {v: len(c.execute(f"FROM {v}").fetchall()) for (v,) in views}]))"""
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | {"PYTHONPATH": str(client)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    version, counts = json.loads(done.stdout)
    assert version.startswith("1.")
    assert counts == {view: select(f"SELECT count(*) FROM {view}")[0][0] for view in counts}
    assert counts["main.growth"] > 1000
