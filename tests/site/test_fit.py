import json
from math import exp
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from schemas.errors import WastegasError
from schemas.site_tables import SiteEstimates, SiteResiduals
from wastegas.site import fit
from wastegas.site.calibration import calibrate
from wastegas.site.records import Measurements

WASTE_T = {year: 2e5 + 1e4 * (year - 2000) if year < 2012 else 0 for year in range(2000, 2021)}
YEARS = range(2001, 2021)


def methane(l0=80, k=0.15):
    """Scholl Canyon, summed deposit by deposit."""
    return np.array(
        [
            sum(w * l0 * exp(-k * (y - x - 1)) * (1 - exp(-k)) for x, w in WASTE_T.items() if x < y)
            for y in YEARS
        ]
    )


def noise(seed, size=0.1):
    return np.exp(np.random.default_rng(seed).normal(0, size, len(YEARS)))


@pytest.fixture
def measured(write):
    def file(values, heading="ch4_generated_m3", first=""):
        gas = {2000: first, **dict(zip(YEARS, values, strict=False))}
        return write(
            f"year,waste_t,{heading}\n" + "".join(f"{y},{w},{gas.get(y, '')}\n" for y, w in WASTE_T.items())
        )

    return file


def estimates(analysis):
    return {row["parameter"]: row for row in analysis.tables[SiteEstimates].to_dicts()}


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("scholl_canyon", {"l0": 80, "k": 0.15}),
        ("marticorena", {"l0": 80, "d": 1 / 0.15}),
        ("ipcc_fod", {"doc": 80 * 0.7174e-3 / (0.5 * 0.5 * 16 / 12), "k": 0.15}),
    ],
)
def test_exact_data_give_their_parameters(measured, model, expected):
    found = estimates(fit(measured(methane()), model))
    assert {key: row["estimate"] for key, row in found.items()} == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("errors", ["relative", "absolute"])
def test_intervals_cover_the_truth_at_their_stated_rate(errors):
    truth, exact, runs, covered = {"l0": 80, "k": 0.15}, methane(), 100, np.zeros(2)
    for seed in range(runs):
        values = exact * noise(seed) if errors == "relative" else exact + 4e5 * np.log(noise(seed, 1))
        gas = Measurements("ch4_generated_m3", dict(zip(YEARS, values, strict=True)))
        found = calibrate("scholl_canyon", WASTE_T, gas, {}, list(truth), errors, 0.8).estimates
        covered += [e.low <= truth[e.parameter] <= e.high for e in found]
    low, high = stats.binom.interval(0.99, runs, 0.8)
    assert low <= covered.min() <= covered.max() <= high


def test_a_lone_scale_factor_gets_students_interval_of_the_mean_log_ratio(measured):
    logs = np.log(80 * noise(1))
    expected = np.exp(stats.t.interval(0.95, len(logs) - 1, logs.mean(), stats.sem(logs)))
    found = estimates(fit(measured(methane() * noise(1)), "scholl_canyon", {"k": 0.15}))
    assert list(found) == ["l0"]
    assert [found["l0"]["low"], found["l0"]["high"]] == pytest.approx(expected, rel=1e-6)


def test_yield_and_collection_efficiency_are_known_only_as_a_product(measured):
    file = measured(0.6 * methane() * noise(2, 0.02), "ch4_collected_m3")
    analysis = fit(file, "scholl_canyon", free=["l0", "k", "collection_efficiency"])
    found = estimates(analysis)
    for key in ("l0", "collection_efficiency"):
        assert (found[key]["status"], found[key]["estimate"]) == ("not identifiable", None)
    assert found["l0 × collection_efficiency"]["estimate"] == pytest.approx(48, rel=0.03)
    assert found["k"]["estimate"] == pytest.approx(0.15, rel=0.05)
    assert "Only the product l0 × collection_efficiency" in " ".join(analysis.remarks)
    assert "holds only if collection_efficiency is 0.5" in " ".join(fit(file, "scholl_canyon").remarks)


def test_a_parameter_with_no_effect_gets_no_estimate(measured):
    found = estimates(fit(measured(methane()), "scholl_canyon", free=["l0", "k", "oxidation"]))
    assert [row["status"] for row in found.values()] == ["determined", "determined", "not identifiable"]


def test_a_few_early_years_cannot_separate_yield_from_rate(measured):
    analysis = fit(measured((methane(k=0.05) * noise(3))[:5]), "scholl_canyon")
    assert "determined" not in {row["status"] for row in estimates(analysis).values()}
    assert "determine" in " ".join(analysis.remarks)


def test_a_fit_at_a_limit_has_no_interval(measured):
    found = estimates(fit(measured(100 * methane()), "scholl_canyon", {"k": 0.15}))["l0"]
    assert (found["status"], found["low"], found["high"]) == ("at a limit", None, None)


def test_the_other_parameters_are_still_fitted_when_one_meets_a_limit(measured):
    file = measured(methane())
    stopped = estimates(fit(file, "mgm_emcon"))
    held = estimates(fit(file, "mgm_emcon", {"peak": 0.5}))
    assert stopped["peak"]["status"] == "at a limit"
    assert stopped["l0"]["estimate"] == pytest.approx(held["l0"]["estimate"], rel=1e-3)


def test_el_fadel_cannot_separate_yield_from_collection_either(measured):
    with pytest.raises(WastegasError, match="can separate"):
        fit(measured(methane(), "ch4_collected_m3"), "el_fadel", free=["doc", "collection_efficiency"])


def test_a_lag_can_be_fitted_from_zero_in_one_class_of_a_table(measured):
    settings = {"share.rapid": 1, "share.moderate": 0, "share.slow": 0, "k": 0.1}
    file = measured(["", "", *methane()[:-2]])
    found = estimates(fit(file, "gardner", settings, ["cd", "k.rapid", "lag"], errors="absolute"))
    assert [found["k.rapid"]["estimate"], found["lag"]["estimate"]] == pytest.approx([0.15, 2], rel=1e-3)


def test_a_wrong_shape_is_pointed_out(measured):
    assert "shape misses" in " ".join(fit(measured(methane()), "scholl_canyon", {"k": 0.05}).remarks)


def test_residuals_are_measured_less_fitted_and_a_blank_stays_null(measured):
    values = methane() * noise(4)
    analysis = fit(measured(values[:-1], first=0), "scholl_canyon")
    l0, k = (row["estimate"] for row in estimates(analysis).values())
    residuals = analysis.tables[SiteResiduals]["residual"].to_list()
    assert residuals[1:-1] == pytest.approx((values - methane(l0, k))[:-1])
    assert residuals[-1] is None
    assert "left out: 2000" in " ".join(analysis.remarks)
    assert json.loads(json.dumps(analysis.inputs))["parameters"]["scholl_canyon"]["k"]["value"] == k


@pytest.mark.parametrize(
    ("count", "first", "options", "message"),
    [
        (2, "", {}, "at least 3 measured years"),
        (20, 500, {}, "no gas in 2000"),
        (20, "", {"free": ["lo"]}, 'cannot fit "lo"'),
        (20, "", {"free": ["k", "k"]}, "once"),
        (20, "", {"confidence": 95}, "such as 0.95"),
    ],
)
def test_a_fit_that_cannot_be_made_is_refused(measured, count, first, options, message):
    with pytest.raises(WastegasError, match=message):
        fit(measured(methane()[:count], first=first), "scholl_canyon", **options)


def test_the_command_reads_gas_from_a_second_file_and_draws_it(cli, write):
    write("year,waste_t\n" + "".join(f"{y},{w}\n" for y, w in WASTE_T.items() if w))
    rows = (f"{y}年,{m3 / 1e4}\n" for y, m3 in zip(YEARS, methane(), strict=True))
    write("年份,填埋气收集量(万立方米)\n" + "".join(rows), "gas.csv", "gbk")
    options = ["--measured", "gas.csv", "--fit", "l0,k", "--chart", "fit.svg", "--format", "json"]
    rows = json.loads(cli("fit", "site.csv", "--model", "scholl_canyon", *options))
    assert [row["estimate"] for row in rows] == pytest.approx([80, 0.15], rel=1e-5)
    assert "Measured less fitted" in Path("fit.svg").read_text(encoding="utf-8")


def test_a_fit_at_a_limit_says_what_to_do(measured):
    remarks = " ".join(fit(measured(100 * methane()), "scholl_canyon").remarks)
    assert "hold k" in remarks
    assert "wastegas predict" in remarks


@pytest.mark.parametrize("model", ["ipcc_fod", "cdm_tool04"])
def test_a_composition_is_fitted_through_its_main_fraction(measured, model):
    settings = {"composition.food": 0.8, "composition.inert": 0.2, "zone": "temperate_wet"}
    found = estimates(fit(measured(methane()), model, settings))
    assert list(found) == ["fractions.food.doc", "fractions.food.k"]
    if model == "ipcc_fod":
        doc = 80 * 0.7174e-3 / (0.8 * 0.5 * 0.5 * 16 / 12)
        assert [row["estimate"] for row in found.values()] == pytest.approx([doc, 0.15], rel=1e-5)


def test_periods_that_straddle_years_are_fitted_as_they_lie(write):
    write("year,waste_t\n" + "".join(f"{y},{w}\n" for y, w in WASTE_T.items()))
    m3 = dict(zip(YEARS, methane(), strict=True))
    rows = (f"{y}-10-01,{y + 1}-12-31,{m3[y] * 92 / 365 + m3[y + 1]}\n" for y in (2001, 2006, 2013, 2017))
    write("start,end,ch4_generated_m3\n" + "".join(rows), "gas.csv")
    found = estimates(fit("site.csv", "scholl_canyon", measured="gas.csv"))
    assert [row["estimate"] for row in found.values()] == pytest.approx([80, 0.15], rel=1e-5)


def test_wells_that_were_added_are_not_taken_for_more_gas(write):
    shares = {year: 0.3 if year < 2008 else 0.7 for year in WASTE_T}
    gas = {year: m3 * shares[year] for year, m3 in zip(YEARS, methane(), strict=True)}
    rows = (f"{y},{w},{gas.get(y, '')},{shares[y]}\n" for y, w in WASTE_T.items())
    found = estimates(fit(write("year,waste_t,ch4_collected_m3,收集率\n" + "".join(rows)), "scholl_canyon"))
    assert [row["estimate"] for row in found.values()] == pytest.approx([80, 0.15], rel=1e-5)


def test_each_site_gets_its_own_fit_and_one_without_gas_is_named(write):
    gas = {name: dict(zip(YEARS, methane(l0), strict=True)) for name, l0 in (("A", 80), ("B", 40))} | {
        "C": {}
    }
    rows = (f"{name},{y},{w},{its.get(y, '')}\n" for name, its in gas.items() for y, w in WASTE_T.items())
    analysis = fit(write("site,year,waste_t,ch4_generated_m3\n" + "".join(rows)), "scholl_canyon")
    yields = analysis.tables[SiteEstimates].filter(parameter="l0").select("site", "estimate")
    assert dict(yields.rows()) == pytest.approx({"A": 80, "B": 40}, rel=1e-5)
    assert "Site C: site.csv: the column of gas is empty. Give the measurements." in analysis.remarks
    assert "l0" not in analysis.inputs["parameters"]["scholl_canyon"]
