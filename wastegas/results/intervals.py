"""The uncertainty, sensitivity and error_propagation tables of a refresh."""

from collections.abc import Callable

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
from wastegas.uncertainty.engine import Drawn, Runner, Sums
from wastegas.uncertainty.propagation import Probes, propagated_spread
from wastegas.uncertainty.sensitivity import drivers
from wastegas.uncertainty.yearly import applied

# By label: its first series, with the draws of the latest year.
Headlines = dict[str, tuple[Series, Sample]]


def intervals(
    estimates: list[Estimate],
    data: ActivityData,
    runner: Runner,
    progress: Callable[[int, int], None] = lambda _done, _total: None,
) -> Output:
    """Run every method's draws. `progress` is told the regions done and to do."""
    samplings = {it.label: it for estimate in estimates for it in estimate.samplings}
    jobs, done = region_draws(estimates, data), 0
    draws = Draws(data.settings.uncertainty.draws, data.settings.uncertainty.seed)

    def advance(regions: int) -> None:
        nonlocal done
        progress(done := done + regions, len(jobs))

    summary, drawn = runner.run(jobs, draws, advance)
    if not summary.figures:
        return Output()
    sources = {label: it.source.name for label, it in samplings.items()}

    def rows(codes: Codes) -> pl.DataFrame:
        chosen = [it for it in jobs if it.code in summary.figures and (codes is None or it.code in codes)]
        if not chosen:
            return from_rows(Uncertainty)
        source = pl.col("method").replace_strict(sources, default=INVENTORY)
        return shaped(Uncertainty, interval_rows(chosen, summary).with_columns(source=source))

    shared = {name: draws.normal(name) for name, region in sorted(summary.asked) if not region}
    probed, rankings, checks = _probed(jobs, summary.asked, data), [], []
    headlines = _headlines(jobs[-1], drawn, draws)
    driving = drivers({label: sample for label, (_, sample) in headlines.items()}, shared)
    for label, (headline, sample) in headlines.items():
        quantity, year = next(iter(headline.factors)), int(headline.years[-1])
        key = {
            "region_code": NATION,
            "year": year,
            "source": sources.get(label, INVENTORY),
            "method": label,
            "quantity": quantity,
        }
        rankings += [key | row for row in driving[label]]
        if (
            label in samplings
            and label in probed
            and (value := samplings[label].estimates[quantity][samplings[label].years == year, 0].item())
        ):
            scale, (low, high) = headline.factors[quantity][-1], np.percentile(sample, [2.5, 97.5])
            spreads = {
                "approach1_spread": propagated_spread(probed[label][1], value / scale),
                "approach2_spread": (high - low) / 2 * scale / value,
            }
            checks.append(key | spreads | {"value": value})
    return Output(
        {
            Sensitivity: from_rows(Sensitivity, rankings),
            ErrorPropagation: from_rows(ErrorPropagation, checks),
        },
        long_tables={Uncertainty: [rows]},
    )


def _headlines(nation: RegionDraws, drawn: Drawn, draws: Draws) -> Headlines:
    made = nation.by_series(drawn, draws)
    return {it.label: (it, applied(*made[it][-1])) for it in reversed(made)}


def _probed(jobs: list[RegionDraws], inputs: set[tuple[str, str]], data: ActivityData) -> Headlines:
    """The nation's headlines with each input moved alone. Regions within a province move together."""
    regions, sums = data.reported.regions, Sums()
    probes = Probes(inputs, {r.code: top for top in regions.parts(NATION) for r in regions.below(top)})
    for job in jobs:
        if job.code == NATION or NATION in regions.wholes(job.code):
            drawn = sums.finish(job.without_scenarios(), probes.for_a_region())
    return _headlines(jobs[-1].without_scenarios(), drawn, probes)
