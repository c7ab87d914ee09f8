"""Steps that compute the estimates."""

import polars as pl

from schemas.settings import Settings
from schemas.tables.findings import Output
from tasks.workers import progress_bar, runner
from wastegas.activity.series import Activity
from wastegas.landfill.inventory import Inventory
from wastegas.landfill.scenarios import scenarios
from wastegas.results import estimates
from wastegas.results.substitution import substitution_ratios
from wastegas.uncertainty.intervals import intervals


def landfill_methane(activity: Activity, settings: Settings) -> tuple[Output, Inventory | None]:
    return estimates.landfill(activity, settings)


def wastewater_methane(activity: Activity, observations: pl.DataFrame, settings: Settings) -> Output:
    return estimates.mark_circular(estimates.wastewater(activity, settings), observations)


def substitute_gas(results: Output, activity: Activity, settings: Settings) -> Output:
    return substitution_ratios(results.tables, activity, settings)


def project_scenarios(inventory: Inventory | None, settings: Settings) -> Output:
    return scenarios(inventory, settings) if inventory else Output()


def draw_intervals(
    results: Output, activity: Activity, inventory: Inventory | None, settings: Settings
) -> Output:
    if not settings.uncertainty.draws:
        return Output()
    with progress_bar("Monte Carlo") as progress, runner(settings.run) as chunks:
        return intervals(results.tables, activity, inventory, settings, chunks, progress)
