"""Cumulative curves G(age): the share of a deposit's methane that it has given by an age in years.

Each rises from G(0) = 0 to 1, so a model built on one conserves mass.
"""

from collections.abc import Callable, Mapping

import numpy as np

from schemas.settings.site_models import (
    Findikakis,
    Gardner,
    Marticorena,
    MgmEmcon,
    PalosVerdes,
    SchollCanyon,
    WasteClass,
    ZeroOrder,
)
from wastegas.landfill.decay import Array


def zero_order(p: ZeroOrder, age: Array) -> Array:
    return np.asarray(np.minimum(age / p.d, 1))


def scholl_canyon(p: SchollCanyon, age: Array) -> Array:
    return _first_order(p.k, age)


def marticorena(p: Marticorena, age: Array) -> Array:
    return _first_order(1 / p.d, age)


def gardner(p: Gardner, age: Array) -> Array:
    return _mixed(p.share, lambda name: _first_order(p.k[name], age - p.lag))


def palos_verdes(p: PalosVerdes, age: Array) -> Array:
    """The rate grows exponentially until half the gas is out, then decays exponentially."""

    def one_class(name: WasteClass) -> Array:
        half_life, k = p.half_life[name], p.k_rise[name]
        rising = np.minimum(age, half_life)
        # (e^(kt) − 1) / (e^(k·half_life) − 1), in a form that cannot overflow.
        first_half = np.exp(k * (rising - half_life)) * np.expm1(-k * rising) / np.expm1(-k * half_life)
        return np.asarray((first_half + _first_order(p.k_fall[name], age - half_life)) / 2)

    return _mixed(p.share, one_class)


def mgm_emcon(p: MgmEmcon, age: Array) -> Array:
    """The rate is a triangle: nothing until `lag`, a straight rise to `peak`, a straight fall to `end`."""
    rise, fall = p.peak - p.lag, p.end - p.peak
    risen, to_fall = np.clip(age - p.lag, 0, rise), np.clip(p.end - age, 0, fall)
    area = (risen**2 / rise if rise else 0) + (fall - to_fall**2 / fall if fall else 0)
    return np.asarray(area / (rise + fall))


def findikakis(p: Findikakis, age: Array) -> Array:
    """The integral of equation 7 of Huang et al., scaled to end at 1."""

    def one_class(name: WasteClass) -> Array:
        t0, t1, t2, alpha, lam = p.t0[name], p.t1[name], p.t2[name], p.alpha[name], p.lam[name]

        # coth x = 1 + 2q/(1 − q) with q = e^(−2x). The 1s cancel, and leaving them out keeps the digits.
        def q(t: Array | float) -> Array:
            return np.asarray(np.exp(-2 * alpha * (t2 - t)))

        def rate(t: float) -> Array:
            return 2 * q(t) / (1 - q(t))

        def risen(t: Array | float) -> Array:
            return np.asarray((np.log1p(-q(t0)) - np.log1p(-q(t))) / alpha - rate(t0) * (t - t0))

        tail = (rate(t1) - rate(t0)) / lam
        return (risen(np.clip(age, t0, t1)) + tail * _first_order(lam, age - t1)) / (risen(t1) + tail)

    return _mixed(p.share, one_class)


def _first_order(k: float, age: Array) -> Array:
    return -np.expm1(-k * np.maximum(age, 0))


def _mixed(shares: Mapping[WasteClass, float], curve: Callable[[WasteClass], Array]) -> Array:
    # Dividing by the sum keeps the mass when rounded shares miss 1 by a little.
    return np.asarray(sum(share * curve(name) for name, share in shares.items()) / sum(shares.values()))
