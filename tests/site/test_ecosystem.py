from itertools import product

import numpy as np
import pytest

from schemas.errors import WastegasError
from schemas.settings.site_ecosystem import ElFadel
from wastegas.site import ecosystem
from wastegas.site.ecosystem import CARBON_POOLS, simulate
from wastegas.site.models import gas_by_year

AGES = np.arange(301.0)
CARBON = 1000 * 0.15 * 0.5 * 0.8


@pytest.fixture(scope="module")
def base():
    return simulate(ElFadel(), AGES)


@pytest.mark.parametrize(("sulphate", "hydrogen", "heat"), list(product([False, True], repeat=3)))
def test_carbon_balances_at_every_age(sulphate, hydrogen, heat):
    state = simulate(ElFadel(sulphate=sulphate, hydrogen=hydrogen, heat=heat), AGES)
    assert sum(state[name] for name in CARBON_POOLS) == pytest.approx(CARBON, rel=1e-6)
    assert min(series.min() for series in state.values()) > -1e-6


def test_solids_decay_exponentially_and_methane_ends_at_its_stoichiometric_share(base):
    assert base["fat"][:50] == pytest.approx(CARBON * 0.9998 * 0.15 * np.exp(-0.05 * AGES[:50]), rel=1e-6)
    # Monod populations starve before the last acetate is gone.
    left = base["acetate"][-1] + 0.9 * base["dissolved"][-1]
    assert base["ch4"][-1] == pytest.approx((CARBON * 0.9 - left) * 0.5, rel=1e-4)


def test_the_methane_rate_is_equation_10():
    state = simulate(ElFadel(), np.array([0, 0.6999, 0.7, 0.7001]))
    acetate, cells = state["acetate"][2], state["methanogens"][2]
    expected = 0.5 * ((1 - 0.05) / 0.05 * 8 * acetate / (0.5 + acetate) + 2) * cells
    assert (state["ch4"][3] - state["ch4"][1]) / 0.0002 == pytest.approx(expected, rel=1e-4)


def test_sulphate_takes_one_methane_for_each_sulphate(base):
    state = simulate(ElFadel(sulphate=True, sulphate_kg_per_m3=9.6), AGES)
    assert state["sulphate"][-1] < 0.3
    lost_kmol = (base["ch4"][-1] - state["ch4"][-1]) / 12
    assert lost_kmol == pytest.approx((9.6 - state["sulphate"][-1]) / 96, rel=0.02)


def test_hydrogen_turns_half_the_fermentations_co2_into_methane(base):
    state = simulate(ElFadel(hydrogen=True), AGES)
    assert state["ch4"][-1] - base["ch4"][-1] == pytest.approx(CARBON * 0.1 / 2, rel=0.01)
    assert base["co2"][-1] - state["co2"][-1] == pytest.approx(CARBON * 0.1 / 2, rel=0.01)


def test_heat_brings_methane_sooner_but_no_more(base):
    state = simulate(ElFadel(heat=True), AGES)
    assert state["warming_k"].max() > 5
    assert (state["ch4"][1:40] > base["ch4"][1:40]).all()
    assert state["ch4"][-1] == pytest.approx(base["ch4"][-1], rel=1e-4)
    assert simulate(ElFadel(heat=True, q10=1), AGES)["ch4"] == pytest.approx(base["ch4"], rel=1e-6)


def test_a_landfill_gets_the_batchs_carbon_as_gas():
    gas = gas_by_year("el_fadel", ElFadel(), {2000: 1000}, 2300)
    assert gas["ch4_generated_t"].sum() == pytest.approx(75 * 0.45 * 16 / 12, rel=0.005)
    assert gas["ch4_generated_m3"].sum() / gas["gas_generated_m3"].sum() == pytest.approx(0.45, rel=0.005)


def test_a_solver_that_makes_no_progress_is_stopped(monkeypatch):
    monkeypatch.setattr(ecosystem, "_MOST_EVALUATIONS", 10)
    with pytest.raises(WastegasError, match="cannot be solved"):
        simulate(ElFadel(), AGES)
