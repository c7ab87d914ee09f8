"""Filling the gaps in a series by the IPCC's splicing techniques (2006 Guidelines, vol. 1, ch. 5).

Reported values are never replaced. Parents are filled before their children, in this order:
share out a parent's total, interpolate, then extend both ends with a surrogate.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from schemas.vocabulary.regions import NATION, Region
from wastegas.activity.series import Activity, Matrix

# In order of preference: what sizes a region that never reports the series itself.
_PROXIES = ("msw_collected", "urban_population", "population", "msw_landfilled")
# Parts may miss their total by this share, through rounding or small revisions.
TOLERANCE = 0.01


class FilledBy(IntEnum):
    """How a value was made. From SHARED_FROM_TOTAL on, it counts as filled."""

    REPORTED = 0
    NOT_OPERATING = 1
    SHARED_FROM_TOTAL = 2
    INTERPOLATED = 3
    EXTENDED_WITH_PARENT = 4
    EXTENDED_WITH_URBAN_POPULATION = 5
    EXTENDED_WITH_GROWTH_RATE = 6
    HELD_CONSTANT = 7


@dataclass(frozen=True)
class Filled:
    """By region and year. A region with nothing to go on stays NaN."""

    values: Matrix
    filled_by: NDArray[np.int8]

    @classmethod
    def as_reported(cls, values: Matrix) -> "Filled":
        return cls(values, np.zeros(values.shape, dtype=np.int8))

    @property
    def is_filled(self) -> NDArray[np.bool_]:
        return self.filled_by >= FilledBy.SHARED_FROM_TOTAL


@dataclass(frozen=True)
class UrbanTrend:
    """Urban population by region and year. A region that never reports it has its parent's."""

    persons: Matrix
    from_data: NDArray[np.bool_]
    """False where only the growth rate, or holding the last value, gave the trend."""


def urban_trend(activity: Activity, growth_per_year: Matrix) -> UrbanTrend:
    known = np.where(activity["urban_population"] > 0, activity["urban_population"], np.nan)
    persons, from_data = np.empty_like(known), np.zeros(known.shape, dtype=bool)
    year = np.arange(len(activity.years))
    for row, region in enumerate(activity.regions):
        parent, own_years = activity.row[region.parent or NATION], _known(known[row])
        anchors = own_years or _known(activity["msw_landfilled"][row])
        if region.parent and (from_data[parent].any() or not anchors):
            persons[row], from_data[row] = persons[parent], from_data[parent]
        else:
            # With nothing above it to follow, the rate acts until the region's own first figure.
            grown = np.cumprod(1 + growth_per_year[row] * (year <= min(anchors, default=0)))
            persons[row] = grown / grown[-1]
        if own_years:
            persons[row] = _spliced(known[row], persons[row])
            from_data[row, own_years[0] : own_years[-1] + 1] = True
    return UrbanTrend(persons, from_data)


def fill(reported: Matrix, activity: Activity, urban: UrbanTrend) -> Filled:
    """Fill any indicator for every region but the nation, which is the sum of the provinces."""
    values = reported.copy()
    filled_by = np.full(values.shape, FilledBy.REPORTED, dtype=np.int8)
    for row, region in enumerate(activity.regions):
        idle = ~operating(region, activity.years) & np.isnan(values[row])
        values[row, idle], filled_by[row, idle] = 0, FilledBy.NOT_OPERATING
    for row, region in enumerate(activity.regions):
        if region.parent:
            _complete(values, filled_by, region, activity, urban)
        if parts := activity.rows(activity.regions.parts(region.code)):
            shares = _shared_out(values[row], ~np.isnan(reported[row]), parts, values, reported, activity)
            filled_by[parts] = np.where(np.isnan(shares), filled_by[parts], FilledBy.SHARED_FROM_TOTAL)
            values[parts] = np.where(np.isnan(shares), values[parts], shares)
    return Filled(values, filled_by)


def operating(region: Region, years: NDArray[np.int_]) -> NDArray[np.bool_]:
    return np.asarray((years >= (region.opened or 0)) & (years <= (region.closed or 9999)))


def _known(series: Matrix) -> list[int]:
    return list(np.flatnonzero(~np.isnan(series)))


def _interpolated(series: Matrix) -> Matrix:
    """Straight lines between the known values, and flat beyond them."""
    known = np.flatnonzero(~np.isnan(series))
    return np.asarray(np.interp(np.arange(len(series)), known, series[known])) if known.size else series


def _spliced(series: Matrix, surrogate: Matrix) -> Matrix:
    """Interpolated inside, and following the surrogate beyond the first and last known value."""
    known = np.flatnonzero(~np.isnan(series))
    anchor = np.clip(np.arange(len(series)), known[0], known[-1])
    growth = np.divide(surrogate, surrogate[anchor], out=np.ones(len(series)), where=surrogate[anchor] > 0)
    return np.asarray(_interpolated(series) * growth)


def _complete(
    values: Matrix, filled_by: NDArray[np.int8], region: Region, activity: Activity, urban: UrbanTrend
) -> None:
    row, parent = activity.row[region.code], activity.row[region.parent or NATION]
    series = np.where(filled_by[row] == FilledBy.NOT_OPERATING, np.nan, values[row])
    known = np.flatnonzero(~np.isnan(series))
    if not known.size:
        # Years before opening are no basis for the years of operation.
        values[row] = np.nan if np.isnan(values[row]).any() else values[row]
        return
    year = np.arange(len(series))
    if region.parent != NATION and (values[parent, known[[0, -1]]] > 0).all():
        surrogate, how = values[parent], np.full(len(series), FilledBy.EXTENDED_WITH_PARENT)
    else:
        surrogate = urban.persons[row]
        flat = surrogate == surrogate[np.clip(year, known[0], known[-1])]
        without_data = np.where(flat, FilledBy.HELD_CONSTANT, FilledBy.EXTENDED_WITH_GROWTH_RATE)
        how = np.where(urban.from_data[row], FilledBy.EXTENDED_WITH_URBAN_POPULATION, without_data)
    how[known[0] : known[-1]] = FilledBy.INTERPOLATED
    gaps = np.isnan(values[row])
    values[row, gaps], filled_by[row, gaps] = _spliced(series, surrogate)[gaps], how[gaps]


def _shared_out(
    total: Matrix,
    total_is_reported: NDArray[np.bool_],
    parts: list[int],
    values: Matrix,
    reported: Matrix,
    activity: Activity,
) -> Matrix:
    """What the parts that lack a year get of the total, less what the others report. NaN elsewhere."""
    shares = np.full((len(parts), len(total)), np.nan)
    lacking = np.isnan(values[parts])
    # A filled total less reported parts would load all its error on the few that lack the year.
    usable = ~np.isnan(total) & (total_is_reported | np.isnan(reported[parts]).all(axis=0))
    if not usable.any():
        return shares
    proxy = _proxy_shares(parts, activity)
    level = _interpolated(total)
    seen_in = np.where(np.isnan(reported[parts]) | (level == 0), np.nan, level)
    own = np.array([_interpolated(row) for row in reported[parts] / seen_in])
    # A share speaks only for as much as the total was when it was seen. Dumping in 2019 was a fortieth
    # of that in 2005, so who dumped the last of it says little about the rest.
    trust = np.minimum(np.array([_interpolated(row) for row in seen_in]) / np.maximum(level, 1e-9), 1)
    weights = np.where(
        np.isnan(own), proxy, np.where(np.isnan(proxy), own, trust * own + (1 - trust) * proxy)
    )
    # If the parts that report already exceed the total, it cannot say that the others have nothing.
    usable &= np.nansum(values[parts], axis=0) <= total * (1 + TOLERANCE)
    for year in np.flatnonzero(usable & lacking.any(axis=0)):
        takers = lacking[:, year]
        rest = max(total[year] - np.nansum(values[parts, year]), 0)
        alone = np.ones(takers.sum()) if takers.sum() == 1 or rest == 0 else np.zeros(1)
        for weight in (weights[takers, year], proxy[takers, year], alone):
            if weight.sum() > 0:
                shares[takers, year] = rest * weight / weight.sum()
                break
    return shares


def _proxy_shares(parts: list[int], activity: Activity) -> Matrix:
    """Each part's share of the first proxy that every part reports in some year, else NaN."""
    for indicator in _PROXIES:
        size = np.array([_interpolated(series) for series in activity[indicator][parts]])
        if (size.sum(axis=0) > 0).all():
            return np.asarray(size / size.sum(axis=0))
    return np.full((len(parts), len(activity.years)), np.nan)
