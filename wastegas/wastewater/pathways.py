"""Methane from domestic wastewater by pathway (IPCC 2006 and 2019, vol. 5, ch. 6)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from schemas.tables.findings import Finding
from schemas.tables.results import WastewaterPathways
from schemas.vocabulary.literature import IPCC_2006, IPCC_2019
from schemas.vocabulary.regions import NATION
from schemas.wording import some, year_spans
from schemas.words import say
from wastegas.activity.data import ActivityData, Filling, series
from wastegas.activity.filling import Filled
from wastegas.landfill.landfills import ZONES, zone_numbers
from wastegas.methods.annual import FILLED_SHARE, method
from wastegas.methods.arithmetic import (
    Loads,
    Quantities,
    Value,
    first_known,
    known,
    larger,
    ratio,
    smaller,
    where,
)
from wastegas.wastewater.gas import WASTEWATER, biogas
from wastegas.wastewater.settings import PLANTS, SEWERED, UNTREATED, PathwaySettings

_ALL_URBAN = "The urban share is unknown, so all COD follows the urban pathways"
_LOW_COD = "Its COD is under half of what the people give off"
_NO_SLUDGE = "No sludge is reported or set, so none is taken off the plants' organics"


@series()
def wet_climate(filling: Filling) -> Filled:
    """1 in a wet climate zone and 0 in a dry one. The nation has the mix of its waste."""
    zones = [region.climate_zone or ZONES[0] for region in filling.activity.regions]
    wet = np.array([zone.endswith("wet") for zone in ZONES], dtype=float)[zone_numbers(filling.grid, zones).T]
    mix = filling.parameters.settings.section("ipcc_fod").zone_shares
    wet[filling.activity.row[NATION]] = sum(share for zone, share in mix.items() if zone.endswith("wet"))
    return Filled.as_reported(wet)


def shares_on_pathways(
    activity: Loads, p: PathwaySettings, urban_share: Value
) -> dict[tuple[str, str], Value]:
    """The share of all people, by area and pathway."""
    untreated, found = smaller(activity["sewage_untreated_share"], 1), dict[tuple[str, str], Value]()
    for area, people in (("urban", urban_share), ("rural", 1 - urban_share)):
        shares = dict(getattr(p, area))
        if (sewer := shares.pop("sewer", None)) is not None:
            shares |= {
                "aerobic_plant": shares.get("aerobic_plant", 0) + sewer * (1 - untreated),
                UNTREATED: sewer * untreated,
            }
        found |= {(area, pathway): people * share for pathway, share in shares.items()}
    return found


def _mcf(pathway: Any, wet: Value, p: PathwaySettings) -> Value:
    if pathway in ("latrine_family", "latrine_communal"):
        return p.mcf[pathway] + wet * (p.wet_latrine_share * (p.mcf["latrine_wet"] - p.mcf[pathway]))
    return p.mcf["discharge" if pathway == UNTREATED else pathway]


def _organics_t(activity: Loads, p: PathwaySettings) -> tuple[Value, Value]:
    """Of the reported COD, and of the people's BOD, each counted as the most methane that it could give."""
    bod_t = activity["population"] * (p.bod_g_per_person_day * 365 / 1e6)
    return activity["domestic_cod"] * p.ch4_t_per_t_cod, bod_t * p.ch4_t_per_t_bod


def _cautions(rows: pl.DataFrame, data: ActivityData) -> Iterator[Finding]:
    regions = data.reported.regions
    for code, year in rows.filter(pl.col("excess_sludge_t") > 0)["region_code", "year"].rows():
        message = say("findings.excess_sludge", region=regions[code].name, year=year)
        yield Finding("warning", "sludge_exceeds_organics", message, code, year, "dry_sludge")
    if years := rows.filter(pl.col(_LOW_COD) > 0)["year"].to_list():
        message = say("findings.cod_as_load", years=year_spans(years))
        yield Finding("warning", "cod_as_load", message, indicator="domestic_cod")
    if not np.isnan(data.reported["domestic_cod_discharged"]).all():
        yield Finding("info", "not_used", say("findings.cod_discharged"), indicator="domestic_cod_discharged")
    if codes := rows.filter(pl.col("ch4_t").is_null())["region_code"].unique(maintain_order=True).to_list():
        names = some([regions[code].name for code in codes])
        yield Finding("info", "not_computed", say("findings.no_pathways", regions=names))


@method(
    source=WASTEWATER,
    category="5.D.1",
    needs=("domestic_cod", "population"),
    reads=("urban_population", "dry_sludge", "sewage_untreated_share", "wet_climate"),
    citation=f"{IPCC_2006}, ch. 6; {IPCC_2019}, ch. 6",
    notes={
        _ALL_URBAN: lambda activity, _p: ~known(activity["urban_population"] + activity["population"]),
        _LOW_COD: lambda activity, p: 2 * _organics_t(activity, p)[0] < _organics_t(activity, p)[1],
        _NO_SLUDGE: lambda activity, p: (
            ~known(activity["dry_sludge"]) & (p.sludge_removed_share == 0) & (p.edition == "ipcc2019")
        ),
    },
    cautions=_cautions,
    breakdown=WastewaterPathways,
)
def ipcc_pathways(activity: Loads, p: PathwaySettings) -> Quantities:
    """for each area and pathway, organics = people × BOD × 365 × share × I, or COD × share;
    generated = (organics − sludge) × B0 × MCF; emitted = generated × (1 − recovery); co2e = emitted × GWP"""
    people, from_cod, is_2019 = (
        activity["population"],
        known(activity["domestic_cod"]),
        p.edition == "ipcc2019",
    )
    urban_share = smaller(ratio(activity["urban_population"], people), 1)
    urban_share = where(from_cod, first_known(urban_share, 1), urban_share)
    all_t, industry = first_known(*_organics_t(activity, p)), where(from_cod, 1, p.industrial_factor)
    organics_t = {
        key: share * (all_t * industry if key[1] in SEWERED else all_t)
        for key, share in shares_on_pathways(activity, p, urban_share).items()
    }
    # The yearbooks weigh the sludge of plants, which cannot lighten a latrine's load.
    plants_t = sum(mass_t for (_, pathway), mass_t in organics_t.items() if pathway in PLANTS)
    sludge_t = activity["dry_sludge"] * (p.bod_t_per_t_sludge * p.ch4_t_per_t_bod)
    left_in_plants = 1 - first_known(smaller(ratio(sludge_t, plants_t), 1), p.sludge_removed_share)
    # The 2006 equation takes a share of sludge off all organics; the 2019 one off the plants that make it.
    left_elsewhere = 1 if is_2019 else where(known(sludge_t), 1, 1 - p.sludge_removed_share)

    left = {pathway: left_in_plants if pathway in PLANTS else left_elsewhere for _, pathway in organics_t}
    if is_2019 and "septic" in left:
        left["septic"] = 1 - p.septic_emptied_share * p.septic_removal_share
    to_ch4 = {pathway: share * _mcf(pathway, activity["wet_climate"], p) for pathway, share in left.items()}
    generated_t: dict[tuple[str, str], Value] = {}
    for (area, pathway), mass_t in organics_t.items():
        generated_t[area, pathway] = mass_t * to_ch4[pathway]
        if is_2019 and pathway in PLANTS:
            effluent_t = mass_t * ((1 - p.plant_removal_share) * p.mcf["discharge"])
            generated_t[area, "effluent"] = generated_t.get((area, "effluent"), 0) + effluent_t
    recovery = {str(pathway): share for pathway, share in p.recovery_share.items()}
    recovered_t = {
        key: mass_t * recovery[key[1]] for key, mass_t in generated_t.items() if key[1] in recovery
    }
    total_t = sum(generated_t.values())
    gases = {"ch4_generated_t": total_t, "ch4_emitted_t": total_t - sum(recovered_t.values())}
    if activity.are_drawn:
        return biogas(total_t, p) | gases
    removed_t = sum(mass_t * (1 - left[pathway]) for (_, pathway), mass_t in organics_t.items())
    urban_t = sum(mass_t for (area, _), mass_t in generated_t.items() if area == "urban")
    b0 = where(from_cod, p.ch4_t_per_t_cod, p.ch4_t_per_t_bod)
    urban_is_filled = where(activity.filled["urban_population"] & known(people), ratio(urban_t, total_t), 0)
    return {
        **biogas(
            total_t, p, sum(mass_t for (_, pathway), mass_t in generated_t.items() if pathway in PLANTS)
        ),
        **gases,
        "ch4_recovered_t": sum(recovered_t.values()),
        "organics_t": sum(organics_t.values()) / b0,
        "sludge_removed_t": removed_t / b0,
        "excess_sludge_t": larger(sludge_t - plants_t, 0),
        FILLED_SHARE: where(
            where(from_cod, activity.filled["domestic_cod"], activity.filled["population"]),
            1,
            urban_is_filled,
        ),
        **{f"{area}.{pathway}.ch4_generated_t": mass_t for (area, pathway), mass_t in generated_t.items()},
        **{
            ".".join((*key, "ch4_emitted_t")): mass_t - recovered_t[key] if key in recovered_t else mass_t
            for key, mass_t in generated_t.items()
        },
    }
