"""Error propagation, the IPCC's Approach 1 (2006 Guidelines, vol. 1, ch. 3)."""

from collections.abc import Callable, Mapping

import numpy as np

from wastegas.uncertainty.draws import Z_95, Draws, Sample

_INPUTS_AT_ONCE = 512


class Probes(Draws):
    """Stands in for random draws: each pair of columns moves one input alone to the ends of its range.

    The effects then combine as in equation 3.1, which is exact to first order for any formula. Moving
    each region's data by itself gives equation 3.2. The regions of one of the `groups` move together.
    """

    def __init__(self, groups: Mapping[str, str], pairs: dict[tuple[str, str], int], first: int) -> None:
        """`pairs` numbers the inputs as they are asked for. Those from `first` on get the columns."""
        self._groups, self._pairs, self._first = groups, pairs, first
        super().__init__(2 * _INPUTS_AT_ONCE, 0)

    def normal(self, name: str, region: str = "") -> Sample:
        pair = (
            self._pairs.setdefault((name, self._groups.get(region, region)), len(self._pairs)) - self._first
        )
        z = np.zeros(self.count, dtype=np.float32)
        if 0 <= pair < _INPUTS_AT_ONCE:
            z[2 * pair : 2 * pair + 2] = -Z_95, Z_95
        return z


def probed(compute: Callable[[Probes], dict[str, Sample]], groups: Mapping[str, str]) -> dict[str, Sample]:
    """The results with each input moved alone. How many inputs there are shows only as they are computed."""
    pairs: dict[tuple[str, str], int] = {}
    passes = [compute(Probes(groups, pairs, 0))]
    passes += [compute(Probes(groups, pairs, i)) for i in range(_INPUTS_AT_ONCE, len(pairs), _INPUTS_AT_ONCE)]
    return {name: np.concatenate([its[name] for its in passes]) for name in passes[0]}


def propagated_spread(moved: Sample, value: float) -> float:
    """The relative 95 % half-width of a result that `probed` gave."""
    return float(np.linalg.norm(moved[1::2] - moved[::2])) / 2 / value
