"""The mean and the percentiles of draws. A percentile is the draw of the nearest rank."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wastegas.uncertainty.draws import Sample
from wastegas.uncertainty.yearly import Scaled

PERCENTILES = {"p2_5": 0.025, "p50": 0.5, "p97_5": 0.975}
Ranks = NDArray[np.int_]
_SAMPLE = 512
# By percentile: the places to either side in the sample that give the step, and how far the step may be off.
_REACH, _MARGIN = np.array([9, 60, 9]), np.array([[1.6], [1.15], [1.6]])
_ROWS_AT_ONCE = 80


def mean_and_percentiles(scaled: Sequence[Scaled]) -> NDArray[np.float64]:
    """By statistic, for each of them."""
    rows = {id(draws): draws for draws, _ in scaled}
    places = {key: place for place, key in enumerate(rows)}
    figures = _of_rows(list(rows.values()))[:, [places[id(draws)] for draws, _ in scaled]]
    return np.asarray(figures * [factor for _, factor in scaled])


def _of_rows(rows: list[Sample]) -> NDArray[np.float64]:
    (sources, scales), count = _multiples(rows), len(rows[0])
    ranks = np.array([round(share * (count - 1)) for share in PERCENTILES.values()])
    at_ranks = bracketed if count >= 4 * _SAMPLE and not count % 8 else partitioned
    figures = np.zeros((4, len(rows)))
    distinct = np.unique(sources[scales > 0])
    for chosen in np.array_split(distinct, -(-len(distinct) // _ROWS_AT_ONCE)) if len(distinct) else ():
        block = np.concatenate([rows[row] for row in chosen]).reshape(-1, count)
        figures[0, chosen], figures[1:, chosen] = np.einsum("yd->y", block) / count, at_ranks(block, ranks)
    return np.asarray(figures[:, sources] * scales)


def _multiples(rows: list[Sample]) -> tuple[NDArray[np.int_], NDArray[np.float64]]:
    """For each row: the first that it is a multiple of, but for float32's rounding, and the factor.

    Selecting percentiles is the dear part, and some quantities equal others, as long as no gas is recovered.
    """
    heads = np.array([row[:8] for row in rows])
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

    A sample gives a guess at the rank's draw, and the step from one draw to the next around it. Counting the
    draws below the guess tells how many steps it is off, and so gives a second value, just beyond the rank.
    The draw lies between the two.
    """
    (years, count), row = draws.shape, np.arange(len(draws))
    sample, ranked, place = np.sort(draws[:, :_SAMPLE]), ranks[:, None], ranks * _SAMPLE // count
    step = ((sample[:, place + _REACH] - sample[:, place - _REACH]) / (2 * _REACH * count / _SAMPLE)).T
    guess = sample[:, place].T
    # Years order their draws much alike, so the sample errs alike in them, and one in ten shows by how much.
    tried = slice(min(years, 10) // 2, None, 10)
    short = ranked - _counts(draws[tried] < guess[:, tried, None])
    guess = (guess + step * short[:, _within(row // 10, short.shape[1])]).astype(draws.dtype)[..., None]
    between = draws < guess
    short = ranked - _counts(between)
    steps = np.copysign(_MARGIN * np.abs(short) + 2 * np.sqrt(np.abs(short)) + 8, short)
    beyond = (guess[..., 0] + step * steps).astype(draws.dtype)
    for flags, end in zip(between, beyond, strict=True):
        flags ^= draws < end[:, None]
    near = _sorted_among(draws, between[0] | between[1] | between[2])
    at = _counts(near < guess) + short
    found = near[row, _within(at, near.shape[1])]
    # The bracket misses a few years in a thousand, and any with many equal draws.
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


def _sorted_among(draws: Sample, flags: NDArray[np.bool_]) -> Sample:
    """By year, the draws that are flagged, in order, followed by at least one infinity."""
    # Finding the words of eight flags that have any, and then the flags in those, is twice as fast.
    words = flags.view(np.uint64).ravel()
    with_any = np.flatnonzero(words != 0)
    among = np.flatnonzero(words.take(with_any).view(bool))
    places = (with_any << 3).take(among >> 3) | (among & 7)
    sizes = _counts(flags).astype(np.int32)[:, None]
    near = np.full((len(draws), (sizes.max() // 8 + 1) * 8), np.inf, dtype=draws.dtype)
    near[np.arange(near.shape[1], dtype=sizes.dtype) < sizes] = draws.take(places)
    # NumPy sorts up to 512 numbers several times faster than more, which few years have.
    near[:, :512].sort()
    many = sizes[:, 0] > 512
    near[many] = np.sort(near[many])
    return near
