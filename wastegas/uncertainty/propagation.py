"""Error propagation, the IPCC's Approach 1 (2006 Guidelines, vol. 1, ch. 3)."""

import numpy as np

from schemas.settings import Settings
from schemas.vocabulary.regions import NATION
from wastegas.uncertainty.draws import Z_95, Draws, Sample

# Every shared parameter, and a handful of inputs for each of the 31 provinces and the nation.
_MOST_INPUTS = 320


class Probes(Draws):
    """Stands in for random draws: each pair of columns moves one input alone to the ends of its range.

    The effects then combine as in equation 3.1, which is exact to first order for any formula. Moving
    each province's data by itself gives equation 3.2. Regions within a province move together.
    """

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.count = 2 * _MOST_INPUTS
        regions = settings.region_tree()
        self._province = {r.code: top for top in regions.parts(NATION) for r in regions.below(top)}
        self._pairs: dict[tuple[str, str], int] = {}

    def _generate(self, name: str, region: str) -> Sample:
        pair = self._pairs.setdefault((name, self._province.get(region, region)), len(self._pairs))
        z = np.zeros(self.count, dtype=np.float32)
        z[[2 * pair, 2 * pair + 1]] = -Z_95, Z_95
        return z


def propagated_spread(probed: Sample, value: float) -> float:
    """The relative 95 % half-width of a result that was computed on Probes."""
    return float(np.linalg.norm(probed[1::2] - probed[::2])) / 2 / value
