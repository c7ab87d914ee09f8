"""The figures that open a refresh's summary: the inventory first, then what is no emission."""

from typing import Any

import polars as pl

from flows.cli.output import aligned
from schemas.tables.findings import Tables
from schemas.tables.inventory import Inventory, InventoryTotals
from schemas.tables.results import (
    LandfillMethane,
    SubstitutionRatios,
    Uncertainty,
    WastewaterBiogas,
    WastewaterEmissions,
)
from schemas.vocabulary.categories import CATEGORIES, ENERGY, INVENTORY
from schemas.vocabulary.regions import NATION
from wastegas.methods.declaration import METHODS
from wastegas.results.inventory import latest_year

_MT, _YI = 1e-6, 1e-8
_BASIS = "household_gas_consumption"
# Title, table and column, whether the inventory uses the method, and the multiple and unit to show.
_HEADLINES = (
    ("Landfill methane emitted", LandfillMethane, "ch4_emitted_t", True, _MT, "Mt"),
    ("Wastewater methane emitted", WastewaterEmissions, "ch4_emitted_t", True, _MT, "Mt"),
    ("Landfill methane potential", LandfillMethane, "ch4_emitted_t", False, _MT, "Mt"),
    # What the inventory's pathways form in rivers and latrines is no usable biogas.
    ("Wastewater biogas potential", WastewaterBiogas, "biogas_m3", False, _YI, "亿 m³"),
    ("Landfill gas in theory", SubstitutionRatios, "ratio", True, 100, "% of household gas"),
)
_SHADES, _BAR_CELLS = "█▓▒░#=", 60


def _interval(tables: Tables, year: int, method: str, quantity: str, scale: float, digits: int) -> str:
    ends = tables[Uncertainty].filter(region_code=NATION, year=year, method=method, quantity=quantity)
    return "".join(
        f"{low * scale:,.{digits}f}–{high * scale:,.{digits}f}" for low, high in ends["p2_5", "p97_5"].rows()
    )


def headlines(tables: Tables) -> list[dict[str, str]]:
    """The sector's total, and each method's latest national figure."""
    total = _total(tables)
    shown: list[tuple[str, dict[str, Any], str, float, str]] = (
        [("All waste", total | {"method": INVENTORY}, "co2e_t", _MT, f"Mt CO2e ({total['gwp_set']})")]
        if total
        else []
    )
    for title, table, column, in_inventory, scale, unit in _HEADLINES:
        methods = [name for name, method in METHODS.items() if bool(method.category) == in_inventory]
        national = tables[table].filter(pl.col("method").is_in(methods), region_code=NATION)
        if table is SubstitutionRatios:
            national = national.filter(source="landfill", basis=_BASIS)
        latest = national.filter(pl.col("year") == pl.col("year").max().over("method"))
        shown += [(title, row, column, scale, unit) for row in latest.sort("method").to_dicts()]
    return [
        {
            "figure": title,
            "method": row["method"],
            "year": str(row["year"]),
            "value": f"{row[column] * scale:,.2f} {unit}",
            "95 % range": _interval(
                tables, row["year"], row["method"], column + f"_{_BASIS}" * (column == "ratio"), scale, 2
            ),
            "note": _note(row),
        }
        for title, row, column, scale, unit in shown
    ]


def _note(row: dict[str, Any]) -> str:
    notes = [
        f"{row['recoverable_ratio']:.0%} is recoverable" if "recoverable_ratio" in row else None,
        METHODS[row["method"]].caveat if row["method"] in METHODS else None,
        f"{row['filled_share']:.0%} rests on filled values" if row["filled_share"] >= 0.005 else None,
        row.get("note"),
    ]
    return "; ".join(filter(None, notes))


def _total(tables: Tables) -> dict[str, Any] | None:
    year = latest_year(tables[Inventory].filter(region_code=NATION))
    return tables[InventoryTotals].filter(region_code=NATION, year=year).row(0, named=True) if year else None


def _sector(tables: Tables, total: dict[str, Any]) -> list[str]:
    year, rows = total["year"], tables[Inventory].filter(region_code=NATION, year=total["year"])
    interval = _interval(tables, year, INVENTORY, "co2e_t", _MT, 0)
    lines = [
        f"China's waste, {year}: {total['co2e_t'] * _MT:,.1f} Mt CO2e ({total['gwp_set']})"
        + f", 95 % range {interval}" * bool(interval)
    ]
    bar, legend, so_far_t = "", [], 0.0
    for (category, about), shade in zip(CATEGORIES.items(), _SHADES, strict=True):
        its = rows.filter(category=category)
        if its["co2e_t"].count():
            so_far_t += (co2e_t := float(its["co2e_t"].sum()))
            bar += shade * (round(_BAR_CELLS * so_far_t / (total["co2e_t"] or 1)) - len(bar))
            legend.append(f"  {shade} {category:<8}{about.name:<38}{co2e_t * _MT:>8,.1f}")
        elif "IE" not in its["notation"]:
            keys = ",".join(its["notation"].drop_nulls().unique().sort())
            legend.append(f"    {category:<8}{about.name:<38}{keys:>8}")
    lines += [f"  {bar}", *legend]
    if rows.filter(category=ENERGY)["co2e_t"].count() and total["waste_sector_co2e_t"] is not None:
        lines.append(f"Sector 5 alone, without {ENERGY}: {total['waste_sector_co2e_t'] * _MT:,.1f} Mt CO2e.")
    if total["left_out"]:
        lines.append(f"Left out: {total['left_out'].replace(' ', ', ')}.")
    return lines


def opening(tables: Tables) -> list[str]:
    total, figures = _total(tables), [row for row in headlines(tables) if row["method"] != INVENTORY]
    if not total and not figures:
        return ["There is no national figure: that takes a reported national total, or all 31 provinces."]
    table = [aligned(list(figures[0]), [list(row.values()) for row in figures])] if figures else []
    return [
        *([*_sector(tables, total), ""] if total else []),
        *["China, latest year of each method:"] * bool(table),
        *table,
    ]
