"""Draws of first-order decay, for the inventory and for each scenario."""

from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.ipcc import FRACTIONS, SITE_CLASSES
from schemas.regions import Regions
from schemas.settings import Settings
from wastegas.activity import Matrix
from wastegas.landfill.case import DUMPED, SANITARY, Case, emission_t, recovery_t
from wastegas.landfill.case_builder import COMPONENTS, ZONES
from wastegas.landfill.decay import CH4_PER_CARBON, Array, decay_by_year
from wastegas.landfill.totals import Totals
from wastegas.uncertainty.draws import Draws, Sample
from wastegas.uncertainty.engine import Series, Unit
from wastegas.uncertainty.ratios import ratio_series


def decay_units(case: Case, totals: Totals, regions: Regions, consumed_m3: dict[str, Matrix]) -> list[Unit]:
    units = []
    for code in reversed(totals.codes):
        adds_to = takewhile(lambda c: c in totals.leaves_of and c not in totals.column, regions.wholes(code))
        own = case[..., totals.column[code]] if code in totals.column else None
        units.append(Unit(code, (own, consumed_m3.get(code)), tuple(adds_to), is_total=own is None))
    return units


def _changes(*arrays: NDArray[Any]) -> NDArray[np.bool_]:
    """For each year, whether any of the arrays differs from the year before."""
    flat = np.concatenate([array.reshape(len(array), -1) for array in arrays], axis=1)
    return np.concatenate([[True], (flat[1:] != flat[:-1]).any(axis=1)])


def _f32(array: NDArray[Any]) -> Sample:
    """Ready to broadcast against draws."""
    return array.astype(np.float32)[..., None]


class DecayModel:
    """A parameter's draws scale the region's own value, so that an override keeps the default's range."""

    def __init__(self, years: NDArray[np.int_], span: slice, draws: Draws, settings: Settings) -> None:
        """`span` picks the years to report, of the `years` that the cases cover."""
        self._years, self._span, self._draws, self._settings = years, span, draws, settings
        own = settings.ipcc_fod

        def relative(key: str, value: float, drawn_as: str | None = None) -> Sample:
            return draws.parameter(f"ipcc_fod.{key}", drawn_as) / np.float32(value or 1) + np.float32(
                value == 0
            )

        self._doc = np.array([relative(f"doc.{f}", own.doc[f]) for f in FRACTIONS])
        # DOCf is one figure in the 2006 Guidelines, so its fractions move together.
        self._docf = np.array([relative(f"docf.{f}", own.docf[f], "ipcc_fod.docf") for f in FRACTIONS])
        self._k = np.array([[relative(f"k.{z}.{f}", own.k[z][f]) for f in FRACTIONS] for z in ZONES])
        self._mcf = np.array([relative(f"mcf.{site}", own.mcf[site]) for site in SITE_CLASSES])
        self._class_mcf = np.array([own.mcf[site] for site in SITE_CLASSES])
        spreads = settings.uncertainty
        self._composition = np.array(
            [draws.factor(f"ipcc_fod.composition.{name}", spreads.composition) for name in COMPONENTS]
        )
        self._oxidation = draws.symmetric("ipcc_fod.oxidation", spreads.oxidation)
        self._ch4_per_carbon = draws.parameter("ipcc_fod.ch4_share") * np.float32(CH4_PER_CARBON)

    def contribution(self, unit: Unit) -> Sample | None:
        """Generated, emitted and recovered tonnes, by year and draw."""
        case: Case | None = unit.inputs[0]
        if case is None:
            return None
        first = self._span.start
        generated = np.empty((2, len(self._years) - first, self._draws.count), dtype=np.float32)
        streams = [stream for stream in (SANITARY, DUMPED) if case.waste_t[:, stream].any()]
        generated[[stream for stream in (SANITARY, DUMPED) if stream not in streams]] = 0
        for stream in streams:
            deposits = self._deposits(case, stream, unit.code)
            for year, by_fraction in enumerate(decay_by_year(deposits, self._settings.ipcc_fod.form)):
                if year >= first:
                    by_fraction.sum(axis=0, out=generated[stream, year - first])
        return self._fates(case[self._span], generated, unit.code)

    def results(self, unit: Unit, summed: Sample) -> Iterator[Series]:
        years, m3_per_t = self._years[self._span], 1000 / self._settings.ipcc_fod.ch4_kg_per_m3
        generated = {"ch4_generated_t": 1, "ch4_generated_m3": m3_per_t}
        emitted = {"ch4_emitted_t": 1, "co2e_t": self._settings.gwp_ch4}
        if np.array_equal(summed[0], summed[1]):
            yield Series(emitted | generated, years, summed[0])
        else:
            yield Series(emitted, years, summed[1])
            yield Series(generated, years, summed[0])
        if summed[2].any():
            yield Series({"ch4_recovered_t": 1}, years, summed[2])
        if (consumed_m3 := unit.inputs[1]) is not None:
            yield from ratio_series(
                unit.code, years, summed[0], m3_per_t, consumed_m3, self._draws, self._settings
            )

    def _deposits(self, case: Case, stream: int, code: str) -> Iterator[tuple[Array, Array, Array]]:
        """For each year: methane potential deposited and k, by fraction and draw, and the delay."""
        spreads, present = self._settings.uncertainty, np.flatnonzero(case.composition[:, :-1].any(axis=0))
        name = ("landfilled", "dumped")[stream]
        # An error in the tonnage is the region's own, and lasts from year to year.
        reported, filled = (
            self._draws.factor(name, s, code) for s in (getattr(spreads, name), spreads.filled)
        )
        sites, mcf, is_filled = case.sites[:, stream], case.mcf[:, stream], case.filled[:, stream]
        new_waste = _changes(case.composition, case.doc, case.docf, sites, mcf, is_filled)
        new_decay = _changes(case.k, case.zone, case.delay_months)
        weights = _f32(case.waste_t[:, stream, None] * case.kept[:, present])
        for year in range(len(self._years)):
            if new_waste[year]:
                per_t = self._carbon_per_t(case[year], present) * self._mcf_draws(sites[year], mcf[year])
                per_t *= self._ch4_per_carbon * (filled if is_filled[year] else reported)
            if new_decay[year]:
                k = _f32(case.k[year, present]) * self._k[case.zone[year], present]
                delay_months = _f32(case.delay_months[year])
            yield per_t * weights[year], k, delay_months

    def _carbon_per_t(self, year: Case, present: NDArray[np.int_]) -> Sample:
        moved = _f32(year.composition) * self._composition
        shares = moved[present] / moved.sum(axis=0)
        doc = np.minimum(_f32(year.doc[present]) * self._doc[present], 1)
        return np.asarray(shares * doc * np.minimum(_f32(year.docf[present]) * self._docf[present], 1))

    def _mcf_draws(self, sites: Matrix, mcf: float) -> Sample:
        weights = sites * self._class_mcf if sites @ self._class_mcf else sites
        used = weights > 0
        return np.asarray(
            np.minimum((_f32(mcf * weights[used] / weights.sum()) * self._mcf[used]).sum(axis=0), 1)
        )

    def _fates(self, case: Case, generated: Sample, code: str) -> Sample:
        fates = np.zeros((3, *generated.shape[1:]), dtype=np.float32)
        np.add(generated[SANITARY], generated[DUMPED], out=fates[0])
        spreads, oxidation = self._settings.uncertainty, case.oxidation
        if not (oxidation.any() or case.recovery_share.any() or (case.recovered_t > 0).any()):
            fates[1] = fates[0]
            return fates
        mass_t = _f32(case.recovered_t) * self._draws.symmetric("recovered", spreads.recovered_metered, code)
        share = _f32(case.recovery_share) * self._draws.symmetric(
            "recovered", spreads.recovered_estimated, code
        )
        fates[2] = recovery_t(generated[SANITARY], mass_t, share)
        slip = _f32(case.flared_share * (1 - self._settings.ipcc_fod.flare_efficiency))
        for stream, recovered in ((SANITARY, fates[2]), (DUMPED, 0.0)):
            cover = np.minimum(_f32(oxidation[:, stream]) * self._oxidation, 1)
            fates[1] += emission_t(generated[stream], recovered, cover, slip)
        return fates
