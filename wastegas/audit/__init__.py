"""The audit of the five studies: every published figure, recomputed by the product's own functions."""

from collections.abc import Sequence

import polars as pl

from schemas.settings import Settings
from schemas.tables.evidence import Observations
from wastegas.audit import changsha, gas_models
from wastegas.audit.figure import Figure
from wastegas.audit.regional import Studies
from wastegas.inputs.starter import NATIONAL_SERIES
from wastegas.notebook import read_figures
from wastegas.quality.review import review


def audit(sources: Sequence[str], settings: Settings) -> list[Figure]:
    """`settings` say how to read `sources`. The figures are computed with the studies' own parameters."""
    figures = read_figures(sources, settings)
    # A starter figure must not stand in for the user's, even where it is the more precise.
    figures = figures.filter(
        (pl.col("source_id") > 1) | pl.struct("region_code", "year", "indicator").is_unique()
    )
    # The studies did not have the national series.
    figures = figures.filter(pl.col("sheet").ne_missing(NATIONAL_SERIES) | (pl.col("source_id") > 1))
    observations = review(figures, settings).tables[Observations]
    provincial = observations.filter(
        pl.col("region_code").is_in([region.code for region in Settings().region_tree()])
    )
    return [*Studies(provincial).figures(), *gas_models.figures(), *changsha.figures()]


def as_table(figures: list[Figure]) -> pl.DataFrame:
    rows = [
        (f.study, f.name, f.printed or None, float(f.computed), f.verdict, f.note or None) for f in figures
    ]
    names = ["study", "figure", "printed", "computed", "verdict", "note"]
    return pl.DataFrame(rows, names, orient="row", infer_schema_length=None).fill_nan(None)
