"""First-order decay of buried carbon (IPCC 2006, vol. 5, ch. 3).

Both forms are one recurrence, with S the stock at the start of year T and D the deposit:

    decomposed(T) = a·S − b·D(T−1) + c·D(T)

The workbook form buries a year's waste on 1 July; the continuous form spreads it over the year.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.floating[Any]]
Form = Literal["workbook", "continuous"]

CH4_PER_CARBON = 16 / 12


def decomposed(
    deposits: ArrayLike, k: ArrayLike, delay_months: ArrayLike = 6, form: Form = "workbook"
) -> Array:
    """The mass that decomposes in each year. Years run along the first axis of `deposits`.

    `k` (1/year) and `delay_months` (0 to 12) are constant in time, and broadcast against one year.
    """
    rate, delay = np.asarray(k, dtype=float), np.asarray(delay_months, dtype=float)
    years = ((deposit, rate, delay) for deposit in np.asarray(deposits, dtype=float))
    return np.array(list(decay_by_year(years, form)))


def decay_by_year(years: Iterable[tuple[Array, Array, Array]], form: Form) -> Iterator[Array]:
    """Yield the mass decomposed for each year's (deposit, k, delay in months)."""
    stock, known = Stock(), list[Array]()
    for deposit, k, delay in years:
        now = [k, delay, known[1] if known else delay]
        if not known or not all(map(np.array_equal, now, known)):
            known, rates = now, Rates.of(k, delay, now[2], form)
        yield stock.decomposed(deposit, rates)


class Rates(NamedTuple):
    """A year's a, b and c. None stands for 0, which saves the work."""

    a: Array
    b: Array | None
    c: Array | None

    @classmethod
    def of(cls, k: Array, delay_months: Array, delay_before_months: Array, form: Form) -> "Rates":
        """k acts on the whole stock in its year; a delay belongs to its year's deposit."""
        b, c = held_back(k, delay_before_months / 12, form), first_year(k, delay_months / 12, form)
        a = np.broadcast_arrays(-np.expm1(-k), c)[0]
        return cls(a, b if b.any() else None, c if c.any() else None)


@dataclass
class Stock:
    """What lies buried, and has yet to decompose."""

    mass: Any = None
    last_deposit: Array | None = None

    def decomposed(self, deposit: Array | None, rates: Rates) -> Array:
        """Go on by one year. Only a stock that has had a deposit may go without one."""
        if self.mass is None:
            self.mass = np.zeros_like(deposit * rates.a)  # type: ignore[operator]
        out: Array = rates.a * self.mass
        if rates.b is not None and self.last_deposit is not None:
            out -= rates.b * self.last_deposit
        if rates.c is not None and deposit is not None:
            out += rates.c * deposit
        self.mass -= out
        if deposit is not None:
            self.mass += deposit
        self.last_deposit = deposit
        return out


def first_year(k: Array, delay_years: Array, form: Form) -> Array:
    """c: the share of a deposit that decomposes in its own year."""
    if form == "workbook":
        return np.asarray(-np.expm1(-k * np.maximum(0.5 - delay_years, 0)))
    return np.asarray(1 - delay_years + np.expm1(-k * (1 - delay_years)) / k)


def held_back(k: Array, delay_years: Array, form: Form) -> Array:
    """b: how much less of last year's deposit decomposes, because some had not begun on 1 January."""
    if form == "workbook":
        return np.asarray(np.exp(-k) * np.expm1(k * np.maximum(delay_years - 0.5, 0)))
    return np.asarray(np.exp(-k) * (np.expm1(k * delay_years) / k - delay_years))
