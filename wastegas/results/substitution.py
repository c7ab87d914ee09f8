"""Methane as CO2 equivalent, as power, and as a substitute for natural gas."""

import polars as pl

from schemas.settings import Settings
from schemas.settings.energy import EnergySettings
from schemas.table import shaped
from schemas.tables.findings import Output, Tables
from schemas.tables.results import LandfillMethane, SubstitutionRatios, WastewaterBiogas
from wastegas.activity.series import Activity

BASES = ("gas_consumption", "household_gas_consumption", "city_gas_supply")
_SOURCES = {"landfill": (LandfillMethane, "ch4_generated_m3"), "wastewater": (WastewaterBiogas, "ch4_m3")}


def with_co2e(frame: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    return frame.with_columns(co2e_t=pl.col("ch4_emitted_t") * settings.gwp_ch4, gwp_set=pl.lit(settings.gwp))


def with_power(frame: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    return frame.with_columns(power_kwh=pl.col("ch4_generated_t") * 1000 / settings.energy.ch4_kg_per_kwh)


def gas_m3_per_ch4_m3(settings: EnergySettings) -> float:
    return settings.ch4_kj_per_m3 / settings.natural_gas_kj_per_m3


def substitution_ratios(results: Tables, activity: Activity, settings: Settings) -> Output:
    """Each methane estimate against each gas indicator at hand. No consumption gives no ratio."""
    equivalent = gas_m3_per_ch4_m3(settings.energy)
    consumption = (
        activity.frame(*BASES)
        .unpivot(index=["region_code", "year"], variable_name="basis", value_name="consumption_m3")
        .filter(pl.col("consumption_m3") > 0)
    )
    frames = [
        results[table]
        .join(consumption, on=["region_code", "year"])
        .with_columns(
            source=pl.lit(source),
            gas_equivalent_m3=pl.col(volume) * equivalent,
            recoverable_gas_equivalent_m3=pl.col("ch4_recoverable_m3") * equivalent,
        )
        .with_columns(
            ratio=pl.col("gas_equivalent_m3") / pl.col("consumption_m3"),
            recoverable_ratio=pl.col("recoverable_gas_equivalent_m3") / pl.col("consumption_m3"),
        )
        for source, (table, volume) in _SOURCES.items()
    ]
    return Output({SubstitutionRatios: pl.concat(shaped(SubstitutionRatios, frame) for frame in frames)})
