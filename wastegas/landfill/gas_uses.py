"""What recovered methane gives in each of its uses."""

import polars as pl

from schemas.settings import Settings
from schemas.table import shaped
from schemas.tables.results import GasUses

_GJ_PER_KWH = 0.0036


def gas_uses(methane: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """A row for each use, as if all the recovered gas went to it. Gas lost in upgrading is burnt."""
    use, energy, decay = settings.gas_uses, settings.energy, settings.ipcc_fod
    recovered_t = pl.col("ch4_recovered_t")
    ch4_gj_per_t = energy.ch4_kj_per_m3 / decay.ch4_kg_per_m3 / 1000
    gas_gj_per_m3 = energy.natural_gas_kj_per_m3 / 1e6
    power_cny_per_gj = (use.power_cny_per_kwh + use.power_subsidy_cny_per_kwh) / _GJ_PER_KWH
    # Use: GJ delivered per tonne, efficiency of doing the same with natural gas, price per GJ.
    uses = {
        "power": (1000 / energy.ch4_kg_per_kwh * _GJ_PER_KWH, use.gas_plant_efficiency, power_cny_per_gj),
        "heat": (ch4_gj_per_t * use.heat_efficiency, use.gas_boiler_efficiency, use.heat_cny_per_gj),
        "pipeline": (ch4_gj_per_t * use.pipeline_yield, 1, use.pipeline_cny_per_m3 / gas_gj_per_m3),
        "vehicle_fuel": (
            ch4_gj_per_t * use.vehicle_fuel_yield,
            1,
            use.vehicle_fuel_cny_per_m3 / gas_gj_per_m3,
        ),
        "chemical_feedstock": (
            ch4_gj_per_t * use.chemical_feedstock_yield,
            1,
            use.chemical_feedstock_cny_per_m3 / gas_gj_per_m3,
        ),
        "flaring": (0, 1, 0),
    }
    frames = []
    for name, (gj_per_t, gas_efficiency, cny_per_gj) in uses.items():
        energy_gj = recovered_t * gj_per_t
        displaced_gj = energy_gj / gas_efficiency
        unburnt_t = recovered_t * (1 - decay.flare_efficiency if name == "flaring" else 0)
        avoided_t = (pl.col("ch4_kept_from_air_t") - unburnt_t) * settings.gwp_ch4
        avoided_t += displaced_gj * use.natural_gas_co2_kg_per_gj / 1000
        sales_cny, credits_cny = energy_gj * cny_per_gj, avoided_t.clip(0) * use.carbon_cny_per_t
        frame = methane.with_columns(
            gas_use=pl.lit(name),
            energy_gj=energy_gj,
            gas_displaced_m3=displaced_gj / gas_gj_per_m3,
            co2e_avoided_t=avoided_t,
            sales_cny=sales_cny,
            carbon_credits_cny=credits_cny,
            revenue_cny=sales_cny + credits_cny,
        )
        frames.append(shaped(GasUses, frame))
    return pl.concat(frames)
