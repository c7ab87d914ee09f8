"""What measurements say about a site's gas, past and future. docs/predict.md writes out the model.

log gas = log curve + level + a random walk + scatter

The curve is one of a small family, and the rest is Gaussian, so each member is solved exactly and
weighed by how well it explains the measurements. Nothing is optimised, so nothing can run to a limit.
"""

from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np

from schemas.settings.site_prediction import Prediction
from wastegas.landfill.decay import Array

DRAWS = 1024
# Of all odd steps, it spreads 1024 points most evenly in four dimensions (the P2 criterion).
_LATTICE_STEP = 27
# k, in standard deviations of its prior.
_K_STEPS = np.linspace(-3, 3, 13)
# Wells follow a fall in generation at once, but lag behind new waste: the share of a rise that they get.
_RISE_SHARES = np.linspace(0, 1, 5)
# Far larger rises, as at a young site, were not in the data, and are beyond any lag of the wells.
_MOST_RISE_MISSED = np.log(2)
# A site may be calmer or wilder than most. This gives the band its heavy tails.
_UNREST = np.array([0.5, 1, 2])
_SHORTEST_METERING_YEARS = 1 / 12


@dataclass(frozen=True)
class Curves:
    """Methane by member of the family and by year, at the prior yield."""

    k: Array
    generated_m3: Array
    visible: Array
    """By year, the share of it that a meter would see."""
    lags: bool
    """The meter is behind wells."""


@dataclass(frozen=True)
class Windows:
    """Stretches of time, as the share of each year that lies in them: by window and year."""

    covers: Array

    def __getitem__(self, index: slice) -> "Windows":
        return Windows(self.covers[index])

    @property
    def weights(self) -> Array:
        return np.asarray(self.covers / self.covers.sum(axis=1, keepdims=True))

    @property
    def middles(self) -> Array:
        return np.asarray(self.weights @ np.arange(self.covers.shape[1]))

    @property
    def scatter_variance(self) -> Array:
        """Against that of a whole year."""
        return np.asarray(1 / np.clip(self.covers.sum(axis=1), _SHORTEST_METERING_YEARS, 1))


def curves(deposits_t: Array, l0: float, k: float, k_spread: float, visible: Array, *, lags: bool) -> Curves:
    """First-order decay from 1 January after the deposit, as in `scholl_canyon`."""
    rates, ages = k * np.exp(k_spread * _K_STEPS), np.arange(len(visible) - 1)
    per_tonne = (np.append(0, l0 * -np.expm1(-rate) * np.exp(-rate * ages)) for rate in rates)
    generated = np.array([np.convolve(deposits_t, series)[: len(visible)] for series in per_tonne])
    return Curves(rates, generated, visible, lags)


class Posterior:
    """`DRAWS` equally likely versions of a site. The same ones serve every year, so bands are smooth."""

    def __init__(self, p: Prediction, family: Curves, windows: Windows, measured_m3: Array) -> None:
        self._p, self._windows = p, windows
        self._now = float(windows.middles[-1]) if len(measured_m3) else None
        shares = _RISE_SHARES if family.lags and self._now is not None else np.ones(1)
        self._curves = _as_metered(family, shares, round(self._now or 0))
        self._misses = np.log(measured_m3) - np.log(self._curves @ windows.weights.T)
        own = self._walk(windows, windows) + np.diag(p.scatter**2 * windows.scatter_variance)
        covariance = p.level_spread**2 + _UNREST[:, None, None] ** 2 * own
        self._precision = np.linalg.inv(covariance)

        surprise = np.einsum("ci,uij,cj->cu", self._misses, self._precision, self._misses)
        log_weight = -(np.repeat(_K_STEPS**2, len(shares))[:, None] + surprise) / 2
        log_weight -= np.linalg.slogdet(covariance)[1] / 2
        cumulative = np.cumsum(np.exp(log_weight - log_weight.max()))
        members = np.searchsorted(cumulative / cumulative[-1], _uniforms()[0])
        self._curve, self._unrest = np.divmod(members, len(_UNREST))
        self._k_index = self._curve // len(shares)
        self._family = family

        gain = p.level_spread**2 * self._precision.sum(axis=1)
        self._level_sd = p.level_spread * np.sqrt(1 - gain.sum(axis=1))
        mean = (self._misses @ gain.T)[self._curve, self._unrest]
        self.level: Array = mean + self._level_sd[self._unrest] * normals()[0]
        """By draw: the logarithm of the gas over its curve, at the last measurement."""

    @property
    def k(self) -> Array:
        return np.asarray(self._family.k[self._k_index])

    @property
    def generated_m3(self) -> Array:
        """By draw and year, at the prior yield."""
        return np.asarray(self._family.generated_m3[self._k_index])

    def metered_m3(self, windows: Windows) -> Array:
        """By draw and window: what a meter would read, as a year's worth. Each window is drawn by itself."""
        prior, unrest = self._p.level_spread**2, _UNREST[:, None] ** 2
        shared = prior + unrest[:, :, None] * self._walk(windows, self._windows)
        gain = shared @ self._precision
        own = (
            self._p.wander**2 * np.abs(self._elapsed(windows)) + self._p.scatter**2 * windows.scatter_variance
        )
        variance = prior + unrest * own - (gain * shared).sum(axis=2)
        # The part that moves with the level ties these draws to those of the yield.
        with_level = prior * (1 - gain.sum(axis=2)) / self._level_sd[:, None]
        apart = np.sqrt(np.maximum(variance - with_level**2, 0))
        mean = np.einsum("cn,uwn->cuw", self._misses, gain)[self._curve, self._unrest]
        z = normals()[:, :, None]
        deviation = mean + with_level[self._unrest] * z[0] + apart[self._unrest] * z[1]
        return np.asarray((self._curves @ windows.weights.T)[self._curve] * np.exp(deviation))

    def paths_m3(self, start: int, years: int) -> Array:
        """By draw and year, for a run of years after the last measurement. Each draw is one future."""
        run = np.arange(start, start + years)
        elapsed = np.zeros(years) if self._now is None else np.maximum(run - self._now, 0)
        steps, passing = np.random.default_rng(0).standard_normal((2, DRAWS, years))
        walk = np.cumsum(steps * self._p.wander * np.sqrt(np.diff(elapsed, prepend=0)), axis=1)
        deviation = self.level[:, None] + _UNREST[self._unrest, None] * (walk + self._p.scatter * passing)
        return np.asarray(self._curves[:, run][self._curve] * np.exp(deviation))

    def _elapsed(self, windows: Windows) -> Array:
        """Years since the last measurement. Without one, the prior of the level covers every year."""
        return windows.middles * 0 if self._now is None else windows.middles - self._now

    def _walk(self, a: Windows, b: Windows) -> Array:
        """The covariance of a walk that leads both ways from the last measurement."""
        s, t = self._elapsed(a)[:, None], self._elapsed(b)
        return np.asarray(self._p.wander**2 * np.minimum(np.abs(s), np.abs(t)) * (s * t > 0))


def band(draws: Array) -> Array:
    """The 10th, 50th and 90th percentiles along the first axis."""
    return np.sort(draws, axis=0)[[DRAWS // 10, DRAWS // 2, DRAWS - 1 - DRAWS // 10]]


@cache
def normals() -> Array:
    """Three rows of standard normal draws: for the level, for a year's own change, and one to spare."""
    return np.asarray(np.vectorize(NormalDist().inv_cdf)(_uniforms()[1:]))


@cache
def _uniforms() -> Array:
    """Four rows of a Korobov lattice. SciPy's Sobol points would do, but take a second to import."""
    steps = _LATTICE_STEP ** np.arange(4)
    return np.asarray((np.outer(steps, np.arange(DRAWS)) % DRAWS + 0.5) / DRAWS)


def _as_metered(family: Curves, rise_shares: Array, now: int) -> Array:
    """By year, for each k with each share of a rise. All shares agree in the year `now`."""
    logs = np.log(np.maximum(family.generated_m3, 1e-300))
    risen = np.cumsum(np.maximum(np.diff(logs, prepend=logs[:, :1]), 0), axis=1)
    since = np.clip(risen - risen[:, now, None], -_MOST_RISE_MISSED, _MOST_RISE_MISSED)
    missed = np.exp(-(1 - rise_shares[:, None]) * since[:, None])
    return np.asarray(((family.generated_m3 * family.visible)[:, None] * missed).reshape(-1, logs.shape[1]))
