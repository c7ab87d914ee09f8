"""What a report knows of a release: the figures of one region, and of those around it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from schemas.settings import Settings
from schemas.vocabulary.categories import INVENTORY
from schemas.vocabulary.regions import NATION
from wastegas.methods.declaration import METHODS
from wastegas.results.inventory import latest_year

Row = dict[str, Any]
Gaps = tuple[str | None, str | None]
EMITTED = "ch4_emitted_t"


class Measure(NamedTuple):
    source: str
    """inventory, landfill, wastewater or scenario."""
    quantity: str
    method: str


TOTAL = Measure(INVENTORY, "co2e_t", INVENTORY)


def methods_for(source: str) -> list[str]:
    """The one that the inventory uses comes first."""
    declared = [method for method in METHODS.values() if method.source.name == source]
    return [method.name for method in sorted(declared, key=lambda method: not method.category)]


class Figure(NamedTuple):
    year: int
    value: float
    low: float | None = None
    high: float | None = None
    filled_share: float = 0
    note: str | None = None
    recoverable_ratio: float | None = None


Series = list[Figure]
"""In the order of years. A year without a figure is absent."""


class Total(NamedTuple):
    region_code: str
    year: int
    co2e_t: float
    filled_share: float
    left_out: str | None
    """The methods that lack their input."""
    omitted: str | None
    """The notes of the methods that leave out a part, such as dumped waste."""
    persons: float | None
    persons_filled: bool | None

    @property
    def gaps(self) -> Gaps:
        """Two totals can be compared only if these are the same."""
        return self.left_out, self.omitted

    @property
    def co2e_t_per_person(self) -> float | None:
        return self.co2e_t / self.persons if self.persons else None


@dataclass(frozen=True)
class Results:
    """As much of a release as a later one is compared with. `warehouse.excerpts` describes the frames."""

    row: Row
    """Its row of the releases view, with the inputs and settings decoded."""
    code: str
    estimates: pl.DataFrame
    observations: pl.DataFrame
    """Empty in a release that is compared with no other."""

    @cached_property
    def _series(self) -> dict[Measure, Series]:
        found: dict[Measure, Series] = {}
        rows = self.estimates.filter(region_code=self.code).sort("quantity", "method", "year")
        for source, quantity, method, *figure in rows.select(*Measure._fields, *Figure._fields).iter_rows():
            found.setdefault(Measure(source, quantity, method), []).append(Figure(*figure))
        return found

    def series(self, source: str | None = None, quantity: str | None = None) -> dict[Measure, Series]:
        """The region's own."""
        return {
            measure: series
            for measure, series in self._series.items()
            if source in (None, measure.source) and quantity in (None, measure.quantity)
        }


@dataclass(frozen=True)
class Release(Results):
    previous: Results | None
    has_inventory: bool
    regions: dict[str, Row]
    totals: list[Total]
    intervals: pl.DataFrame
    inventory: pl.DataFrame
    streams: pl.DataFrame
    reported: pl.DataFrame
    drivers: pl.DataFrame
    corrections: pl.DataFrame
    findings: pl.DataFrame

    @property
    def region(self) -> Row:
        return self.regions[self.code]

    @property
    def is_national(self) -> bool:
        return self.code == NATION

    @property
    def source_of_totals(self) -> str:
        return INVENTORY if self.has_inventory else "landfill"

    @cached_property
    def own_totals(self) -> dict[int, Total]:
        """By year, up to the one that the report is about."""
        own = {total.year: total for total in self.totals if total.region_code == self.code}
        last = latest_year(self.inventory.filter(region_code=self.code)) or max(own, default=0)
        return {year: own[year] for year in sorted(own) if year <= last}

    @property
    def total(self) -> Total | None:
        return self.own_totals[max(self.own_totals)] if self.own_totals else None

    def totals_within(self, parent_code: str, year: int) -> list[Total]:
        """Largest first."""
        found = (t for t in self.totals if t.year == year)
        within = (t for t in found if self.regions[t.region_code]["parent_code"] == parent_code)
        return sorted(within, key=lambda total: (-total.co2e_t, total.region_code))

    def co2e_percentiles(self, year: int) -> dict[tuple[str, str], tuple[float, float, float]]:
        """The 2.5th, 50th and 97.5th, by region and method."""
        rows = self.intervals.filter(year=year, quantity="co2e_t")
        return {row[:2]: row[2:] for row in rows["region_code", "method", "low", "median", "high"].rows()}


@dataclass(frozen=True)
class NationalRelease(Release):
    comparisons: pl.DataFrame
    largest_cities: pl.DataFrame


@dataclass(frozen=True)
class RegionalRelease(Release):
    settings: Settings
    inputs: pl.DataFrame


def shown_estimates(estimates: pl.DataFrame, intervals: pl.DataFrame) -> pl.DataFrame:
    """With their 95 % intervals, where there are any."""
    # What the inventory's pathways form in rivers and latrines is no usable biogas.
    emitting = [name for name, it in METHODS.items() if it.category and it.source.name == "wastewater"]
    usable = estimates.filter(~pl.col("method").is_in(emitting) | (pl.col("quantity") == EMITTED))
    return usable.join(intervals, ["quantity", "method", "region_code", "year"], "left")


def comparable(by_measure: dict[Measure, Series]) -> dict[Measure, Figure]:
    """Each measure's figure for the latest year that all have, else each one's latest."""
    years = [{figure.year for figure in series} for series in by_measure.values()]
    shared = max(set.intersection(*years), default=None) if years else None
    return {
        measure: next((figure for figure in series if figure.year == shared), series[-1])
        for measure, series in by_measure.items()
    }
