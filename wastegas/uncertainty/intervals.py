"""The uncertainty, sensitivity and error_propagation tables of a refresh."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
import polars as pl

from schemas.settings import Settings
from schemas.table import from_rows, shaped
from schemas.tables.findings import Output, Tables
from schemas.tables.results import (
    ErrorPropagation,
    LandfillMethane,
    Sensitivity,
    Uncertainty,
    WastewaterBiogas,
    WastewaterEmissions,
)
from schemas.vocabulary.regions import NATION
from wastegas.activity.series import Activity
from wastegas.landfill.case import Case
from wastegas.landfill.inventory import Inventory
from wastegas.landfill.scenarios import published_span, scenario_cases
from wastegas.uncertainty.activity_models import METHODS, activity_work
from wastegas.uncertainty.decay_model import DecayModel, decay_units
from wastegas.uncertainty.draws import Draws
from wastegas.uncertainty.engine import Model, Runner, Series, Unit
from wastegas.uncertainty.propagation import Probes, propagated_spread
from wastegas.uncertainty.ratios import consumption_m3
from wastegas.uncertainty.sensitivity import drivers


@dataclass(frozen=True)
class _Job:
    source: str
    method: str
    build: Callable[[Draws], tuple[Model, list[Unit]]]


def intervals(
    results: Tables,
    activity: Activity,
    inventory: Inventory | None,
    settings: Settings,
    runner: Runner,
    progress: Callable[[int, int], None] = lambda _done, _total: None,
) -> Output:
    """Run every method's draws. `progress` is told the regions done and to do, over all methods."""
    output, draws = Output(), Draws(settings)
    work = [(job, *job.build(draws)) for job in _jobs(activity, inventory, settings)]
    done, total = 0, sum(len(units) for _, _, units in work)

    def advance(regions: int) -> None:
        nonlocal done
        progress(done := done + regions, total)

    for job, model, units in work:
        summary = runner.run(model, units, advance)
        if not summary.rows:
            continue
        labels = {"source": pl.lit(job.source), "method": pl.lit(job.method)}
        output += Output({Uncertainty: shaped(Uncertainty, summary.frame().with_columns(**labels))})
        if summary.headline:
            output += _explain(job, summary.headline, draws, results, settings)
    return output


def _jobs(activity: Activity, inventory: Inventory | None, settings: Settings) -> Iterator[_Job]:
    for name, method in METHODS.items():
        yield _Job(method.source, name, partial(activity_work, name, activity, settings=settings))
    if inventory is None:
        return
    totals, past = inventory.totals, inventory.past
    in_past = np.isin(activity.years, inventory.years[past])

    def decay(case: Case, span: slice, with_ratios: bool, draws: Draws) -> tuple[Model, list[Unit]]:
        consumed_m3 = {
            code: consumption_m3(activity, code)[:, in_past] for code in totals.codes if with_ratios
        }
        model = DecayModel(case, inventory.years[: len(case.waste_t)], span, draws, settings)
        return model, decay_units(case, totals, activity.regions, consumed_m3)

    yield _Job("landfill", "ipcc_fod", partial(decay, inventory.case[past], past, True))
    for name, case in scenario_cases(inventory, settings).items():
        yield _Job("landfill", f"scenario:{name}", partial(decay, case, published_span(inventory), False))


def _explain(job: _Job, headline: Series, draws: Draws, results: Tables, settings: Settings) -> Output:
    quantity, year = next(iter(headline.quantities)), int(headline.years[0])
    key = {"region_code": NATION, "year": year, "method": job.method}
    labels = key | {"source": job.source, "quantity": quantity}
    ranking = from_rows(Sensitivity, (labels | row for row in drivers(headline.draws, draws.shared)))
    estimates = (
        results[table].filter(**key) for table in (LandfillMethane, WastewaterEmissions, WastewaterBiogas)
    )
    value = next((frame[quantity].item() for frame in estimates if frame.height), None)
    if not value:
        return Output({Sensitivity: ranking})
    model, units = job.build(Probes(settings))
    parts = (model.contribution(unit) for unit in units if NATION in (unit.code, *unit.adds_to))
    summed = reduce(np.add, (part.astype(float) for part in parts if part is not None))
    probed = next(model.results(next(unit for unit in units if unit.code == NATION), summed)).draws[-1]
    low, high = np.percentile(headline.draws, [2.5, 97.5])
    spreads = {
        "approach1_spread": propagated_spread(probed, value),
        "approach2_spread": (high - low) / 2 / value,
    }
    check = from_rows(ErrorPropagation, [labels | spreads | {"value": value}])
    return Output({Sensitivity: ranking, ErrorPropagation: check})
