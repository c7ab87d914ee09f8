"""The uncertainty, sensitivity and error_propagation tables of a refresh."""

from functools import partial

import numpy as np
import polars as pl

from schemas.table import from_rows, shaped
from schemas.tables.findings import Codes, Output
from schemas.tables.results import ErrorPropagation, Sensitivity, Uncertainty
from schemas.vocabulary.categories import INVENTORY
from schemas.vocabulary.regions import NATION
from wastegas.activity.data import ActivityData
from wastegas.methods.declaration import Estimate
from wastegas.results.region_draws import RegionDraws, Series, interval_rows, region_draws
from wastegas.uncertainty.draws import Draws, Sample
from wastegas.uncertainty.engine import Drawn, Summary, Sums
from wastegas.uncertainty.propagation import Probes, probed, propagated_spread
from wastegas.uncertainty.sensitivity import drivers
from wastegas.uncertainty.yearly import applied

INTERVAL_TABLES = (Uncertainty, Sensitivity, ErrorPropagation)


class MonteCarlo:
    """What is to be drawn for every method, and the tables that follow from the draws."""

    def __init__(self, estimates: list[Estimate], data: ActivityData) -> None:
        self.data, self.jobs = data, region_draws(estimates, data)
        self.draws = Draws(data.settings.uncertainty.draws, data.settings.uncertainty.seed)
        self._samplings = {it.label: it for estimate in estimates for it in estimate.samplings}
        self._sources = {label: it.source.name for label, it in self._samplings.items()}

    def probed(self) -> dict[str, Sample]:
        """The nation's headlines with each input moved alone. Regions within a province move together."""
        regions = self.data.reported.regions
        jobs = [it.without_scenarios() for it in self.jobs if NATION in (it.code, *regions.wholes(it.code))]

        def headlines(probes: Probes) -> dict[str, Sample]:
            sums = Sums()
            for job in jobs:
                drawn = sums.finish(job, probes.for_a_region())
            return {label: sample for label, (_, sample) in _headlines(jobs[-1], drawn, probes).items()}

        return probed(headlines, {r.code: top for top in regions.parts(NATION) for r in regions.below(top)})

    def tables(self, summary: Summary, of_nation: Drawn, moved: dict[str, Sample]) -> Output:
        """`moved` is what `probed` gives."""
        if not summary.figures:
            return Output()
        shared = {name: self.draws.normal(name) for name in sorted(summary.asked)}
        headlines, rankings, checks = _headlines(self.jobs[-1], of_nation, self.draws), [], []
        driving = drivers({label: sample for label, (_, sample) in headlines.items()}, shared)
        for label, (headline, sample) in headlines.items():
            quantity, year = next(iter(headline.factors)), int(headline.years[-1])
            source, sampling = self._sources.get(label, INVENTORY), self._samplings.get(label)
            key = {
                "region_code": NATION,
                "year": year,
                "source": source,
                "method": label,
                "quantity": quantity,
            }
            rankings += [key | row for row in driving[label]]
            if (
                sampling
                and label in moved
                and (value := sampling.estimates[quantity][sampling.years == year, 0].item())
            ):
                scale, (low, high) = headline.factors[quantity][-1], np.percentile(sample, [2.5, 97.5])
                spreads = {
                    "approach1_spread": propagated_spread(moved[label], value / scale),
                    "approach2_spread": (high - low) / 2 * scale / value,
                }
                checks.append(key | spreads | {"value": value})
        return Output(
            {
                Sensitivity: from_rows(Sensitivity, rankings),
                ErrorPropagation: from_rows(ErrorPropagation, checks),
            },
            long_tables={Uncertainty: [partial(self._rows, summary)]},
        )

    def _rows(self, summary: Summary, codes: Codes) -> pl.DataFrame:
        chosen = [
            it for it in self.jobs if it.code in summary.figures and (codes is None or it.code in codes)
        ]
        if not chosen:
            return from_rows(Uncertainty)
        source = pl.col("method").replace_strict(self._sources, default=INVENTORY)
        return shaped(Uncertainty, interval_rows(chosen, summary).with_columns(source=source))


def _headlines(nation: RegionDraws, drawn: Drawn, draws: Draws) -> dict[str, tuple[Series, Sample]]:
    """By label: its first series, with the draws of the latest year."""
    made = nation.by_series(drawn, draws)
    return {it.label: (it, applied(*made[it][-1])) for it in reversed(made)}
