"""A refresh started from the Prefect UI, as a person would."""

from pathlib import Path

import httpx
import pytest

from tests.browser import browser  # noqa: F401 - a fixture
from tests.making import QUICK, select
from tests.services import deployment_id, environment, eventually, final_state, free_port, running, start_run


@pytest.mark.browser
def test_a_refresh_from_the_ui_with_another_gwp(browser, cli):  # noqa: F811
    cli("refresh", *QUICK)
    Path("data/inbox/<b>.csv").write_text(
        "地区,年份,生活垃圾清运量(万吨)\n北京,2015,5\n北京,2016,500\n", encoding="utf-8"
    )
    port = free_port()
    ui, api = f"http://127.0.0.1:{port}", f"http://127.0.0.1:{port}/api"
    page, requests = browser.new_page(), []
    page.set_default_timeout(60_000)
    page.on("request", lambda request: requests.append(request.url))
    with running("wastegas", "serve", "--port", port, env=environment()) as serve:
        on_demand = deployment_id(api, "refresh/on-demand")
        page.goto(ui)
        page.get_by_role("link", name="Deployments").first.click()
        page.get_by_role("link", name="on-demand").click()
        page.get_by_role("button", name="Run", exact=True).click()
        page.get_by_text("Custom run").click()
        page.get_by_text("whose warming potentials give").wait_for()
        page.get_by_role("button", name="Select gwp").click()
        page.get_by_role("option", name="AR6").click()
        page.get_by_role("button", name="Submit").click()

        its_runs = {"deployments": {"id": {"any_": [on_demand]}}}
        (run,) = eventually(lambda: httpx.post(f"{api}/flow_runs/filter", json=its_runs).json())
        assert final_state(api, run["id"])["type"] == "COMPLETED"
        page.goto(f"{ui}/v2/runs/flow-run/{run['id']}?tab=Artifacts")
        page.get_by_text("Completed", exact=True).first.wait_for()
        for title in ("Headline figures of release 2", "Why they differ", "Landfill methane of release 2"):
            page.get_by_text(title).first.wait_for()
        page.get_by_text("Findings of release 2").first.click()
        page.get_by_text("See ＜b＞.csv").first.wait_for()
        page.goto(f"{ui}/v2/runs/flow-run/{run['id']}?tab=Artifacts")
        page.get_by_text("Summary", exact=True).first.click()
        page.get_by_text("Published release 2.").first.wait_for()
        page.goto(f"{ui}/v2/runs/flow-run/{run['id']}?tab=Artifacts")
        page.get_by_text("Report of release 2", exact=True).first.click()
        page.get_by_role("link", name="Open the report of release 2").click()
        page.locator("figure svg, figure canvas").first.wait_for()

        failed = start_run(api, "refresh/on-demand", {"sources": ["a_*.csv", "b.csv"]})
        assert final_state(api, failed)["type"] == "FAILED"
        page.goto(f"{ui}/v2/runs/flow-run/{failed}")
        page.get_by_text("b.csv: no such file").first.wait_for()
        assert "\\n" not in page.inner_text("body")
        page.goto(f"{ui}/v2/runs/flow-run/{failed}?tab=Artifacts")
        page.get_by_text("Why the run failed").first.click()
        page.get_by_role("listitem").filter(has_text="a_*.csv: no such file").wait_for()
        page.close()
    assert serve.returncode == 0
    assert "Traceback" not in Path("wastegas-serve.log").read_text(encoding="utf-8")
    with pytest.raises(httpx.ConnectError):
        httpx.get(f"{api}/health")
    assert [url for url in requests if not url.startswith((ui, "data:", "blob:"))] == []
    assert select("SELECT release_id, flow_run_id FROM releases WHERE is_current") == [(2, run["id"])]
    assert select(
        "SELECT DISTINCT gwp_set, round(co2e_t / ch4_emitted_t) FROM landfill_methane WHERE co2e_t > 0"
    ) == [("AR6", 27)]
