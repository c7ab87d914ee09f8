"""The few figures that open a refresh's summary."""

import polars as pl

from flows.cli.output import aligned
from schemas.tables.findings import Tables
from schemas.tables.results import (
    LandfillMethane,
    SubstitutionRatios,
    Uncertainty,
    WastewaterBiogas,
    WastewaterEmissions,
)
from schemas.vocabulary.regions import NATION

_MT, _YI = 1e-6, 1e-8
# What to call it, its table and column, and the multiple and unit that it is shown in.
_HEADLINES = (
    ("Landfill methane emitted", LandfillMethane, "ch4_emitted_t", _MT, "Mt"),
    ("Landfill emissions", LandfillMethane, "co2e_t", _MT, "Mt CO2e ({gwp_set})"),
    ("Wastewater methane emitted", WastewaterEmissions, "ch4_emitted_t", _MT, "Mt"),
    ("Wastewater biogas", WastewaterBiogas, "biogas_m3", _YI, "亿 m³"),
    ("Landfill gas potential", SubstitutionRatios, "ratio", 100, "% of household gas"),
)
_BASIS = "household_gas_consumption"


def headlines(tables: Tables) -> list[dict[str, str]]:
    """Each method's latest national figure."""
    rows = []
    for title, table, column, scale, unit in _HEADLINES:
        national, quantity = tables[table].filter(region_code=NATION), column
        if table is SubstitutionRatios:
            national, quantity = national.filter(source="landfill", basis=_BASIS), f"ratio_{_BASIS}"
        latest = national.filter(pl.col("year") == pl.col("year").max().over("method"))
        for row in latest.sort("method").to_dicts():
            key = {name: row[name] for name in ("region_code", "year", "method")}
            ranges = tables[Uncertainty].filter(**key, quantity=quantity).select("p2_5", "p97_5").rows()
            filled = (
                [f"{row['filled_share']:.0%} rests on filled values"] if row["filled_share"] >= 0.005 else []
            )
            rows.append(
                {
                    "figure": title,
                    "method": row["method"],
                    "year": str(row["year"]),
                    "value": f"{row[column] * scale:,.2f} {unit.format(**row)}",
                    "95 % range": "".join(f"{low * scale:,.2f}–{high * scale:,.2f}" for low, high in ranges),
                    "note": "; ".join(filter(None, (*filled, row["note"]))),
                }
            )
    return rows


def opening(tables: Tables) -> list[str]:
    if not (figures := headlines(tables)):
        return ["There is no national figure: that takes a reported national total, or all 31 provinces."]
    return [
        "China, latest year of each method:",
        aligned(list(figures[0]), [list(r.values()) for r in figures]),
    ]
