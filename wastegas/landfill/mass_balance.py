"""The IPCC mass balance: all of a year's methane is counted in the year of burial."""

import polars as pl

from schemas.landfill_settings import MassBalanceSettings
from schemas.settings import Settings
from schemas.table import shaped
from schemas.tables.findings import Finding, Output
from schemas.tables.results import LandfillMethane
from wastegas.activity.series import Activity
from wastegas.landfill.decay import CH4_PER_CARBON
from wastegas.landfill.recovery import capped
from wastegas.results.substitution import with_co2e, with_power


def ch4_t_per_t(settings: MassBalanceSettings) -> float:
    if settings.yield_from == "fixed":
        return settings.ch4_m3_per_t * settings.ch4_kg_per_m3 / 1000
    return settings.mcf * settings.doc * settings.docf * settings.ch4_share * CH4_PER_CARBON


def mass_balance(activity: Activity, settings: Settings) -> Output:
    """Methane from landfilled waste. Dumped waste is not counted."""
    own = settings.mass_balance
    generated, recovered = pl.col("ch4_generated_t"), pl.col("ch4_recovered_t")
    frame = (
        activity.frame("msw_landfilled", "ch4_recovered")
        .drop_nulls("msw_landfilled")
        .with_columns(ch4_generated_t=pl.col("msw_landfilled") * ch4_t_per_t(own))
        .with_columns(
            # The IPCC's default is no recovery unless it is documented.
            ch4_recovered_t=pl.min_horizontal(pl.col("ch4_recovered").fill_null(0), generated),
            ch4_generated_m3=pl.col("msw_landfilled") * (ch4_t_per_t(own) * 1000 / own.ch4_kg_per_m3),
        )
        .with_columns(
            method=pl.lit("mass_balance"),
            ch4_oxidised_t=(generated - recovered) * own.oxidation,
            ch4_emitted_t=(generated - recovered) * (1 - own.oxidation),
            ch4_recoverable_m3=pl.col("ch4_generated_m3") * own.recoverable_share,
            filled_share=0.0,
        )
    )
    over = frame.filter(pl.col("ch4_recovered") > generated).select("region_code", "year")
    findings: list[Finding] = [
        capped("mass_balance", activity.regions[code], year) for code, year in over.rows()
    ]
    return Output(
        {LandfillMethane: shaped(LandfillMethane, with_power(with_co2e(frame, settings), settings))}, findings
    )
