"""From arrays with labelled axes to long frames."""

from collections.abc import Iterable, Mapping, Sequence
from math import prod
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray


def long_frame(axes: Mapping[str, Sequence[Any] | NDArray[Any]], **arrays: NDArray[Any]) -> pl.DataFrame:
    """One row for each cell. The arrays' axes are those of `axes`, in order; NaN becomes null."""
    shape = [len(labels) for labels in axes.values()]
    positions = np.indices(shape, dtype=np.uint32).reshape(len(shape), prod(shape))
    keys = {
        name: pl.Series(labels).gather(at) for (name, labels), at in zip(axes.items(), positions, strict=True)
    }
    cells = {
        name: pl.Series(np.broadcast_to(a, shape).ravel(), nan_to_null=True) for name, a in arrays.items()
    }
    return pl.DataFrame(keys | cells)


def share_of(part: NDArray[Any], whole: NDArray[Any]) -> NDArray[np.float64]:
    """part ÷ whole, within 0 and 1. Nothing is a share of nothing."""
    return np.asarray(np.clip(np.divide(part, whole, out=np.zeros(whole.shape), where=whole > 0), 0, 1))


def core(array: NDArray[Any]) -> NDArray[Any]:
    """Without the repeats of an array that was broadcast."""
    return array[tuple(slice(None if stride else 1) for stride in array.strides)]


def stack(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Along a new second axis. What all years or regions have alike takes no more memory than one."""
    stacked, (years, *rest) = np.stack(np.broadcast_arrays(*map(core, arrays)), axis=1), arrays[0].shape
    return np.broadcast_to(stacked, (years, len(arrays), *rest))


def first_alike(arrays: Iterable[NDArray[Any]], columns: int) -> list[int]:
    """For each place on the last axis, the first that has the same values in all the arrays."""
    differing = [it.reshape(-1, columns).T for it in map(core, arrays) if (it != it[..., :1]).any()]
    first: dict[tuple[bytes, ...], int] = {}
    keys = (
        zip(*(map(np.ndarray.tobytes, it) for it in differing), strict=True) if differing else [()] * columns
    )
    return [first.setdefault(key, column) for column, key in enumerate(keys)]


def of_columns(array: NDArray[Any], columns: Sequence[int]) -> NDArray[Any]:
    """These places on the last axis. What was broadcast stays so."""
    taken = core(array)[..., np.array(columns, dtype=int)] if array.strides[-1] else array[..., :1]
    return np.broadcast_to(taken, (*array.shape[:-1], len(columns)))
