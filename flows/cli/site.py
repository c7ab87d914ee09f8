"""The commands for one landfill: yield, site, fit and lca."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from cyclopts import Parameter

from flows.cli.options import Format, OutputFormat, Warehouse, settings_from
from flows.cli.output import print_frame, print_rows, remark
from schemas.errors import WastegasError
from schemas.places import warehouse_path

if TYPE_CHECKING:
    from schemas.site_tables import Analysis

_MANY = {"consume_multiple": True, "negative_iterable": ()}
Changes = Annotated[
    list[str] | None,
    Parameter(name="--set", help="KEY=VALUE of a parameter. `--show parameters` lists them.", **_MANY),
]
Publish = Annotated[str | None, Parameter(help="Keep the results in the warehouse, under this name.")]
Chart = Annotated[Path | None, Parameter(help="Also write a chart, as .svg, .png or .html.")]


def yield_(
    file: Path | None = None,
    /,
    *,
    changes: Changes = None,
    show: Literal["yield", "parameters"] = "yield",
    publish: Publish = None,
    warehouse: Warehouse = None,
    format: Format = "table",
) -> None:
    """Methane per tonne of waste by five models, from a composition or a formula.

    Parameters
    ----------
    file
        A table of components and their shares. Without it, give composition.* or formula with --set.
    show
        The table to print.
    """
    from wastegas.site import estimate_yield

    analysis = estimate_yield(file, settings_from(changes))
    _publish(analysis, publish, warehouse)
    _print(analysis, [show], format)


def site(
    file: Path | None = None,
    /,
    *,
    model: str,
    changes: Changes = None,
    until: int | None = None,
    show: Literal["gas", "summary", "parameters"] | None = None,
    chart: Chart = None,
    publish: Publish = None,
    warehouse: Warehouse = None,
    format: Format = "table",
) -> None:
    """Gas, collection and power of one landfill, year by year.

    Parameters
    ----------
    file
        A table of year and waste_t. Not needed with --show parameters.
    model
        zero_order, scholl_canyon, marticorena, palos_verdes, mgm_emcon, findikakis, gardner, ipcc_fod,
        landgem, cdm_tool04, el_fadel, or all.
    until
        Last year. Default: 50 years after the last deposit.
    show
        The table to print. Default: gas.
    """
    from schemas.site_tables import SiteGas
    from wastegas.site import forecast, model_parameters

    if file is None:
        if show != "parameters":
            raise WastegasError("Name a file of year and waste_t before any --set, or use --show parameters.")
        print_frame(model_parameters(model, settings_from(changes)), format)
        return
    _check(chart)
    analysis = forecast(file, model, settings_from(changes), until)
    _draw(analysis, chart)
    _publish(analysis, publish, warehouse)
    if show or format != "table":
        _print(analysis, [show or "gas"], format)
        return
    gas = analysis.tables[SiteGas]
    if model == "all":
        print("Methane generated (t)")
        print_frame(gas.pivot("model", index="year", values="ch4_generated_t"), format)
    else:
        print_frame(gas.drop("model", *(c.name for c in gas if c.null_count() == len(c))), format)
    print()
    _print(analysis, ["summary"], format)


def fit(
    file: Path,
    /,
    *,
    model: str,
    free: Annotated[list[str] | None, Parameter(name="--fit", **_MANY)] = None,
    changes: Changes = None,
    measured: Path | None = None,
    column: str | None = None,
    errors: Literal["relative", "absolute"] = "relative",
    confidence: float = 0.95,
    show: Literal["estimates", "residuals", "parameters"] | None = None,
    chart: Chart = None,
    publish: Publish = None,
    warehouse: Warehouse = None,
    format: Format = "table",
) -> None:
    """Fit a rate model to the gas measured at one landfill.

    Parameters
    ----------
    file
        A table of year, waste_t and measured gas, such as ch4_collected_m3.
    model
        Any one model of `wastegas site`.
    free
        The parameters to fit. Default: the model's usual ones, less any given with --set.
    measured
        A table of year and measured gas, if FILE has the deposits alone.
    column
        Heading of the measured gas, if the table has several.
    errors
        Whether the measurements' scatter grows with their size, or is the same for all.
    confidence
        Level of the intervals.
    show
        The table to print. Default: estimates.
    """
    import wastegas.site

    _check(chart)
    keys = [key.strip() for listed in free or () for key in listed.split(",")]
    analysis = wastegas.site.fit(
        file,
        model,
        settings_from(changes),
        keys,
        measured=measured,
        column=column,
        errors=errors,
        confidence=confidence,
    )
    _draw(analysis, chart)
    _publish(analysis, publish, warehouse)
    _print(analysis, [show] if show else ["estimates", "residuals"], format)


def lca(
    file: Path | None = None,
    /,
    *,
    changes: Changes = None,
    show: Literal["impacts", "comparison", "inventory", "steps", "parameters"] | None = None,
    write_example: Path | None = None,
    publish: Publish = None,
    warehouse: Warehouse = None,
    format: Format = "table",
) -> None:
    """Life-cycle assessment of a city's landfill, with and without power generation.

    Parameters
    ----------
    file
        The case (TOML). Default: the Changsha example. `--set boundary=study` takes the study's boundary.
    show
        The table to print. Default: impacts.
    write_example
        Write the Changsha case to this new file, to start your own from, and stop.
    """
    from wastegas.lca import assess, example_case

    if write_example is None:
        analysis = assess(file, settings_from(changes))
        _publish(analysis, publish, warehouse)
        _print(analysis, [show] if show else ["impacts", "comparison"], format)
    elif write_example.exists():
        raise WastegasError(f"{write_example} exists. Choose a new name.")
    else:
        write_example.write_text(example_case(), encoding="utf-8")
        remark(f"Wrote {write_example}. Edit it, then run: wastegas lca {write_example}")


def _check(chart: Path | None) -> None:
    from wastegas.charts import check_chart_path

    if chart:
        check_chart_path(chart)


def _draw(analysis: "Analysis", path: Path | None) -> None:
    from wastegas.charts import save_chart
    from wastegas.site import chart

    if path:
        save_chart(chart(analysis), path)
        remark(f"Wrote {path}.")


def _publish(analysis: "Analysis", name: str | None, warehouse: Path | None) -> None:
    if name:
        from tasks.publish import publish_analysis

        remark(publish_analysis(warehouse_path(warehouse), analysis, name))


def _print(analysis: "Analysis", shown: Sequence[str], format: OutputFormat) -> None:
    """Print the tables named; a program gets the first alone."""
    from schemas.table import name_of

    frames = {name_of(table).partition("_")[2]: frame for table, frame in analysis.tables.items()}
    for i, name in enumerate(shown if format == "table" else shown[:1]):
        frame = frames[name]
        if i and frame.is_empty():
            continue
        if i:
            print()
        if format == "table" and name in ("impacts", "comparison"):
            print_rows(frame.columns, map(_spelt_out, frame.iter_rows(named=True)), format)
        else:
            print_frame(frame, format)
    for text in analysis.remarks:
        remark(text)


def _spelt_out(row: dict[str, Any]) -> list[Any]:
    """A person could read a blank as no impact."""
    blank_is_meant = row.get("status") == "reported apart"
    return [
        "not assessed" if v is None and key != "note" and not blank_is_meant else v for key, v in row.items()
    ]
