"""The urban population, where a source gives only its share."""

from typing import Any

import polars as pl

from schemas.table import shaped
from schemas.tables.evidence import Observations, Vintages
from schemas.tables.findings import Finding, Output
from schemas.wording import count, year_spans
from schemas.words import say

_KEY = ["region_code", "year"]
# No province or city has been this rural. Such a figure is a fraction under a heading in per cent.
LEAST_SHARE = 0.01


def from_urban_share(chosen: Output) -> Output:
    """Share times population, for each region and year of which no source reports the count."""
    observations = chosen.tables[Observations]
    counted = chosen.tables[Vintages].filter(indicator="urban_population")
    shares = observations.filter(pl.col("value") > LEAST_SHARE, pl.col("value") <= 1, indicator="urban_share")
    pairs = (
        shares.join(counted, _KEY, "anti")
        .join(observations.filter(indicator="population"), _KEY, "left", suffix="_of")
        .sort(_KEY)
    )
    findings = []
    if (alone := pairs.filter(pl.col("value_of").is_null())).height:
        message = say("findings.share_alone", **_extent(alone))
        findings.append(Finding("info", "not_used", message, None, None, "urban_share"))
    if not (pairs := pairs.drop_nulls("value_of")).height:
        return Output({}, findings)
    value = pl.col("value") * pl.col("value_of")
    derived = pairs.with_columns(
        indicator=pl.lit("urban_population"),
        value=value,
        unit="unit_of",
        rounding=pl.col("rounding") * pl.col("value_of") + pl.col("rounding_of") * pl.col("value"),
        printed=pl.Series([_as_printed(row) for row in pairs.iter_rows(named=True)]),
        printed_unit=pl.lit(None, pl.String),
        reported_value=pl.col("reported_value") * pl.col("reported_value_of"),
        correction=pl.coalesce("correction", "correction_of"),
        status=pl.lit("used"),
    )
    message = say("findings.from_share", **_extent(derived))
    findings.append(Finding("info", "assumed", message, None, None, "urban_population"))
    return Output({table: shaped(table, derived) for table in (Observations, Vintages)}, findings)


def _extent(rows: pl.DataFrame) -> dict[str, str]:
    return {"years": year_spans(rows["year"]), "regions": count(rows["region_code"].n_unique(), "region")}


def _as_printed(row: dict[str, Any]) -> str:
    """The row's own place is the share's cell, so this names the population's."""
    place = ", ".join(filter(None, (row["file_of"], row["sheet_of"], row["cell_of"])))
    return f"{row['printed']} {row['printed_unit']} of {row['printed_of']} {row['printed_unit_of']} ({place})"
