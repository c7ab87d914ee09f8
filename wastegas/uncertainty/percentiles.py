"""The mean and the percentiles of draws."""

import numpy as np
from numpy.typing import NDArray

from wastegas.uncertainty.draws import Sample

PERCENTILES = {"p2_5": 0.025, "p50": 0.5, "p97_5": 0.975}


def mean_and_percentiles(draws: Sample) -> NDArray[np.float64]:
    """By statistic and year. A percentile is the draw of the nearest rank."""
    means = draws.mean(axis=1).astype(float)
    # Selecting percentiles is the dear part. A multiple of the year before can scale its ones.
    growth = (means[1:] / np.where(means[:-1] > 0, means[:-1], 1)).astype(np.float32)[:, None]
    repeats = np.concatenate([[False], _equal(draws[1:, :8], draws[:-1, :8] * growth)])
    suspects = np.flatnonzero(repeats)
    repeats[suspects] = _equal(draws[suspects], draws[suspects - 1] * growth[suspects - 1]) & (
        means[suspects - 1] > 0
    )
    distinct = draws[~repeats]
    # One rank at a time, because only then does NumPy select with SIMD.
    low, middle, high = (round(share * (draws.shape[1] - 1)) for share in PERCENTILES.values())
    distinct.partition(middle)
    distinct[:, :middle].partition(low)
    distinct[:, middle + 1 :].partition(high - middle - 1)
    source = np.cumsum(~repeats) - 1
    scale = np.divide(means, means[~repeats][source], out=np.ones_like(means), where=repeats & (means > 0))
    return np.vstack([means, distinct[:, [low, middle, high]][source].T * scale * (means > 0)])


def _equal(one: Sample, other: Sample) -> NDArray[np.bool_]:
    """For each row, whether the two are the same but for float32's rounding."""
    return np.asarray((np.abs(one - other) <= 1e-6 * one).all(axis=1))
