"""Draws of the methods that turn one year's activity into that year's methane.

The activity is drawn by region and summed; then the method's own formula runs on drawn settings.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.landfill_settings import MassBalanceSettings
from schemas.settings import Settings
from schemas.wastewater_settings import BiogasSettings, PathwaySettings, PopulationBodSettings, SludgeSettings
from wastegas.activity.series import Activity, Matrix
from wastegas.landfill.case import emission_t
from wastegas.landfill.mass_balance import ch4_t_per_t
from wastegas.uncertainty.draws import Draws, Sample
from wastegas.uncertainty.engine import Series, Unit
from wastegas.uncertainty.ratios import consumption_m3, ratio_series
from wastegas.wastewater.biogas import ch4_t_per_person, ch4_t_per_t_dry_solids
from wastegas.wastewater.pathways import pathway_loads, pathway_terms, total_t

Loads = dict[str, Sample]
Quantities = list[tuple[dict[str, float], Sample]]


@dataclass(frozen=True)
class _Inputs:
    """By indicator and year."""

    value: Matrix
    own: Matrix
    """What the region's parts do not account for."""
    summed: Matrix
    filled: NDArray[np.bool_]
    consumed_m3: Matrix


class ActivityModel:
    def __init__(self, method: str, years: NDArray[np.int_], draws: Draws, settings: Settings) -> None:
        self._years, self._draws, self._settings = years, draws, settings
        self._method = METHODS[method]
        self._drawn = draws.section(method, getattr(settings, method))
        if method == "ipcc_pathways":
            spread = settings.uncertainty.pathway_shares
            areas = {
                a: draws.shares(f"{method}.{a}", getattr(self._drawn, a), spread) for a in ("urban", "rural")
            }
            self._drawn = self._drawn.model_copy(update=areas)

    def contribution(self, unit: Unit) -> Sample:
        inputs: _Inputs = unit.inputs
        spreads = self._settings.uncertainty
        drawn = np.zeros((*inputs.own.shape, self._draws.count), dtype=np.float32)
        for i, name in enumerate(self._method.spreads.values()):
            if inputs.own[i].any():
                own = inputs.own[i, :, None].astype(np.float32)
                np.multiply(own, self._draws.factor(name, getattr(spreads, name), unit.code), out=drawn[i])
                if inputs.filled[i].any():
                    drawn[i, inputs.filled[i]] *= self._draws.factor(
                        "filled", spreads.urban_filled, unit.code
                    )
        return drawn

    def results(self, unit: Unit, summed: Sample) -> Iterator[Series]:
        inputs: _Inputs = unit.inputs
        known = ~np.isnan(inputs.value)
        has = known[: self._method.driving].any(axis=0)
        # Parts can add up to more than their reported total. NaN stays, for what is unknown.
        scale = (inputs.value / np.where(inputs.summed > 0, inputs.summed, 1))[:, has, None].astype(
            np.float32
        )
        loads = {
            name: summed[i, has] * scale[i] if known[i].any() else scale[i]
            for i, name in enumerate(self._method.spreads)
        }
        quantities = self._method.formula(loads, self._drawn, self._settings)
        for names, drawn in quantities:
            yield Series(names, self._years[has], drawn)
        generated_t = next(
            drawn for names, drawn in quantities if {"ch4_t", "ch4_generated_t"} & names.keys()
        )
        m3_per_t, consumed_m3 = 1000 / self._drawn.ch4_kg_per_m3, inputs.consumed_m3[:, has]
        yield from ratio_series(
            unit.code, self._years[has], generated_t, m3_per_t, consumed_m3, self._draws, self._settings
        )


def activity_work(
    method: str, activity: Activity, draws: Draws, settings: Settings
) -> tuple[ActivityModel, list[Unit]]:
    names, regions = list(METHODS[method].spreads), activity.regions
    loads = (
        pathway_loads(activity, settings) if method == "ipcc_pathways" else {n: activity[n] for n in names}
    )
    if method == "sludge_ratio" and not settings.sludge_ratio.use_dry_sludge:
        loads["dry_sludge"] = np.full_like(loads["dry_sludge"], np.nan)
    value = np.stack([loads[name] for name in names], axis=1)
    has = np.isfinite(value[:, : METHODS[method].driving]).sum(axis=1) > 0
    years = has.any(axis=0)
    filled = (np.stack([np.isnan(activity[name]) for name in names], axis=1) & ~np.isnan(value))[..., years]
    value = value[..., years]
    summed, units = np.zeros_like(value), []
    for code in reversed(activity.codes):
        row, parts = activity.row[code], activity.rows(regions.parts(code))
        own = np.fmax(value[row] - summed[parts].sum(axis=0), 0)
        summed[row] = own + summed[parts].sum(axis=0)
        if has[row].any() or summed[row].any():
            inputs = _Inputs(
                value[row], own, summed[row], filled[row], consumption_m3(activity, code)[:, years]
            )
            units.append(Unit(code, inputs, tuple(regions.wholes(code)), is_total=bool(parts)))
    return ActivityModel(method, activity.years[years], draws, settings), units


def _mass_balance(loads: Loads, drawn: MassBalanceSettings, settings: Settings) -> Quantities:
    generated_t = loads["msw_landfilled"] * ch4_t_per_t(drawn)
    recovered_t = np.minimum(np.nan_to_num(loads["ch4_recovered"]), generated_t)
    emitted_t = emission_t(generated_t, recovered_t, np.asarray(drawn.oxidation), 0).astype(np.float32)
    return [
        ({"ch4_emitted_t": 1, "co2e_t": settings.gwp_ch4}, emitted_t),
        ({"ch4_generated_t": 1, "ch4_generated_m3": 1000 / drawn.ch4_kg_per_m3}, generated_t),
    ]


def _biogas(ch4_t: Sample, drawn: BiogasSettings, settings: Settings, **same: float) -> Quantities:
    m3_per_t = 1000 / drawn.ch4_kg_per_m3
    methane = {"ch4_t": 1, "ch4_m3": m3_per_t, "co2e_if_released_t": settings.gwp_ch4}
    return [(methane | same, ch4_t), ({"biogas_m3": m3_per_t}, ch4_t / drawn.ch4_share)]


def _population_bod(loads: Loads, drawn: PopulationBodSettings, settings: Settings) -> Quantities:
    return _biogas(loads["population"] * ch4_t_per_person(drawn), drawn, settings)


def _sludge_ratio(loads: Loads, drawn: SludgeSettings, settings: Settings) -> Quantities:
    reported_t = loads["dry_sludge"]
    dry_solids_t = np.where(
        np.isnan(reported_t), loads["urban_sewage"] * drawn.dry_solids_t_per_m3, reported_t
    )
    return _biogas(dry_solids_t * ch4_t_per_t_dry_solids(drawn), drawn, settings)


def _ipcc_pathways(loads: Loads, drawn: PathwaySettings, settings: Settings) -> Quantities:
    terms, emitted = pathway_terms(loads, drawn)[0], {"ch4_emitted_t": 1, "co2e_t": settings.gwp_ch4}
    generated = _biogas(total_t(terms, "generated"), drawn, settings, ch4_generated_t=1)
    if any(drawn.recovery_share.values()):
        return [(emitted, total_t(terms, "emitted")), *generated]
    return [(emitted | generated[0][0], generated[0][1]), generated[1]]


@dataclass(frozen=True)
class _Method:
    source: str
    formula: Callable[[Loads, Any, Settings], Quantities]
    spreads: dict[str, str]
    """Each indicator, with the setting that holds its spread."""
    driving: int
    """A year has a result if it has any of the first so many indicators."""


METHODS = {
    "mass_balance": _Method(
        "landfill", _mass_balance, {"msw_landfilled": "landfilled", "ch4_recovered": "recovered_metered"}, 1
    ),
    "population_bod": _Method("wastewater", _population_bod, {"population": "population"}, 1),
    "sludge_ratio": _Method(
        "wastewater", _sludge_ratio, {"urban_sewage": "sewage", "dry_sludge": "sludge"}, 2
    ),
    "ipcc_pathways": _Method(
        "wastewater",
        _ipcc_pathways,
        {
            "population": "population",
            "domestic_cod": "cod",
            "urban_population": "population",
            "dry_sludge": "sludge",
        },
        2,
    ),
}
