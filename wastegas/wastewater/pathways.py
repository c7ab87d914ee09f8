"""Methane from domestic wastewater by pathway (IPCC 2006 and 2019, vol. 5, ch. 6)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from schemas.output import Finding, Output
from schemas.results import WastewaterBiogas, WastewaterEmissions, WastewaterPathways
from schemas.settings import Settings
from schemas.table import shaped
from schemas.wastewater_settings import PLANTS, SEWERED, PathwaySettings
from wastegas.activity import Activity, Matrix
from wastegas.energy import with_co2e
from wastegas.filling import urban_trend
from wastegas.frames import share_of
from wastegas.landfill.decay import Array
from wastegas.wastewater.biogas import as_biogas
from wastegas.wording import some

LOADS = ("population", "urban_population", "domestic_cod", "dry_sludge")
_ALL_URBAN = "The urban share is unknown, so all COD follows the urban pathways"


def pathway_methane(
    loads: Mapping[str, Array], settings: PathwaySettings
) -> dict[tuple[str, str], tuple[Array, Array]]:
    """Tonnes generated and emitted for each area and pathway. A load that is unknown is NaN."""
    urban_share = np.nan_to_num(np.minimum(loads["urban_population"] / loads["population"], 1), nan=1)
    from_cod = ~np.isnan(loads["domestic_cod"])
    bod_t = loads["population"] * (settings.bod_g_per_person_day * 365 / 1e6)
    # Organics are counted as the methane they could give at most, so that BOD and COD compare.
    uncollected = np.where(
        from_cod, loads["domestic_cod"] * settings.ch4_t_per_t_cod, bod_t * settings.ch4_t_per_t_bod
    )
    collected = np.where(from_cod, uncollected, uncollected * settings.industrial_factor)
    organics = {
        (area, pathway): (collected if pathway in SEWERED else uncollected) * people * share
        for area, people in (("urban", urban_share), ("rural", 1 - urban_share))
        for pathway, share in getattr(settings, area).items()
    }
    # The 2006 equation takes sludge off all organics; the 2019 one off the plants that make it.
    is_2019 = settings.edition == "ipcc2019"
    desludged = [key for key in organics if not is_2019 or key[1] in PLANTS]
    pool: Any = sum(organics[key] for key in desludged)
    sludge = loads["dry_sludge"] * (settings.bod_t_per_t_sludge * settings.ch4_t_per_t_bod)
    removed = np.where(np.isnan(sludge), settings.sludge_removed_share, sludge / np.maximum(pool, 1e-30))
    left = np.maximum(1 - removed, 0)

    methane = {}
    for (area, pathway), load in organics.items():
        generated = load * settings.mcf[pathway]
        if (area, pathway) in desludged:
            generated = generated * left
        elif pathway == "septic":
            generated = generated * (1 - settings.septic_emptied_share * settings.septic_removal_share)
        methane[area, pathway] = generated, generated * (1 - settings.recovery_share.get(pathway, 0))
        if is_2019 and pathway in PLANTS:
            effluent = load * (1 - settings.plant_removal_share) * settings.mcf["discharge"]
            effluent = effluent + methane.get((area, "effluent"), (0, 0))[0]
            methane[area, "effluent"] = effluent, effluent
    return methane


def pathway_loads(activity: Activity, settings: Settings) -> dict[str, Matrix]:
    """The loads by region and year, with the urban population filled where the region ever reports it."""
    ever_known = (activity["urban_population"] > 0).any(axis=1, keepdims=True)
    trend = np.where(ever_known, urban_trend(activity, settings.filling).persons, np.nan)
    urban = np.where(np.isnan(activity["urban_population"]), trend, activity["urban_population"])
    loads = {name: activity[name] for name in LOADS} | {"urban_population": urban}
    # Without an urban share, population says nothing about pathways.
    loads["population"] = np.where(np.isnan(urban) | (loads["population"] == 0), np.nan, loads["population"])
    return loads


def ipcc_pathways(activity: Activity, settings: Settings) -> Output:
    loads = pathway_loads(activity, settings)
    rows = activity.frame("population", "domestic_cod", **loads, urban_reported=activity["urban_population"])
    usable = pl.col("population").is_not_null() | pl.col("domestic_cod").is_not_null()
    rows, unusable = rows.filter(usable), rows.filter(~usable)
    methane = pathway_methane({name: rows[name].to_numpy() for name in LOADS}, settings.ipcc_pathways)
    detail = pl.concat(
        rows.with_columns(
            area=pl.lit(area), pathway=pl.lit(pathway), ch4_generated_t=generated, ch4_emitted_t=emitted
        )
        for (area, pathway), (generated, emitted) in methane.items()
    )

    def total(which: int, *, area: str | None = None, among: tuple[str, ...] = ()) -> Matrix:
        chosen = (
            m[which] for (a, p), m in methane.items() if area in (None, a) and (not among or p in among)
        )
        return np.asarray(sum(chosen, np.zeros(rows.height)))

    urban_is_filled = pl.col("urban_reported").is_null() & pl.col("population").is_not_null()
    from_cod = pl.col("domestic_cod").is_not_null()
    totals = rows.with_columns(
        method=pl.lit("ipcc_pathways"),
        ch4_t=total(0),
        ch4_generated_t=total(0),
        ch4_recovered_t=total(0) - total(1),
        ch4_emitted_t=total(1),
        ch4_collectable_t=total(0, among=PLANTS),
        computed_from=pl.when(from_cod).then(pl.lit("domestic_cod")).otherwise(pl.lit("population")),
        filled_share=urban_is_filled * pl.Series(share_of(total(0, area="urban"), total(0))),
        note=pl.when(pl.col("population").is_null()).then(pl.lit(_ALL_URBAN)),
    )
    findings = []
    if names := [activity.regions[code].name for code in unusable["region_code"].unique(maintain_order=True)]:
        message = f"ipcc_pathways has no result for {some(names)}. Give urban_population beside population."
        findings.append(Finding("info", "not_computed", message))
    return Output(
        {
            WastewaterBiogas: as_biogas(totals, settings.ipcc_pathways, settings),
            WastewaterEmissions: shaped(WastewaterEmissions, with_co2e(totals, settings)),
            WastewaterPathways: shaped(WastewaterPathways, detail),
        },
        findings,
    )
