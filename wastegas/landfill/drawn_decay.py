"""Draws of the methane that forms in one region's landfills. They run year by year, to stay in the cache.

Decay is linear, which the scenarios use twice. What is buried by the last inventory year decays alike in all
of them, so it is drawn once. And a tonne of future waste decays alike in all regions with like parameters.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from wastegas.activity.series import Matrix
from wastegas.landfill.decay import Stock
from wastegas.landfill.drawn_parameters import DecayParameters
from wastegas.methods.errors import ActivityError
from wastegas.uncertainty.draws import Draws, Sample


@dataclass(frozen=True)
class DrawnDecay:
    """One stream of one leaf, under one scenario or none."""

    leaf: int
    stream: int
    waste_t: Matrix
    past_years: int
    error: ActivityError
    parameters: DecayParameters

    def generated_t(self, first: int, draws: Draws) -> Sample | None:
        """By draw, for the years from index `first`. None if the stream never gets any waste."""
        if not self.parameters.fractions or not self.waste_t.any():
            return None
        key, code = (self.leaf, self.stream), self.error.region_code
        past_t, stock = draws.remembered(("past", *key), partial(self._past, draws), code)
        if not (future := self._future):
            return past_t[first:]
        # This uses the stock up, and no other scenario needs it.
        legacy_t = draws.remembered(
            ("legacy", *key), lambda: self._run(stock, future, [0] * len(future), draws), code
        )
        generated_t = np.empty((len(self.waste_t) - first, draws.count), dtype=np.float32)
        generated_t[: -len(future)], future_t = past_t[first:], generated_t[-len(future) :]
        (per_t, waste_t), *others = list(self._from_future_waste(draws)) or [
            (legacy_t, np.zeros(1, np.float32))
        ]
        # Straight into place, which saves a pass over the draws.
        np.multiply(per_t, waste_t, out=future_t)
        for per_t, waste_t in others:
            future_t += per_t * waste_t
        future_t += legacy_t
        return generated_t

    @property
    def _future(self) -> range:
        return range(self.past_years, len(self.waste_t))

    def _past(self, draws: Draws) -> tuple[Sample, Stock]:
        stock, waste_t = Stock(), self.waste_t[: self.past_years].tolist()
        return self._run(stock, range(self.past_years), waste_t, draws, self.error), stock

    def _from_future_waste(self, draws: Draws) -> Iterator[tuple[Sample, Sample]]:
        """Methane per tonne and the tonnes, for each error that future tonnages have: usually one."""
        waste_t, widths = self.waste_t[self.past_years :], self.error.widths.T[self.past_years :]
        for its in dict.fromkeys(map(tuple, widths[waste_t > 0].tolist())):
            part_t = waste_t * (widths == its).all(axis=1)
            path = (part_t / (most_t := float(part_t.max()))).astype(np.float32)
            run = partial(self._run, Stock(), self._future, path.tolist(), draws)
            per_t = draws.remembered((self.parameters.name, self.stream, path.tobytes()), run)
            yield per_t, self.error.factor(draws, *its) * most_t

    def _run(
        self,
        stock: Stock,
        years: range,
        wastes_t: list[float],
        draws: Draws,
        error: ActivityError | None = None,
    ) -> Sample:
        generated_t, drawn = np.empty((len(years), draws.count), np.float32), self.parameters.drawn(draws)
        widths, known = self.error.widths.T.tolist(), None
        for year, out, waste_t in zip(years, generated_t, wastes_t, strict=True):
            it, mcf = drawn[year], drawn[year].mcf[self.stream]
            # Most years have the potential of the year before.
            if waste_t and known != (deciding := (id(it.potential_per_t), id(mcf), widths[year])):
                known = deciding
                per_t = it.potential_per_t * (mcf * error.factor(draws, *widths[year]) if error else mcf)
            if waste_t or stock.mass is not None:
                np.add.reduce(stock.decomposed(per_t * waste_t if waste_t else None, it.rates), out=out)
                out *= it.ch4_share
            else:
                out[:] = 0
        return generated_t
