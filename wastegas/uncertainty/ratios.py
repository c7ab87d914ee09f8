"""Draws of substitution ratios."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from schemas.settings import Settings
from wastegas.activity.series import Activity, Matrix
from wastegas.results.substitution import BASES, gas_m3_per_ch4_m3
from wastegas.uncertainty.draws import Draws, Sample
from wastegas.uncertainty.engine import Series


def consumption_m3(activity: Activity, code: str) -> Matrix:
    """A region's gas consumption by basis and year."""
    return np.array([activity[basis][activity.row[code]] for basis in BASES])


def ratio_series(
    code: str,
    years: NDArray[np.int_],
    ch4_t: Sample,
    m3_per_t: float,
    consumed_m3: Matrix,
    draws: Draws,
    settings: Settings,
) -> Iterator[Series]:
    for basis, by_year in zip(BASES, consumed_m3, strict=True):
        if (has := by_year > 0).any():
            per_t = (m3_per_t * gas_m3_per_ch4_m3(settings.energy) / by_year[has]).astype(np.float32)
            error = draws.factor(basis, settings.uncertainty.gas_consumption, code)
            yield Series({f"ratio_{basis}": 1}, years[has], ch4_t[has] * per_t[:, None] / error)
