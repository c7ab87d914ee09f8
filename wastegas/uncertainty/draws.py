"""Random draws. Each has a name, and depends on nothing but that name and the seed."""

from collections.abc import Mapping
from functools import lru_cache
from hashlib import sha256
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from schemas.parameters import SHARE, Section, merge, nest
from schemas.settings import Settings

# Float32, along the last axis.
Sample = NDArray[Any]
SectionT = TypeVar("SectionT", bound=Section)
KeyT = TypeVar("KeyT")

Z_95 = 1.959964


def two_piece(z: Sample, low: float, middle: float, high: float, ceiling: float = np.inf) -> Sample:
    """Map standard normal draws so that `low`, `middle` and `high` are the 2.5th, 50th and 97.5th percentile.

    Each side is a normal of its own width. Beyond the range, the tails bend so as to stay within 0 and
    the ceiling; clipping would pile draws up on the bound.
    """
    x = middle + z * np.where(z < 0, middle - low, high - middle) / Z_95
    for end, room, side in ((low, low, -1), (high, ceiling - high, 1)):
        excess = np.maximum(side * (x - end), 0)
        if np.isfinite(room):
            x = np.where(excess > 0, end + side * room * -np.expm1(-excess / (room or 1)), x)
    return np.asarray(x, dtype=np.float32)


class Draws:
    """A draw without a region is shared by all regions, years and scenarios."""

    def __init__(self, settings: Settings) -> None:
        self.count = settings.uncertainty.draws
        self.shared: dict[str, Sample] = {}
        self._drawn: dict[str, Sample] = {}
        self._seed = settings.uncertainty.seed
        self._parameters = settings.parameters_with_ranges()

    def normal(self, name: str, region: str = "") -> Sample:
        if region:
            return self._generate(name, region)
        if name not in self.shared:
            self.shared[name] = self._generate(name, region)
        return self.shared[name]

    def factor(self, name: str, spread: float, region: str = "") -> Sample:
        """A lognormal multiplier with a mean of 1, so that sums over regions stay unbiased."""
        sigma = float(np.log1p(spread)) / Z_95
        return np.asarray(np.exp(sigma * self.normal(name, region) - sigma**2 / 2))

    def symmetric(self, name: str, spread: float, region: str = "") -> Sample:
        """A multiplier within 1 ± spread in 95 % of the draws, and never negative."""
        return two_piece(self.normal(name, region), 1 - spread, 1, 1 + spread)

    def parameter(self, key: str, drawn_as: str | None = None) -> Sample:
        """Draws of a setting. Settings with one `drawn_as` move together."""
        row = self._parameters[key]
        if row.low is None or row.high is None or row.low == row.high:
            return np.full(self.count, row.value, dtype=np.float32)
        ceiling = 1 if row.unit == SHARE else np.inf
        if key not in self._drawn:
            self._drawn[key] = two_piece(self.normal(drawn_as or key), row.low, row.value, row.high, ceiling)
        return self._drawn[key]

    def shares(self, name: str, shares: Mapping[KeyT, float], spread: float) -> dict[KeyT, Sample]:
        """Draws of the shares of a whole, which still sum to what they did."""
        moved = {part: share * self.factor(f"{name}.{part}", spread) for part, share in shares.items()}
        scale = sum(shares.values()) / np.sum(list(moved.values()), axis=0)
        return {part: share * scale for part, share in moved.items()}

    def section(self, name: str, section: SectionT) -> SectionT:
        """The settings with draws in place of each uncertain value, for the method's own formula."""
        uncertain = (
            key for key, row in self._parameters.items() if key.startswith(f"{name}.") and row.range_source
        )
        drawn: dict[str, Any] = nest({key: self.parameter(key) for key in uncertain}).get(name, {})
        return section.model_copy(update=merge(dict(section), drawn))

    def _generate(self, name: str, region: str) -> Sample:
        return _standard_normal(self._seed, self.count, name, region)


# Every method and scenario asks again for the same few draws of a region.
@lru_cache(maxsize=256)
def _standard_normal(seed: int, count: int, name: str, region: str) -> Sample:
    digest = int.from_bytes(sha256(f"{name}\0{region}".encode()).digest()[:16])
    return np.random.default_rng([seed, digest]).standard_normal(count, dtype=np.float32)
