"""Which observations a result figure rests on."""

from typing import Any

import polars as pl

from schemas.tables import evidence
from schemas.tables.findings import Tables
from schemas.vocabulary.regions import Regions

Row = dict[str, Any]


def inputs_of(
    tables: Tables, regions: Regions, result: Row, indicators: list[str], history: bool
) -> pl.DataFrame:
    """With `history`, the method draws on earlier years too."""
    observations = tables[evidence.Observations].filter(pl.col("indicator").is_in(indicators))
    code = result["region_code"]
    if history or result["filled_share"]:
        # A filled value can rest on any year of the region and of the totals that it lies in.
        codes = [
            region.code
            for region in regions.below(code)
            if code in (region.code, *regions.wholes(region.code))
        ]
        while result["filled_share"] and (code := regions[code].parent):
            codes.append(code)
        years = pl.lit(True) if result["filled_share"] else pl.col("year") <= result["year"]
        return observations.filter(pl.col("region_code").is_in(codes), years)
    observations = observations.filter(year=result["year"])
    if result.get("computed_from") == "urban_sewage":
        observations = observations.filter(indicator="urban_sewage")
    used = []
    for (name,), figures in observations.group_by("indicator", maintain_order=True):
        codes = _summed_from(code, set(figures["region_code"]), regions, partly=name == "ch4_recovered")
        used.append(figures.filter(pl.col("region_code").is_in(codes)))
    return pl.concat([observations.clear(), *used])


def _summed_from(code: str, reported: set[str], regions: Regions, partly: bool) -> list[str]:
    """The region itself if it reports the figure, else its parts: all or, with `partly`, any."""
    if code in reported:
        return [code]
    parts = [_summed_from(part, reported, regions, partly) for part in regions.parts(code)]
    return [leaf for part in parts for leaf in part] if partly or all(parts) else []
