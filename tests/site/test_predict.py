import csv
import io
import json
from math import exp, sqrt
from pathlib import Path
from statistics import median

import numpy as np
import pytest

from schemas.errors import WastegasError
from schemas.site_tables import SiteBacktest, SiteFailures, SitePlant, SitePrediction
from tests.making import select
from wastegas.site import predict

WASTE_T = dict.fromkeys(range(2000, 2010), 1e5)
Z90 = 1.28155
KW_PER_M3 = 0.7174 / 0.2 / 8760


def generated(year, l0=60, k=0.06, waste_t=WASTE_T):
    return sum(t * l0 * exp(-k * (year - x - 1)) * (1 - exp(-k)) for x, t in waste_t.items() if x < year)


def lines(gas, site="A", waste_t=WASTE_T):
    years = range(min(waste_t), max([*waste_t, *gas]) + 1)
    return "".join(f"{site},{year},{waste_t.get(year, 0)},{gas.get(year, '')}\n" for year in years)


@pytest.fixture
def records(write):
    return lambda *bodies, gas="ch4_collected_m3": write(f"site,year,waste_t,{gas}\n" + "".join(bodies))


def in_year(analysis, year):
    return analysis.tables[SitePrediction].filter(year=year).row(0, named=True)


def ends(row, name="ch4_collected", unit="m3"):
    return [row[f"{name}{end}_{unit}"] for end in ("_low", "", "_high")]


def plant(analysis):
    return analysis.tables[SitePlant].row(0, named=True)


def test_without_measurements_the_band_is_the_priors(records):
    analysis = predict(records(lines({})), {"k_spread": 0, "scatter": 0.001})
    expected = [0.5 * generated(2015) * exp(z * 0.75) for z in (-Z90, 0, Z90)]
    assert ends(in_year(analysis, 2015)) == pytest.approx(expected, rel=0.005)
    assert in_year(analysis, 2015)["ch4_generated_m3"] == pytest.approx(generated(2015), rel=0.03)
    assert "priors alone, and may be out by a factor of 2.6" in " ".join(analysis.remarks)
    assert analysis.tables[SiteBacktest].is_empty()


def test_one_measurement_sets_the_level_and_the_band_widens_from_it(records):
    analysis = predict(records(lines({2012: 0.25 * generated(2012)})))
    assert in_year(analysis, 2014)["ch4_collected_m3"] == pytest.approx(0.25 * generated(2014), rel=0.03)
    ahead = analysis.tables[SitePrediction].filter(metered_share=0)[-25:]
    assert (np.diff(ahead["ch4_collected_high_m3"] / ahead["ch4_collected_low_m3"]) > 0).all()


def test_the_prediction_is_that_of_a_kalman_filter(records):
    """With k held and the site closed, only the level is unknown. Its median is the filter's."""
    ratios, level, variance, before = {2012: 1.3, 2015: 0.9, 2016: 1.1}, 0, 1e9, 2012
    for year, ratio in ratios.items():
        variance += 0.11**2 * (year - before)
        gain = variance / (variance + 0.08**2)
        level, variance, before = level + gain * (np.log(ratio) - level), variance * (1 - gain), year
    gas = {year: ratio * 0.5 * generated(year) for year, ratio in ratios.items()}
    low, middle, high = ends(in_year(predict(records(lines(gas)), {"k_spread": 0, "level_spread": 2}), 2020))
    assert middle == pytest.approx(0.5 * generated(2020) * exp(level), rel=0.01)
    sd = sqrt(variance + 4 * 0.11**2 + 0.08**2)
    assert 0.5 < np.log(high / low) / (2 * Z90 * sd) < 2


def test_recent_measurements_count_most(records):
    def after(*ratios):
        gas = {year: ratio * 0.5 * generated(year) for year, ratio in enumerate(ratios, start=2012)}
        return in_year(predict(records(lines(gas)), {"k_spread": 0}), 2016)["ch4_collected_m3"]

    assert after(1, 1, 1, 1.3) > 1.15 * after(1.3, 1, 1, 1)


def test_a_long_record_moves_k_and_a_short_one_cannot(records):
    def k_after(years):
        return plant(predict(records(lines({y: 0.5 * generated(y, k=0.15) for y in years}))))["k"]

    assert k_after(range(2010, 2030)) == pytest.approx(0.15, rel=0.2)
    assert k_after([2010]) < 0.08


def test_wells_are_taken_to_lag_behind_new_waste(records):
    growing = WASTE_T | dict.fromkeys(range(2010, 2015), 2e5)
    analysis = predict(records(lines({2010: 0.5 * generated(2010)}, waste_t=growing)), {"k_spread": 0})
    rise = generated(2014, waste_t=growing) / generated(2010)
    assert in_year(analysis, 2014)["ch4_collected_m3"] == pytest.approx(
        0.5 * generated(2010) * sqrt(rise), rel=0.03
    )


def test_bands_and_plants_hold_their_confidence_on_simulated_sites(records):
    rng, bodies, lowest_kw = np.random.default_rng(1), [], []
    years = np.arange(2011, 2019)
    for site in range(120):
        unrest, k = rng.choice([0.5, 1, 2]), 0.06 * exp(rng.normal(0, 0.5))
        noise = unrest * (np.cumsum(rng.normal(0, 0.11, 8)) + rng.normal(0, 0.08, 8)) + rng.normal(0, 0.7)
        m3 = 0.5 * np.array([generated(year, k=k, waste_t={2010: 1e6}) for year in years]) * np.exp(noise)
        bodies.append(lines({y: m3[y - 2011] for y in (2011, 2013, 2018)}, site, {2010: 1e6}))
        lowest_kw.append(m3[3:].min() * KW_PER_M3)
    analysis = predict(records(*bodies), {"plant_years": 5}, 2018, hide_after=2013)
    plants = analysis.tables[SitePlant]
    assert set(plants["from_year"]) == {2014}
    # Each tolerance is 2.5 standard errors of 120 trials.
    assert analysis.tables[SiteBacktest].filter(year=2018)["in_band"].mean() == pytest.approx(0.8, abs=0.09)
    assert (plants["plant_p50_kw"].to_numpy() <= lowest_kw).mean() == pytest.approx(0.5, abs=0.115)
    assert (plants["plant_p90_kw"].to_numpy() <= lowest_kw).mean() == pytest.approx(0.9, abs=0.07)


def test_a_plant_for_one_year_is_that_years_power(records):
    analysis = predict(records(lines({2012: 1e6})), {"plant_years": 1, "plant_from": 2020})
    low, middle, _ = ends(in_year(analysis, 2020), "power", "kw")
    assert [plant(analysis)["plant_p90_kw"], plant(analysis)["plant_p50_kw"]] == pytest.approx(
        [low, middle], rel=0.05
    )
    assert middle == pytest.approx(in_year(analysis, 2020)["ch4_collected_m3"] * KW_PER_M3)


def test_emissions_use_the_recovery_that_was_metered(records):
    gas = {2011: 1.2e6, 2012: 0, 2013: 1.1e6}
    analysis = predict(records(lines(gas)), {"flare_efficiency": 0.98})
    for year, m3 in gas.items():
        row = in_year(analysis, year)
        emitted_t = ((row["ch4_generated_m3"] - m3) * 0.9 + m3 * 0.02) * 0.7174e-3
        assert ends(row) == pytest.approx([m3] * 3)
        assert [row["ch4_emitted_t"], row["co2e_t"]] == pytest.approx([emitted_t, 28 * emitted_t])
    assert in_year(analysis, 2014)["ch4_collected_m3"] == pytest.approx(1.04e6, rel=0.05)
    assert "is 0 in 2012" in " ".join(analysis.remarks)


def test_a_known_collection_efficiency_gives_the_yield(records):
    settings = {"collection_efficiency": 0.8, "collection_from": 2005, "k_spread": 0}
    analysis = predict(records(lines({2012: 0.8 * generated(2012, l0=90)})), settings)
    assert (plant(analysis)["l0"], plant(analysis)["collection_efficiency"]) == pytest.approx(
        (90, 0.8), rel=0.02
    )
    assert ends(in_year(analysis, 2004)) == [0, 0, 0]


def test_more_is_never_collected_than_generated(records):
    years = predict(records(lines({2000: 5e5, 2011: 9e7, 2012: 1e6}))).tables[SitePrediction]
    assert (years["ch4_generated_m3"] >= years["ch4_collected_m3"]).all()
    assert years["ch4_collected_m3"][0] == pytest.approx(5e5)


def test_a_period_of_several_years_keeps_its_total(write):
    head = "opened,closed,waste_in_place_t,start,end,ch4_collected_t\n"
    years = predict(write(head + "2000,2009,1e6,2011-01-01,2013-12-31,3000\n")).tables[SitePrediction]
    metered = years.filter(metered_share=1)["ch4_collected_m3"]
    assert metered.sum() * 0.7174e-3 == pytest.approx(3000)
    assert metered[1] / metered[0] == pytest.approx(exp(-0.06), rel=0.02)
    assert years["site"][0] == "site"


@pytest.mark.parametrize(
    ("heading", "per_m3"), [("gas_collected_m3", 2), ("ch4_collected_t", 0.7174e-3), ("ch4_generated_m3", 2)]
)
def test_any_measure_of_the_gas_gives_the_same_prediction(records, heading, per_m3):
    file = records(lines({2012: 0.4 * generated(2012) * per_m3}), gas=heading)
    assert in_year(predict(file), 2015)["ch4_collected_m3"] == pytest.approx(0.4 * generated(2015), rel=0.04)


def test_priors_come_from_climate_and_waste(write):
    file = write("year,waste_t,climate\n2000,1000,tropical wet\n")
    assert (plant(predict(file))["k"], plant(predict(file))["zone"]) == (
        pytest.approx(0.17, rel=0.01),
        "tropical_wet",
    )
    waste = {"composition.food": 0.6, "composition.paper": 0.1, "composition.inert": 0.3}
    found = plant(predict(file, waste | {"zone": "temperate_dry"}))
    assert found["k"] == pytest.approx((0.09 * 0.06 + 0.04 * 0.04) / 0.13, rel=0.01)
    assert found["l0"] == pytest.approx(130 * 0.5 * 0.5 * 16 / 12 / 0.7174, rel=0.03)
    assert plant(predict(file, {"k": 0.3, "k_spread": 0}))["k"] == pytest.approx(0.3)


def test_an_open_site_goes_on_until_its_closure(records):
    analysis = predict(records(lines({})), {"closure_year": 2012}, 2013)
    assert analysis.tables[SitePrediction]["waste_t"].to_list()[-3:] == [1e5, 1e5, None]
    assert "taken to close then" not in " ".join(analysis.remarks)


def test_the_backtest_never_sees_what_it_predicts(records):
    gas = {2011: 1.2e6, 2012: 1e6, 2015: 5e5}
    tested = predict(records(lines(gas)), hide_after=2012)
    blind = predict(records(lines({2011: 1.2e6, 2012: 1e6})))
    first, _, last = tested.tables[SiteBacktest].to_dicts()
    assert [last["low_m3"], last["predicted_m3"], last["high_m3"]] == pytest.approx(
        ends(in_year(blind, 2015))
    )
    assert ends(in_year(tested, 2015)) == pytest.approx(ends(in_year(blind, 2015)))
    assert plant(tested) == pytest.approx(plant(blind))
    assert (first["from_year"], last["from_year"], last["repeat_error"]) == (None, 2012, 1)
    assert "against 100.0% for repeating the last" in tested.remarks[0]


def test_a_bad_site_does_not_lose_the_others(records):
    file, calls = records(lines({}), "B,2000,x,\n", lines({2012: 1e6}, "C"), "D,2000,0,\n"), []
    analysis = predict(file, progress=lambda *call: calls.append(call))
    assert analysis.tables[SitePlant]["site"].to_list() == ["A", "C", "D"]
    assert analysis.tables[SiteFailures].rows() == [
        ("B", 'site.csv, C12: "x" is not a number. Correct the cell.')
    ]
    assert "1 of 4 sites are left out:" in analysis.remarks
    assert calls == [(1, 4), (2, 4), (3, 4), (4, 4)]
    assert (
        analysis.tables[SitePrediction]
        .filter(site="C")
        .equals(predict(file, site="C").tables[SitePrediction])
    )


def test_a_likely_slip_of_unit_is_pointed_out(records):
    assert "Check the units of both" in " ".join(predict(records(lines({2012: 120}))).remarks)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"until": 1990}, "from 2000"),
        ({"hide_after": 19}, "calendar year"),
        ({"settings": {"plant_from": 2012}}, "Give 2013 or later"),
        ({"settings": {"composition.food": 1}}, "needs a zone"),
        ({"settings": {"k": 6}}, "k = 6"),
    ],
)
def test_a_mistake_gets_a_message(records, options, message):
    with pytest.raises(WastegasError, match=message):
        predict(records(lines({2012: 1e6})), **options)


def test_the_command_prints_draws_and_publishes(cli, records):
    file = records(lines({2011: 1.2e6, 2012: 1e6}), "B,2000,,\n")
    rows = list(csv.reader(io.StringIO(cli("predict", file, "--until", 2020, "--format", "csv"))))
    assert rows[0][:5] == [
        "site",
        "year",
        "ch4_collected_m3",
        "ch4_collected_low_m3",
        "ch4_collected_high_m3",
    ]
    assert rows[-1][:2] == ["A", "2020"]
    out = cli("predict", file, "--chart", "gas.svg", "--publish", "north", "--warehouse", "w.duckdb")
    assert all(word in out for word in ("power_low_kw", "repeat_error", "plant_p90_kw"))
    ((p90_kw,),) = select("SELECT plant_p90_kw FROM site_plant", "w.duckdb")
    assert f"keeps {p90_kw:,.0f} kW at full load with 90 % confidence" in out
    assert all(word in Path("gas.svg").read_text(encoding="utf-8") for word in ("80 % band", "measured"))
    kept = cli("sql", "SELECT inputs FROM analyses", "--warehouse", "w.duckdb", "--format", "json")
    assert json.loads(json.loads(kept)[0]["inputs"])["data"][-1]["ch4_collected_m3"] == 1e6
    assert select("SELECT site FROM site_plant UNION ALL SELECT site FROM site_failures", "w.duckdb") == [
        ("A",),
        ("B",),
    ]


def test_real_us_sites_are_predicted_better_than_by_repeating(shared, write):
    rows = list(csv.reader((shared / "data/landfills/us_metered_sites.csv").read_text().splitlines()))[1:]
    measured = {(site, int(year)): float(m3) for site, year, _, m3 in rows if m3}
    hidden = (f"{site},{year},{t},{m3 * (int(year) <= 2019)}\n" for site, year, t, m3 in rows)
    analysis = predict(write("site,year,waste_t,ch4_collected_m3\n" + "".join(hidden)), until=2022)
    found = {(row["site"], row["year"]): ends(row) for row in analysis.tables[SitePrediction].to_dicts()}
    later = {key: m3 for key, m3 in measured.items() if key[1] > 2019}
    error = median(abs(found[key][1] / m3 - 1) for key, m3 in later.items())
    assert error <= 0.92 * median(abs(measured[site, 2019] / m3 - 1) for (site, _), m3 in later.items())
    assert 0.75 <= np.mean([found[key][0] <= m3 <= found[key][2] for key, m3 in later.items()]) <= 0.85
    assert analysis.tables[SitePlant]["l0"].is_between(10, 300).all()


def test_real_chinese_sites_are_read_as_they_are(shared):
    analysis = predict(shared / "data/landfills/china_cdm_sites.csv")
    assert analysis.tables[SitePlant]["measurements"].to_list() == [2, *[1] * 7]
    tianjin = analysis.tables[SitePrediction].filter(site="cdm_1406", year=2012).row(0, named=True)
    assert [tianjin["ch4_collected_m3"] * 0.7174e-3, tianjin["waste_t"]] == pytest.approx(
        [3197.68, 3419820 / 22]
    )
    assert "not understood" not in " ".join(analysis.remarks)
