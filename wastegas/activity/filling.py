"""Filling the gaps in any series by the IPCC's splicing techniques (2006 Guidelines, vol. 1, ch. 5).

Reported values are never replaced. Parents are filled before their children, in this order:
share out a parent's total, interpolate, then extend both ends with a surrogate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from schemas.vocabulary.regions import NATION, Region
from wastegas.activity.series import Activity, Matrix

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
    EXTENDED_WITH_COLLECTED_WASTE = 8
    DEFAULT_SERIES = 9


@dataclass(frozen=True)
class Filled:
    """By region and year, or one region's by year. Where there is nothing to go on, it stays NaN."""

    values: Matrix
    filled_by: NDArray[np.int8]

    @classmethod
    def as_reported(cls, values: Matrix) -> "Filled":
        return cls(values, np.zeros(values.shape, dtype=np.int8))

    @property
    def is_filled(self) -> NDArray[np.bool_]:
        return self.filled_by >= FilledBy.SHARED_FROM_TOTAL


# Gives a region's series beyond its ends, from its row, what is known of it, and its parent's series.
Extension = Callable[[int, Matrix, Matrix | None], Filled]


def fill(
    given: Filled,
    activity: Activity,
    extend: Extension,
    proxies: tuple[str, ...],
    ceiling: Matrix | None = None,
    exact_totals: bool = True,
) -> Filled:
    """`proxies` size a region that never reports the series, in order of preference.

    No filled value exceeds `ceiling`. Unless `exact_totals`, parts are not expected to sum to their total.
    """
    values, filled_by, reported = given.values.copy(), given.filled_by.copy(), given.values
    if np.isnan(values).all():
        return given
    most = (
        np.full(values.shape, np.inf)
        if ceiling is None
        else np.where(np.isnan(ceiling), np.inf, ceiling.clip(0))
    )
    idle = ~np.array([operating(region, activity.years) for region in activity.regions]) & np.isnan(values)
    values[idle], filled_by[idle] = 0, FilledBy.NOT_OPERATING
    for row, region in enumerate(activity.regions):
        # The provinces' gaps are filled from their own figures, and not from a filled national one.
        total = values[row].copy()
        parent = values[activity.row[region.parent]] if region.parent else None
        series = np.where(idle[row], np.nan, values[row])
        if (known := np.flatnonzero(~np.isnan(series))).size:
            whole, gaps = extend(row, series, parent), np.isnan(values[row])
            whole.filled_by[known[0] : known[-1]] = FilledBy.INTERPOLATED
            values[row, gaps], filled_by[row, gaps] = (
                np.minimum(whole.values, most[row])[gaps],
                whole.filled_by[gaps],
            )
        elif np.isnan(values[row]).any():
            # Years before opening are no basis for the years of operation.
            values[row] = np.nan
        if parts := activity.rows(activity.regions.parts(region.code)):
            total = total if region.code == NATION else values[row]
            # A filled total less reported parts would load all its error on the few that lack the year.
            usable = ~np.isnan(reported[row]) | np.isnan(reported[parts]).all(axis=0)
            proxy = _proxy_shares(parts, activity, proxies)
            shares = _shared_out(
                total, usable, values[parts], reported[parts], proxy, most[parts], exact_totals
            )
            filled_by[parts] = np.where(np.isnan(shares), filled_by[parts], FilledBy.SHARED_FROM_TOTAL)
            values[parts] = np.where(np.isnan(shares), values[parts], shares)
    return Filled(values, filled_by)


def operating(region: Region, years: NDArray[np.int_]) -> NDArray[np.bool_]:
    return np.asarray((years >= (region.opened or 0)) & (years <= (region.closed or 9999)))


def interpolated(series: Matrix) -> Matrix:
    """Straight lines between the known values, and flat beyond them."""
    (known,) = (~np.isnan(series)).nonzero()
    return np.asarray(np.interp(np.arange(len(series)), known, series[known])) if known.size else series


def nearest_end(series: Matrix) -> NDArray[np.int_]:
    """For each year: itself if it lies between known values, else the first or last known one."""
    (known,), years = (~np.isnan(series)).nonzero(), np.arange(len(series))
    years[: known[0]], years[known[-1] :] = known[0], known[-1]
    return years


def spliced(series: Matrix, surrogate: Matrix) -> Matrix:
    """Interpolated inside, and following the surrogate beyond the first and last known value."""
    end = nearest_end(series)
    growth = np.divide(surrogate, surrogate[end], out=surrogate * 0 + 1, where=surrogate[end] > 0)
    return np.asarray(interpolated(series) * np.where(end == np.arange(len(series)), 1, growth))


def _shared_out(
    total: Matrix,
    usable: NDArray[np.bool_],
    values: Matrix,
    reported: Matrix,
    proxy: Matrix,
    most: Matrix,
    exact: bool,
) -> Matrix:
    """What the parts that lack a year get of the total, less what the others report. NaN elsewhere."""
    shares, lacking = np.full(values.shape, np.nan), np.isnan(values)
    # If the parts that report already exceed the total, it cannot say that the others have nothing.
    usable = usable & (np.nansum(values, axis=0) <= total * (1 + TOLERANCE)) & lacking.any(axis=0)
    if not usable.any():
        return shares
    level = interpolated(total)
    seen_in = np.where(np.isnan(reported) | (level == 0), np.nan, level)
    own = np.array([interpolated(row) for row in reported / seen_in])
    # A share speaks only for as much as the total was when it was seen. Dumping in 2019 was a fortieth
    # of that in 2005, so who dumped the last of it says little about the rest.
    trust = np.minimum(np.array([interpolated(row) for row in seen_in]) / np.maximum(level, 1e-9), 1)
    weights = np.where(
        np.isnan(own), proxy, np.where(np.isnan(proxy), own, trust * own + (1 - trust) * proxy)
    )
    for year in np.flatnonzero(usable):
        takers = lacking[:, year]
        rest = max(total[year] - np.nansum(values[:, year]), 0)
        if not exact and not takers.all():
            rest = total[year] * weights[takers, year].sum()
        alone = np.ones(takers.sum()) if takers.sum() == 1 or rest == 0 else np.zeros(1)
        for weight in (weights[takers, year], proxy[takers, year], alone):
            if weight.sum() > 0:
                shares[takers, year] = _portions(rest, weight, most[takers, year])
                break
    return shares


def _portions(amount: float, weights: Matrix, most: Matrix) -> Matrix:
    """By weight. What one cannot take goes to the others, and what none can take is left over."""
    full = np.zeros(len(weights), dtype=bool)
    while True:
        open_weights = np.where(full, 0, weights)
        portions = np.where(
            full, most, (amount - most[full].sum()) * open_weights / (open_weights.sum() or 1)
        )
        if not (over := portions > most).any():
            return portions
        full |= over


def _proxy_shares(parts: list[int], activity: Activity, proxies: tuple[str, ...]) -> Matrix:
    """Each part's share of the first proxy that every part reports in some year, else NaN."""
    for indicator in proxies:
        size = np.array([interpolated(series) for series in activity[indicator][parts]])
        if (size.sum(axis=0) > 0).all():
            return np.asarray(size / size.sum(axis=0))
    return np.full((len(parts), len(activity.years)), np.nan)
