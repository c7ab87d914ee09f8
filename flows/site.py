"""The single-landfill tools as Prefect flows. Their docstrings describe the fields of the UI's forms."""

from pathlib import Path
from typing import Any, Literal

from prefect.runtime import flow_run

from flows.running import show_table, wastegas_flow
from schemas.places import located, warehouse_path
from schemas.site_tables import Analysis
from schemas.table import description_of, name_of
from schemas.words import joined, say
from tasks.prefect_step import as_task
from tasks.publish import publish_analysis
from wastegas import site as tools
from wastegas.lca import assess

RateModel = Literal[
    "scholl_canyon",
    "zero_order",
    "marticorena",
    "palos_verdes",
    "mgm_emcon",
    "findikakis",
    "gardner",
    "ipcc_fod",
    "landgem",
    "cdm_tool04",
    "el_fadel",
]


@wastegas_flow("yield")
def gas_yield(
    file: str | None = None,
    settings: dict[str, Any] | None = None,
    publish_as: str | None = None,
    warehouse: str | None = None,
) -> str:
    """Methane per tonne of waste by five models, from a composition or a formula.

    Args:
        file: A table of components and their shares.
        settings: Parameters by key, such as {"formula": "C99H149O59N"}.
        publish_as: Publish the results to the warehouse under this name.
        warehouse: The DuckDB file. Leave it out for the deployment's own.
    """
    return _finish(as_task(tools.estimate_yield)(_path(file), settings), publish_as, warehouse)


@wastegas_flow("site")
def site(
    file: str,
    model: Literal["all", RateModel] = "all",
    until: int | None = None,
    settings: dict[str, Any] | None = None,
    publish_as: str | None = None,
    warehouse: str | None = None,
) -> str:
    """Gas, collection and power of one landfill, year by year.

    Args:
        file: A table of year and waste_t.
        model: The rate model, or all of them side by side.
        until: The last year. Leave it out for 50 years after the last deposit.
        settings: Parameters by key, such as {"k": 0.05}.
        publish_as: Publish the results to the warehouse under this name.
        warehouse: The DuckDB file. Leave it out for the deployment's own.
    """
    return _finish(as_task(tools.forecast)(located(file), model, settings, until), publish_as, warehouse)


@wastegas_flow("fit")
def fit(
    file: str,
    model: RateModel = "scholl_canyon",
    free: list[str] | None = None,
    measured: str | None = None,
    settings: dict[str, Any] | None = None,
    publish_as: str | None = None,
    warehouse: str | None = None,
) -> str:
    """Fit a rate model to the gas measured at one landfill.

    Args:
        file: A table of year, waste_t and measured gas, such as ch4_collected_m3.
        model: The rate model.
        free: The parameters to fit. Leave it out for the model's usual ones.
        measured: A table of year and measured gas, if the file has the deposits alone.
        settings: Fixed parameters by key.
        publish_as: Publish the results to the warehouse under this name.
        warehouse: The DuckDB file. Leave it out for the deployment's own.
    """
    analysis = as_task(tools.fit)(located(file), model, settings, free or (), measured=_path(measured))
    return _finish(analysis, publish_as, warehouse)


@wastegas_flow("predict")
def predict(
    file: str,
    until: int | None = None,
    measured: str | None = None,
    column: str | None = None,
    site: str | None = None,
    hide_after: int | None = None,
    settings: dict[str, Any] | None = None,
    publish_as: str | None = None,
    warehouse: str | None = None,
) -> str:
    """Forecast a landfill's gas, power and emissions from its records, with a band and a plant size.

    Args:
        file: The waste buried and any gas measured, for one site or many.
        until: The last year. Leave it out for 30 years after the last record.
        measured: A table of measured gas, if the file has the deposits alone.
        column: Heading of the measured gas, if the table has several.
        site: Only the site of this name.
        hide_after: Use the gas measured after this year only to test the prediction.
        settings: Parameters by key, such as {"closure_year": 2035}.
        publish_as: Publish the results to the warehouse under this name.
        warehouse: The DuckDB file. Leave it out for the deployment's own.
    """
    analysis = as_task(tools.predict)(
        located(file),
        settings,
        until,
        measured=_path(measured),
        column=column,
        site=site,
        hide_after=hide_after,
    )
    return _finish(analysis, publish_as, warehouse)


@wastegas_flow("lca")
def lca(
    file: str | None = None,
    settings: dict[str, Any] | None = None,
    publish_as: str | None = None,
    warehouse: str | None = None,
) -> str:
    """Life-cycle assessment of a city's landfill, with and without power generation.

    Args:
        file: The case (TOML). Leave it out for the Changsha example.
        settings: Changes to the case by key, such as {"boundary": "study"}.
        publish_as: Publish the results to the warehouse under this name.
        warehouse: The DuckDB file. Leave it out for the deployment's own.
    """
    return _finish(as_task(assess)(_path(file), settings), publish_as, warehouse)


def _path(file: str | None) -> Path | None:
    return located(file) if file else None


def _finish(analysis: Analysis, name: str | None, warehouse: str | None) -> str:
    for table, frame in analysis.tables.items():
        show_table(name_of(table).replace("_", "-"), description_of(table), frame.to_dicts())
    ending: str = say("site.not_published")
    if name:
        ending = as_task(publish_analysis)(warehouse_path(warehouse), analysis, name, flow_run.id)
    return joined([*analysis.remarks, ending], "line")
