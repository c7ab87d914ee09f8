"""The commands for one landfill: yield, site, fit, predict and lca."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from flows.cli.analyses import (
    MANY,
    Changes,
    Chart,
    GasColumn,
    Measured,
    OneSite,
    Publish,
    check_chart,
    draw,
    keep,
    print_for_a_person,
    print_tables,
    with_site,
)
from flows.cli.options import Format, Warehouse, settings_from
from flows.cli.output import print_frame, remark, tell
from schemas.errors import WastegasError
from schemas.words import say

_BEFORE_LOSSES = ("model", "ch4_m3_per_t", "ch4_t_per_t", "gas_m3_per_t")
_AT_A_GLANCE = r"^(site|year|ch4_collected.*|power.*|ch4_emitted_t)$"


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
    from schemas.site_tables import SiteYield
    from wastegas.site import estimate_yield

    analysis = estimate_yield(file, settings_from(changes))
    keep(analysis, publish, warehouse)
    if show != "yield" or format != "table":
        print_tables(analysis, [show], format)
        return
    yields = analysis.tables[SiteYield]
    tell(say("yield.before_losses"))
    print_frame(yields.select(_BEFORE_LOSSES), format)
    print()
    tell(say("yield.after_losses"))
    print_for_a_person(yields.drop(_BEFORE_LOSSES[1:]), analysis)
    print_tables(analysis, [], format)


def site(
    file: Path | None = None,
    /,
    *,
    model: str,
    changes: Changes = None,
    until: int | None = None,
    site: OneSite = None,
    show: Literal["gas", "summary", "failures", "parameters"] | None = None,
    chart: Chart = None,
    publish: Publish = None,
    warehouse: Warehouse = None,
    format: Format = "table",
) -> None:
    """Gas, collection and power of one landfill, year by year.

    Parameters
    ----------
    file
        A table of year and waste_t, for one site or many. Not needed with --show parameters.
    model
        zero_order, scholl_canyon, marticorena, palos_verdes, mgm_emcon, findikakis, gardner, ipcc_fod,
        landgem, cdm_tool04, el_fadel, or all.
    until
        Last year. Default: 50 years after the last deposit.
    show
        The table to print. Default: gas.
    """
    from schemas.site_tables import SiteGas
    from tasks.progress import progress_bar
    from wastegas.site import forecast, model_parameters

    if file is None:
        if show != "parameters":
            raise WastegasError(say("site.no_file"))
        print_frame(model_parameters(model, settings_from(changes)), format)
        return
    check_chart(chart)
    with progress_bar(say("site.progress")) as progress:
        analysis = forecast(file, model, settings_from(changes), until, site=site, progress=progress)
    draw(analysis, chart)
    keep(analysis, publish, warehouse)
    if show or format != "table":
        print_tables(analysis, [show or "gas"], format)
        return
    gas = with_site(analysis.tables[SiteGas], format)
    if model == "all":
        tell(say("site.generated_t"))
        keys = [key for key in ("site", "year") if key in gas.columns]
        print_frame(gas.pivot("model", index=keys, values="ch4_generated_t"), format)
    else:
        print_frame(gas.drop("model", *(c.name for c in gas if c.null_count() == len(c))), format)
    print()
    print_tables(analysis, ["summary"], format)


def fit(
    file: Path,
    /,
    *,
    model: str,
    free: Annotated[list[str] | None, Parameter(name="--fit", **MANY)] = None,
    changes: Changes = None,
    measured: Measured = None,
    column: GasColumn = None,
    site: OneSite = None,
    errors: Literal["relative", "absolute"] = "relative",
    confidence: float = 0.95,
    show: Literal["estimates", "residuals", "failures", "parameters"] | None = None,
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
    errors
        Whether the measurements' scatter grows with their size, or is the same for all.
    confidence
        Level of the intervals.
    show
        The table to print. Default: estimates.
    """
    import wastegas.site
    from tasks.progress import progress_bar

    check_chart(chart)
    keys = [key.strip() for listed in free or () for key in listed.split(",")]
    with progress_bar(say("site.progress")) as progress:
        analysis = wastegas.site.fit(
            file,
            model,
            settings_from(changes),
            keys,
            measured=measured,
            column=column,
            errors=errors,
            confidence=confidence,
            site=site,
            progress=progress,
        )
    draw(analysis, chart)
    keep(analysis, publish, warehouse)
    print_tables(analysis, [show] if show else ["estimates", "residuals"], format)


def predict(
    file: Path,
    /,
    *,
    until: int | None = None,
    changes: Changes = None,
    measured: Measured = None,
    column: GasColumn = None,
    site: OneSite = None,
    hide_after: int | None = None,
    show: Literal["prediction", "plant", "backtest", "failures", "parameters"] | None = None,
    chart: Chart = None,
    publish: Publish = None,
    warehouse: Warehouse = None,
    format: Format = "table",
) -> None:
    """Forecast a landfill's gas, power and emissions from its records, with a band and a plant size.

    Parameters
    ----------
    file
        The waste buried and any gas measured, for one site or many.
    until
        Last year. Default: 30 years after the last deposit or measurement.
    hide_after
        Use the gas measured after this year only to test the prediction.
    show
        The table to print. Default: prediction; on screen, its main columns, the backtest and the plant.
    """
    import polars as pl

    import wastegas.site
    from schemas.site_tables import SiteBacktest, SitePlant, SitePrediction
    from tasks.progress import progress_bar

    check_chart(chart)
    with progress_bar(say("site.progress")) as progress:
        analysis = wastegas.site.predict(
            file,
            settings_from(changes),
            until,
            measured=measured,
            column=column,
            site=site,
            hide_after=hide_after,
            progress=progress,
        )
    draw(analysis, chart)
    keep(analysis, publish, warehouse)
    if show or format != "table":
        print_tables(analysis, [show or "prediction"], format)
        return
    years, tests = analysis.tables[SitePrediction].select(_AT_A_GLANCE), analysis.tables[SiteBacktest]
    glance = {
        SitePrediction: years.with_columns(pl.col(pl.Float64).round()),
        SiteBacktest: tests.with_columns(pl.col("^.*_m3$").round(), pl.col("^.*error$").round(3)),
    }
    shown = replace(analysis, tables=analysis.tables | glance)
    tell(say("predict.yearly"))
    print_tables(shown, ["prediction", "backtest", "plant"], format)
    if len(plants := analysis.tables[SitePlant].to_dicts()) == 1:
        print()
        tell(say("predict.plant", **plants[0]))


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
        keep(analysis, publish, warehouse)
        print_tables(analysis, [show] if show else ["impacts", "comparison"], format)
    elif write_example.exists():
        raise WastegasError(say("lca.exists", write_example=write_example))
    else:
        write_example.write_text(example_case(), encoding="utf-8")
        remark(say("lca.wrote", write_example=write_example))
