from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from schemas.settings.uncertainty import UncertaintySettings
from tasks import workers
from tests.making import BEIJING, GUANGDONG, NATION, PROVINCES, compute, everywhere, one, series, settings
from tests.methods.test_settings import RICH, ROWS
from wastegas.methods.declaration import METHODS
from wastegas.uncertainty import draws
from wastegas.uncertainty.draws import Draws, two_piece
from wastegas.uncertainty.percentiles import mean_and_percentiles
from wastegas.uncertainty.propagation import probed, propagated_spread
from wastegas.uncertainty.yearly import as_yearly, sums_by_year

SPREADS = set(UncertaintySettings.model_fields) - {"draws", "seed", "ranges", "common_share"}
NATIONWIDE = [
    row
    for name, value in (("msw_landfilled", 1000), ("population", 900), ("urban_population", 500))
    for row in everywhere(name, 2020, value)
]
NO_SCENARIOS = {"scenario_end_year": 2000}


def only(*uncertain, draws=4000, base=None):
    """Settings in which nothing but the given keys is uncertain."""
    rows = settings(base).parameters()
    ranges = {
        key: (row.value, row.value) for key, row in rows.items() if row.range_source and key not in uncertain
    }
    fixed = {f"uncertainty.{name}": 0 for name in SPREADS if name not in uncertain}
    return (base or NO_SCENARIOS) | fixed | {"uncertainty": {"ranges": ranges}, "uncertainty.draws": draws}


def width(table, region, method, quantity="ch4_generated_t", year=2020):
    row = one(table, region_code=region, year=year, method=method, quantity=quantity)
    return (row["p97_5"] - row["p2_5"]) / 2 / row["p50"]


@given(*[st.floats(0, 1, allow_subnormal=False, width=32)] * 3)
def test_a_distribution_keeps_its_percentiles_and_its_bounds(a, b, c):
    low, middle, high = sorted((a, b, c))
    drawn = two_piece(np.array([-6, -1.959964, 0, 1.959964, 6]), low, middle, high, ceiling=1)
    assert drawn[1:4] == pytest.approx([low, middle, high], abs=1e-6)
    assert 0 <= drawn[0] <= drawn[1] + 1e-7
    assert drawn[3] - 1e-7 <= drawn[4] <= 1


def test_draws_follow_the_ipccs_asymmetric_ranges_and_shares_still_sum_to_one():
    draws, rows = Draws(10_000, 1), settings().parameters()

    def parameter(key):
        return draws.parameter(key, rows[key], rows[key].value)

    assert np.percentile(parameter("ipcc_fod.k.temperate_wet.food"), [2.5, 50, 97.5]) == pytest.approx(
        [0.1, 0.185, 0.2], rel=0.04
    )
    assert parameter("ipcc_fod.mcf.managed_anaerobic").max() == 1
    shares = draws.shares({name: ([share], [0.3]) for name, share in {"a": 0.7, "b": 0.2, "c": 0.1}.items()})
    assert sum(shares.values()) == pytest.approx(1, abs=1e-6)
    assert shares["c"].std() > 0.01


@pytest.mark.parametrize("more", [{}, {"ipcc_fod.form": "continuous", "ipcc_pathways.edition": "ipcc2019"}])
def test_without_any_range_every_interval_is_the_estimate_itself(more):
    covering = {"regions": [region | {"covers_parent": True} for region in RICH["regions"]]}
    results = compute(ROWS, only(draws=100, base=RICH | covering | more))
    ratios = results["substitution_ratios"].with_columns(ratio_gas_consumption="ratio")
    scenarios = results["scenarios"].with_columns(method="scenario:" + pl.col("scenario"))
    tables = [
        ratios,
        scenarios,
        results["method_estimates"].pivot(
            "quantity", index=["region_code", "year", "method"], values="value"
        ),
        results["inventory_totals"].with_columns(method=pl.lit("inventory")),
        results["inventory"]
        .group_by("region_code", "year", method="inventory:" + pl.col("category"))
        .agg(pl.sum("co2e_t")),
        *(results[name] for name in ("landfill_methane", "wastewater_biogas", "wastewater_emissions")),
    ]
    key = ["region_code", "year", "method"]
    estimates = pl.concat(
        table.select(*key, pl.col(pl.Float64)).unpivot(index=key, variable_name="quantity")
        for table in tables
    )
    estimates = estimates.drop_nulls("value")
    both = results["uncertainty"].join(estimates, [*key, "quantity"], "left")
    for column in ("mean", "p2_5", "p97_5"):
        assert both[column].to_list() == pytest.approx(both["value"].to_list(), rel=1e-4, abs=1e-6)
    headline = estimates.filter(
        pl.col("quantity").is_in(["ch4_emitted_t", "biogas_m3", "ratio_gas_consumption"])
    )
    assert headline.join(both, [*key, "quantity"], "anti").is_empty()


def test_a_shared_parameter_does_not_average_out_and_provincial_data_only_in_part():
    shared = compute(NATIONWIDE, only("ipcc_fod.ch4_share", "population_bod.ch4_g_per_g_bod"))["uncertainty"]
    for region in (BEIJING, NATION):
        assert width(shared, region, "ipcc_fod") == pytest.approx(0.05, rel=0.06)
        assert width(shared, region, "population_bod", "ch4_t") == pytest.approx(0.3, rel=0.06)
    provincial = compute(NATIONWIDE, only("landfilled"))["uncertainty"]
    assert width(provincial, BEIJING, "mass_balance") == pytest.approx(0.0955, rel=0.06)
    assert width(provincial, NATION, "mass_balance") == pytest.approx(
        0.0955 * (0.75 + 0.25 / 31) ** 0.5, rel=0.06
    )


def test_filled_values_get_wider_ranges():
    rows = series(BEIJING, "msw_landfilled", dict.fromkeys(range(1950, 2021), 5)) + series(
        GUANGDONG, "msw_landfilled", {2020: 5}
    )
    table = compute(rows, only("landfilled", "filled"))["uncertainty"]
    assert width(table, BEIJING, "ipcc_fod") == pytest.approx((1.1 - 1 / 1.1) / 2, rel=0.06)
    assert width(table, GUANGDONG, "ipcc_fod") == pytest.approx((2 - 1 / 2) / 2, rel=0.06)


def test_a_reported_national_total_keeps_its_level_when_provinces_are_missing():
    rows = [*everywhere("msw_landfilled", 2020, 10)[:20], (NATION, 2020, "msw_landfilled", 1000.0)]
    table = compute(rows, only("landfilled"))["uncertainty"].filter(region_code=NATION, method="mass_balance")
    assert one(table, quantity="ch4_generated_m3")["mean"] == pytest.approx(60_000, rel=0.005)


def test_a_seed_gives_the_same_figures_whatever_the_chunks_and_workers(monkeypatch):
    cities = [
        {"code": f"C{i}", "name": f"C{i}", "parent": GUANGDONG, "covers_parent": True} for i in range(20)
    ]
    cities += [{"code": f"D{i}", "name": f"D{i}", "parent": BEIJING} for i in range(9)]
    rows = NATIONWIDE + [(city["code"], 2020, "msw_landfilled", 30.0 + i) for i, city in enumerate(cities)]
    base = {"regions": cities, "uncertainty.draws": 200, "scenario_end_year": 2022}

    def drawn(run):
        return compute(rows, base | run)["uncertainty"].sort(pl.all())

    first = drawn({"run.workers": 1, "run.chunk_regions": 100})
    assert first.equals(drawn({"run.workers": 3, "run.chunk_regions": 7}))
    monkeypatch.setattr(workers, "_LEAST_DRAWS_TO_FORK", 1)
    monkeypatch.setattr(draws, "_MOST_REMEMBERED_BYTES", 200_000)
    assert first.equals(drawn({"run.workers": 2, "run.chunk_regions": 2}))
    assert not first.equals(drawn({"uncertainty.seed": 2}))
    assert set(first["region_code"]) == {NATION, *PROVINCES, *(city["code"] for city in cities)}


def test_years_that_share_their_draws_have_the_intervals_of_years_drawn_apart(monkeypatch):
    """This also holds each method to its claim of being proportional."""
    sizes = {2010: 1, 2011: 0, 2013: 1e-3, 2014: 3, 2015: 1e4, 2016: 2}
    rows = [
        (code, year, name, value * size * (1 + i * (name == "ch4_recovered") * (year == 2014)))
        for i, code in enumerate((BEIJING, GUANGDONG))
        for name, value in {row[2]: row[3] for row in ROWS}.items()
        for year, size in sizes.items()
    ]
    rows += series(NATION, "msw_incinerated", {2010: 400, 2014: 900})
    overrides = [
        {"parameter": key, "value": 0.3, "region": BEIJING, "from_year": 2015}
        for key in ("mass_balance.oxidation", "biological_treatment.digested_share")
    ]
    base = {"uncertainty.draws": 300, "overrides": overrides} | NO_SCENARIOS
    shared = compute(rows, base)["uncertainty"]
    claiming = {name: it for name, it in METHODS.items() if getattr(it, "proportional", False)}
    assert set(claiming) <= set(shared["method"])
    for name, it in claiming.items():
        monkeypatch.setitem(METHODS, name, replace(it, proportional=False))
    assert_frame_equal(shared, compute(rows, base)["uncertainty"], rel_tol=1e-5, abs_tol=0)


def test_a_sum_is_shared_only_by_years_with_its_terms_in_the_same_proportions():
    a, b = np.random.default_rng(1).lognormal(size=(2, 50)).astype(np.float32)
    factors = [(1, 2), (3, 6), (1, 3), (0, 5), (0, 0), (4, 0)]
    sums = sums_by_year([(a, x), (b, y)] for x, y in factors)
    for (row, size), (x, y) in zip(sums, factors, strict=True):
        assert row * size == pytest.approx(a * x + b * y, rel=1e-6)
    assert sums[0][0] is sums[1][0]


def test_draws_without_any_spread_are_the_estimates_where_regions_years_and_scenarios_differ():
    """Regions share the draws that they have alike, and must not get another's."""
    rows = [
        row
        for i, code in enumerate(PROVINCES[:5])
        for name, mass_t in (("msw_landfilled", 900), ("msw_collected", 1500), ("msw_treated", 1000))
        for row in series(code, name, {2015: mass_t * (1 + i), 2020: mass_t * 3})
    ]
    changed = [
        ("ipcc_fod.k.food", 0.3, 2030),
        ("ipcc_fod.delay_months", 11, 2019),
        ("ipcc_fod.doc.paper", 0.2, 2024),
        ("scenarios.mitigation.food_diverted", 0.9, None),
        ("ipcc_fod.ch4_share", 0.6, 2025),
    ]
    overrides = [
        {"parameter": key, "value": value, "region": code, "from_year": year}
        for code, (key, value, year) in zip(PROVINCES, changed, strict=False)
    ]
    fixed = only(draws=100) | {
        "overrides": overrides,
        "scenario_end_year": 2035,
        "ipcc_fod.form": "continuous",
    }
    results = compute(rows, fixed, "ipcc_fod")
    estimates = results["scenarios"].with_columns(method="scenario:" + pl.col("scenario"))
    both = (
        results["uncertainty"]
        .filter(quantity="ch4_emitted_t")
        .join(estimates, ["region_code", "year", "method"])
    )
    assert both.height == 5 * 3 * 16
    assert both["p50"].to_list() == pytest.approx(both["ch4_emitted_t"].to_list(), rel=1e-5)


def test_sensitivity_and_error_propagation_on_a_plain_product():
    keys = ("population_bod.bod_g_per_person_day", "population_bod.anaerobic_share", "population")
    results = compute(NATIONWIDE, only(*keys))
    ranking = results["sensitivity"].filter(method="population_bod").sort("rank")
    assert ranking["parameter"][:2].to_list() == list(keys[:2])
    assert ranking["variance_share"][:2].to_list() == pytest.approx([9 / 13, 4 / 13], abs=0.05)
    check = one(results["error_propagation"], method="population_bod")
    assert check["approach1_spread"] == pytest.approx(
        (0.3**2 + 0.2**2 + 0.0488**2 * (0.75 + 0.25 / 31)) ** 0.5, rel=1e-3
    )
    assert check["approach2_spread"] == pytest.approx(check["approach1_spread"], rel=0.05)


def propagated(terms):
    """The spread of a sum of products, each given as its value and its two factors' spreads."""

    def total(probes):
        def factor(name, spread):
            return 1 + spread * probes.normal(name).astype(float) / 1.959964

        return {"": sum(v * factor(f"a{i}", a) * factor(f"b{i}", b) for i, (v, a, b) in enumerate(terms))}

    return propagated_spread(probed(total, {})[""], abs(sum(value for value, _, _ in terms)))


def test_equations_3_1_and_3_2():
    assert propagated([(7, 0.3, 0.4)]) == pytest.approx(0.5)
    assert propagated([(30, 0.1, 0), (80, 0.05, 0), (-10, 0, 0)]) == pytest.approx(0.05)
    # More inputs than are moved in one pass.
    assert propagated([(2, 0.3, 0.4)] * 625) == pytest.approx(0.5 / 25)


def test_the_ipccs_finland_example(shared):
    table = pl.read_csv(shared / "reference/ipcc2019_approach1_finland.csv", infer_schema_length=None)
    terms = table.filter(pl.col("year_t_Gg") != 0).select(
        "year_t_Gg", pl.col("ad_pct", "ef_pct").fill_null(0) / 100
    )
    assert 100 * propagated(terms.rows()) == pytest.approx(43.9697, abs=5e-5)


def test_percentiles_are_numpys_also_for_years_that_are_multiples_or_nearly_so():
    base = np.random.default_rng(1).lognormal(size=1001).astype(np.float32)
    capped = np.minimum(2 * base, np.sort(2 * base)[960])
    draws = np.array([base, 2 * base, capped, 0 * base, 0 * base, base[::-1], 3 * base[::-1]])
    expected = np.vstack([draws.mean(axis=1), np.percentile(draws, [2.5, 50, 97.5], axis=1)])
    assert pytest.approx(expected, rel=1e-5) == mean_and_percentiles(as_yearly(draws))


@pytest.mark.parametrize(
    ("rows", "share", "spread", "expected"),
    [
        ([(NATION, 2020, "ch4_recovered", 50.0)], 0, "recovered_metered", 0.1),
        ([], 0.3, "recovered_estimated", 0.5),
    ],
)
def test_one_recovery_for_the_nation_has_one_error(rows, share, spread, expected):
    table = compute(NATIONWIDE + rows, only(spread) | {"ipcc_fod.recovery_share": share})["uncertainty"]
    assert width(table, NATION, "ipcc_fod", "ch4_recovered_t") == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize(
    ("key", "value", "ends"),
    [
        ("mass_balance.oxidation", 0.1, (0.05, 0.15)),
        ("ipcc_pathways.mcf.aerobic_plant", 0.03, (0, 0.13)),
        ("ipcc_pathways.mcf.aerobic_plant", 0.165, (0.065, 0.265)),
        ("ipcc_fod.mcf.managed_anaerobic", 0.8, (0.72, 0.88)),
        ("ipcc_pathways.mcf.deep_lagoon", 0.4, (0.3, 0.5)),
        ("ipcc_fod.doc.food", 0.3, (0.16, 0.4)),
    ],
)
def test_a_users_value_has_a_range_on_both_sides(key, value, ends):
    row = settings({key: value}).parameters()[key]
    assert (row.low, row.high) == pytest.approx(ends)


def test_so_has_an_override_and_its_error_reaches_the_nation():
    key, shares = "ipcc_pathways.mcf.aerobic_plant", {"aerobic_plant": 1}
    base = NO_SCENARIOS | {"ipcc_pathways": {"urban": shares, "rural": shares}}
    overrides = [{"region": code, "parameter": key, "value": 0.2} for code in PROVINCES]
    table = compute(NATIONWIDE, only(key, base=base) | {"overrides": overrides})["uncertainty"]
    for region in (BEIJING, NATION):
        assert width(table, region, "ipcc_pathways") == pytest.approx(0.5, rel=0.06)
