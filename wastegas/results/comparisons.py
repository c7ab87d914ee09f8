"""Published estimates beside ours, as configured and under each preset."""

from collections.abc import Iterable
from importlib.resources import files

import polars as pl

from schemas.table import shaped
from schemas.tables.findings import Output
from schemas.tables.inventory import Comparisons, Inventory
from schemas.vocabulary.categories import GASES
from schemas.vocabulary.regions import Regions
from wastegas.activity.data import ActivityData
from wastegas.methods.declaration import Method
from wastegas.results.inventory import PLACE, listed

AS_CONFIGURED = "as configured"


def comparisons(inventory: Output, methods: Iterable[Method], data: ActivityData) -> Output:
    regions, text = Regions(), files("wastegas.data").joinpath("published_estimates.csv").read_bytes()
    published = pl.read_csv(text, schema_overrides={"category": pl.String, "kt": pl.Float64})
    published = published.select(
        "year", "category", "gas", "seen_in",
        publication="source",
        region_code=pl.col("region").replace_strict({it: regions.find(it) for it in published["region"]}),
        **{f"published_{end}t": pl.col(f"{end}kt") * 1000.0 for end in ("", "low_", "high_")},
    )  # fmt: skip
    ours = (
        inventory.table(Inventory, set(published["region_code"]))
        .join(published, PLACE, "semi")
        .select(*PLACE, "gas", "emission_t", "left_out", part="category")
    )
    variants = {AS_CONFIGURED: ours}
    for method in methods if ours.height else ():
        for preset, gases in method.under_presets(data).items():
            long = gases.unpivot(index=PLACE).select(
                *PLACE,
                "value",
                part=pl.lit(method.category),
                gas=pl.col("variable").replace({v: k for k, v in GASES.items()}),
            )
            variants[preset] = ours.join(long, [*PLACE, "part", "gas"], "left").with_columns(
                emission_t=pl.coalesce("value", "emission_t")
            )
    key, mass_t, frames = [*PLACE, "publication", "category", "gas"], pl.col("emission_t"), []
    for preset, rows in variants.items():
        within = published.join(rows, [*PLACE, "gas"]).filter(
            (pl.col("part") + ".").str.starts_with(pl.col("category") + ".")
        )
        summed = within.group_by(key).agg(
            ours_t=pl.when(mass_t.count() > 0).then(mass_t.sum()), left_out=listed(pl.col("left_out"))
        )
        frames.append(
            shaped(Comparisons, published.join(summed, key, "left").with_columns(preset=pl.lit(preset)))
        )
    return Output({Comparisons: pl.concat(frames)})
