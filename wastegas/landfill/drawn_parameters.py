"""Draws of the parameters of decay. Regions and years that have the same values share them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from schemas.parameters import Parameter
from schemas.vocabulary.ipcc import FRACTIONS, SITE_CLASSES
from wastegas.activity.series import Matrix
from wastegas.landfill.decay import Form, Rates
from wastegas.landfill.landfills import COMPONENTS, DUMPED, SANITARY, ZONES, Landfills, ch4_potential_t
from wastegas.uncertainty.draws import Draws, Sample


class DrawnYear(NamedTuple):
    potential_per_t: Sample
    """By fraction, before the MCF."""
    mcf: tuple[Sample, Sample]
    """By stream."""
    rates: Rates
    ch4_share: Sample


def deciding(it: Landfills) -> list[NDArray[Any]]:
    """The arrays that `DecayParameters` reads."""
    of_waste, of_sites = [it.composition, it.kept, it.doc, it.docf], [it.sites, it.class_mcf, it.mcf]
    return [*of_waste, *of_sites, it.k, it.zone, it.delay_months, it.ch4_share]


@dataclass(frozen=True)
class DecayParameters:
    name: Hashable
    """The same wherever all else here is."""
    landfills: Landfills
    """Of one leaf."""
    composition_spreads: Matrix
    fractions: tuple[int, ...]
    """Those that the waste ever has."""
    form: Form
    rows: dict[str, Parameter]

    def drawn(self, draws: Draws) -> list[DrawnYear]:
        return draws.remembered(self.name, partial(self._drawn, draws))

    def _drawn(self, draws: Draws) -> list[DrawnYear]:
        it = self.landfills

        def each_year(draw: Callable[..., Any], *arrays: NDArray[Any]) -> list[Any]:
            keys = np.concatenate([array.reshape(len(array), -1) for array in arrays], axis=1, dtype=float)
            return [
                draws.remembered(
                    (draw.__name__, self.fractions, key.tobytes()),
                    lambda: draw(draws, *(array[year] for array in arrays)),  # noqa: B023
                )
                for year, key in enumerate(keys)
            ]

        per_t = each_year(
            self._potential_per_t, it.composition, self.composition_spreads, it.kept, it.doc, it.docf
        )
        mcf = [each_year(self._mcf, it.sites[:, i], it.class_mcf, it.mcf[:, i]) for i in (SANITARY, DUMPED)]
        delay_before = np.append(it.delay_months[0], it.delay_months[:-1])
        rates = each_year(self._rates, it.k, it.zone, it.delay_months, delay_before)
        ch4_share = each_year(self._ch4_share, it.ch4_share)
        return list(map(DrawnYear, per_t, zip(*mcf, strict=True), rates, ch4_share))

    def _parameter(self, draws: Draws, key: str, value: float, drawn_as: str | None = None) -> Sample:
        drawn = draws.parameter(f"ipcc_fod.{drawn_as or key}", self.rows[f"ipcc_fod.{key}"], value)
        return np.broadcast_to(drawn, draws.count)

    def _ch4_share(self, draws: Draws, share: float) -> Sample:
        return self._parameter(draws, "ch4_share", float(share))

    def _rates(self, draws: Draws, k: Matrix, zone: int, *delays_months: float) -> Rates:
        drawn = [self._parameter(draws, f"k.{ZONES[zone]}.{FRACTIONS[i]}", k[i]) for i in self.fractions]
        delay, delay_before = np.array(delays_months, dtype=np.float32)[:, None]
        return Rates.of(np.array(drawn), delay, delay_before, self.form)

    def _mcf(self, draws: Draws, sites: Matrix, class_mcf: Matrix, mcf: float) -> Sample:
        # An override of the stream's MCF scales that of each class.
        values = class_mcf * mcf / mean if (mean := sites @ class_mcf) else class_mcf + mcf
        by_class = (
            np.float32(sites[i] * max(values[i], 1))
            * self._parameter(draws, f"mcf.{SITE_CLASSES[i]}", min(values[i], 1))
            for i in np.flatnonzero(sites)
        )
        return np.asarray(sum(by_class))

    def _potential_per_t(
        self, draws: Draws, composition: Matrix, spreads: Matrix, kept: Matrix, doc: Matrix, docf: Matrix
    ) -> Sample:
        keys = [f"ipcc_fod.composition.{name}" for name in COMPONENTS]
        shares = draws.shares({key: (composition[i, None], spreads[i, None]) for i, key in enumerate(keys)})
        per_t = [
            ch4_potential_t(
                1,
                1,
                shares[keys[i]] * np.float32(kept[i]),
                self._parameter(draws, f"doc.{FRACTIONS[i]}", doc[i]),
                # DOCf is one figure in the 2006 Guidelines, so its fractions move together.
                self._parameter(draws, f"docf.{FRACTIONS[i]}", docf[i], "docf"),
            )
            for i in self.fractions
        ]
        return np.array(per_t)
