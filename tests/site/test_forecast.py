import csv
import io
import json
from math import exp
from pathlib import Path

import altair as alt
import pytest

from schemas.errors import WastegasError
from schemas.site_tables import ANALYSIS_TABLES, SiteGas, SiteSummary
from wastegas.charts import save_chart
from wastegas.site import forecast, model_parameters
from wastegas.site.inputs import read_deposits, read_measurements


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


@pytest.mark.parametrize(
    "text",
    [
        "年份,填埋量(万吨)\n2001年,2.5\n2000年,1.2\n合计,3.7\n",
        "某填埋场\n单位：万吨\n年份,垃圾填埋量\n2000,1.2\n2001,2.5\n",
        "Year,Waste accepted (Gg)\n2000,12\n2001,25\n",
        "year,waste,unit\n2000,12,kt\n2001,25000000,kg\n",
    ],
)
def test_deposits_are_read_in_either_language_and_any_unit(write, text):
    assert read_deposits(write(text, encoding="gbk")) == {2000: 12_000, 2001: 25_000}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,waste\n2000,5\n", "no unit of mass"),
        ("year,waste (m3)\n2000,5\n", "no unit of mass"),
        ("年份,填埋量(吨/日)\n2000,5\n", "no unit of mass"),
        ("year,waste_t,unit\n2000,5,kt\n", "two units"),
        ("年份,清运量(万吨)\n2000,5\n", "no column of waste"),
        ("year,waste_t\n2000,5\n2001,\n2002,5\n", "B3: no tonnage for 2001"),
        ("year,waste_t\n2000,5\n2002,5\n", "no row for 2001"),
        ("year,waste_t\n2000,5\n2000,5\n", "A3: 2000 stands twice"),
        ("year,waste_t\n2000,-5\n", "negative"),
        ("year,waste_t\n2000,5\n2001,l2\n", 'B3: "l2" is not a number'),
        ("year,waste_t\n2000,5\n201,5\n", "not a year"),
    ],
)
def test_doubtful_deposits_are_refused(write, text, message):
    with pytest.raises(WastegasError, match=message):
        read_deposits(write(text))


def test_measured_gas_must_say_what_it_is(write):
    with pytest.raises(WastegasError, match="ch4_collected_m3"):
        read_measurements(write("year,ch4_m3\n2000,5\n"))
    both = write("year,ch4_collected_kg,gas_collected_m3\n2000,500,7\n")
    with pytest.raises(WastegasError, match="--column"):
        read_measurements(both)
    assert read_measurements(both, "ch4_collected_kg") == ("ch4_collected_t", {2000: 0.5})
