"""From arrays with labelled axes to long frames."""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray


def long_frame(axes: Mapping[str, Sequence[Any] | NDArray[Any]], **arrays: NDArray[Any]) -> pl.DataFrame:
    """One row for each cell. The arrays' axes are those of `axes`, in order; NaN becomes null."""
    shape = [len(labels) for labels in axes.values()]
    positions = np.unravel_index(np.arange(prod(shape)), shape)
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
