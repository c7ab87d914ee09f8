"""The order of the steps from stored figures to the tables of a release."""

from collections.abc import Callable
from contextlib import ExitStack

import polars as pl

from schemas.settings import Settings
from schemas.tables.evidence import RegionRows
from schemas.tables.findings import Output
from tasks import compute, drawing, validate
from tasks.ingest import Stored
from tasks.step import Step, directly
from wastegas.methods.declaration import methods_of


def compute_release(
    stored: Stored,
    settings: Settings,
    step: Step = directly,
    store: Callable[[Output, pl.DataFrame], None] = lambda _results, _regions: None,
) -> list[Output]:
    """`store` is called twice: with the tables that need not wait for the draws, and with the intervals.

    Prefect draws an edge only where a step is given the very object that another returned.
    """
    checked = step(validate.check_quality)(stored, settings)
    data = step(compute.fill_activity)(checked, settings)
    estimates = [step(method.estimate, method.name)(data) for method in methods_of(settings)]
    futures = step(compute.project_scenarios)([it for it in estimates if it.method.remembers], data)
    with ExitStack() as running:
        draws = step(drawing.start_draws)(estimates, futures, data, running)
        ratios = step(compute.substitute_gas)([it for it in estimates if it.method.source.gas_m3], data)
        sector = step(compute.compile_inventory)([it for it in estimates if it.method.category], data)
        results = step(validate.validate_results)(estimates, futures, [checked, ratios, sector], data)
        store(results, results.tables[RegionRows])
        ranges = step(validate.validate_intervals)(step(drawing.draw_intervals)(draws), data)
    store(ranges, results.tables[RegionRows])
    return [results, ranges]
