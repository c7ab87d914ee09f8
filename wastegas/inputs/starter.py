"""The figures shipped with the package, so that a refresh works with no download."""

from decimal import Decimal
from importlib.resources import files

import polars as pl

from schemas.table import from_rows
from schemas.tables.readings import Readings
from schemas.tables.source import Source
from schemas.vocabulary.units import find_unit

NAME = "starter_figures.csv"
WORKED_BACK = "implied_by_study_result"
# Stands as the sheet of the national figures that give way to a user's 31 provinces.
NATIONAL_SERIES = "national series"
CIRCULAR = "Its input was worked back from a study's result, so it is no independent check of that result"


def starter_source(data: bytes | None = None) -> Source:
    """The shipped figures, or those of an earlier version whose bytes a warehouse kept."""
    data = data or files("wastegas.data").joinpath(NAME).read_bytes()
    rows = []
    for line, row in enumerate(pl.read_csv(data, infer_schema=False).to_dicts(), start=2):
        unit, printed = find_unit(row["unit"]), row["value"]
        assert unit, row
        rounding = Decimal(5).scaleb(-1 - len(printed.partition(".")[2]))
        rows.append(
            row
            | {"year": int(row["year"]), "label": row["indicator"], "cell": f"E{line}"}
            | {"value": unit.to_base(Decimal(printed)), "unit": unit.base, "rounding": unit.to_base(rounding)}
            | {"printed": printed, "printed_unit": row["unit"], "unit_factor": unit.factor}
        )
    return Source(NAME, "shipped with wastegas", "starter", data, {}, from_rows(Readings, rows))


def without_displaced(figures: pl.DataFrame, provinces: list[str]) -> pl.DataFrame:
    """`figures` are ranked readings. The national series must not displace the sum of a user's provinces."""
    users = pl.col("region_code").filter(
        pl.col("region_code").is_in(provinces), pl.col("value").is_not_null(), origin="user_file"
    )
    complete = users.n_unique().over("year", "indicator") == len(provinces)
    return figures.filter(
        ~(complete & pl.col("sheet").eq_missing(NATIONAL_SERIES) & (pl.col("origin") != "user_file"))
    )
