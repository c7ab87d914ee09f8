"""The inventory: each category's methods put together, with a notation key wherever there is no figure."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

import polars as pl

from schemas.settings import Settings
from schemas.table import shaped
from schemas.tables.findings import Output, of_regions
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
    terms, frames = [], []
    for it in sorted(estimates, key=lambda it: it.method.name):
        if (category := it.method.category_under(settings)) and it.emissions is not None:
            name, emissions = it.method.name, it.emissions.lazy()
            terms += [_Term(name, category, gas) for gas in GASES if GASES[gas] in it.emissions.columns]
            emissions = emissions.filter(pl.col("year") >= settings.inventory_first_year)
            frames.append(emissions.select(*PLACE, pl.exclude(PLACE).name.prefix(f"{name}.")))
    by_place = pl.concat(frame.select(PLACE) for frame in frames).unique()
    for frame in frames:
        by_place = by_place.join(frame, PLACE, "left")
    estimated = by_place.collect()
    return Output(
        {InventoryTotals: shaped(InventoryTotals, _totals(estimated, terms, settings))},
        long_tables={Inventory: [lambda codes: _rows(of_regions(estimated, codes), terms, settings)]},
    )


@dataclass(frozen=True)
class _Term:
    """What one method adds to a category and gas."""

    method: str
    category: str
    gas: str

    def __getitem__(self, column: str) -> pl.Expr:
        return pl.col(f"{self.method}.{column}")

    @property
    def mass_t(self) -> pl.Expr:
        return self[GASES[self.gas]]


def _sum(masses_t: Iterable[pl.Expr]) -> pl.Expr:
    return pl.sum_horizontal(pl.lit(0.0), *masses_t)


def _names(conditions: dict[str, pl.Expr]) -> pl.Expr:
    """Those for which the condition holds, as one text, or null."""
    names = (pl.when(holds).then(pl.lit(name)) for name, holds in conditions.items())
    return pl.concat_str(pl.lit(None, pl.String), *names, separator=" ", ignore_nulls=True).replace("", None)


def _rows(estimated: pl.DataFrame, terms: list[_Term], settings: Settings) -> pl.DataFrame:
    cells: dict[tuple[str, str], list[_Term]] = {
        (category, gas): [] for category, it in CATEGORIES.items() for gas in it.gases
    }
    for term in terms:
        cells.setdefault((term.category, term.gas), []).append(term)
    rows = pl.concat(
        estimated.lazy().select(
            *PLACE,
            category=pl.lit(category),
            gas=pl.lit(gas),
            is_absent=pl.all_horizontal(True, *(it["is_absent"] for it in its)).fill_null(False),
            emission_t=_sum(it.mass_t for it in its),
            filled_t=_sum(it.mass_t * it["filled_share"] for it in its),
            methods=_names({it.method: it.mass_t.is_not_null() for it in its}),
            left_out=_names({it.method: it.mass_t.is_null() for it in its}),
            note=pl.coalesce(*(it["note"] for it in its), pl.lit(None, pl.String)),
        )
        for (category, gas), its in cells.items()
    ).collect()
    mass_t, (key, reason) = pl.col("emission_t"), _notation(any(it.category == ENERGY for it in terms))
    gwp = pl.col("gas").replace_strict(settings.gwp_by_gas, default=None, return_dtype=pl.Float64)
    rows = (
        rows.with_columns(notation=key, note=pl.coalesce(reason, "note"))
        .with_columns(emission_t=pl.when(pl.col("notation").is_null()).then(mass_t))
        .with_columns(
            co2e_t=mass_t * gwp,
            filled_share=(pl.col("filled_t") / mass_t).fill_nan(0).clip(0, 1),
            gwp_set=pl.lit(settings.gwp),
        )
    )
    return shaped(Inventory, rows)


def _totals(estimated: pl.DataFrame, terms: list[_Term], settings: Settings) -> pl.DataFrame:
    gwp = settings.gwp_by_gas
    co2e_t = {it: it.mass_t * gwp[it.gas] for it in terms if it.gas in gwp}
    in_waste = [it for it in terms if it.category != ENERGY]
    lacking = {
        name: pl.any_horizontal(it.mass_t.is_null() for it in its)
        for name, its in groupby(terms, lambda it: it.method)
    }
    return estimated.select(
        *PLACE,
        gwp_set=pl.lit(settings.gwp),
        co2e_t=_sum(co2e_t.values()),
        waste_sector_co2e_t=pl.when(
            pl.any_horizontal(False, *(it.mass_t.is_not_null() for it in in_waste))
        ).then(_sum(co2e_t[it] for it in in_waste if it in co2e_t)),
        filled_t=_sum(mass_t * it["filled_share"] for it, mass_t in co2e_t.items()),
        left_out=_names(lacking),
    ).with_columns(filled_share=(pl.col("filled_t") / pl.col("co2e_t")).fill_nan(0).clip(0, 1))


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
