"""The order of the steps from stored figures to the tables of a release."""

from schemas.settings import Settings
from schemas.tables.findings import Output
from tasks import compute, validate
from tasks.ingest import Stored
from tasks.step import Step, directly
from wastegas.methods.declaration import methods_of


def compute_release(stored: Stored, settings: Settings, step: Step = directly) -> Output:
    """Prefect draws an edge only where a step is given the very object that another returned."""
    checked = step(validate.check_quality)(stored, settings)
    data = step(compute.fill_activity)(checked, settings)
    estimates = [step(method.estimate, method.name)(data) for method in methods_of(settings)]
    ratios = step(compute.substitute_gas)([it for it in estimates if it.method.source.gas_m3], data)
    sector = step(compute.compile_inventory)([it for it in estimates if it.method.category], data)
    futures = step(compute.project_scenarios)([it for it in estimates if it.method.remembers], data)
    ranges = step(compute.draw_intervals)(estimates, futures, data)
    return step(validate.validate_results)(estimates, futures, [checked, ratios, sector, ranges], data)
