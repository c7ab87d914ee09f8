"""What the report knows of a release, with every estimate in one shape."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from schemas.tables import results
from schemas.tables.findings import Tables
from schemas.vocabulary.regions import NATION
from wastegas.methods.declaration import METHODS, SCENARIO

_SOURCE, _METHOD = pl.col("source"), pl.col("method")
# Table, source, method, quantity (as the uncertainty view names it) and column.
_ESTIMATES = (
    (results.LandfillMethane, pl.lit("landfill"), _METHOD, pl.lit("ch4_emitted_t"), "ch4_emitted_t"),
    (results.LandfillMethane, pl.lit("landfill"), _METHOD, pl.lit("co2e_t"), "co2e_t"),
    (results.WastewaterEmissions, pl.lit("wastewater"), _METHOD, pl.lit("ch4_emitted_t"), "ch4_emitted_t"),
    (results.WastewaterBiogas, pl.lit("wastewater"), _METHOD, pl.lit("biogas_m3"), "biogas_m3"),
    (results.SubstitutionRatios, _SOURCE, _METHOD, "ratio_" + pl.col("basis"), "ratio"),
    (
        results.Scenarios,
        pl.lit("scenario"),
        SCENARIO + pl.col("scenario"),
        pl.lit("ch4_emitted_t"),
        "ch4_emitted_t",
    ),
)


class Measure(NamedTuple):
    source: str
    """landfill, wastewater or scenario."""
    quantity: str
    method: str


def methods_for(source: str) -> list[str]:
    """The one that the inventory uses comes first."""
    declared = [method for method in METHODS.values() if method.source.name == source]
    return [method.name for method in sorted(declared, key=lambda method: not method.category)]


class Figure(NamedTuple):
    year: int
    value: float
    low: float | None
    high: float | None
    filled_share: float
    note: str | None


Series = list[Figure]
"""In the order of years. A year without a figure is absent."""


@dataclass(frozen=True)
class Release:
    row: dict[str, Any]
    """Its row of the releases view, with the inputs and settings decoded."""
    tables: Tables
    """With the regions' names and level, as the warehouse gives them."""
    previous: "Release | None" = None

    @cached_property
    def estimates(self) -> pl.DataFrame:
        """The figures of the nation and the provinces, with their 95 % intervals where there are any."""
        key = ["quantity", "method", "region_code", "year"]
        stacked = pl.concat(
            self.tables[table]
            .lazy()
            .filter(
                pl.col("level").is_in(["nation"] if table is results.Scenarios else ["nation", "province"])
            )
            .select(
                "region_code",
                "year",
                "filled_share",
                source=source,
                method=method,
                quantity=quantity,
                value=column,
                note=pl.lit(None, pl.String) if table is results.Scenarios else "note",
            )
            for table, source, method, quantity, column in _ESTIMATES
        )
        intervals = self.tables[results.Uncertainty].lazy().select(*key, low="p2_5", high="p97_5")
        # What the inventory's pathways form in rivers and latrines is no usable biogas.
        emitting = [name for name, it in METHODS.items() if it.category and it.source.name == "wastewater"]
        stacked = stacked.filter(~pl.col("method").is_in(emitting) | (pl.col("quantity") == "ch4_emitted_t"))
        return stacked.join(intervals, key, "left").sort(key).collect()

    @cached_property
    def _national(self) -> dict[Measure, Series]:
        found: dict[Measure, Series] = {}
        rows = self.estimates.filter(region_code=NATION).select(*Measure._fields, *Figure._fields)
        for source, quantity, method, *figure in rows.iter_rows():
            found.setdefault(Measure(source, quantity, method), []).append(Figure(*figure))
        return found

    def national(self, source: str | None = None, quantity: str | None = None) -> dict[Measure, Series]:
        return {
            measure: series
            for measure, series in self._national.items()
            if source in (None, measure.source) and quantity in (None, measure.quantity)
        }

    def latest_by_province(self, measure: Measure) -> dict[str, Figure]:
        """By region code, for the latest year that any province has."""
        rows = self.estimates.filter(pl.col("region_code") != NATION, **measure._asdict())
        rows = rows.filter(pl.col("year") == pl.col("year").max()).select("region_code", *Figure._fields)
        return {code: Figure(*figure) for code, *figure in rows.iter_rows()}


def comparable(by_measure: dict[Measure, Series]) -> dict[Measure, Figure]:
    """Each measure's figure for the latest year that all have, else each one's latest."""
    years = [{figure.year for figure in series} for series in by_measure.values()]
    shared = max(set.intersection(*years), default=None) if years else None
    return {
        measure: next((figure for figure in series if figure.year == shared), series[-1])
        for measure, series in by_measure.items()
    }
