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
    at_ranks, figures = _quicker() if count >= 4 * _SAMPLE else partitioned, np.zeros((4, len(rows)))
    distinct = np.unique(sources[scales > 0])
    for start in range(0, len(distinct), _ROWS_AT_ONCE):
        chosen = distinct[start : start + _ROWS_AT_ONCE]
        block = np.concatenate([rows[row] for row in chosen]).reshape(-1, count)
        figures[0, chosen], figures[1:, chosen] = block.mean(axis=1), at_ranks(block, ranks)
    return np.asarray(figures[:, sources] * scales)


def _multiples(rows: list[Sample], heads: Sample) -> tuple[NDArray[np.int_], NDArray[np.float64]]:
    """For each row: the first that it is a multiple of, but for float32's rounding, and the factor.

    Selecting percentiles is the dear part, and many rows are another's in other units, or in a larger year.
    """
    sizes = heads.sum(axis=1, dtype=float)
    sources, scales, first = np.arange(len(rows)), np.ones(len(rows)), dict[bytes, int]()
    with np.errstate(all="ignore"):
        for row, shape in enumerate((heads / sizes[:, None]).astype(np.float16)):
            if not sizes[row]:
                scales[row] = rows[row].max() > 0
            elif (source := first.setdefault(shape.tobytes(), row)) != row:
                # 0 ÷ 0 fits any factor, and fmin and fmax pass over it.
                factors = rows[row] / rows[source]
                if np.fmax.reduce(factors) <= np.fmin.reduce(factors) * (1 + 1e-6):
                    sources[row], scales[row] = source, sizes[row] / sizes[source]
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
    """The same, by sorting only the draws near each rank.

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
    near = _gathered(draws, between)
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
    """`count_nonzero` along the last axis, eight flags at a time."""
    if flags.shape[-1] % 8:
        return np.asarray(np.count_nonzero(flags, axis=-1))
    return np.asarray(np.bitwise_count(flags.view(np.uint64)).sum(axis=-1, dtype=np.int32))


def _gathered(draws: Sample, flags: NDArray[np.bool_]) -> Sample:
    """By year, the draws that any of the three flags marks, followed by at least one infinity."""
    # `flatnonzero` is several times as fast once a tenth is true, so true flags are added at the end.
    marked = np.empty(draws.size + draws.size // 9 + 1, dtype=bool)
    marked[draws.size :] = True
    np.bitwise_or.reduce(flags.reshape(3, -1), out=marked[: draws.size])
    places = np.flatnonzero(marked)
    starts = np.searchsorted(places, np.arange(len(draws) + 1) * draws.shape[1])
    sizes = starts[1:] - starts[:-1]
    near = np.full((len(draws), (sizes.max() // 8 + 1) * 8), np.inf, dtype=draws.dtype)
    near[np.arange(near.shape[1], dtype=np.int32) < sizes[:, None].astype(np.int32)] = draws.take(
        places[: starts[-1]]
    )
    return near
