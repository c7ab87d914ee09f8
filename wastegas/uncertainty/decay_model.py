"""Draws of first-order decay, for the inventory and for each scenario."""

from collections.abc import Iterator
from functools import reduce
from itertools import islice, pairwise, takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.settings import Settings
from schemas.vocabulary.ipcc import FRACTIONS, SITE_CLASSES
from schemas.vocabulary.regions import Regions
from wastegas.activity.series import Matrix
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

    def __init__(
        self, case: Case, years: NDArray[np.int_], span: slice, draws: Draws, settings: Settings
    ) -> None:
        """`span` picks the years to report, of the `years` that the case covers."""
        self._years, self._span, self._draws, self._settings = years, span, draws, settings
        self._abated = bool(case.oxidation.any() or case.recovery_share.any() or (case.recovered_t > 0).any())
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
        self._recovery_share = draws.symmetric("ipcc_fod.recovery_share", spreads.recovered_estimated)
        self._oxidation = draws.symmetric("ipcc_fod.oxidation", spreads.oxidation)
        self._ch4_per_carbon = draws.parameter("ipcc_fod.ch4_share") * np.float32(CH4_PER_CARBON)

    def contribution(self, unit: Unit) -> Sample | None:
        """Generated tonnes by year and draw and, if any region abates, emitted and recovered ones."""
        case: Case | None = unit.inputs[0]
        if case is None:
            return None
        if not self._abated:
            return self._generated(case, [SANITARY, DUMPED], unit.code)[None]
        sanitary, dumped = (self._generated(case, [stream], unit.code) for stream in (SANITARY, DUMPED))
        return self._fates(case[self._span], sanitary, dumped, unit.code)

    def results(self, unit: Unit, summed: Sample) -> Iterator[Series]:
        years, m3_per_t = self._years[self._span], 1000 / self._settings.ipcc_fod.ch4_kg_per_m3
        generated = {"ch4_generated_t": 1, "ch4_generated_m3": m3_per_t}
        emitted = {"ch4_emitted_t": 1, "co2e_t": self._settings.gwp_ch4}
        if self._abated:
            yield Series(emitted, years, summed[1])
            yield Series(generated, years, summed[0])
            yield Series({"ch4_recovered_t": 1}, years, summed[2])
        else:
            yield Series(emitted | generated, years, summed[0])
        if (consumed_m3 := unit.inputs[1]) is not None:
            yield from ratio_series(
                unit.code, years, summed[0], m3_per_t, consumed_m3, self._draws, self._settings
            )

    def _generated(self, case: Case, streams: list[int], code: str) -> Sample:
        first = self._span.start
        generated = np.zeros((len(self._years) - first, self._draws.count), dtype=np.float32)
        if streams := [stream for stream in streams if case.waste_t[:, stream].any()]:
            by_year = decay_by_year(self._deposits(case, streams, code), self._settings.ipcc_fod.form)
            for year, by_fraction in enumerate(islice(by_year, first, None)):
                np.add.reduce(by_fraction, out=generated[year])
        return generated

    def _deposits(self, case: Case, streams: list[int], code: str) -> Iterator[tuple[Array, Array, Array]]:
        """For each year: methane potential deposited and k, by fraction and draw, and the delay."""
        present = np.flatnonzero(case.composition[:, :-1].any(axis=0))
        # Decay is linear, so streams that share their fate can decay as one.
        anaerobic_t = reduce(np.add, (self._anaerobic_t(case, stream, code) for stream in streams))
        new_waste = _changes(case.composition, case.doc, case.docf)
        new_decay = _changes(case.k, case.zone, case.delay_months)
        new_diversion = _changes(case.kept) | new_waste
        for year in range(len(self._years)):
            if new_waste[year]:
                undiverted = self._ch4_per_t(case[year], present)
            if new_diversion[year]:
                per_t = undiverted * _f32(case.kept[year, present])
            if new_decay[year]:
                k = _f32(case.k[year, present]) * self._k[case.zone[year], present]
                delay_months = _f32(case.delay_months[year])
            yield per_t * anaerobic_t[year], k, delay_months

    def _anaerobic_t(self, case: Case, stream: int, code: str) -> Sample:
        """Tonnage × MCF, by year and draw. An error in the tonnage is the region's own, and lasts."""
        spreads, name = self._settings.uncertainty, ("landfilled", "dumped")[stream]
        sites, mcf, filled = case.sites[:, stream], case.mcf[:, stream], case.filled[:, stream]
        drawn = np.empty((len(self._years), self._draws.count), dtype=np.float32)
        for start, end in pairwise([*np.flatnonzero(_changes(sites, mcf, filled)), len(drawn)]):
            error = self._draws.factor(
                name, spreads.filled if filled[start] else getattr(spreads, name), code
            )
            per_t = error * self._mcf_draws(sites[start], mcf[start])
            np.multiply(_f32(case.waste_t[start:end, stream]), per_t, out=drawn[start:end])
        return drawn

    def _ch4_per_t(self, year: Case, present: NDArray[np.int_]) -> Sample:
        moved = _f32(year.composition) * self._composition
        doc = np.minimum(_f32(year.doc[present]) * self._doc[present], 1)
        docf = np.minimum(_f32(year.docf[present]) * self._docf[present], 1)
        return np.asarray(moved[present] * (self._ch4_per_carbon / moved.sum(axis=0)) * doc * docf)

    def _mcf_draws(self, sites: Matrix, mcf: float) -> Sample:
        weights = sites * self._class_mcf if sites @ self._class_mcf else sites
        used = weights > 0
        return np.asarray(
            np.minimum((_f32(mcf * weights[used] / weights.sum()) * self._mcf[used]).sum(axis=0), 1)
        )

    def _fates(self, case: Case, sanitary: Sample, dumped: Sample, code: str) -> Sample:
        spreads, draws = self._settings.uncertainty, self._draws
        mass_t = _f32(case.recovered_t)
        if not np.isnan(mass_t).all():
            # One figure for a total, like a share that is set for all, has one error for all.
            own, shared = (
                draws.symmetric("ipcc_fod.recovered", spreads.recovered_metered, r) for r in (code, "")
            )
            mass_t = mass_t * np.where(case.metered[:, None], own, shared)
        share = _f32(case.recovery_share) * self._recovery_share
        recovered = recovery_t(sanitary, mass_t, share)
        slip = _f32(case.flared_share * (1 - self._settings.ipcc_fod.flare_efficiency))
        covers = (_f32(oxidation) for oxidation in case.oxidation.T)
        sanitary_cover, dump_cover = (np.minimum(c * self._oxidation, 1) if c.any() else c for c in covers)
        emitted = emission_t(sanitary, recovered, sanitary_cover, slip) + dumped * (1 - dump_cover)
        return np.stack([sanitary + dumped, emitted, recovered])
