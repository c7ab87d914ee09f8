"""The real flows, under Prefect's test harness and against a real DuckDB file."""

import json
import time
from pathlib import Path
from typing import get_args

import pytest

from tests.flow.chinese import english_in
from tests.making import BEIJING, select, series, write_figures
from tests.services import loopback

# The harness starts a Prefect server.
pytestmark = pytest.mark.services
FEW = {"uncertainty.draws": 100}


@pytest.fixture(scope="module")
def client():
    from prefect import get_client
    from prefect.testing.utilities import prefect_test_harness

    with prefect_test_harness(server_startup_timeout=180), get_client(sync_client=True) as client:
        yield client


@pytest.fixture
def flows(client):
    from flows import refresh

    write_figures("w.csv", series(BEIJING, "msw_landfilled", {2019: 900, 2020: 1000}))
    return refresh


def artifacts(client, state):
    run_id = state.state_details.flow_run_id
    return {
        artifact.key: artifact.data for artifact in client.read_artifacts() if artifact.flow_run_id == run_id
    }


def test_the_refresh_flow_publishes_and_shows_its_artifacts(flows, client, cli):
    assert "Published release 1" in cli(
        "refresh", "--set", "uncertainty.draws=0", "--set", "run.report=false"
    )
    state = flows.refresh(gwp="SAR", settings=FEW, return_state=True)
    assert "Published release 2" in state.result()
    assert select("SELECT flow_run_id FROM releases WHERE is_current") == [
        (str(state.state_details.flow_run_id),)
    ]
    query = (
        "SELECT co2e_t FROM landfill_methane WHERE (level, year, method) = ('nation', 2009, 'mass_balance')"
    )
    assert select(query) == [(pytest.approx(80.1e6, rel=1e-3),)]
    shown = artifacts(client, state)
    assert "Published release 2" in shown["summary"]
    assert client.read_flow_run(state.state_details.flow_run_id).name.endswith("(release 2)")
    assert {"headline-figures", "findings", "changes", "causes", "national-methane"} <= shown.keys()
    assert {"view": "settings", "change": "changed", "key": "gwp", "old": "AR5", "new": "SAR"} in json.loads(
        shown["causes"]
    )


def test_the_graph_shows_what_each_step_really_uses(flows, client):
    state = flows.refresh(["w.csv"], starter=False, settings=FEW | {"run.report": False}, return_state=True)
    deadline = time.monotonic() + 30
    # The server records task runs a moment after they end.
    while time.monotonic() < deadline:
        runs = [run for run in client.read_task_runs() if run.flow_run_id == state.state_details.flow_run_id]
        names = {run.id: run.name.rpartition("-")[0] for run in runs}
        if "main chart uri" in names.values():
            break
        time.sleep(0.2)
    parents = {
        names[run.id]: {names[it.id] for its in run.task_inputs.values() for it in its} for run in runs
    }
    assert parents["store observations"] == {"validate tables"}
    assert parents["check quality"] == {"store observations"}
    assert parents["ipcc_pathways"] == parents["mass_balance"] == {"fill activity"}
    assert parents["project scenarios"] == {"fill activity", "ipcc_fod"}
    assert {"sludge_ratio", "ipcc_fod"} <= parents["substitute gas"]
    assert {"check quality", "ipcc_pathways", "substitute gas"} <= parents["validate results"]
    assert {"ipcc_pathways", "project scenarios"} <= parents["start draws"]
    assert parents["draw intervals"] == {"start draws"}
    assert "draw intervals" in parents["validate intervals"]
    assert {"validate results", "validate intervals"} <= parents["publish release"]


def test_a_failure_is_one_message_is_not_retried_and_is_notified(flows, client, cli, caplog):
    from prefect.blocks.notifications import CustomWebhookNotificationBlock

    told = []
    Path("bad.csv").write_text("地区,年份,生活垃圾清运量(万吨)\n河北,2016,l23.4\n", encoding="utf-8")
    Path("wastegas.toml").write_text('[run]\nnotify_block = "custom-webhook/team"', encoding="utf-8")
    with loopback(lambda body: (told.append(json.loads(body)) or 200, b"")) as address:
        block = CustomWebhookNotificationBlock(name="team", url=address, json_data={"text": "{{body}}"})
        block.save("team")
        state = flows.refresh(["bad.csv"], return_state=True)
        message = cli("refresh", "bad.csv", fails=True)
    assert state.is_failed()
    assert state.message.startswith('bad.csv, C2: "l23.4" is not a number')
    assert state.message in told[0]["text"]
    assert state.message in message
    assert "Traceback" not in message + caplog.text
    assert "Retry 1/" not in caplog.text
    assert "\\n" not in caplog.text
    assert artifacts(client, state)["failure"].endswith("\n- Nothing was stored\\.")


def test_a_flow_speaks_chinese_in_its_artifacts_and_faults(flows, client, cli):
    flows.refresh(["w.csv"], settings=FEW | {"run.report": False})
    state = flows.refresh(gwp="AR6", settings=FEW, lang="zh", return_state=True)
    shown = artifacts(client, state)
    assert "已发布第 2 版" in shown["summary"]
    assert Path("data/wastegas-release-2-zh.html").exists()
    assert json.loads(shown["causes"]) == [
        {"视图": "设置", "变动": "变化", "项目": "gwp", "原值": "AR5", "新值": "AR6"}
    ]
    tables = [str(json.loads(shown[key])) for key in ("headline-figures", "findings", "changes")]
    assert not english_in(" ".join([shown["summary"], *tables]))
    assert "没有第 9 版" in flows.promote(9, lang="zh", return_state=True).message
    assert "There is no release 9" in flows.promote(9, return_state=True).message
    failed = flows.refresh(settings={"run": {"lang": "zh"}, "gwp": "AR7"}, return_state=True)
    assert "是否应为" in artifacts(client, failed)["failure"]
    assert "本次未存入任何内容" in cli("refresh", "absent.csv", "--lang", "zh", fails=True)


def test_a_passing_fault_is_retried(flows, monkeypatch):
    monkeypatch.setattr("tasks.prefect_step.RETRY_DELAYS_S", [0.01, 0.01])
    answers = [(503, b""), (200, Path("w.csv").read_bytes())]
    with loopback(lambda _body: answers.pop(0)) as address:
        flows.refresh([f"{address}/w.csv"], starter=False, settings=FEW | {"download.retries": 0})
    assert select("SELECT count(*) FROM observations") == [(2,)]


def test_scenario_export_and_site_flows(flows, client):
    from flows import site, workbook

    flows.refresh(["w.csv"], starter=False, settings=FEW)
    flows.scenario("burn", {"shift_to_incineration": 0.75}, starter=False)
    assert select("SELECT waste_t FROM scenarios WHERE (scenario, year) = ('burn', 2030)") == [(250,)]
    assert "in place of release 2" in flows.promote(1)
    flows.export("out")
    assert Path("out/wastegas.xlsx").exists()
    assert "北京 2020" in workbook.workbook("out/beijing.xlsx", "Beijing")
    gas = "\n".join(f"{2000 + n},{1000 * (n == 0)},{n and 8000 * 0.9**n}" for n in range(8))
    Path("site.csv").write_text(f"year,waste_t,ch4_generated_m3\n{gas}\n", encoding="utf-8")
    state = site.site("site.csv", "landgem", publish_as="a", return_state=True)
    site.fit("site.csv", publish_as="b")
    site.gas_yield(settings={"formula": "C6H10O5", "water": 0.5}, publish_as="c")
    site.lca(publish_as="d")
    site.predict("site.csv", publish_as="e")
    assert "site-gas" in artifacts(client, state)
    assert select("SELECT kind FROM analyses WHERE flow_run_id IS NOT NULL ORDER BY name") == [
        ("site",),
        ("fit",),
        ("yield",),
        ("lca",),
        ("predict",),
    ]


def test_every_deployment_has_a_described_form(client):
    from flows.deployments import served
    from flows.site import RateModel
    from wastegas.landfill.settings import PRESETS
    from wastegas.site.models import MODELS

    deployments = {deployment.name: deployment for deployment in served()}
    for deployment in deployments.values():
        fields = deployment._parameter_openapi_schema.properties
        assert all(field.get("description") for field in fields.values()), deployment.name
    assert "AR6" in deployments["on-demand"]._parameter_openapi_schema.properties["gwp"]["enum"]
    assert deployments["annual"].schedules[0].schedule.timezone == "Asia/Shanghai"
    assert set(PRESETS) < set(
        deployments["on-demand"]._parameter_openapi_schema.properties["decay_preset"]["enum"]
    )
    assert set(get_args(RateModel)) == set(MODELS)
