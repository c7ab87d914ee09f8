"""What recovered methane gives in each of its uses."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from schemas.settings.energy import EnergySettings, GasUseSettings
from wastegas.activity.frames import long_frame
from wastegas.activity.parameters import ParameterGrid
from wastegas.activity.series import Matrix
from wastegas.landfill.gas import emitted_t
from wastegas.landfill.landfills import SANITARY
from wastegas.landfill.methane import Methane
from wastegas.landfill.settings import DecaySettings
from wastegas.methods.arithmetic import Quantities, Value

_GJ_PER_KWH = 0.0036


def per_tonne(
    oxidation: Value, use: GasUseSettings, energy: EnergySettings, decay: DecaySettings, gwp: float
) -> dict[str, Quantities]:
    """For each use, what a tonne of recovered methane gives. Gas lost in upgrading is burnt."""
    ch4_gj_per_t = energy.ch4_kj_per_m3 / decay.ch4_kg_per_m3 / 1000
    gas_gj_per_m3 = energy.natural_gas_kj_per_m3 / 1e6
    power_cny_per_gj = (use.power_cny_per_kwh + use.power_subsidy_cny_per_kwh) / _GJ_PER_KWH
    # Use: GJ delivered, efficiency of doing the same with natural gas, price per GJ.
    uses = {
        "power": (1000 / energy.ch4_kg_per_kwh * _GJ_PER_KWH, use.gas_plant_efficiency, power_cny_per_gj),
        "heat": (ch4_gj_per_t * use.heat_efficiency, use.gas_boiler_efficiency, use.heat_cny_per_gj),
        **{
            name: (
                ch4_gj_per_t * getattr(use, f"{name}_yield"),
                1,
                getattr(use, f"{name}_cny_per_m3") / gas_gj_per_m3,
            )
            for name in ("pipeline", "vehicle_fuel", "chemical_feedstock")
        },
        "flaring": (0, 1, 0),
    }
    found = {}
    for name, (energy_gj, gas_efficiency, cny_per_gj) in uses.items():
        displaced_gj, unburnt = energy_gj / gas_efficiency, (1 - decay.flare_efficiency) * (name == "flaring")
        # Recovered gas would partly have been oxidised anyway, so only the rest counts as avoided.
        avoided_t = (1 - oxidation - unburnt) * gwp + displaced_gj * use.natural_gas_co2_kg_per_gj / 1000
        sales_cny, credits_cny = energy_gj * cny_per_gj, np.maximum(avoided_t, 0) * use.carbon_cny_per_t
        found[name] = {
            "ch4_recovered_t": 1,
            "energy_gj": energy_gj,
            "gas_displaced_m3": displaced_gj / gas_gj_per_m3,
            "co2e_avoided_t": avoided_t,
            "sales_cny": sales_cny,
            "carbon_credits_cny": credits_cny,
            "revenue_cny": sales_cny + credits_cny,
        }
    return found


def gas_uses(methane: Methane, baseline: Methane) -> pl.DataFrame:
    """A row for each use, year and region, as if all recovered gas went to that use, the baseline's too."""
    totals, grid = (
        methane.history.totals,
        replace(methane.history.grid, years=methane.history.grid.years[methane.span]),
    )
    (uses, amounts), (_, in_baseline) = _by_use(methane, grid), _by_use(baseline, grid)
    amounts["co2e_avoided_vs_baseline_t"] = in_baseline["co2e_t"] - amounts.pop("co2e_t")
    added_co2e_t = methane.by_leaf["diverted_co2e_t"] - baseline.by_leaf["diverted_co2e_t"]
    amounts["net_co2e_avoided_t"] = amounts["co2e_avoided_vs_baseline_t"] - added_co2e_t
    axes: dict[str, Any] = {"gas_use": uses, "year": grid.years, "region_code": totals.codes}
    return long_frame(axes, **{name: totals(values) for name, values in amounts.items()})


def _by_use(methane: Methane, grid: ParameterGrid) -> tuple[list[str], dict[str, Matrix]]:
    """By use, year and leaf. co2e_t is what is still emitted, less what the gas displaces."""
    oxidation, gwp = methane.landfills.oxidation[methane.span], grid.parameters.settings.gwp_ch4
    uses = per_tonne(
        oxidation[:, SANITARY],
        grid.section("gas_uses"),
        grid.section("energy"),
        grid.section("ipcc_fod"),
        gwp,
    )
    amounts = {
        name: np.array([methane.by_leaf["ch4_recovered_t"] * use[name] for use in uses.values()])
        for name in uses["power"]
    }
    uncollected_t = emitted_t(methane.by_stream["ch4_generated_t"], 0, oxidation).sum(axis=1)
    return list(uses), amounts | {"co2e_t": uncollected_t * gwp - amounts["co2e_avoided_t"]}
