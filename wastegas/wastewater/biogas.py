"""The two quick estimates of biogas potential compared by Xu, Jing, Liang and Zeng."""

import polars as pl

from schemas.settings import Settings
from schemas.table import shaped
from schemas.tables.findings import Output
from schemas.tables.results import WastewaterBiogas
from schemas.wastewater_settings import BiogasSettings, PopulationBodSettings, SludgeSettings
from wastegas.activity.series import Activity


def ch4_t_per_person(settings: PopulationBodSettings) -> float:
    decayed_g_per_day = settings.bod_g_per_person_day * settings.settling_share * settings.anaerobic_share
    return decayed_g_per_day * settings.ch4_g_per_g_bod * 365 / 1e6


def ch4_t_per_t_dry_solids(settings: SludgeSettings) -> float:
    # A cubic metre of wet sludge weighs a tonne.
    biogas_m3 = settings.biogas_m3_per_m3 / (1 - settings.moisture)
    return biogas_m3 * settings.ch4_share * settings.ch4_kg_per_m3 / 1000


def population_bod(activity: Activity, settings: Settings) -> Output:
    """The IPCC check method, for urban and rural people alike."""
    frame = activity.frame("population").with_columns(
        ch4_t=pl.col("population") * ch4_t_per_person(settings.population_bod),
        computed_from=pl.lit("population"),
    )
    return _potential(frame, "population_bod", settings.population_bod, settings)


def sludge_ratio(activity: Activity, settings: Settings) -> Output:
    """Biogas from digesting the sludge of urban sewage. Rural sewage is not counted."""
    own = settings.sludge_ratio
    reported_t = pl.when(own.use_dry_sludge).then("dry_sludge")
    dry_solids_t = pl.coalesce(reported_t, pl.col("urban_sewage") * own.dry_solids_t_per_m3)
    frame = activity.frame("urban_sewage", "dry_sludge").with_columns(
        ch4_t=dry_solids_t * ch4_t_per_t_dry_solids(own),
        computed_from=pl.when(reported_t.is_null())
        .then(pl.lit("urban_sewage"))
        .otherwise(pl.lit("dry_sludge")),
    )
    return _potential(frame.drop_nulls("ch4_t"), "sludge_ratio", own, settings)


def as_biogas(frame: pl.DataFrame, own: BiogasSettings, settings: Settings) -> pl.DataFrame:
    """Rows of wastewater_biogas, from ch4_t and the part of it within reach, ch4_collectable_t."""
    m3_per_t = 1000 / own.ch4_kg_per_m3
    frame = frame.with_columns(
        ch4_m3=pl.col("ch4_t") * m3_per_t,
        biogas_m3=pl.col("ch4_t") * m3_per_t / own.ch4_share,
        co2e_if_released_t=pl.col("ch4_t") * settings.gwp_ch4,
        gwp_set=pl.lit(settings.gwp),
        ch4_recoverable_m3=pl.col("ch4_collectable_t") * m3_per_t * own.recoverable_share,
    )
    return shaped(WastewaterBiogas, frame)


def _potential(frame: pl.DataFrame, method: str, own: BiogasSettings, settings: Settings) -> Output:
    frame = frame.with_columns(method=pl.lit(method), ch4_collectable_t="ch4_t", filled_share=0.0)
    return Output({WastewaterBiogas: as_biogas(frame, own, settings)})
