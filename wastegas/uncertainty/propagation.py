"""Error propagation, the IPCC's Approach 1 (2006 Guidelines, vol. 1, ch. 3)."""

from collections.abc import Iterable, Mapping

import numpy as np

from wastegas.uncertainty.draws import Z_95, Draws, Sample


class Probes(Draws):
    """Stands in for random draws: each pair of columns moves one input alone to the ends of its range.

    The effects then combine as in equation 3.1, which is exact to first order for any formula. Moving
    each region's data by itself gives equation 3.2. The regions of one of the `groups` move together.
    """

    def __init__(self, inputs: Iterable[tuple[str, str]], groups: Mapping[str, str]) -> None:
        self._groups = groups
        distinct = sorted({(name, groups.get(region, region)) for name, region in inputs})
        self._pairs = {key: pair for pair, key in enumerate(distinct)}
        super().__init__(2 * len(distinct) or 2, 0)

    def normal(self, name: str, region: str = "") -> Sample:
        pair, z = self._pairs[name, self._groups.get(region, region)], np.zeros(self.count, dtype=np.float32)
        z[[2 * pair, 2 * pair + 1]] = -Z_95, Z_95
        return z


def propagated_spread(probed: Sample, value: float) -> float:
    """The relative 95 % half-width of a result that was computed on Probes."""
    return float(np.linalg.norm(probed[1::2] - probed[::2])) / 2 / value
