"""Which source's figure wins, and where sources disagree."""

import polars as pl

from schemas.table import shaped
from schemas.tables.evidence import Observations, Vintages
from schemas.tables.findings import Finding, Output
from schemas.vocabulary.regions import Regions
from schemas.wording import count, indicator_name, quantity, year_spans
from schemas.words import joined, say

_KEY = ["region_code", "year", "indicator"]
_PAIRS = (("population", "urban_population"), ("msw_collected", "msw_treated"))


def ranked(figures: pl.DataFrame) -> pl.DataFrame:
    """Best source first: a user's file, then the one whose data reach the later year, then the later one."""
    best_first = [pl.col("origin").is_null(), pl.col("year").max().over("source_id"), "arrival"]
    # Sources come in the order of their arrival. A file that is read anew keeps its place, not its number.
    figures = figures.with_columns(arrival=pl.int_range(pl.len())).with_columns(
        pl.col("arrival").min().over("source_id")
    )
    return figures.sort(best_first, descending=True).with_columns(pl.col("origin").fill_null("user_file"))


def choose(figures: pl.DataFrame, regions: Regions, suspect_factor: float) -> Output:
    """From ranked, corrected figures, keep the best source's or a more precise one that agrees with it."""
    dropped = figures.filter(pl.col("value").is_null()).with_columns(
        pl.col("rounding").fill_null(0), status=pl.lit("dropped")
    )
    value, rounding = pl.col("value"), pl.col("rounding")
    allowed = pl.max_horizontal(rounding, rounding.first().over(_KEY)) * (1 + 1e-9)
    figures = (
        figures.drop_nulls("value")
        .with_columns(agrees=(value - value.first().over(_KEY)).abs() <= allowed)
        .sort(~pl.col("agrees"), pl.col("correction").is_null(), "rounding", maintain_order=True)
        .with_columns(
            status=pl.when(pl.struct(_KEY).is_first_distinct())
            .then(pl.lit("used"))
            .when("agrees")
            .then(pl.lit("agrees"))
            .otherwise(pl.lit("superseded"))
        )
    )
    used = figures.filter(status="used")
    tables = {
        Observations: shaped(Observations, used),
        Vintages: pl.concat([shaped(Vintages, figures), shaped(Vintages, dropped)]),
    }
    rivals = figures.filter(status="superseded").join(used, on=_KEY, suffix="_used")
    return Output(dict(tables), _disagreements(rivals, regions, suspect_factor) + _mixed(rivals, used))


def _mixed(rivals: pl.DataFrame, used: pl.DataFrame) -> list[Finding]:
    """Figures that are used as a pair, where a new edition has revised only one."""
    findings = []
    for revised, left in (*_PAIRS, *(pair[::-1] for pair in _PAIRS)):
        stale = used.filter(indicator=left).join(
            rivals.filter(indicator=revised), ["region_code", "year", "source_id"]
        )
        for (old, new), rows in stale.sort("file", "file_used").group_by(
            "file", "file_used", maintain_order=True
        ):
            names = {"revised": indicator_name(revised), "left": indicator_name(left)}
            message = say(
                "findings.mixed_editions", years=year_spans(rows["year"]), new=new, old=old, **names
            )
            findings.append(Finding("warning", "mixed_editions", message, None, None, left))
    return findings


def _disagreements(rivals: pl.DataFrame, regions: Regions, suspect_factor: float) -> list[Finding]:
    """One finding for each pair of sources, indicator and year, as a revision moves many regions."""
    factor = pl.max_horizontal("value", "value_used") / pl.min_horizontal("value", "value_used")
    groups = (
        rivals.with_columns(factor=factor)
        .sort("factor", "region_code", descending=True)
        .group_by("source_id_used", "source_id", "indicator", "year")
        .agg(pl.all().first(), regions=pl.len())
        # The widest gap first, since that is the one to show.
        .sort("factor", "source_id_used", "source_id", "indicator", "year", descending=[True] + [False] * 4)
    )
    findings = []
    for row in groups.to_dicts():
        # Replacing a starter figure is what a user's file is for, unless the gap suggests a wrong unit.
        routine = row["origin"] != "user_file" and row["factor"] < suspect_factor
        message = say(
            "findings.editions_disagree",
            indicator=indicator_name(row["indicator"]),
            year=row["year"],
            new=row["file_used"],
            new_id=row["source_id_used"],
            old=row["file"],
            old_id=row["source_id"],
            regions=count(row["regions"], "region"),
            region=regions[row["region_code"]].name,
            value=quantity(row["value_used"], row["unit"]),
            old_value=quantity(row["value"], row["unit"]),
        )
        if row["file"] == row["file_used"] and row["arrival"] > row["arrival_used"]:
            message = joined([message, say("findings.earlier_wins", source=row["source_id_used"])])
        code = row["region_code"] if row["regions"] == 1 else None
        findings.append(
            Finding(
                "info" if routine else "warning",
                "editions_disagree",
                message,
                code,
                row["year"],
                row["indicator"],
            )
        )
    return findings
