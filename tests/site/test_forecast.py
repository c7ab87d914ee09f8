import csv
import io
import json
from math import exp
from pathlib import Path

import altair as alt
import pytest

from schemas.site_tables import ANALYSIS_TABLES, SiteGas, SiteSummary
from wastegas.charts import save_chart
from wastegas.site import forecast, model_parameters


def test_the_command_prints_csv_alone(cli, site_file):
    options = ["--set", "l0=100", "--set", "k=0.1", "--until", 2003, "--format", "csv"]
    rows = list(csv.DictReader(io.StringIO(cli("site", site_file, "--model", "scholl_canyon", *options))))
    assert [row["year"] for row in rows] == ["2000", "2001", "2002", "2003"]
    expected = 100 * (1 - exp(-0.1)) * (1000 * exp(-0.2) + 3000 * exp(-0.1) + 2000)
    assert float(rows[3]["ch4_generated_m3"]) == pytest.approx(expected)
    assert float(rows[3]["ch4_generated_t"]) == pytest.approx(expected * 0.7174e-3)
    assert rows[3]["waste_t"] == ""


def test_the_peak_and_the_capacity_do_not_depend_on_the_years_shown(site_file):
    settings = {"l0": 100, "d": 10, "plant_years": 9, "collection_efficiency": 1}
    analysis = forecast(site_file, "zero_order", settings, until=2001)
    kw_per_t = 10 * 0.7174 / 0.2 / 8760
    summary = analysis.tables[SiteSummary].row(0, named=True)
    assert (summary["peak_year"], summary["firm_from_year"]) == (2003, 2003)
    assert [summary["peak_power_kw"], summary["firm_power_kw"]] == pytest.approx(
        [6000 * kw_per_t, 5000 * kw_per_t]
    )
    assert summary["total_ch4_t"] == pytest.approx(7.174)
    assert set(analysis.tables) <= set(ANALYSIS_TABLES)
    recorded = json.loads(json.dumps(analysis.inputs))
    assert recorded["parameters"]["zero_order"]["d"] == {
        "value": 10,
        "unit": "year",
        "source": "set by the user",
    }
    assert recorded["data"][1] == {"year": 2001, "waste_t": 3000}


def test_a_site_without_gas_has_no_peak(write):
    assert forecast(write("year,waste_t\n2000,0\n"), "landgem").tables[SiteSummary]["peak_year"][0] is None


def test_all_gives_a_setting_to_the_models_that_have_it(site_file):
    analysis = forecast(site_file, "all", {"k": 0.2, "landgem.k": 0.3, "half_life.slow": 30}, 2010)
    gas, parameters = analysis.tables[SiteGas], analysis.inputs["parameters"]
    assert gas["model"].n_unique() == 11
    assert gas.filter(model="gardner").equals(
        forecast(site_file, "gardner", {"k": 0.2}, 2010).tables[SiteGas]
    )
    assert [parameters[model]["k"]["value"] for model in ("scholl_canyon", "landgem")] == [0.2, 0.3]
    assert "half_life.slow applies only to palos_verdes." in analysis.remarks


def test_all_is_compared_in_a_table_and_a_chart(cli, site_file):
    out = cli("site", site_file, "--model", "all", "--until", 2005, "--chart", "all.png")
    assert out.splitlines()[1].split()[:3] == ["year", "zero_order", "scholl_canyon"]
    assert "firm_power_kw" in out
    assert Path("all.png").read_bytes().startswith(b"\x89PNG")


def test_a_page_carries_its_scripts_and_keeps_text_as_text():
    chart = alt.Chart({"values": [{"x": 1}]}, title="</script><b>").mark_point().encode(x="x:Q")
    save_chart(chart, "chart.html")
    page = Path("chart.html").read_text(encoding="utf-8")
    assert "</script><b>" not in page
    assert "<script src" not in page
    assert "vegaEmbed" in page


def test_every_parameter_in_force_has_a_source():
    listed = model_parameters().drop_nulls("value")
    assert listed["model"].n_unique() == 11
    assert listed.filter(source="").is_empty()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--model", "scholl"], "The models are"),
        (["--model", "all", "--set", "kk=1"], 'No model has a parameter "kk"'),
        (["--model", "landgem", "--set", "k"], "KEY=VALUE"),
        (["--model", "landgem", "--set", "k=1", "k=2"], "twice"),
        (["--model", "landgem", "--until", 1999], "from 2000"),
        (["--model", "landgem", "--chart", "gas.gif"], "must end in"),
    ],
)
def test_a_mistake_gets_a_message(cli, site_file, arguments, message):
    assert message in cli("site", site_file, *arguments, fails=True)


def test_collection_oxidation_and_flare_follow_the_file_by_year(write):
    head = "year,waste_t,collection efficiency (%),oxidation\n"
    file = write(head + "2000,1000,,\n2001,0,0,0.1\n2002,0,60,0.22\n2003,0,,\n")
    gas = forecast(file, "zero_order", {"flare_efficiency": 0.98}, 2004).tables[SiteGas][1:]
    assert gas["ch4_collected_m3"].to_list() == pytest.approx([0, 1800, 1800, 1800])
    escaping = [0.9, *[0.4 * 0.78 + 0.6 * 0.02] * 3]
    assert (gas["ch4_emitted_t"] / gas["ch4_generated_t"]).to_list() == pytest.approx(escaping)


def test_emissions_follow_sweet_from_its_generated_gas(shared, write):
    rows = list(csv.DictReader((shared / "reference/sweet_excel_case.csv").read_text().splitlines()))
    shares = {int(row["year"]): f"{row['collection_efficiency']},{row['oxidation']}" for row in rows}
    lines = (f"{year},1000,{shares.get(year, ',')}\n" for year in range(1980, 2051))
    file = write("year,waste_t,collection_efficiency,oxidation\n" + "".join(lines))
    gas = forecast(file, "scholl_canyon", {"flare_efficiency": 0.98}).tables[SiteGas]
    escaping = dict(zip(gas["year"], gas["ch4_emitted_t"] / gas["ch4_generated_t"], strict=True))
    emitted = [float(row["excel_generated_m3"]) * escaping[int(row["year"])] for row in rows]
    assert emitted == pytest.approx([float(row["excel_emitted_m3"]) for row in rows], rel=1e-8)


def test_a_file_that_names_no_site_prints_no_column_of_sites(cli, site_file):
    header = cli("site", site_file, "--model", "landgem", "--format", "csv").splitlines()[0]
    assert header.endswith("power_kw,baseline_co2e_t")


def test_many_sites_are_compared_drawn_and_chosen(cli, write):
    file = write("site,year,waste_t\nA,2000,1000\nB,2000,\nC,2000,500\n")
    options = ["--until", 2002, "--set", "l0=60"]
    out = cli("site", file, "--model", "all", *options, "--chart", "sites.svg")
    assert out.splitlines()[1].split()[:3] == ["site", "year", "zero_order"]
    assert "C: methane generated" in Path("sites.svg").read_text(encoding="utf-8")
    assert "C3: no tonnage" in cli("site", file, "--model", "landgem", "--show", "failures")
    assert forecast(file, "landgem", site="c").tables[SiteSummary]["site"].to_list() == ["C"]
    assert "It has A, B, C" in cli("site", file, "--model", "landgem", "--site", "North", fails=True)
