"""The command that follows a figure back to where it came from."""

from typing import Annotated, Literal

from cyclopts import Parameter

from flows.cli.options import Format, Release, Warehouse
from flows.cli.output import heading, print_rows
from schemas.language import spoken
from schemas.places import warehouse_path
from schemas.wording import as_declared, by_code
from schemas.words import phrases, say


def trace(
    view: Literal[
        "landfill_methane",
        "wastewater_biogas",
        "wastewater_emissions",
        "substitution_ratios",
        "scenarios",
        "inventory",
    ],
    region: str,
    year: int,
    *,
    method: Annotated[str | None, Parameter(alias="--scenario")] = None,
    basis: str | None = None,
    category: str | None = None,
    gas: str | None = None,
    release: Release = None,
    warehouse: Warehouse = None,
    format: Format = "table",
) -> None:
    """Follow one figure back to its formula, its parameters and the cells that it was read from.

    Parameters
    ----------
    view
        The view that holds the figure.
    region
        A region's code or name.
    year
        The figure's year.
    method
        The method or scenario, if there are several.
    basis
        The gas indicator of a substitution ratio, if there are several.
    category
        The category in the inventory, such as 5.B.
    gas
        The gas in the inventory, if its category has several.
    """
    from warehouse.reading import reading
    from warehouse.releases import read_tables
    from warehouse.releases import release as row_of
    from wastegas.results.trace import Asked
    from wastegas.results.trace import trace as follow

    with reading(warehouse_path(warehouse)) as connection:
        row = row_of(connection, release)
        tables = read_tables(connection, row["release_id"])
    steps = follow(row, tables, Asked(view, region, year, method, basis, category, gas))
    if format != "table":
        print_rows(["kind", "name", "value", "unit", "source"], steps, format)
        return
    for kind in dict.fromkeys(step[0] for step in steps):
        rows = [step[1:] for step in steps if step[0] == kind]
        if kind == "formula":
            for name, formula, _, source in rows:
                facts = {"name": by_code("method", str(name)), "source": as_declared("source", str(source))}
                lines = (as_declared("formula", line) for line in str(formula).split("; "))
                print(*map(spoken, [say("flows.trace.formula", **facts), *lines]), sep="\n  ")
        else:
            # A method may declare kinds of its own.
            title = say(f"trace.kind.{kind}") if f"kind.{kind}" in phrases("trace", "en") else str(kind)
            print_rows([title, *map(heading, ("value", "unit", "source"))], rows, format)
        print()
