"""The step before the methods: activity data as reported and as filled, and the parameters."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from schemas.settings import Settings
from schemas.tables.findings import Finding
from schemas.vocabulary.indicators import INDICATORS
from schemas.vocabulary.regions import NATION
from schemas.wording import indicator_name, quantity, year_spans
from schemas.words import say
from wastegas.activity.filling import Extension, Filled, FilledBy, fill, nearest_end, spliced
from wastegas.activity.parameters import Parameters
from wastegas.activity.series import Activity, Matrix

_PEOPLE = ("urban_population", "population")
# A gap between a total and its parts that rounding explains.
ROUNDING = 0.001


@dataclass(frozen=True)
class ActivityData:
    observations: pl.DataFrame
    reported: Activity
    filled: dict[str, Filled]
    parameters: Parameters
    findings: list[Finding]

    @property
    def settings(self) -> Settings:
        return self.parameters.settings


def activity_data(observations: pl.DataFrame, settings: Settings, to_fill: Iterable[str]) -> ActivityData:
    regions = settings.region_tree().holding(set(observations["region_code"]))
    activity = Activity(observations, regions, settings.filling.first_year)
    filling = Filling(activity, Parameters(settings, regions))
    filled = {name: filling[name] for name in to_fill}
    findings = [found for name, series in filled.items() for found in _not_placed(name, series, activity)]
    return ActivityData(observations, activity, filled, filling.parameters, findings)


Maker = Callable[["Filling"], Filled]
_SERIES: dict[str, tuple[Maker, tuple[str, ...]]] = {}


def series(*indicators: str) -> Callable[[Maker], Maker]:
    """Declare how the series of this name is made from these indicators, if plain filling will not do."""

    def declared(make: Maker) -> Maker:
        _SERIES[make.__name__] = make, indicators
        return make

    return declared


def made_from(name: str) -> tuple[str, ...]:
    return _SERIES[name][1] if name in _SERIES else (name,)


class Filling:
    """Gives any series by name, with its gaps filled. All arrays are by region and year."""

    def __init__(self, activity: Activity, parameters: Parameters) -> None:
        self.activity, self.parameters = activity, parameters
        self.grid, self._done = parameters.over(activity.years, activity.codes), dict[str, Filled]()

    def __getitem__(self, name: str) -> Filled:
        if name not in self._done:
            self._done[name] = _SERIES[name][0](self) if name in _SERIES else self.fill(name)
        return self._done[name]

    def fill(
        self,
        name: str,
        given: Filled | None = None,
        extend: Extension | None = None,
        ceiling: Matrix | None = None,
    ) -> Filled:
        """By default a series reaches no further than its own figures, or those of the region around it."""
        of_waste = ("msw_collected", *_PEOPLE, "msw_landfilled")
        proxies = (
            (name, *_PEOPLE)
            if name in _PEOPLE
            else of_waste
            if name.startswith("msw")
            else ("urban_sewage", *_PEOPLE)
        )
        given = given or Filled.as_reported(self.activity[name])
        # The NBS counts the nation's people apart from the provinces'.
        return fill(given, self.activity, extend or self.with_parent, proxies, ceiling, name not in _PEOPLE)

    def with_parent(self, row: int, known: Matrix, parent: Matrix | None) -> Filled:
        surrogate = known * np.nan
        if parent is not None:
            surrogate = np.where(self._can_follow(row, known, parent), parent, np.nan)
        return Filled(
            spliced(known, surrogate), np.full(len(known), FilledBy.EXTENDED_WITH_PARENT, dtype=np.int8)
        )

    def with_urban_population(self, row: int, known: Matrix, parent: Matrix | None) -> Filled:
        """Reaches every year. A region within a province follows its parent, if it can."""
        if (
            parent is not None
            and self._can_follow(row, known, parent)[[0, -1]].all()
            and not np.isnan(parent).any()
        ):
            return self.with_parent(row, known, parent)
        persons, from_data = (its[row] for its in self._urban_trend)
        flat = persons == persons[nearest_end(known)]
        without_data = np.where(flat, FilledBy.HELD_CONSTANT, FilledBy.EXTENDED_WITH_GROWTH_RATE)
        how = np.where(from_data, FilledBy.EXTENDED_WITH_URBAN_POPULATION, without_data)
        return Filled(spliced(known, persons), how.astype(np.int8))

    def _can_follow(self, row: int, known: Matrix, parent: Matrix) -> NDArray[np.bool_]:
        """By year. Within a province, a series follows its parent's beyond an end where that is above 0."""
        within_province = self.activity.regions[self.activity.codes[row]].parent != NATION
        return np.asarray(within_province & (parent[nearest_end(known)] > 0))

    @cached_property
    def _urban_trend(self) -> tuple[Matrix, NDArray[np.bool_]]:
        """Urban people, and whether figures gave them. A region that never reports them has its parent's."""
        activity, growth = self.activity, self.grid["filling.urban_growth_per_year"].T
        known = np.where(activity["urban_population"] > 0, activity["urban_population"], np.nan)
        persons, from_data = np.empty_like(known), np.zeros(known.shape, dtype=bool)
        for row, region in enumerate(activity.regions):
            parent, own_years = (
                activity.row[region.parent or NATION],
                np.flatnonzero(~np.isnan(known[row])).tolist(),
            )
            anchors = own_years or np.flatnonzero(~np.isnan(activity["msw_landfilled"][row])).tolist()
            if region.parent and (from_data[parent].any() or not anchors):
                persons[row], from_data[row] = persons[parent], from_data[parent]
            else:
                # With nothing above it to follow, the rate acts until the region's own first figure.
                grown = np.cumprod(1 + growth[row] * (np.arange(known.shape[1]) <= min(anchors, default=0)))
                persons[row] = grown / grown[-1]
            if own_years:
                persons[row] = spliced(known[row], persons[row])
                from_data[row, own_years[0] : own_years[-1] + 1] = True
        return persons, from_data


@series("urban_population")
def urban_population(filling: Filling) -> Filled:
    return filling.fill("urban_population", None, filling.with_urban_population, filling["population"].values)


def _not_placed(name: str, filled: Filled, activity: Activity) -> Iterator[Finding]:
    """Totals that their parts miss after filling. Where all report, the quality checks see to it."""
    if name not in INDICATORS or name in _PEOPLE:
        return
    reported = activity.reported(name)
    for row, code in enumerate(activity.codes):
        if parts := activity.rows(activity.regions.parts(code)):
            gap = reported[row] - filled.values[parts].sum(axis=0)
            if (
                missed := (np.abs(gap) > ROUNDING * reported[row]) & np.isnan(reported[parts]).any(axis=0)
            ).any():
                worst = gap[missed][np.abs(gap[missed]).argmax()]
                message = say(
                    "findings.more_than_parts" if worst > 0 else "findings.less_than_parts",
                    region=activity.regions[code].name,
                    years=year_spans(activity.years[missed].tolist()),
                    indicator=indicator_name(name),
                    gap=quantity(abs(worst), INDICATORS[name].unit),
                )
                yield Finding("warning", "parts_miss_total", message, code, None, name)
