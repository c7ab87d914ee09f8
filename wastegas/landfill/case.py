"""Everything that first-order decay needs, as arrays by year and region, and the methane that follows."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from wastegas.activity.series import Matrix
from wastegas.landfill.decay import CH4_PER_CARBON, Array, Form, decay_by_year

SANITARY, DUMPED = 0, 1


@dataclass(frozen=True)
class Case:
    """Every array has the year first and the region last. Between them stand the axes named."""

    waste_t: Matrix
    """stream"""
    filled: NDArray[np.bool_]
    """stream"""
    composition: Matrix
    """the degradable fractions, then inert"""
    kept: Matrix
    """fraction: what diversion leaves of it"""
    doc: Matrix
    """fraction"""
    docf: Matrix
    """fraction"""
    k: Matrix
    """fraction"""
    zone: NDArray[np.int_]
    sites: Matrix
    """stream, site class"""
    mcf: Matrix
    """stream"""
    oxidation: Matrix
    """stream"""
    delay_months: Matrix
    recovery_share: Matrix
    recovered_t: Matrix
    """NaN where the share applies"""
    metered: NDArray[np.bool_]
    """The mass is the region's own, and no share of a total"""
    flared_share: Matrix

    def __getitem__(self, index: Any) -> Self:
        return replace(self, **{field.name: getattr(self, field.name)[index] for field in fields(self)})

    @property
    def fractions_t(self) -> Matrix:
        """Wet mass by year, stream, fraction and region."""
        return np.asarray(self.waste_t[:, :, None] * (self.composition[:, :-1] * self.kept)[:, None])


def generated_t(case: Case, ch4_share: float, form: Form) -> Matrix:
    """Methane by year, stream, fraction and region. Each deposit keeps the MCF of its own year."""
    carbon_t = case.fractions_t * (case.doc * case.docf)[:, None] * case.mcf[:, :, None]
    decomposed_t = np.array(list(decay_by_year(zip(carbon_t, case.k, case.delay_months, strict=True), form)))
    return np.asarray(decomposed_t * (ch4_share * CH4_PER_CARBON))


def recovery_t(sanitary_t: Array, mass_t: Array, share: Array) -> Array:
    """A reported mass, else a share, and never more than the sanitary landfills generate."""
    wanted_t = share * sanitary_t
    if not (unreported := np.isnan(mass_t)).all():
        wanted_t = np.where(unreported, wanted_t, mass_t)
    return np.asarray(np.minimum(wanted_t, sanitary_t))


def emission_t(generated: Array, recovered: Array | float, oxidation: Array, slip: Array | float) -> Array:
    """`oxidation` is that of the emission year; `slip` is the share of recovered gas that flares let out."""
    return np.asarray((generated - recovered) * (1 - oxidation) + recovered * slip)
