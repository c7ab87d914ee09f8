"""The inventory: each category's methods put together, with a notation key wherever there is no figure."""

from collections.abc import Iterable

import polars as pl

from schemas.settings import Settings
from schemas.table import shaped
from schemas.tables.findings import Output
from schemas.tables.inventory import Inventory, InventoryTotals
from schemas.vocabulary.categories import CATEGORIES, ENERGY, GASES
from wastegas.methods.declaration import Estimate

PLACE = ["region_code", "year"]
NO_INPUT = "Its activity data are missing"
NO_METHOD = "There is no default method or factor"
NOT_OCCURRING = "The activity is reported as zero, or the region has no such plant"
ELSEWHERE = "Included in 5.C"


def listed(names: pl.Expr) -> pl.Expr:
    """In a group: the distinct names as one text, or null."""
    joined = names.str.split(" ").explode(empty_as_null=False).drop_nulls().unique().sort().str.join(" ")
    return pl.when(joined != "").then(joined)


def latest_year(rows: pl.DataFrame) -> int | None:
    """Of one region's inventory: the last with landfills' methane, as a total without it would mislead."""
    buried = rows.filter(pl.col("emission_t").is_not_null(), category="5.A")
    return max((buried if buried.height else rows)["year"], default=None)


def compile_inventory(estimates: Iterable[Estimate], settings: Settings) -> Output:
    """Every region with a result has a row for each category and gas, in each year that has any result."""
    given = [
        (it.method.name, category, gas, it.emissions)
        for it in estimates
        if (category := it.method.category_under(settings)) and it.emissions is not None
        for gas, name in GASES.items()
        if name in it.emissions.columns
    ]
    frames = [
        frame.lazy()
        .filter(pl.col("year") >= settings.inventory_first_year)
        .select(
            *PLACE,
            "filled_share",
            "note",
            "is_absent",
            method=pl.lit(method),
            category=pl.lit(category),
            gas=pl.lit(gas),
            emission_t=GASES[gas],
        )
        for method, category, gas, frame in given
    ]
    results = pl.concat(frames).collect()
    expected = {(category, gas): [None] for category, it in CATEGORIES.items() for gas in it.gases} | {
        (category, gas): [m for m, c, g, _ in given if (c, g) == (category, gas)]
        for _, category, gas, _ in given
    }
    cells = pl.DataFrame(
        [(*key, m) for key, methods in expected.items() for m in methods],
        ["category", "gas", "method"],
        orient="row",
    )
    mass_t, known = pl.col("emission_t"), pl.col("emission_t").is_not_null()
    in_energy = any(category == ENERGY for _, category, _, _ in given)
    key, reason = _notation(in_energy)
    rows = (
        results.lazy()
        .select(PLACE)
        .unique()
        .join(cells.lazy(), how="cross")
        .join(results.lazy(), [*PLACE, "category", "gas", "method"], "left")
        .sort("method")
        .group_by(*PLACE, "category", "gas")
        .agg(
            pl.col("is_absent").fill_null(False).all(),
            emission_t=mass_t.sum(),
            filled_t=(mass_t * pl.col("filled_share")).sum(),
            methods=pl.col("method").filter(known).str.join(" "),
            left_out=pl.col("method").filter(~known).str.join(" "),
            note=pl.col("note").drop_nulls().first(),
        )
        .with_columns(pl.col("methods", "left_out").replace("", None))
        .with_columns(notation=key, note=pl.coalesce(reason, "note"))
        .with_columns(emission_t=pl.when(pl.col("notation").is_null()).then(mass_t))
        .with_columns(
            co2e_t=mass_t
            * pl.col("gas").replace_strict(settings.gwp_by_gas, default=None, return_dtype=pl.Float64),
            filled_share=(pl.col("filled_t") / mass_t).fill_nan(0).clip(0, 1),
            gwp_set=pl.lit(settings.gwp),
        )
        .sort(*PLACE, "category", "gas")
        .collect()
    )
    co2e_t, in_waste = pl.col("co2e_t"), (pl.col("category") != ENERGY) & pl.col("methods").is_not_null()
    totals = rows.group_by(PLACE).agg(
        pl.col("gwp_set").first(),
        co2e_t=co2e_t.sum(),
        waste_sector_co2e_t=pl.when(in_waste.any()).then(co2e_t.filter(in_waste).sum()),
        filled_share=((co2e_t * pl.col("filled_share")).sum() / co2e_t.sum()).fill_nan(0).clip(0, 1),
        left_out=listed(pl.col("left_out")),
    )
    return Output({Inventory: shaped(Inventory, rows), InventoryTotals: shaped(InventoryTotals, totals)})


def _notation(in_energy: bool) -> tuple[pl.Expr, pl.Expr]:
    """The key, and the reason for it."""
    none, lacking = pl.col("methods").is_null(), pl.col("left_out").is_not_null()
    cases = [
        ((pl.col("category") == ENERGY) & (not in_energy), "IE", ELSEWHERE),
        (none & lacking, "NE", NO_INPUT),
        (none, "NE", NO_METHOD),
        # A zero beside a missing input is no figure for the category.
        (lacking & (pl.col("emission_t") == 0), "NE", NO_INPUT),
        (pl.col("is_absent") & (pl.col("emission_t") == 0), "NO", NOT_OCCURRING),
    ]
    key = pl.coalesce(pl.when(applies).then(pl.lit(key)) for applies, key, _ in cases)
    return key, pl.coalesce(pl.when(applies).then(pl.lit(reason)) for applies, _, reason in cases)
