"""Draws of first-order decay. They run year by year, which keeps them in the processor's cache."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial, reduce
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.parameters import Parameter
from schemas.vocabulary.ipcc import FRACTIONS, SITE_CLASSES
from wastegas.activity.series import Matrix
from wastegas.landfill.decay import Array, Form, decay_by_year
from wastegas.landfill.gas import fates, recovery_t
from wastegas.landfill.history import STREAM_SERIES, History
from wastegas.landfill.landfills import COMPONENTS, DUMPED, SANITARY, ZONES, Landfills, ch4_potential_t
from wastegas.methods.declaration import Sampler
from wastegas.methods.errors import ActivityError, by_year
from wastegas.uncertainty.draws import Draws, Sample

_SPREADS = ("recovered_metered", "recovered_estimated", "oxidation")


def _changes(*arrays: NDArray[Any]) -> NDArray[np.bool_]:
    """For each year, whether any of the arrays differs from the year before."""
    flat = np.concatenate([array.reshape(len(array), -1) for array in arrays], axis=1)
    return np.concatenate([[True], (flat[1:] != flat[:-1]).any(axis=1)])


def _f32(array: NDArray[Any]) -> Sample:
    """Ready to broadcast against draws."""
    return array.astype(np.float32)[..., None]


def _sum_of(leaves: list["_Decay"], draws: Draws, parts: Mapping[str, Sample]) -> dict[str, Sample]:
    """A region is the sum of its own leaves if it has any, else of its parts."""
    drawn = [leaf(draws) for leaf in leaves] or [dict(parts)]
    return {name: reduce(np.add, (its[name] for its in drawn)) for name in drawn[0]}


def samplers(history: History, landfills: Landfills, span: slice, abated: bool) -> dict[str, Sampler]:
    """`landfills` end with `span`, the years to report. Unless `abated`, only generation is drawn."""
    grid, years = history.grid, slice(len(landfills.waste_t))
    if not grid.parameters.settings.uncertainty.draws:
        return {}
    rows = {
        key.removeprefix("ipcc_fod."): row for key, row in grid.parameters.rows.items() if row.range_source
    }
    errors = [
        ActivityError.of(name, history.landfills.filled_by[:, i], grid)
        for i, name in enumerate(STREAM_SERIES)
    ]
    spreads = {name: grid[f"uncertainty.{name}"] for name in _SPREADS}
    spreads["composition"] = np.stack(
        [grid.spread(f"ipcc_fod.composition.{name}") for name in COMPONENTS], axis=1
    )
    leaves = defaultdict(list)
    for leaf, code in enumerate(history.totals.leaves):
        own_errors = [error.at(years, leaf, code) for error in errors]
        own_spreads = {name: values[years, ..., leaf] for name, values in spreads.items()}
        leaves[code].append(
            _Decay(landfills[..., leaf], history.form, span, abated, rows, own_errors, own_spreads)
        )
    return {code: partial(_sum_of, leaves[code]) for code in history.totals.codes}


@dataclass(frozen=True)
class _Decay:
    landfills: Landfills
    form: Form
    span: slice
    abated: bool
    rows: dict[str, Parameter]
    errors: list[ActivityError]
    spreads: dict[str, Matrix]

    def __call__(self, draws: Draws) -> dict[str, Sample]:
        if not self.abated:
            return {"ch4_generated_t": self._generated_t([SANITARY, DUMPED], draws)}
        it, code = self.landfills[self.span], self.errors[SANITARY].region_code

        def drawn(values: Matrix, name: str, spread: str, region: str = "") -> Sample:
            if not (values > 0).any():
                return _f32(values)
            error = by_year(
                lambda s: draws.symmetric(f"ipcc_fod.{name}", s, region), self.spreads[spread][self.span]
            )
            return np.asarray(_f32(values) * error)

        # One figure for a total, like a share that is set for all, has one error for all.
        own_t, shared_t = (
            drawn(it.recovered_t, "recovered", "recovered_metered", region) for region in (code, "")
        )
        share = drawn(it.recovery_share, "recovery_share", "recovered_estimated")
        sanitary_t, dumped_t = (self._generated_t([stream], draws) for stream in (SANITARY, DUMPED))
        recovered_t = recovery_t(sanitary_t, np.where(it.metered[:, None], own_t, shared_t), share)
        covers = [np.minimum(drawn(oxidation, "oxidation", "oxidation"), 1) for oxidation in it.oxidation.T]
        streams = (
            fates(sanitary_t, recovered_t, covers[SANITARY], _f32(it.slip)),
            fates(dumped_t, 0, covers[DUMPED]),
        )
        return {
            name: streams[0][name] + streams[1][name]
            for name in ("ch4_generated_t", "ch4_emitted_t", "ch4_recovered_t")
        }

    def _parameter(self, draws: Draws, key: str, value: float, drawn_as: str | None = None) -> Sample:
        return np.broadcast_to(
            draws.parameter(f"ipcc_fod.{drawn_as or key}", self.rows[key], value), draws.count
        )

    def _generated_t(self, streams: list[int], draws: Draws) -> Sample:
        it, first = self.landfills, self.span.start
        generated_t = np.zeros((len(it.waste_t) - first, draws.count), dtype=np.float32)
        if streams := [stream for stream in streams if it.waste_t[:, stream].any()]:
            decomposed = decay_by_year(self._deposits(streams, draws), self.form)
            for year, by_fraction in enumerate(islice(decomposed, first, None)):
                np.add.reduce(by_fraction, out=generated_t[year])
            generated_t *= by_year(
                lambda share: self._parameter(draws, "ch4_share", share), it.ch4_share[first:]
            )
        return generated_t

    def _deposits(self, streams: list[int], draws: Draws) -> Iterator[tuple[Array, Array, Array]]:
        """For each year: the methane potential deposited and k, by fraction and draw, and the delay."""
        it, present = self.landfills, np.flatnonzero(self.landfills.shares.any(axis=0))
        new_waste = _changes(it.composition, it.kept, it.doc, it.docf, self.spreads["composition"])
        new_decay = _changes(it.k, it.zone, it.delay_months)
        # Decay is linear, so the streams can be added first unless their gas fares differently.
        for year, *anaerobic_t in zip(
            range(len(it.k)), *(self._anaerobic_t(s, draws) for s in streams), strict=True
        ):
            if new_waste[year]:
                per_t = self._potential_per_t(year, present, draws)
            if new_decay[year]:
                keys = {i: f"k.{ZONES[it.zone[year]]}.{FRACTIONS[i]}" for i in present}
                k = np.array([self._parameter(draws, key, it.k[year, i]) for i, key in keys.items()]).reshape(
                    -1, draws.count
                )
                delay_months = _f32(it.delay_months[year])
            yield per_t * sum(anaerobic_t[1:], anaerobic_t[0]), k, delay_months

    def _anaerobic_t(self, stream: int, draws: Draws) -> Iterator[Sample]:
        """Each year's tonnage × MCF."""
        it, errors = self.landfills, self.errors[stream].each_year(draws)
        changes = _changes(it.sites[:, stream], it.class_mcf, it.mcf[:, stream])
        for year, (waste_t, error) in enumerate(zip(it.waste_t[:, stream].tolist(), errors, strict=True)):
            if changes[year]:
                sites, class_mcf = it.sites[year, stream], it.class_mcf[year]
                # An override of the stream's MCF scales that of each class.
                values = (
                    class_mcf * it.mcf[year, stream] / mean
                    if (mean := sites @ class_mcf)
                    else class_mcf + it.mcf[year, stream]
                )
                mcf = sum(
                    np.float32(sites[i] * max(values[i], 1))
                    * self._parameter(draws, f"mcf.{SITE_CLASSES[i]}", min(values[i], 1))
                    for i in np.flatnonzero(sites)
                )
            yield error * mcf * waste_t

    def _potential_per_t(self, year: int, present: NDArray[np.int_], draws: Draws) -> Sample:
        it, spread = self.landfills, self.spreads["composition"][year]
        given = (it.composition[year], it.kept[year], it.doc[year], it.docf[year], spread, present)

        def draw() -> Sample:
            keys = [f"ipcc_fod.composition.{name}" for name in COMPONENTS]
            shares = draws.shares(
                {key: (it.composition[year, i, None], spread[i, None]) for i, key in enumerate(keys)}
            )
            per_t = [
                ch4_potential_t(
                    1,
                    1,
                    shares[keys[i]] * np.float32(it.kept[year, i]),
                    self._parameter(draws, f"doc.{FRACTIONS[i]}", it.doc[year, i]),
                    # DOCf is one figure in the 2006 Guidelines, so its fractions move together.
                    self._parameter(draws, f"docf.{FRACTIONS[i]}", it.docf[year, i], "docf"),
                )
                for i in present
            ]
            return np.array(per_t).reshape(-1, draws.count)

        return draws.remembered(b"".join(array.tobytes() for array in given), draw)
