"""Overriding or dropping reported figures. A correction that no longer fits its figure is an error."""

from contextlib import suppress
from decimal import Decimal
from fnmatch import fnmatchcase
from math import isclose
from typing import Any

import polars as pl

from schemas.errors import WastegasError, did_you_mean
from schemas.settings.quality import Correction
from schemas.vocabulary.indicators import INDICATORS
from schemas.vocabulary.regions import Regions
from schemas.wording import indicator_name
from schemas.words import say
from wastegas.yearbook import parse_number

Row = dict[str, Any]


def correct(
    figures: pl.DataFrame, corrections: list[Correction], regions: Regions
) -> tuple[pl.DataFrame, list[str]]:
    """Apply corrections to readings that come best source first. Gives them, and the corrections' faults."""
    figures = figures.with_columns(
        reported_value="value", correction=pl.lit(None, pl.String)
    ).with_row_index()
    changed: dict[int, Row] = {}
    faults: list[str] = []
    for correction in corrections:
        where = say(
            "findings.correction.of",
            region=correction.region,
            year=correction.year,
            indicator=indicator_name(code) if (code := correction.indicator) in INDICATORS else code,
        )
        try:
            for row in _targets(figures, correction, regions.require(correction.region, where), where):
                if row["index"] in changed:
                    raise WastegasError(say("findings.correction.twice", where=where))
                changed[row["index"]] = _corrected(row, correction)
        except WastegasError as error:
            faults += error.args
    untouched = figures.filter(~pl.col("index").is_in(list(changed)))
    return pl.concat([untouched, pl.DataFrame(list(changed.values()), figures.schema)]).sort("index").drop(
        "index"
    ), faults


def _targets(figures: pl.DataFrame, correction: Correction, code: str, where: str) -> list[Row]:
    if correction.indicator not in INDICATORS:
        hint = did_you_mean(correction.indicator, [*INDICATORS, *(it.name for it in INDICATORS.values())])
        raise WastegasError(say("findings.correction.no_indicator", where=where, hint=hint))
    rows = figures.filter(region_code=code, year=correction.year, indicator=correction.indicator).to_dicts()
    rows = [
        row
        for row in rows
        if fnmatchcase(row["file"], correction.file or "*") or row["file"] == correction.file
    ]
    matching = [row for row in rows if _prints(row, correction.old_value)]
    if (faulty := [row for row in matching if row["fault"]]) and rows[0] not in faulty:
        # A better source has the figure, but the bad cell's file may still lie in the inbox.
        return faulty
    if not rows:
        raise WastegasError(say("findings.correction.no_figure", where=where))
    best = rows[0]
    if not any(_agree(best, row) for row in matching):
        found = {name: best[name] for name in ("file", "cell", "printed")} | {"unit": best["printed_unit"]}
        raise WastegasError(say("findings.correction.stale", where=where, old=correction.old_value, **found))
    # Dropping only one source's figure would bring an older copy of it back.
    chosen = rows if correction.new_value == "drop" else [row for row in rows if _agree(best, row)]
    # The user's values are in the unit of the file that the old value was taken from.
    return [row | {"correction_factor": matching[0]["unit_factor"]} for row in chosen]


def _prints(row: Row, old_value: float | str) -> bool:
    with suppress(ValueError):
        old, printed = parse_number(str(old_value)), parse_number(row["printed"])
        if old is not None and printed is not None:
            return isclose(old, printed, rel_tol=1e-12)
    return bool(str(old_value).strip() == row["printed"].strip())


def _agree(one: Row, other: Row) -> bool:
    if one["value"] is None or other["value"] is None:
        return bool(one["printed"] == other["printed"])
    return bool(abs(one["value"] - other["value"]) <= max(one["rounding"], other["rounding"]) * (1 + 1e-9))


def _corrected(row: Row, correction: Correction) -> Row:
    factor = Decimal(repr(row.pop("correction_factor", row["unit_factor"])))
    mended = row | {"fault": None, "correction": correction.reason}
    if correction.new_value == "drop":
        return mended | {"value": None, "rounding": row["rounding"] or 0.0}
    new = Decimal(repr(correction.new_value))
    rounding = Decimal(5).scaleb(int(new.as_tuple().exponent) - 1) * factor
    return mended | {"value": float(new * factor), "rounding": float(rounding)}
