"""Steps that compute the estimates."""

from schemas.settings import Settings
from schemas.tables.evidence import Observations
from schemas.tables.findings import Output, stacked
from wastegas.activity.data import ActivityData
from wastegas.methods.declaration import Estimate, fill_for_methods
from wastegas.results import inventory
from wastegas.results.comparisons import comparisons
from wastegas.results.substitution import substitution_ratios


def fill_activity(checked: Output, settings: Settings) -> ActivityData:
    return fill_for_methods(checked.tables[Observations], settings)


def substitute_gas(estimates: list[Estimate], data: ActivityData) -> Output:
    return substitution_ratios(estimates, data)


def compile_inventory(estimates: list[Estimate], data: ActivityData) -> Output:
    """With what filling could not place, and the published estimates to compare it with."""
    compiled = inventory.compile_inventory(estimates, data.settings)
    return stacked(
        [Output({}, data.findings), compiled, comparisons(compiled, (it.method for it in estimates), data)]
    )


def project_scenarios(estimates: list[Estimate], data: ActivityData) -> list[Estimate]:
    return [future for estimate in estimates if (future := estimate.method.project(estimate, data))]
