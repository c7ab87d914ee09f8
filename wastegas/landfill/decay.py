"""First-order decay of buried carbon (IPCC 2006, vol. 5, ch. 3).

Both forms are one recurrence, with S the stock at the start of year T and D the deposit:

    decomposed(T) = a·S − b·D(T−1) + c·D(T)

The workbook form buries a year's waste on 1 July; the continuous form spreads it over the year.
"""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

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
    """Yield the mass decomposed for each year's (deposit, k, delay in months).

    k acts on the whole stock in its year; the delay belongs to that year's deposit. Passing the
    same k and delay objects as the year before saves working out the coefficients again.
    """
    stock: Any = None
    previous: Any = 0
    known: tuple[Any, Any, Any] = (None, None, None)
    for deposit, k, delay in years:
        now = (k, delay, delay if known[1] is None else known[1])
        if now[0] is not known[0] or now[1] is not known[1] or now[2] is not known[2]:
            a, b, c = -np.expm1(-k), held_back(k, now[2] / 12, form), first_year(k, delay / 12, form)
            known, has_b, has_c = now, b.any(), c.any()
        if stock is None:
            stock = np.zeros_like(deposit * c)
        out = a * stock
        if has_b:
            out -= b * previous
        if has_c:
            out += c * deposit
        stock -= out
        stock += deposit
        previous = deposit
        yield out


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
