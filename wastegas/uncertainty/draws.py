"""Random draws. Each has a name, and depends on nothing but that name and the seed."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from hashlib import sha256
from typing import Any, Self, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from schemas.parameters import Parameter, Section

# Float32, along the last axis.
Sample = NDArray[Any]
T = TypeVar("T")

_MOST_REMEMBERED_BYTES = 120_000_000
Z_95 = 1.959964


def two_piece(z: Sample, low: float, middle: float, high: float, ceiling: float = np.inf) -> Sample:
    """Map standard normal draws so that `low`, `middle` and `high` are the 2.5th, 50th and 97.5th percentile.

    Each side is a normal of its own width. Beyond the range, the tails bend so as to stay within 0 and
    the ceiling; clipping would pile draws up on the bound.
    """
    x = middle + z * np.where(z < 0, middle - low, high - middle) / Z_95
    if high > 4 * middle > 0:
        # A range that spans orders of magnitude is even on a log scale.
        x = np.where(
            z > 0, middle * (high / middle) ** (np.minimum(z, Z_95) / Z_95) + np.maximum(x - high, 0), x
        )
    for end, room, side in ((low, low, -1), (high, ceiling - high, 1)):
        excess = np.maximum(side * (x - end), 0)
        if np.isfinite(room):
            x = np.where(excess > 0, end + side * room * -np.expm1(-excess / (room or 1)), x)
    return np.asarray(x, dtype=np.float32)


def log_sigma(spread: float | NDArray[Any]) -> NDArray[Any]:
    """Of a lognormal whose 95 % range reaches 1 + spread times its median."""
    return np.asarray(np.log1p(spread) / Z_95)


def from_zero(z: Sample, upward: float | NDArray[Any]) -> Sample:
    """A multiplier with a mean of 1, whose 95 % range runs from 0 to 1 + `upward` times its median."""
    # The last term is what clipping at zero adds.
    mean = 1 + (upward - 1) / Z_95 / np.sqrt(2 * np.pi) + 0.00482
    return np.asarray(np.maximum(1 + z / Z_95 * np.where(z < 0, 1, upward), 0) / mean)


class _Memory:
    """It empties itself when full, as parameters that differ by region could fill any memory."""

    def __init__(self) -> None:
        self._values: dict[Hashable, Any] = {}
        self._arrays: set[int] = set()
        self._size_bytes = 0

    def recall(self, key: Hashable, work: Callable[[], T]) -> T:
        if (found := self._values.get(key)) is None:
            found = work()
            if self._size_bytes > _MOST_REMEMBERED_BYTES:
                self._values, self._arrays, self._size_bytes = {}, set(), 0
            self._values[key] = found
            for array in _arrays_in(found):
                self._size_bytes += array.nbytes * (id(array) not in self._arrays)
                self._arrays.add(id(array))
        return cast(T, found)


def _arrays_in(value: Any) -> Iterator[Sample]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, Section):
        yield from _arrays_in(vars(value))
    elif isinstance(value, dict | list | tuple):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _arrays_in(part)


class Draws:
    """A draw without a region is shared by all regions, years and scenarios."""

    def __init__(self, count: int, seed: int) -> None:
        self.count, self._seed = count, seed
        self.asked: set[str] = set()
        """The names of the shared draws that have been drawn."""
        self._shared = _Memory()
        self._regional: dict[Hashable, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"asked": set(), "_shared": _Memory(), "_regional": {}}

    def for_a_region(self) -> Self:
        """The same draws, with a memory for one region's work that goes when the region is done."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), asked=set(), _regional={})
        return other

    def remembered(self, key: Hashable, work: Callable[[], T], region: str = "") -> T:
        """For what all regions, or one region's methods, ask for again. `key` must decide it."""
        if not region:
            return self._shared.recall(key, work)
        if (region, key) not in self._regional:
            self._regional[region, key] = work()
        return cast(T, self._regional[region, key])

    def normal(self, name: str, region: str = "") -> Sample:
        def draw() -> Sample:
            digest = int.from_bytes(sha256(f"{name}\0{region}".encode()).digest()[:16])
            return np.random.default_rng([self._seed, digest]).standard_normal(self.count, dtype=np.float32)

        if not region:
            self.asked.add(name)
        return self.remembered(name, draw, region)

    def factor(self, name: str, spread: float | NDArray[Any], region: str = "") -> Sample:
        """A lognormal multiplier with a mean of 1, so that sums over regions stay unbiased."""
        sigma = log_sigma(spread).astype(np.float32)
        return np.asarray(np.exp(sigma * self.normal(name, region) - sigma**2 / 2))

    def symmetric(self, name: str, spread: float, region: str = "") -> Sample:
        """A multiplier within 1 ± spread in 95 % of the draws, and never negative."""
        return self.remembered(
            (name, spread), lambda: two_piece(self.normal(name, region), 1 - spread, 1, 1 + spread), region
        )

    def parameter(self, name: str, row: Parameter, value: float) -> Sample:
        """Draws of a parameter at this value. Those of one name move together."""

        def draw() -> Sample:
            at = row.set_to(value)
            if at.low is None or at.high is None or at.low == at.high:
                return np.full(1, value, dtype=np.float32)
            return two_piece(self.normal(name), at.low, value, at.high, at.bounds[1])

        return self.remembered(
            (name, row.value if row.low is not None else None, row.low, row.high, value), draw
        )

    def shares(self, shares: Mapping[str, tuple[NDArray[Any], NDArray[Any]]]) -> dict[str, Sample]:
        """Draws of the shares of a whole, from their values and spreads by year. Their sum stays."""
        given = np.array(list(shares.values()), dtype=np.float32)[..., None]
        if (given == given[:, :, :1]).all():
            given = given[:, :, 0]

        def draw() -> dict[str, Sample]:
            moved = {
                name: its[0] * self.factor(name, its[1])
                for name, its in zip(shares, given, strict=True)
                if its[0].any()
            }
            scale = given[:, 0].sum(axis=0) / sum(moved.values())
            return {
                name: moved[name] * scale if name in moved else np.zeros(1, np.float32) for name in shares
            }

        return self.remembered((*shares, given.tobytes()), draw)
