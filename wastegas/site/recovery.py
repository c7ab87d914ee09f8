"""What becomes of a landfill's methane: collected and burnt, oxidised in the cover, or emitted."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from schemas.settings.site import Site
from wastegas.landfill.decay import Array
from wastegas.site.records import Schedules, by_year

_HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class Fate:
    """Shares by year, from the file where it gives them, and else from the settings."""

    collection_efficiency: Array
    oxidation: Array
    flare_efficiency: Array

    @classmethod
    def of(cls, p: Site, schedules: Schedules, years: ArrayLike) -> Self:
        has_wells = np.asarray(years) >= (p.collection_from or 0)
        return cls(
            by_year(schedules, "collection_efficiency", p.collection_efficiency, years) * has_wells,
            by_year(schedules, "oxidation", p.oxidation, years),
            by_year(schedules, "flare_efficiency", p.flare_efficiency, years),
        )

    def emitted(self, generated: Array, collected: Array) -> Array:
        """Years run along the last axis. Gas that leaves a flare unburnt never meets the cover."""
        return (generated - collected) * (1 - self.oxidation) + collected * (1 - self.flare_efficiency)


def power_kw(p: Site, ch4_t_a_year: Array) -> Array:
    return ch4_t_a_year * 1000 / p.ch4_kg_per_kwh / _HOURS_PER_YEAR
