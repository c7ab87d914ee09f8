"""The error of activity data. It is the region's own, and lasts over its years."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.settings.uncertainty import spread_keys
from wastegas.activity.filling import FilledBy
from wastegas.activity.parameters import ParameterGrid
from wastegas.activity.series import Matrix
from wastegas.uncertainty.draws import Draws, Sample


def by_year(draw: Callable[..., Sample], *series: Matrix) -> Sample:
    """Draws for each year's values. If all years have the same, they stay one row."""
    years = list(zip(*(values.tolist() for values in series), strict=True))
    drawn = {values: draw(*values) for values in set(years)}
    return drawn[years[0]] if len(drawn) == 1 else np.array([drawn[values] for values in years])


@dataclass(frozen=True)
class ActivityError:
    """Of one indicator in one region."""

    name: str
    region_code: str
    spreads: Matrix
    """By year."""

    def __call__(self, draws: Draws) -> Sample:
        return by_year(lambda spread: draws.factor(self.name, spread, self.region_code), self.spreads)

    def each_year(self, draws: Draws) -> list[Sample]:
        drawn = {
            spread: draws.factor(self.name, spread, self.region_code) for spread in set(self.spreads.tolist())
        }
        return [drawn[spread] for spread in self.spreads.tolist()]

    @classmethod
    def of(
        cls, indicator: str, filled_by: NDArray[np.int8], grid: ParameterGrid
    ) -> Callable[[Any, Any], "ActivityError"]:
        """Gives a function of the years and the column in `grid`."""
        reported, filled = spread_keys(indicator)
        spreads = np.where(filled_by >= FilledBy.SHARED_FROM_TOTAL, grid[filled], grid[reported])
        return lambda years, column: cls(reported, grid.codes[column], spreads[years, column])
