"""The El-Fadel ecosystem model of one batch of waste. docs/site-models.md writes out its balance."""

import warnings
from collections.abc import Callable
from itertools import count

import numpy as np

from schemas.errors import WastegasError
from schemas.settings.site_ecosystem import ElFadel
from schemas.words import say
from wastegas.landfill.decay import Array

CARBON_POOLS = (
    *("carbohydrate", "fat", "protein", "dissolved", "acetate"),
    *("acid_formers", "methanogens", "sulphate_reducers", "hydrogen_users", "ch4", "co2"),
)
# Hydrogen is counted as the carbon that it can reduce to methane.
STATE = (*CARBON_POOLS, "sulphate", "hydrogen", "warming_k")

_SULPHATE_PER_CARBON = 96 / 24  # CH3COOH + SO4 → 2 CO2 + H2S
_HYDROGEN_PER_CARBON = 2 / 4  # CH2O + H2O → CO2 + 2 H2, and CO2 + 4 H2 → CH4 + 2 H2O
_BALANCE_TOLERANCE = 1e-6
_MOST_EVALUATIONS = 200_000


def simulate(p: ElFadel, ages: Array) -> dict[str, Array]:
    """Every state at each of the rising `ages`, which start at 0. Masses are kg per m3 of waste."""
    from scipy.integrate import solve_ivp

    carbon = 1000 * p.doc * p.docf * p.density_t_per_m3
    start = dict.fromkeys(STATE, 0.0)
    for population in p.populations():
        start[population] = carbon * p.inoculum
    solid = (carbon - sum(start.values())) / sum(p.carbon_share.values())
    for name, share in p.carbon_share.items():
        start[name] = solid * share
    start["sulphate"] = p.sulphate_kg_per_m3 if p.sulphate else 0

    # LSODA turns to its stiff method (BDF) once the cells' days meet the solids' decades.
    span, tolerances = (0, max(ages[-1], 1)), {"rtol": 1e-9, "atol": 1e-13 * carbon}
    with warnings.catch_warnings(action="ignore"):  # A failure is reported below.
        solution = solve_ivp(_derivatives(p), span, list(start.values()), "LSODA", ages, **tolerances)
    if not solution.success:
        raise _unsolvable(say("site.el_fadel.stalls"))
    state = dict(zip(STATE, solution.y, strict=True))
    gap = np.abs(sum(state[name] for name in CARBON_POOLS) / carbon - 1).max()
    if not gap <= _BALANCE_TOLERANCE:
        raise _unsolvable(say("site.el_fadel.unbalanced", gap=gap))
    if min(state[name].min() for name in CARBON_POOLS) < -_BALANCE_TOLERANCE * carbon:
        raise _unsolvable(say("site.el_fadel.negative"))
    return state


def _derivatives(p: ElFadel) -> Callable[[float, Array], list[float]]:
    hydrolysis = [p.hydrolysis["carbohydrate"], p.hydrolysis["fat"], p.hydrolysis["protein"]]
    kinetics = [(p.growth[n], p.death[n], p.half_saturation[n], p.cell_yield[n]) for n in p.growth]
    evaluations = count()

    def monod(population: int, cells: float, food: float, limit: float = 1) -> tuple[float, float]:
        """Carbon taken up, and carbon given off as product; the cells keep the difference."""
        growth, death, half_saturation, cell_yield = kinetics[population]
        uptake = growth / cell_yield * food / (half_saturation + food) * limit * cells
        return uptake, (1 - cell_yield) * uptake + death * cells

    def derivatives(_: float, state: Array) -> list[float]:
        if next(evaluations) > _MOST_EVALUATIONS:
            raise _unsolvable(say("site.el_fadel.stalls"))
        # The solver may overshoot 0 by its tolerance, and negative cells would grow without bound.
        *solids, dissolved, acetate, xa, xm, xs, xh, _, _, so4, h2, warming = np.maximum(state, 0).tolist()
        hydrolysed = [k * solid for k, solid in zip(hydrolysis, solids, strict=True)]
        in_a, out_a = monod(0, xa, dissolved)
        in_m, out_m = monod(1, xm, acetate)
        in_s, out_s = monod(2, xs, acetate, so4 / (p.sulphate_half_saturation + so4))
        in_h, out_h = monod(3, xh, h2)
        fermented_co2 = (1 - p.acetate_yield) * out_a
        changes = [
            *(-rate for rate in hydrolysed),
            sum(hydrolysed) - in_a,
            p.acetate_yield * out_a - in_m - in_s,
            *(in_a - out_a, in_m - out_m, in_s - out_s, in_h - out_h),
            p.ch4_yield * out_m + out_h,
            fermented_co2 + (1 - p.ch4_yield) * out_m + out_s - in_h,
            -_SULPHATE_PER_CARBON * in_s,
            _HYDROGEN_PER_CARBON * fermented_co2 - in_h if p.hydrogen else 0,
        ]
        if not p.heat:
            return [*changes, 0]
        speed = p.q10 ** (min(warming, p.max_useful_warming_k) / 10)
        heating = speed * out_a * p.heat_mj_per_kg / p.heat_capacity_mj_per_m3_k - warming / p.cooling_years
        return [*(speed * change for change in changes), heating]

    return derivatives


def _unsolvable(reason: str) -> WastegasError:
    return WastegasError(say("site.el_fadel.unsolvable", reason=reason))
