"""The command that follows a figure back to where it came from."""

from typing import Annotated, Literal

from cyclopts import Parameter

from flows.cli.options import Format, Release, Warehouse
from flows.cli.output import print_frame
from schemas.language import spoken
from schemas.places import warehouse_path
from schemas.words import say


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
        print_frame(steps, format)
        return
    for (kind,), part in steps.group_by("kind", maintain_order=True):
        if kind == "formula":
            for row in part.to_dicts():
                title = spoken(say("flows.trace.formula", name=row["name"], source=row["source"]))
                print(title, *row["value"].split("; "), sep="\n  ")
        else:
            print_frame(part.drop("kind").rename({"name": str(kind)}), format)
        print()
