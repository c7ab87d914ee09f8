"""Methane from domestic wastewater by pathway (IPCC 2006 and 2019, vol. 5, ch. 6)."""

from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any, Literal, NamedTuple

import numpy as np
import polars as pl

from schemas.settings import Settings
from schemas.table import key_of, shaped
from schemas.tables.findings import Finding, Output
from schemas.tables.results import WastewaterBiogas, WastewaterEmissions, WastewaterPathways
from schemas.wastewater_settings import PLANTS, SEWERED, PathwaySettings
from schemas.wording import some, year_spans
from wastegas.activity.filling import urban_trend
from wastegas.activity.frames import share_of
from wastegas.activity.series import Activity, Matrix
from wastegas.landfill.decay import Array
from wastegas.results.substitution import with_co2e
from wastegas.wastewater.biogas import as_biogas

LOADS = ("population", "urban_population", "domestic_cod", "dry_sludge")
_ALL_URBAN = "The urban share is unknown, so all COD follows the urban pathways"


class Term(NamedTuple):
    """One pathway's methane: its organics, counted as the most methane they could give, times a factor."""

    area: str
    pathway: str
    organics_t: Array
    generated: Any
    emitted: Any


def pathway_terms(loads: Mapping[str, Array], settings: PathwaySettings) -> tuple[list[Term], Matrix]:
    """The terms, and where the sludge outweighs the plants' organics. A load that is unknown is NaN."""
    urban_share = np.fmin(loads["urban_population"] / loads["population"], 1)
    from_cod = ~np.isnan(loads["domestic_cod"])
    all_t = loads["population"] * (settings.bod_g_per_person_day * 365 / 1e6 * settings.ch4_t_per_t_bod)
    industry: Any = settings.industrial_factor
    if from_cod.any():
        all_t = np.where(from_cod, loads["domestic_cod"] * settings.ch4_t_per_t_cod, all_t)
        industry = np.where(from_cod, 1, industry)
    is_2019, urban_t = settings.edition == "ipcc2019", all_t * urban_share
    paths = [
        (area, pathway, organics_t, share * (industry if pathway in SEWERED else 1))
        for area, organics_t in (("urban", urban_t), ("rural", all_t - urban_t))
        for pathway, share in getattr(settings, area).items()
    ]
    # The 2006 equation takes sludge off all organics; the 2019 one off the plants that make it.
    removed_in_plants: Any = settings.sludge_removed_share
    removed_elsewhere: Any = 0 if is_2019 else removed_in_plants
    if (weighed := ~np.isnan(loads["dry_sludge"])).any():
        # The yearbooks weigh the sludge of plants, which cannot lighten a latrine's load.
        sludge_t = loads["dry_sludge"] * (settings.bod_t_per_t_sludge * settings.ch4_t_per_t_bod)
        plants_t = sum(organics_t * share for _, pathway, organics_t, share in paths if pathway in PLANTS)
        removed_in_plants = np.where(weighed, sludge_t / np.maximum(plants_t, 1e-20), removed_in_plants)
        removed_elsewhere = removed_elsewhere * ~weighed

    terms = []
    for area, pathway, organics_t, share in paths:
        removed = removed_in_plants if pathway in PLANTS else removed_elsewhere
        generated = share * settings.mcf[pathway] * (1 - np.minimum(removed, 1, dtype=organics_t.dtype))
        if is_2019 and pathway == "septic":
            generated = generated * (1 - settings.septic_emptied_share * settings.septic_removal_share)
        terms.append(
            Term(
                area,
                pathway,
                organics_t,
                generated,
                generated * (1 - settings.recovery_share.get(pathway, 0)),
            )
        )
        if is_2019 and pathway in PLANTS:
            effluent = share * (1 - settings.plant_removal_share) * settings.mcf["discharge"]
            terms.append(Term(area, "effluent", organics_t, effluent, effluent))
    return terms, np.asarray(removed_in_plants > 1)


def total_t(terms: Iterable[Term], factor: Literal["generated", "emitted"]) -> Any:
    """The factors of an area are added first, as they are far smaller arrays than its organics."""
    areas = [list(group) for _, group in groupby(terms, key=lambda term: term.area)]
    return sum(area[0].organics_t * sum(getattr(term, factor) for term in area) for area in areas)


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
    terms, too_much_sludge = pathway_terms(
        {name: rows[name].to_numpy() for name in LOADS}, settings.ipcc_pathways
    )
    detail = pl.concat(
        rows.select("region_code", "year").with_columns(
            area=pl.lit(term.area),
            pathway=pl.lit(term.pathway),
            ch4_generated_t=term.organics_t * term.generated,
            ch4_emitted_t=term.organics_t * term.emitted,
        )
        for term in terms
    )
    detail = detail.group_by(key_of(WastewaterPathways), maintain_order=True).sum()
    generated_t, emitted_t = total_t(terms, "generated"), total_t(terms, "emitted")
    urban_t = total_t((term for term in terms if term.area == "urban"), "generated")
    plants_t = total_t((term for term in terms if term.pathway in PLANTS), "generated") + np.zeros(
        rows.height
    )
    urban_is_filled = pl.col("urban_reported").is_null() & pl.col("population").is_not_null()
    from_cod = pl.col("domestic_cod").is_not_null()
    totals = rows.with_columns(
        method=pl.lit("ipcc_pathways"),
        ch4_t=generated_t,
        ch4_generated_t=generated_t,
        ch4_recovered_t=generated_t - emitted_t,
        ch4_emitted_t=emitted_t,
        ch4_collectable_t=plants_t,
        computed_from=pl.when(from_cod).then(pl.lit("domestic_cod")).otherwise(pl.lit("population")),
        filled_share=urban_is_filled * pl.Series(share_of(urban_t, generated_t)),
        note=pl.when(pl.col("population").is_null()).then(pl.lit(_ALL_URBAN)),
    )
    findings = []
    for code, year in rows.filter(np.broadcast_to(too_much_sludge, rows.height))[
        "region_code", "year"
    ].rows():
        message = (
            f"{activity.regions[code].name} {year}: dry_sludge holds more organics than reach the "
            "plants, so they form no methane. Check the figure, and the shares in ipcc_pathways.urban."
        )
        findings.append(Finding("warning", "sludge_exceeds_organics", message, code, year, "dry_sludge"))
    if years := rows.filter(from_cod)["year"].to_list():
        message = (
            f"ipcc_pathways {year_spans(years)} takes domestic_cod as the load before treatment. "
            "A yearbook's discharged COD (排放量) is what is left after it, and gives too low a figure. "
            "Check which yours is."
        )
        findings.append(Finding("warning", "cod_as_load", message, indicator="domestic_cod"))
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
