"""Methane from domestic wastewater by pathway (IPCC 2006 and 2019, vol. 5, ch. 6)."""

from collections.abc import Iterator

import polars as pl

from schemas.tables.findings import Finding
from schemas.tables.results import WastewaterPathways
from schemas.vocabulary.literature import IPCC_2006, IPCC_2019
from schemas.wording import some, year_spans
from wastegas.activity.data import ActivityData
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
from wastegas.wastewater.settings import PLANTS, SEWERED, PathwaySettings

_ALL_URBAN = "The urban share is unknown, so all COD follows the urban pathways"


def _cautions(rows: pl.DataFrame, data: ActivityData) -> Iterator[Finding]:
    regions = data.reported.regions
    for code, year in rows.filter(pl.col("excess_sludge_t") > 0)["region_code", "year"].rows():
        message = (
            f"{regions[code].name} {year}: dry_sludge holds more organics than reach the "
            "plants, so they form no methane. Check the figure, and the shares in ipcc_pathways.urban."
        )
        yield Finding("warning", "sludge_exceeds_organics", message, code, year, "dry_sludge")
    if years := rows.drop_nulls("domestic_cod")["year"].to_list():
        message = (
            f"ipcc_pathways {year_spans(years)} takes domestic_cod as the load before treatment. "
            "A yearbook's discharged COD (排放量) is what is left after it, and gives too low a figure. "
            "Check which yours is."
        )
        yield Finding("warning", "cod_as_load", message, indicator="domestic_cod")
    if codes := rows.filter(pl.col("ch4_t").is_null())["region_code"].unique(maintain_order=True).to_list():
        names = some([regions[code].name for code in codes])
        yield Finding(
            "info",
            "not_computed",
            f"ipcc_pathways has no result for {names}. Give urban_population beside population.",
        )


@method(
    source=WASTEWATER,
    category="5.D.1",
    needs=("domestic_cod", "population"),
    reads=("urban_population", "dry_sludge"),
    fills=("urban_population",),
    citation=f"{IPCC_2006}, ch. 6; {IPCC_2019}, ch. 6",
    notes={_ALL_URBAN: lambda activity, _p: ~known(activity["urban_population"] + activity["population"])},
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
    # Organics are counted as the most methane that they could give.
    all_t = first_known(
        activity["domestic_cod"] * p.ch4_t_per_t_cod,
        people * (p.bod_g_per_person_day * 365 / 1e6 * p.ch4_t_per_t_bod),
    )
    areas, industry = (
        {"urban": all_t * urban_share, "rural": all_t * (1 - urban_share)},
        where(from_cod, 1, p.industrial_factor),
    )
    organics_t = {
        (area, pathway): area_t * (share * (industry if pathway in SEWERED else 1))
        for area, area_t in areas.items()
        for pathway, share in getattr(p, area).items()
    }
    # The yearbooks weigh the sludge of plants, which cannot lighten a latrine's load.
    plants_t = sum(mass_t for (_, pathway), mass_t in organics_t.items() if pathway in PLANTS)
    sludge_t = activity["dry_sludge"] * (p.bod_t_per_t_sludge * p.ch4_t_per_t_bod)
    left_in_plants = 1 - first_known(smaller(ratio(sludge_t, plants_t), 1), p.sludge_removed_share)
    # The 2006 equation takes a share of sludge off all organics; the 2019 one off the plants that make it.
    left_elsewhere = 1 if is_2019 else where(known(sludge_t), 1, 1 - p.sludge_removed_share)

    generated_t: dict[tuple[str, str], Value] = {}
    for (area, pathway), mass_t in organics_t.items():
        left = left_in_plants if pathway in PLANTS else left_elsewhere
        if is_2019 and pathway == "septic":
            left = 1 - p.septic_emptied_share * p.septic_removal_share
        generated_t[area, pathway] = mass_t * (left * p.mcf[pathway])
        if is_2019 and pathway in PLANTS:
            effluent_t = mass_t * ((1 - p.plant_removal_share) * p.mcf["discharge"])
            generated_t[area, "effluent"] = generated_t.get((area, "effluent"), 0) + effluent_t
    recovery = {str(pathway): share for pathway, share in p.recovery_share.items()}
    recovered_t = {
        key: mass_t * recovery[key[1]] for key, mass_t in generated_t.items() if key[1] in recovery
    }
    total_t = sum(generated_t.values())
    urban_t = sum(mass_t for (area, _), mass_t in generated_t.items() if area == "urban")
    return {
        **biogas(
            total_t, p, sum(mass_t for (_, pathway), mass_t in generated_t.items() if pathway in PLANTS)
        ),
        "ch4_generated_t": total_t,
        "ch4_recovered_t": sum(recovered_t.values()),
        "ch4_emitted_t": total_t - sum(recovered_t.values()),
        "excess_sludge_t": larger(sludge_t - plants_t, 0),
        FILLED_SHARE: where(activity.filled["urban_population"] & known(people), ratio(urban_t, total_t), 0),
        **{f"{area}.{pathway}.ch4_generated_t": mass_t for (area, pathway), mass_t in generated_t.items()},
        **{
            ".".join((*key, "ch4_emitted_t")): mass_t - recovered_t[key] if key in recovered_t else mass_t
            for key, mass_t in generated_t.items()
        },
    }
