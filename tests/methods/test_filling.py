from pathlib import Path

import polars as pl
import pytest
from hypothesis import example, given
from hypothesis import settings as examples
from hypothesis import strategies as st

from benchmarks.filling import filling_errors
from tests.making import (
    BEIJING,
    GUANGDONG,
    NATION,
    PROVINCES,
    TIANJIN,
    TIBET,
    by_year,
    compute,
    everywhere,
    one,
    series,
)
from wastegas.inputs.starter import starter_source


def history(rows, region=BEIJING, changes=None):
    streams = compute(rows, changes)["landfill_streams"].filter(region_code=region, stream="sanitary")
    return {
        year: (waste_t, how) for year, waste_t, how in streams.select("year", "waste_t", "waste_from").rows()
    }


def test_gaps_are_interpolated_and_the_past_follows_the_urban_population():
    rows = series(BEIJING, "msw_landfilled", {2000: 100, 2004: 180}) + series(
        NATION, "urban_population", {1980: 20, 2000: 50}
    )
    filled = history(rows)
    assert filled[2000] == (100, "reported")
    assert filled[2001] == (120, "interpolated")
    # The treated share rose from 2 % in 1990 to 54 % in 2002.
    then_treated = 0.02 / (0.02 + 0.52 * 10 / 12)
    assert filled[1990] == (pytest.approx(70 * then_treated), "extended_with_urban_population")
    assert filled[1978] == (pytest.approx(40 / 1.045**2 * then_treated), "extended_with_growth_rate")


def test_the_first_year_and_the_treated_share_are_settings():
    changes = {"filling.first_year": 1930, "filling.treated_share": 1}
    filled = history(series(BEIJING, "msw_landfilled", {2000: 100}), changes=changes)
    assert filled[1930][0] == pytest.approx(100 / 1.045**70)


def test_an_older_figure_of_another_kind_does_not_lengthen_the_history():
    rows = series(BEIJING, "msw_landfilled", {2000: 100}) + series(
        BEIJING, "gas_consumption", {1949: 1, 2000: 5}
    )
    assert min(history(rows)) == 1950
    intervals = compute(rows, {"uncertainty.draws": 100})["uncertainty"]
    assert intervals.filter(method="ipcc_fod", quantity="ratio_gas_consumption")["year"].to_list() == [2000]


def test_a_late_year_with_nothing_to_follow_is_held():
    rows = series(BEIJING, "msw_landfilled", {2000: 100}) + series(TIANJIN, "msw_landfilled", {2002: 5})
    assert history(rows)[2002] == (100, "held_constant")
    assert any(
        finding.rule == "extended_forward" and "北京" in finding.message
        for finding in compute(rows)["findings"]
    )


def test_what_a_national_total_leaves_is_shared_as_in_the_nearest_year():
    rows = [(code, 2009, "msw_landfilled", 30.0 if code == TIANJIN else 10.0) for code in PROVINCES]
    rows += [(NATION, 2010, "msw_landfilled", 700.0), (BEIJING, 2010, "msw_landfilled", 60.0)]
    assert history(rows)[2010] == (60, "reported")
    assert history(rows, TIANJIN)[2010] == (pytest.approx(640 * 30 / 320), "shared_from_total")
    assert history(rows, NATION)[2010] == (pytest.approx(700), "sum_of_parts")


def test_a_province_that_never_reports_is_sized_by_its_urban_population():
    rows = [(code, 2017, "urban_population", 70.0 if code == TIBET else 1.0) for code in PROVINCES]
    assert history([*rows, (NATION, 2010, "msw_landfilled", 1000.0)], TIBET)[2010][0] == pytest.approx(700)


def test_a_gap_in_one_province_is_not_made_up_from_an_unreported_total():
    rows = everywhere("msw_landfilled", 2000, 10) + everywhere("msw_landfilled", 2002, 10)
    rows += [(code, 2001, "msw_landfilled", 5.0) for code in PROVINCES if code != TIBET]
    assert history(rows, TIBET)[2001] == (10, "interpolated")


@examples(max_examples=15)
@given(
    st.dictionaries(
        st.tuples(st.sampled_from([NATION, *PROVINCES[:4]]), st.integers(2000, 2008)),
        st.integers(0, 10**6),
        min_size=1,
    )
)
@example({(NATION, 2000): 0, (BEIJING, 2000): 1})
def test_reported_values_are_never_replaced_and_filled_ones_never_negative(cells):
    rows = [(code, year, "msw_landfilled", float(value)) for (code, year), value in cells.items()]
    streams = compute(rows + everywhere("urban_population", 2005, 9), {"scenario_end_year": 2000})[
        "landfill_streams"
    ]
    reported = streams.filter(waste_from="reported").select("region_code", "year", "waste_t").rows()
    # The nation stays as reported only where its provinces exceed it, so that it cannot be shared out.
    summed = streams.filter(region_code=NATION, waste_from="sum_of_parts").height
    assert {(c, y): w for c, y, w in reported} == {
        key: value for key, value in cells.items() if key[0] != NATION or not summed
    }
    assert (streams["waste_t"] >= 0).all()


def test_a_result_says_what_share_rests_on_filled_values():
    site = {"code": "S", "name": "S", "parent": BEIJING, "opened": 2000}
    rows = series("S", "msw_landfilled", {2000: 100, 2002: 100})
    changes = {
        "regions": [site],
        "ipcc_fod.composition": {2000: {"food": 1}},
        "ipcc_fod.k.temperate_dry.food": 0.693147,
    }
    methane = compute(rows, changes)["landfill_methane"].filter(method="ipcc_fod")
    assert one(methane, year=2001)["filled_share"] == 0
    # With a half-life of a year, the filled deposit of 2001 gives twice what that of 2000 does.
    assert one(methane, year=2002)["filled_share"] == pytest.approx(2 / 3)


def test_the_starter_figures_give_every_province_through_2024():
    methane = compute(starter_source().figures)["landfill_methane"]
    decay = methane.filter(pl.col("ch4_generated_t") > 0, method="ipcc_fod", year=2024)
    assert set(decay["region_code"]) == {NATION, *PROVINCES}
    mass_balance = one(methane, region_code=NATION, year=2024, method="mass_balance")
    assert 5 < one(decay, region_code=NATION)["ch4_generated_t"] / mass_balance["ch4_generated_t"] < 8


def test_the_error_of_filling_is_as_documented(shared):
    errors = filling_errors(shared)
    page = (Path(__file__).parents[2] / "docs/decay.md").read_text(encoding="utf-8")
    assert all(line in page for line in errors)


def test_a_share_of_a_small_total_does_not_carry_over_to_a_large_one():
    rows = [*everywhere("urban_population", 2019, 1), (BEIJING, 2019, "msw_landfilled", 31.0)]
    rows += series(NATION, "msw_landfilled", {2005: 3100, 2019: 31})
    # Beijing keeps its 31, and takes a 31st of the other 3,069.
    assert history(rows)[2005][0] == pytest.approx(130, rel=0.01)


def test_a_province_above_the_national_total_does_not_zero_the_others():
    rows = everywhere("msw_landfilled", 2009, 10) + series(NATION, "msw_landfilled", {2010: 300})
    rows += series(BEIJING, "msw_landfilled", {2010: 400})
    assert history(rows, TIANJIN)[2010][0] == 10
    assert "parts_miss_total" in {finding.rule for finding in compute(rows)["findings"]}


def test_another_provinces_old_figures_change_nothing():
    rows = series(TIANJIN, "msw_landfilled", {2015: 100, 2020: 100})
    others = series(BEIJING, "urban_population", {1978: 5}) + series(BEIJING, "msw_landfilled", {1980: 5})
    assert history(rows + others, TIANJIN) == history(rows, TIANJIN)


def test_sites_that_miss_years_of_their_parent_or_of_their_own_are_found():
    site = {"code": "S", "name": "S", "parent": BEIJING, "covers_parent": True}
    rows = series(BEIJING, "msw_landfilled", {2008: 600}) + series("S", "msw_landfilled", {2015: 500})
    late, early = (compute(rows, {"regions": [site | {"opened": year}]})["findings"] for year in (2010, 1945))
    assert any(f.rule == "parts_miss_total" and "北京 1950–2007, 2009" in f.message for f in late)
    assert any("before 1950 are left out" in f.message for f in early)


def test_a_city_follows_its_province_forward_although_it_began_before_it():
    rows = series("440100", "msw_incinerated", {2002: 5, 2020: 100})
    rows += series(GUANGDONG, "msw_incinerated", {2004: 50, 2020: 400, 2022: 600})
    burnt = compute(rows, method="municipal_burning")["method_estimates"]
    found = by_year(burnt, "value", region_code="440100", quantity="msw_incinerated")
    assert (min(found), found[2022]) == (2002, 150)
