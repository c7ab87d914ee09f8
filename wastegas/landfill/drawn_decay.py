"""Draws of the methane that forms in one region's landfills. They run year by year, to stay in the cache.

Decay is linear, which the scenarios use twice. What is buried by the last inventory year decays alike in all
of them, so it is drawn once. And a tonne of future waste decays alike in all regions with like parameters.
"""

from collections.abc import Iterator, Sequence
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
            ("legacy", *key), lambda: self._run(stock, future, [None] * len(future), draws), code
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
        years, stock = range(self.past_years), Stock()
        widths, waste_t = list(map(tuple, self.error.widths.T.tolist())), self.waste_t.tolist()
        errors = {
            its: self.error.factor(draws, *its) for its in {widths[year] for year in years if waste_t[year]}
        }
        deposits_t = [errors[widths[year]] * waste_t[year] if waste_t[year] else None for year in years]
        return self._run(stock, years, deposits_t, draws), stock

    def _from_future_waste(self, draws: Draws) -> Iterator[tuple[Sample, Sample]]:
        """Methane per tonne and the tonnes, for each error that future tonnages have: usually one."""
        waste_t, widths = self.waste_t[self.past_years :], self.error.widths.T[self.past_years :]
        for its in dict.fromkeys(map(tuple, widths[waste_t > 0].tolist())):
            part_t = waste_t * (widths == its).all(axis=1)
            path = (part_t / (most_t := float(part_t.max()))).astype(np.float32)
            run = partial(self._run, Stock(), self._future, [share or None for share in path.tolist()], draws)
            per_t = draws.remembered((self.parameters.name, self.stream, path.tobytes()), run)
            yield per_t, self.error.factor(draws, *its) * most_t

    def _run(
        self, stock: Stock, years: range, deposits_t: Sequence[Sample | float | None], draws: Draws
    ) -> Sample:
        generated_t, drawn = (
            np.zeros((len(years), draws.count), dtype=np.float32),
            self.parameters.drawn(draws),
        )
        for year, out, waste_t in zip(years, generated_t, deposits_t, strict=True):
            if waste_t is not None or stock.mass is not None:
                it = drawn[year]
                deposit = None if waste_t is None else it.potential_per_t * (it.mcf[self.stream] * waste_t)
                np.add.reduce(stock.decomposed(deposit, it.rates), out=out)
                out *= it.ch4_share
        return generated_t
