"""The error of activity data. It lasts over the years. Part is the region's own, and part common to all."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.settings.uncertainty import spread_keys
from wastegas.activity.filling import FilledBy
from wastegas.activity.parameters import ParameterGrid
from wastegas.activity.series import Matrix
from wastegas.uncertainty.draws import Z_95, Draws, Sample, from_zero, log_sigma


def by_year(draw: Callable[..., Sample], *series: Matrix) -> Sample:
    """Draws for each year's values. If all years have the same, they stay one row."""
    years = list(zip(*(values.tolist() for values in series), strict=True))
    drawn = {values: draw(*values) for values in set(years)}
    if len(drawn) == 1:
        return drawn[years[0]]
    alike = dict(zip(drawn, np.broadcast_arrays(*drawn.values()), strict=True))
    return np.array([alike[values] for values in years])


@dataclass(frozen=True)
class ActivityError:
    """Of one series, by year and region, or by year for one region."""

    series: str
    widths: Matrix
    """Log-scale widths: common to reported figures, common to filled ones, and the region's own.
    Then the upper spread of an error that reaches down to zero."""
    region_code: str = ""

    @classmethod
    def of(cls, series: str, filled_by: NDArray[np.int8], grid: ParameterGrid) -> "ActivityError":
        if not (keys := spread_keys(series)):
            return cls(series, np.zeros((4, *filled_by.shape)))
        reported, filled = (log_sigma(grid[key]) for key in keys)
        common, own = np.sqrt(share := grid["uncertainty.common_share"]), np.sqrt(1 - share)
        # A share of a reported total has that total's error, and one of its own.
        is_reported, is_share = (
            filled_by < FilledBy.SHARED_FROM_TOTAL,
            filled_by == FilledBy.SHARED_FROM_TOTAL,
        )
        # Dumping is the small difference of two large figures, and can stop from one year to the next.
        reaches_zero = (series == "msw_dumped") & (is_share | (filled_by == FilledBy.INTERPOLATED))
        filled = np.where(reaches_zero, 0, filled)
        widths = [
            np.where(is_reported | is_share, reported * common, 0),
            np.where(is_reported | is_share, 0, filled * common),
            np.where(is_reported, reported * own, np.where(is_share, filled, filled * own)),
            np.where(reaches_zero, grid["uncertainty.filled_dumped"], 0),
        ]
        return cls(series, np.array(widths))

    def at(self, years: Any, column: int, code: str) -> "ActivityError":
        return ActivityError(self.series, self.widths[:, years, column], code)

    def __call__(self, draws: Draws, years: list[int] | slice = slice(None)) -> Sample:
        return by_year(partial(self.factor, draws), *self.widths[:, years])

    def factor(self, draws: Draws, *widths: float) -> Sample:
        """For one year's widths. It has a mean of 1, so that sums over regions stay unbiased."""
        return draws.remembered((self.series, widths), lambda: self._drawn(draws, *widths), self.region_code)

    def ends(self) -> tuple[Matrix, Matrix]:
        """The 95 % range, relative to the value. An error that reaches zero dwarfs the others."""
        sigma, upward = np.linalg.norm(self.widths[:3], axis=0), self.widths[3]
        low, high = (
            np.where(upward > 0, from_zero(np.array(z), upward), np.exp(sigma * z - sigma**2 / 2))
            for z in (-Z_95, Z_95)
        )
        return low, high

    def _drawn(self, draws: Draws, reported: float, filled: float, own: float, upward: float) -> Sample:
        key, filled_key = spread_keys(self.series) or ("", "")
        # A region's people and its urban people are counted together.
        own_name = key if key.endswith("population") else self.series
        terms = [
            (reported, key, ""),
            (filled, f"{filled_key}.{self.series}", ""),
            (own, own_name, self.region_code),
        ]
        exponent = sum(
            (width * draws.normal(name, region) - width**2 / 2 for width, name, region in terms if width),
            np.zeros(1, np.float32),
        )
        factor = np.exp(exponent)
        return np.asarray(
            factor * from_zero(draws.normal(own_name, self.region_code), upward) if upward else factor,
            dtype=np.float32,
        )
