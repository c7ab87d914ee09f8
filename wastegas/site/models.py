"""The rate models. Each gives the gas of one tonne year by year, and one convolution does the rest."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from schemas.errors import WastegasError, did_you_mean
from schemas.settings import site_models as declared
from schemas.settings.site import Site
from schemas.settings.site_ecosystem import ElFadel
from schemas.vocabulary.ipcc import GWP_CH4
from schemas.words import joined, say
from wastegas.landfill.decay import CH4_PER_CARBON, Array, decomposed
from wastegas.site import curves
from wastegas.site.ecosystem import simulate
from wastegas.site.records import Schedules, by_year
from wastegas.site.recovery import Fate, power_kw

YieldT = TypeVar("YieldT", bound=declared.FixedYield)


class PerTonne(NamedTuple):
    """Gas from one tonne in its deposit year, the year after, and so on."""

    ch4_m3: Array
    gas_m3: Array


@dataclass(frozen=True)
class Model:
    settings: type[Site]
    per_tonne: Callable[[Any, int], PerTonne]
    usually_fitted: tuple[str, ...]


def _ages(years: int) -> Array:
    """Age at the end of each year. Waste is 0 years old on 1 January after its deposit."""
    return np.arange(years, dtype=float)


def _yearly(cumulative: Array) -> Array:
    # Rounding can take a flat curve down by a hair.
    return np.maximum(np.diff(cumulative, prepend=cumulative[0]), 0)


def _with_gas(p: declared.FixedGas, ch4_m3: Array) -> PerTonne:
    return PerTonne(ch4_m3, ch4_m3 / p.ch4_share)


def _from_carbon(p: declared.FixedGas, carbon_t: Array) -> PerTonne:
    return _with_gas(p, carbon_t * p.ch4_share * CH4_PER_CARBON * 1000 / p.ch4_kg_per_m3)


def _from_curve(curve: Callable[[YieldT, Array], Array]) -> Callable[[YieldT, int], PerTonne]:
    return lambda p, years: _with_gas(p, p.l0 * _yearly(curve(p, _ages(years))))


def _gardner(p: declared.Gardner, years: int) -> PerTonne:
    return _from_carbon(p, p.cd * _yearly(curves.gardner(p, _ages(years))))


def _ipcc_fod(p: declared.IpccFod, years: int) -> PerTonne:
    one_deposit = np.eye(1, years)[0]
    pools = (carbon_t * decomposed(one_deposit, k, p.delay_months, p.form) for carbon_t, k in p.pools())
    return _from_carbon(p, np.maximum(sum(pools, np.zeros(years)), 0))


def _cdm_tool04(p: declared.CdmTool04, years: int) -> PerTonne:
    """Decay starts on 1 January of the deposit year, a year before the IPCC's default."""
    pools = (carbon_t * np.exp(-k * _ages(years)) * -np.expm1(-k) for carbon_t, k in p.pools())
    return _from_carbon(p, sum(pools, np.zeros(years)))


def _landgem(p: declared.LandGem, years: int) -> PerTonne:
    """The rate at ten moments of each year, which is close to its integral only while k is small."""
    section_ages = _ages(years - 1)[:, None] + p.first_section_age + np.arange(10) / 10
    ch4_m3 = (p.k * p.l0 / 10 * np.exp(-p.k * section_ages)).sum(axis=1)
    return _with_gas(p, np.concatenate([[0], ch4_m3]))


def _el_fadel(p: ElFadel, years: int) -> PerTonne:
    state = simulate(p, _ages(years))
    # A mole of carbon fills the same volume in either gas.
    m3_per_kg = CH4_PER_CARBON / p.ch4_kg_per_m3 / p.density_t_per_m3
    return PerTonne(_yearly(state["ch4"]) * m3_per_kg, _yearly(state["ch4"] + state["co2"]) * m3_per_kg)


MODELS = {
    "zero_order": Model(declared.ZeroOrder, _from_curve(curves.zero_order), ("l0", "d")),
    "scholl_canyon": Model(declared.SchollCanyon, _from_curve(curves.scholl_canyon), ("l0", "k")),
    "marticorena": Model(declared.Marticorena, _from_curve(curves.marticorena), ("l0", "d")),
    "palos_verdes": Model(declared.PalosVerdes, _from_curve(curves.palos_verdes), ("l0", "half_life.rapid")),
    "mgm_emcon": Model(declared.MgmEmcon, _from_curve(curves.mgm_emcon), ("l0", "peak", "end")),
    "findikakis": Model(declared.Findikakis, _from_curve(curves.findikakis), ("l0", "lam.rapid")),
    "gardner": Model(declared.Gardner, _gardner, ("cd", "k.rapid")),
    "ipcc_fod": Model(declared.IpccFod, _ipcc_fod, ("doc", "k")),
    "landgem": Model(declared.LandGem, _landgem, ("l0", "k")),
    "cdm_tool04": Model(declared.CdmTool04, _cdm_tool04, ("doc", "k")),
    "el_fadel": Model(ElFadel, _el_fadel, ("doc", "hydrolysis.carbohydrate")),
}


def find_model(name: str) -> Model:
    if name not in MODELS:
        raise WastegasError(
            say("site.no_model", name=name, hint=did_you_mean(name, MODELS), models=joined(MODELS, "comma"))
        )
    return MODELS[name]


def gas_by_year(
    name: str, p: Site, waste_t: Mapping[int, float], until: int, schedules: Schedules | None = None
) -> dict[str, Array]:
    """The quantities of `SiteGas` from the first deposit to `until`. `waste_t` skips no year."""
    years = np.arange(min(waste_t), until + 1)
    deposits = [waste_t[year] for year in sorted(waste_t)]
    with np.errstate(all="ignore"):
        per_tonne = MODELS[name].per_tonne(p, len(years))
        ch4_m3, gas_m3 = (np.convolve(deposits, series)[: len(years)] for series in per_tonne)
    if not np.isfinite(gas_m3).all():
        raise WastegasError(say("site.too_extreme", name=name))
    fate = Fate.of(p, schedules or {}, years)
    collected = fate.collection_efficiency
    if schedules and "ch4_share" in schedules:
        ch4_share = by_year(schedules, "ch4_share", np.nan, years)
        gas_m3 = np.where(np.isnan(ch4_share), gas_m3, ch4_m3 / ch4_share)
    ch4_t = ch4_m3 * p.ch4_kg_per_m3 / 1000
    gas = {
        "ch4_generated_t": ch4_t,
        "ch4_generated_m3": ch4_m3,
        "gas_generated_m3": gas_m3,
        "gas_collected_m3": gas_m3 * collected,
        "ch4_collected_m3": ch4_m3 * collected,
        "ch4_collected_t": ch4_t * collected,
        "ch4_emitted_t": fate.emitted(ch4_t, ch4_t * collected),
        "power_kw": power_kw(p, ch4_t * collected),
    }
    if isinstance(p, declared.CdmTool04):
        share = p.phi * (1 - p.baseline_captured_share) * (1 - fate.oxidation)
        gas["baseline_co2e_t"] = ch4_t * share * GWP_CH4[p.gwp_set]
    return gas
