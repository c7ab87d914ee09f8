"""The order of the steps from stored figures to the tables of a release."""

import polars as pl

from schemas.settings import Settings
from schemas.tables.evidence import Observations
from schemas.tables.findings import Tables
from tasks import compute, validate
from tasks.step import Step, directly
from warehouse.connection import Row
from wastegas.results.estimates import activity_of


def compute_release(
    sources: list[Row], figures: pl.DataFrame, settings: Settings, step: Step = directly
) -> Tables:
    checked = step(validate.check_quality)(sources, figures, settings)
    observations = checked.tables[Observations]
    activity = activity_of(observations, settings)
    results, inventory = step(compute.landfill_methane)(activity, settings)
    results += step(compute.wastewater_methane)(activity, observations, settings)
    results += step(compute.substitute_gas)(results, activity, settings)
    results += step(compute.project_scenarios)(inventory, settings)
    results += step(compute.draw_intervals)(results, activity, inventory, settings)
    return step(validate.validate_results)(checked + results, settings)
