"""The mean and the percentiles of draws. A percentile is the draw of the nearest rank."""

from collections.abc import Callable, Sequence
from functools import cache
from timeit import repeat

import numpy as np
from numpy.typing import NDArray

from wastegas.uncertainty.draws import Sample

PERCENTILES = {"p2_5": 0.025, "p50": 0.5, "p97_5": 0.975}
Ranks = NDArray[np.int_]
_SAMPLE = 512
_ROWS_AT_ONCE = 32


def mean_and_percentiles(samples: Sequence[Sample]) -> NDArray[np.float64]:
    """By statistic and row, with the samples' rows end to end."""
    rows, count = [row for sample in samples for row in sample], samples[0].shape[1]
    sources, scales = _multiples(rows, np.concatenate([sample[:, :8] for sample in samples]))
    ranks = np.array([round(share * (count - 1)) for share in PERCENTILES.values()])
    at_ranks, figures = (
        _quicker() if count >= 4 * _SAMPLE and not count % 8 else partitioned,
        np.zeros((4, len(rows))),
    )
    distinct = np.unique(sources[scales > 0])
    for start in range(0, len(distinct), _ROWS_AT_ONCE):
        chosen = distinct[start : start + _ROWS_AT_ONCE]
        block = np.concatenate([rows[row] for row in chosen]).reshape(-1, count)
        figures[0, chosen], figures[1:, chosen] = np.einsum("yd->y", block) / count, at_ranks(block, ranks)
    return np.asarray(figures[:, sources] * scales)


def _multiples(rows: list[Sample], heads: Sample) -> tuple[NDArray[np.int_], NDArray[np.float64]]:
    """For each row: the first that it is a multiple of, but for float32's rounding, and the factor.

    Selecting percentiles is the dear part, and many rows are another's in other units, or in a larger year.
    """
    sizes = heads.sum(axis=1, dtype=float)
    sources, scales, first = np.arange(len(rows)), np.ones(len(rows)), dict[bytes, int]()
    with np.errstate(all="ignore"):
        shapes = (heads / sizes[:, None]).astype(np.float16)
        for row, (shape, size) in enumerate(zip(map(bytes, shapes), sizes.tolist(), strict=True)):
            if not size:
                scales[row] = rows[row].max() > 0
            elif (source := first.setdefault(shape, row)) != row:
                # 0 ÷ 0 fits any factor, and fmin and fmax pass over it.
                factors = rows[row] / rows[source]
                if np.fmax.reduce(factors) <= np.fmin.reduce(factors) * (1 + 1e-6):
                    sources[row], scales[row] = source, size / sizes[source]
    return sources, scales


@cache
def _quicker() -> Callable[[Sample, Ranks], Sample]:
    """Both give the same draws. NumPy's selection is quick on some processors, and slow on others."""
    draws = np.random.default_rng(0).random((16, 10_000), dtype=np.float32)
    ranks = np.array([250, 5000, 9749])
    return min(
        partitioned, bracketed, key=lambda way: min(repeat(lambda: way(draws, ranks), number=1, repeat=3))
    )


def partitioned(draws: Sample, ranks: Ranks) -> Sample:
    """The draws of three ranks, by rank and year."""
    (low, middle, high), moved = ranks.tolist(), draws.copy()
    # One rank at a time, because only then does NumPy select with SIMD.
    moved.partition(middle)
    moved[:, :middle].partition(low)
    moved[:, middle + 1 :].partition(high - middle - 1)
    return moved[:, ranks].T


def bracketed(draws: Sample, ranks: Ranks) -> Sample:
    """The same, by sorting only the draws near each rank. Their number must be a multiple of 8.

    A sample gives a guess at the rank's draw. Counting the draws below the guess tells how far off it is, and
    so where in the sample to find a second value, just beyond the rank. The draw lies between the two.
    """
    (years, count), row = draws.shape, np.arange(len(draws))
    sample, ranked = np.sort(draws[:, :_SAMPLE]), ranks[:, None]
    place = ranked * _SAMPLE // count
    # Years order their draws much alike, so the sample errs alike in all, and one year shows by how much.
    short = ranked - _counts(draws[years // 2] < sample[years // 2, place])[:, None]
    place = _within(place + short * _SAMPLE // count, _SAMPLE)
    guess = sample[row, place][..., None]
    between = draws < guess
    short = ranked - _counts(between)
    steps = np.abs(short) * (_SAMPLE / count)
    place = place + np.copysign(steps + 2.2 * np.sqrt(steps) + 1.8, short).astype(int)
    beyond = sample[row, _within(place, _SAMPLE)]
    for flags, end in zip(between, beyond, strict=True):
        flags ^= draws < end[:, None]
    near = _gathered(draws, between[0] | between[1] | between[2])
    near.sort()
    at = _counts(near < guess) + short
    found = near[row, _within(at, near.shape[1])]
    # The bracket misses about one year in a hundred, and any with many equal draws.
    holds = (at >= 0) & np.where(short < 0, found >= beyond, found < beyond)
    if (missed := ~holds.all(axis=0)).any():
        found[:, missed] = partitioned(draws[missed], ranks)
    return found


def _within(places: NDArray[np.int_], size: int) -> NDArray[np.int_]:
    return np.minimum(np.maximum(places, 0), size - 1)


def _counts(flags: NDArray[np.bool_]) -> NDArray[np.int_]:
    """`count_nonzero` along the last axis. It adds eight flags at once, and no byte can overflow."""
    words = flags.view(np.uint64)
    by_byte = np.add.reduceat(words, np.arange(0, words.shape[-1], 255), axis=-1).view(np.uint8)
    return np.asarray(by_byte.sum(axis=-1, dtype=int))


def _gathered(draws: Sample, flags: NDArray[np.bool_]) -> Sample:
    """By year, the draws that are flagged, followed by at least one infinity."""
    # Finding the words of eight flags that have any, and then the flags in those, is twice as fast.
    words = flags.view(np.uint64).ravel()
    with_any = np.flatnonzero(words != 0)
    among = np.flatnonzero(words.take(with_any).view(bool))
    places = (with_any << 3).take(among >> 3) | (among & 7)
    sizes = _counts(flags).astype(np.int32)[:, None]
    near = np.full((len(draws), (sizes.max() // 8 + 1) * 8), np.inf, dtype=draws.dtype)
    near[np.arange(near.shape[1], dtype=sizes.dtype) < sizes] = draws.take(places)
    return near
