"""Activity data: the reported figure, else the sum of a region's parts when all of them are there."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from schemas.vocabulary.indicators import INDICATORS
from schemas.vocabulary.regions import Regions

Matrix = NDArray[Any]


class Activity:
    """Each indicator by region and year. NaN (null in a frame) is missing, and never counts as zero."""

    def __init__(self, observations: pl.DataFrame, regions: Regions, from_year: int | None = None) -> None:
        """`observations` has region_code, year, indicator and value, in base units."""
        self.regions = regions
        self.codes = [region.code for region in regions]
        self.row = {code: index for index, code in enumerate(self.codes)}
        years = observations["year"].unique().to_list() + ([from_year] if from_year else [])
        self.years = np.arange(min(years), max(years) + 1) if years else np.arange(0)
        # Indicators without any figure share one value, as thousands of regions make each matrix large.
        self._reported = dict.fromkeys(
            INDICATORS, np.broadcast_to(np.nan, (len(self.codes), len(self.years)))
        )
        self._values = self._reported.copy()
        for (name,), figures in observations.select("region_code", "year", "indicator", "value").group_by(
            "indicator"
        ):
            self._reported[name] = self._matrix(figures)
            self._values[name] = self._with_sums(name)

    def __getitem__(self, indicator: str) -> Matrix:
        return self._values[indicator]

    def reported(self, indicator: str) -> Matrix:
        return self._reported[indicator]

    def rows(self, codes: list[str]) -> list[int]:
        return [self.row[code] for code in codes]

    def _matrix(self, figures: pl.DataFrame) -> Matrix:
        matrix = np.full((len(self.codes), len(self.years)), np.nan)
        rows = self.rows(figures["region_code"].to_list())
        matrix[rows, figures["year"].to_numpy() - self.years[0]] = figures["value"].to_numpy()
        return matrix

    def _with_sums(self, indicator: str) -> Matrix:
        values = self._reported[indicator].copy()
        for code in reversed(self.codes) if INDICATORS[indicator].adds_up else ():
            if parts := self.regions.parts(code):
                own, by_part = values[self.row[code]], values[self.rows(parts)]
                summed = by_part.sum(axis=0)
                if indicator == "ch4_recovered":
                    # Recovery counts only where it is documented, so what some parts report is the total.
                    summed = np.where(np.isnan(by_part).all(axis=0), np.nan, np.nansum(by_part, axis=0))
                values[self.row[code]] = np.where(np.isnan(own), summed, own)
        return values
