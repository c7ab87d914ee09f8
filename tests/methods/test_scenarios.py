import polars as pl
import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st

from tests.making import BEIJING, by_year, compute, frame, one, series, settings
from wastegas.landfill.scenarios import projected
from wastegas.notebook import compute as estimates

ROWS = series(BEIJING, "msw_landfilled", {2019: 900, 2020: 1000})
shares = st.floats(0.05, 1)


def run(column, levers, rows=ROWS, more=None):
    table = compute(rows, {"scenarios.mine": levers} | (more or {}))["scenarios"]
    return by_year(table, column, scenario="mine"), by_year(table, column, scenario="baseline")


def test_three_scenarios_are_shipped_and_join_the_inventory():
    results = compute(ROWS)
    inventory = one(results["landfill_methane"], year=2020, method="ipcc_fod")["ch4_emitted_t"]
    for name in ("baseline", "growth", "mitigation"):
        emitted = by_year(results["scenarios"], "ch4_emitted_t", scenario=name)
        assert (min(emitted), max(emitted), emitted[2020]) == (2020, 2060, pytest.approx(inventory))
    assert by_year(results["scenarios"], "waste_t", scenario="growth")[2030] == pytest.approx(1000 * 1.07**10)


@examples(max_examples=10)
@given(st.integers(2010, 2050), shares, shares, shares, shares)
def test_a_scenario_equals_the_baseline_before_it_starts(start, burnt, diverted, capture, cover):
    levers = {
        "shift_to_incineration": burnt,
        "food_diverted": diverted,
        "gas_capture": capture,
        "cover_oxidation": cover,
    }
    own_baseline = {
        "scenarios.baseline": {"growth_per_year": 0.02, "food_diverted": 0.01, "target_year": 2040}
    }
    mine, baseline = run(
        "ch4_emitted_t", levers | {"start_year": start, "growth_per_year": -0.01}, more=own_baseline
    )
    first = max(start, 2021)
    assert all(mine[year] == baseline[year] for year in range(2020, first))
    assert mine[first] < baseline[first]


@examples(max_examples=10)
@given(shares)
def test_diverting_food_leaves_the_other_masses_alone(diverted):
    chosen = settings({"scenarios.mine.food_diverted": diverted})
    history = next(it.history for it in estimates(frame(ROWS), chosen)[1] if it.method.name == "ipcc_fod")
    futures = (projected(history, name)[0] for name in ("mine", "baseline"))
    mine, baseline = (it.waste_t[-1, 0, 0] * it.shares[-1, :, 0] for it in futures)
    assert mine[0] == pytest.approx(262 * (1 - diverted))
    assert list(mine[1:]) == list(baseline[1:])
    assert run("waste_t", {"food_diverted": diverted})[0][2060] == pytest.approx(1000 - 262 * diverted)


def test_levers_ramp_to_their_target():
    waste_t, _ = run("waste_t", {"start_year": 2031, "target_year": 2034, "shift_to_incineration": 0.8})
    assert [waste_t[year] for year in (2030, 2031, 2034, 2060)] == pytest.approx([1000, 800, 200, 200])


def test_the_last_reported_recovery_goes_on_as_a_share():
    rows = [*ROWS, (BEIJING, 2020, "ch4_recovered", 5.0)]
    recovered, generated = (run(column, {}, rows)[1] for column in ("ch4_recovered_t", "ch4_generated_t"))
    assert recovered[2040] / generated[2040] == pytest.approx(5 / generated[2020])


def test_each_use_of_a_tonne_of_methane():
    uses = compute(ROWS)["scenario_gas_uses"].filter(scenario="mitigation", year=2040)
    per_t = uses.with_columns(pl.col(pl.Float64) / pl.col("ch4_recovered_t"))
    power, pipeline, flaring = (one(per_t, gas_use=use) for use in ("power", "pipeline", "flaring"))
    assert uses.height == 6
    assert (power["energy_gj"], power["sales_cny"]) == pytest.approx((5000 * 0.0036, 5000 * 0.55))
    assert power["co2e_avoided_t"] == pytest.approx(0.9 * 28 + 36 * 0.0561)
    gas_m3 = 1000 / 0.7174 * 0.9 * 35822 / 35590
    assert (pipeline["gas_displaced_m3"], pipeline["sales_cny"]) == pytest.approx((gas_m3, gas_m3 * 2.5))
    assert (flaring["energy_gj"], flaring["revenue_cny"]) == pytest.approx((0, (0.9 - 0.1) * 28 * 70))
