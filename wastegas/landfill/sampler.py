"""Draws of what becomes of a region's landfill methane."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wastegas.activity.frames import first_alike
from wastegas.activity.series import Matrix
from wastegas.landfill.drawn_decay import DrawnDecay
from wastegas.landfill.drawn_parameters import DecayParameters, deciding
from wastegas.landfill.gas import emitted_t, recovery_t
from wastegas.landfill.history import History
from wastegas.landfill.landfills import DUMPED, SANITARY, Landfills
from wastegas.methods.declaration import Sampler, SamplerOf
from wastegas.methods.errors import by_year
from wastegas.uncertainty.draws import Draws, Sample
from wastegas.uncertainty.yearly import Yearly, as_yearly

_SPREADS = ("recovered_metered", "recovered_estimated", "oxidation")


def samplers(label: str, history: History, landfills: Landfills, span: slice, abated: bool) -> SamplerOf:
    """`landfills` end with `span`, the years to report. Unless `abated`, only generation is drawn."""
    grid, years, codes = history.grid, slice(len(landfills.waste_t)), history.totals.leaves
    if not grid.parameters.settings.uncertainty.draws:
        return lambda _code: None
    composition_spreads, present = history.composition_spreads[years], history.fractions
    like = first_alike([*deciding(landfills), composition_spreads, present], len(codes))
    rows = {
        key: row
        for key, row in grid.parameters.rows.items()
        if key.startswith("ipcc_fod.") and row.range_source
    }
    parameters = {
        leaf: DecayParameters(
            (label, leaf),
            landfills[..., leaf],
            composition_spreads[..., leaf],
            tuple(np.flatnonzero(present[:, leaf]).tolist()),
            history.form,
            rows,
        )
        for leaf in set(like)
    }
    it, errors = landfills[span], history.errors
    gas = _Gas(
        it.recovered_t,
        it.metered,
        it.recovery_share,
        it.oxidation,
        it.slip,
        *(grid[f"uncertainty.{name}"][span] for name in _SPREADS),
    )

    def of_leaf(leaf: int) -> _Leaf:
        streams = [
            DrawnDecay(
                leaf,
                stream,
                landfills.waste_t[:, stream, leaf],
                history.past.stop,
                error.at(years, leaf, codes[leaf]),
                parameters[like[leaf]],
            )
            for stream, error in enumerate(errors)
        ]
        return _Leaf(codes[leaf], streams, span.start, _Gas(*(a[..., leaf] for a in gas)) if abated else None)

    def sampler_of(code: str) -> Sampler | None:
        if (leaves := history.totals.leaves_of.get(code)) is None:
            return None
        return partial(_sum_of, [of_leaf(leaf) for leaf in leaves if codes[leaf] == code])

    return sampler_of


def _sum_of(leaves: list["_Leaf"], draws: Draws, parts: Mapping[str, Sample]) -> dict[str, Yearly]:
    """A region is the sum of its own leaves if it has any, else of its parts."""
    drawn = [leaf(draws) for leaf in leaves] or [dict(parts)]
    return {name: as_yearly(reduce(np.add, (its[name] for its in drawn))) for name in drawn[0]}


def _column(values: Matrix) -> Sample:
    """Ready to broadcast against draws."""
    return values.astype(np.float32)[..., None]


class _Gas(NamedTuple):
    """What decides the gas's fate, by year."""

    recovered_t: Matrix
    metered: NDArray[np.bool_]
    recovery_share: Matrix
    oxidation: Matrix
    slip: Matrix
    metered_spread: Matrix
    estimated_spread: Matrix
    oxidation_spread: Matrix


@dataclass(frozen=True)
class _Leaf:
    region_code: str
    streams: list[DrawnDecay]
    first: int
    gas: _Gas | None

    def __call__(self, draws: Draws) -> dict[str, Sample]:
        sanitary_t, dumped_t = (stream.generated_t(self.first, draws) for stream in self.streams)
        if sanitary_t is None:
            sanitary_t = np.zeros((len(self.streams[SANITARY].waste_t) - self.first, draws.count), np.float32)
        generated = {"ch4_generated_t": sanitary_t if dumped_t is None else sanitary_t + dumped_t}
        if not (it := self.gas):
            return generated

        def drawn(
            values: Matrix, name: str, spreads: Matrix, region: str = "", most: float = np.inf
        ) -> Sample:
            def draw() -> Sample:
                error = by_year(lambda spread: draws.symmetric(f"ipcc_fod.{name}", spread, region), spreads)
                return np.asarray(np.minimum(_column(values) * error, most))

            if not (values > 0).any():
                return _column(values)
            return draws.remembered((name, values.tobytes(), spreads.tobytes()), draw, region)

        # One figure for a total, like a share that is set for all, has one error for all.
        own_t, shared_t = (
            drawn(it.recovered_t, "recovered", it.metered_spread, code) for code in (self.region_code, "")
        )
        share = drawn(it.recovery_share, "recovery_share", it.estimated_spread)
        recovered_t = recovery_t(sanitary_t, np.where(it.metered[:, None], own_t, shared_t), share)
        covers = [drawn(its, "oxidation", it.oxidation_spread, most=1) for its in it.oxidation.T]
        emitted = emitted_t(sanitary_t, recovered_t, covers[SANITARY], _column(it.slip))
        if dumped_t is not None:
            emitted += emitted_t(dumped_t, 0, covers[DUMPED])
        return generated | {"ch4_emitted_t": emitted, "ch4_recovered_t": recovered_t}
