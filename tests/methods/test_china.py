"""The history of China's waste, its own composition, its sewage, and honest intervals."""

import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from tests.making import (
    BEIJING,
    GUANGDONG,
    NATION,
    PROVINCES,
    QUICK,
    TIANJIN,
    TIBET,
    by_year,
    compute,
    everywhere,
    one,
    select,
    series,
    settings,
    write_figures,
)
from tests.methods.test_uncertainty import NO_SCENARIOS, only, width
from wastegas import estimate
from wastegas.activity.parameters import Parameters
from wastegas.inputs.starter import starter_source

FAULTS = Path(__file__).with_name("estimates")
PEOPLE = everywhere("population", 2017, 1e6) + everywhere("urban_population", 2017, 6e5)


@pytest.fixture(scope="module")
def shipped():
    return estimate([], settings({"ipcc_fod.preset": "china"}))


def warnings(tables):
    return dict(tables["findings"].filter(severity="warning")["rule", "message"].rows())


def test_nearly_all_waste_was_dumped_before_1990_and_deposits_reach_back_to_1950(shipped):
    national = shipped["landfill_streams"].filter(region_code=NATION)
    sanitary, dumped = (by_year(national, "waste_t", stream=stream) for stream in ("sanitary", "dumped"))
    assert min(dumped) == 1950
    assert (sanitary[1990], dumped[1990]) == pytest.approx((67.688e6 * 0.02 * 0.893, 67.688e6 * 0.98))
    assert (sanitary[2002], dumped[2002]) == pytest.approx((66.12e6, 136.5e6 - 74.04e6))
    assert dumped[1996] == pytest.approx(108.254e6 * (1 - 0.28), rel=0.01)


def test_china_agrees_with_a_rough_national_model(shipped):
    """Its figures come from a separate calculation with three climate zones in fixed shares."""
    generated = by_year(shipped["landfill_methane"], "ch4_generated_t", region_code=NATION, method="ipcc_fod")
    rough = {2005: 3.09, 2010: 3.86, 2014: 4.48, 2020: 5.09, 2021: 4.93, 2024: 3.91}
    assert {year: generated[year] / 1e6 for year in rough} == pytest.approx(rough, rel=0.05)
    assert shipped["substitution_ratios"].filter(region_code=NATION)["year"].max() == 2023
    assert warnings(shipped) == {}


def test_a_citys_past_follows_its_province_though_it_no_longer_dumps():
    given = {"msw_collected": 1000, "msw_treated": 500, "msw_landfilled": 500}
    rows = [row for name, mass in given.items() for row in series(GUANGDONG, name, {1990: mass, 2010: mass})]
    rows += [("440100", 2010, name, 100.0) for name in given]
    city = compute(rows, NO_SCENARIOS)["landfill_streams"].filter(region_code="440100", stream="dumped")
    dumped = by_year(city, "waste_t")
    assert [dumped[year] for year in (1990, 2000, 2010)] == pytest.approx([50, 25, 0])


def test_the_national_series_gives_way_to_a_users_31_provinces_but_not_to_30():
    for provinces, people in ((PROVINCES, 31 * 4e7), (PROVINCES[1:], 134_091e4)):
        file = write_figures("p.csv", [(code, 2010, "population", 4e7) for code in provinces])
        biogas = estimate(file)["wastewater_biogas"]
        row = one(biogas, region_code=NATION, year=2010, method="population_bod")
        assert row["ch4_t"] == pytest.approx(people * 60 * 0.5 * 0.6 * 0.8 * 365 / 1e6)


def test_a_short_history_warns_and_says_what_to_add():
    tables = estimate([FAULTS / "three_recent_years.csv", write_figures("p.csv", PEOPLE)], starter=False)
    assert "begins too late, in 2022" in warnings(tables)["short_history"]
    assert "from 2004 on" in warnings(tables)["short_history"]


def test_national_figures_alone_decay_over_a_stated_mix_of_zones():
    def generated(region, changes=None):
        rows = [
            *series(region, "msw_landfilled", {2000: 900, 2010: 1000}),
            (region, 2010, "ch4_recovered", 2.0),
        ]
        results = compute(rows, NO_SCENARIOS | (changes or {}))
        return one(results["landfill_methane"], region_code=region, year=2010, method="ipcc_fod"), results

    national, results = generated(NATION, only(draws=100))
    zones = {BEIJING: 0.491, "310000": 0.344, GUANGDONG: 0.165}
    expected = sum(share * generated(code)[0]["ch4_generated_t"] for code, share in zones.items())
    assert (national["ch4_generated_t"], national["ch4_recovered_t"]) == pytest.approx((expected, 2))
    drawn = one(results["uncertainty"], method="ipcc_fod", year=2010, quantity="ch4_emitted_t")
    assert drawn["p50"] == pytest.approx(expected - 2, rel=1e-4)
    assert any("49% temperate_dry" in finding.message for finding in results["findings"])


def test_a_filled_value_stays_within_what_was_collected_and_the_rest_is_a_finding():
    others = [code for code in PROVINCES if code != TIBET]
    rows = [(code, 2014, "msw_landfilled", 107_443_000 / 30) for code in others]
    rows += [(code, 2014, "msw_collected", 5e6 if code in others else 307_800) for code in PROVINCES]
    tables = estimate([write_figures("p.csv", rows), FAULTS / "revised_national_total.csv"], starter=False)
    assert one(tables["landfill_streams"], region_code=TIBET, year=2014)["waste_t"] == 307_800
    assert "749,200 t more than can be placed" in warnings(tables)["parts_miss_total"]


def test_a_missing_province_does_not_get_the_people_that_only_the_nation_counts():
    rows = [*PEOPLE, *everywhere("population", 2018, 1e6)[1:], (NATION, 2018, "population", 31.62e6)]
    people = compute(rows)["method_estimates"].filter(quantity="population", method="domestic_n2o")
    assert one(people, region_code=BEIJING, year=2018)["value"] == pytest.approx(1.02e6)


@pytest.mark.parametrize(
    ("name", "edition"), [("discharged_cod", "ipcc2006"), ("national_sludge", "ipcc2019")]
)
def test_a_national_input_does_not_part_the_nation_from_its_provinces(name, edition):
    chosen = settings({"ipcc_pathways.edition": edition})
    before, after = (
        estimate(files, chosen)["wastewater_emissions"] for files in ([], FAULTS / f"{name}.csv")
    )
    was, national = (one(table, region_code=NATION, year=2017) for table in (before, after))
    provinces = after.filter(pl.col("region_code") != NATION, year=2017)
    assert national["ch4_emitted_t"] == pytest.approx(provinces["ch4_emitted_t"].sum())
    # 10.53 Mt of sludge × Krem × B0 × the MCF of aerobic plants.
    less_t = 10.53e6 * 0.8 * 0.6 * 0.03 if edition == "ipcc2019" else 0
    assert national["ch4_emitted_t"] == pytest.approx(was["ch4_emitted_t"] - less_t)
    assert ("No sludge" in (was["note"] or ""), national["note"]) == (edition == "ipcc2019", None)


def test_a_potential_that_rests_on_an_input_its_parts_lack_is_reported():
    rows = [*everywhere("urban_sewage", 2017, 1e4), (NATION, 2017, "dry_sludge", 80.0)]
    (finding,) = [it for it in compute(rows)["findings"] if it.rule == "parts_miss_total"]
    assert "sludge_ratio is not the sum of the regions in it, as it uses dry_sludge" in finding.message


def test_sewers_reach_a_plant_as_far_as_sewage_is_treated():
    rows = [
        (code, year, name, 1e6)
        for code in PROVINCES[:3]
        for year in (1996, 2013, 2019)
        for name in ("population", "urban_population")
    ]
    rows += [(BEIJING, 2013, "sewage_treatment_rate", 0.7921)]
    rows += [(TIANJIN, 2013, "urban_sewage", 200.0), (TIANJIN, 2013, "sewage_treated", 120.0)]
    detail = compute(rows, {"ipcc_pathways.urban": {"sewer": 1}})["wastewater_pathways"].filter(
        pathway="untreated_sewage"
    )
    all_t = 1e6 * 40 * 365 / 1e6 * 1.25 * 0.6 * 0.1
    for code, untreated in {
        BEIJING: (0.87, 0.2079, 0.1319),
        TIANJIN: (1, 0.4, 0.324),
        PROVINCES[2]: (0.77, 0.1079, 0.0319),
    }.items():
        found = by_year(detail, "ch4_emitted_t", region_code=code)
        assert [found[year] / all_t for year in (1996, 2013, 2019)] == pytest.approx(untreated)


def test_the_latrines_range_covers_wet_climates_alone():
    base = NO_SCENARIOS | {"ipcc_pathways": {"urban": {"latrine_family": 1}, "rural": {"latrine_family": 1}}}
    table = compute(PEOPLE, only("ipcc_pathways.wet_latrine_share", base=base))["uncertainty"]
    for code, mcf in ((BEIJING, 0.1), (GUANGDONG, 0.7)):
        row = one(table, region_code=code, method="ipcc_pathways", quantity="ch4_emitted_t")
        assert (row["p2_5"], row["p97_5"]) == pytest.approx((8760 * 0.1, 8760 * mcf), rel=0.05)


def test_the_nations_backcast_has_an_error_that_does_not_cancel():
    rows = starter_source().figures.filter(pl.col("year") <= 2005, pl.col("indicator") != "population")
    rows = pl.concat([rows, starter_source().figures.filter(year=2017, indicator="urban_population")])
    table = compute(rows, only("filled", draws=1000))["uncertainty"]
    assert 0.35 < width(table, NATION, "ipcc_fod", year=1994) < 0.75


@pytest.mark.parametrize(
    ("changes", "spread"),
    [
        ({}, 1.0),
        ({"ipcc_fod.preset": "ipcc2019"}, 0.3),
        ({"ipcc_fod.composition": {2000: {"food": 0.262, "inert": 0.738}}}, 0.3),
        ({"overrides": [{"region": BEIJING, "parameter": "ipcc_fod.composition.food", "value": 1}]}, 0.3),
        ({"uncertainty.composition": 0.1}, 0.1),
    ],
)
def test_only_a_regional_default_composition_is_uncertain_by_a_factor_of_two(changes, spread):
    chosen = settings(changes)
    grid = Parameters(chosen, chosen.region_tree()).over(np.array([2010]), [BEIJING])
    assert grid.spread("ipcc_fod.composition.food").item() == pytest.approx(spread)


def test_a_trace_of_decay_shows_what_it_used_and_adds_up(cli):
    Path("wastegas.toml").write_text(
        "[ipcc_fod]\npreset = 'china'\noverrides = [{ region = '广东', parameter = 'k.food', value = 0.3 },"
        "{ region = '北京', parameter = 'k.food', value = 0.2 }]",
        encoding="utf-8",
    )
    cli("refresh", *QUICK, "--set", "scenario_end_year=2024")
    for region, rates, zones in (
        (GUANGDONG, 3, "tropical_wet"),
        (NATION, 12, "temperate_dry, temperate_wet, tropical_wet"),
    ):
        lines = pl.DataFrame(
            json.loads(
                cli("trace", "landfill_methane", region, 2020, "--method", "ipcc_fod", "--format", "json")
            )
        )
        assert one(lines, kind="zone")["value"] == zones
        assert lines.filter(pl.col("name").str.starts_with("ipcc_fod.k.")).height == rates
        assert lines.filter(pl.col("name").str.contains("overrides")).height == 1 + (region == NATION)
        products = lines.filter(kind="generated")["source"].str.extract_groups(
            r"(\S+) t .*× (\S+) t CH4.*× (\S+) released"
        )
        by_hand = sum(float(a) * float(b) * float(c) for a, b, c in products.struct.unnest().rows())
        assert by_hand == pytest.approx(
            float(one(lines, kind="result", name="ch4_generated_t")["value"]), rel=1e-5
        )

    found = """SELECT preset, published_t, ours_t FROM comparisons
        WHERE (region_code, year, category) = ('000000', 2021, '5.A') ORDER BY preset"""
    assert select(found)[1:4] == [
        (preset, 4.721e6, pytest.approx(rough * 1e6, rel=0.05))
        for preset, rough in (("china", 4.93), ("ipcc2006", 4.02), ("ipcc2019", 5.45))
    ]
