"""What a formula is written with. Each choice here works on columns, arrays and numbers alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

# A polars column, an array or a number. What is unknown is null or NaN. Columns are Series: an expression
# would repeat each step of a formula wherever it is used, and planning that took seconds.
Value = Any
Quantities = dict[str, Value]


@dataclass(frozen=True)
class Loads:
    """A formula's activity data in base units, such as `activity["population"]`."""

    values: Mapping[str, Value]
    filled: Mapping[str, Value]
    """Whether a value was filled."""
    are_drawn: bool = False
    """If so, a formula may leave out the quantities that have no interval."""

    def __getitem__(self, indicator: str) -> Value:
        return self.values[indicator]


def _are_columns(*values: Value) -> bool:
    return any(isinstance(value, pl.Series) for value in values)


def known(value: Value) -> Value:
    return value.is_not_null() if _are_columns(value) else ~np.isnan(value)


def where(condition: Value, then: Value, otherwise: Value) -> Value:
    if _are_columns(condition):
        return pl.select(pl.when(condition).then(then).otherwise(otherwise)).to_series()
    # One side alone keeps its small shape and its float32.
    if (everywhere := np.all(condition)) or not np.any(condition):
        return then if everywhere else otherwise
    return np.where(condition, then, otherwise)


def first_known(value: Value, otherwise: Value) -> Value:
    return where(known(value), value, otherwise)


def smaller(one: Value, other: Value) -> Value:
    if _are_columns(one, other):
        return where(one > other, other, where(one <= other, one, None))
    return min(one, other) if np.isscalar(one) and np.isscalar(other) else np.minimum(one, other)  # type: ignore[type-var]


def larger(one: Value, other: Value) -> Value:
    if _are_columns(one, other):
        return -smaller(-one, -other)
    return max(one, other) if np.isscalar(one) and np.isscalar(other) else np.maximum(one, other)  # type: ignore[type-var]


def ratio(part: Value, whole: Value) -> Value:
    """Nothing is 0 of nothing."""
    return part / larger(whole, 1e-20)
