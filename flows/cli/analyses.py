"""What the commands for single landfills share: their options, and showing and keeping an `Analysis`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from flows.cli.options import OutputFormat
from flows.cli.output import print_frame, print_rows, printable, remark
from schemas.language import spoken
from schemas.places import warehouse_path
from schemas.words import say

if TYPE_CHECKING:
    import polars as pl

    from schemas.site_tables import Analysis

MANY = {"consume_multiple": True, "negative_iterable": ()}
Changes = Annotated[
    list[str] | None,
    Parameter(name="--set", help="KEY=VALUE of a parameter. `--show parameters` lists them.", **MANY),
]
Publish = Annotated[str | None, Parameter(help="Keep the results in the warehouse, under this name.")]
Chart = Annotated[Path | None, Parameter(help="Also write a chart, as .svg, .png or .html.")]
OneSite = Annotated[str | None, Parameter(help="Only the site of this name, if the file holds several.")]
Measured = Annotated[Path | None, Parameter(help="A table of measured gas, if FILE has the deposits alone.")]
GasColumn = Annotated[str | None, Parameter(help="Heading of the measured gas, if the table has several.")]


def check_chart(chart: Path | None) -> None:
    from wastegas.charts import check_chart_path

    if chart:
        check_chart_path(chart)


def draw(analysis: "Analysis", path: Path | None) -> None:
    from wastegas.charts import save_chart
    from wastegas.site import chart

    if path:
        save_chart(chart(analysis), path)
        remark(say("site.chart.wrote", path=path))


def keep(analysis: "Analysis", name: str | None, warehouse: Path | None) -> None:
    if name:
        from tasks.publish import publish_analysis

        remark(publish_analysis(warehouse_path(warehouse), analysis, name))


def print_tables(analysis: "Analysis", shown: Sequence[str], format: OutputFormat) -> None:
    """Print the tables named; a program gets the first alone."""
    from schemas.site_tables import SiteFailures
    from schemas.table import from_rows, name_of

    tables = {SiteFailures: from_rows(SiteFailures)} | analysis.tables
    frames = {name_of(table).partition("_")[2]: frame for table, frame in tables.items()}
    for i, name in enumerate(shown if format == "table" else shown[:1]):
        frame = with_site(frames[name], format)
        if i and frame.is_empty():
            continue
        if i:
            print()
        if format == "table":
            print_for_a_person(frame, analysis, spell_out_blanks=name in ("impacts", "comparison"))
        else:
            print_frame(frame, format)
    for text in analysis.remarks:
        remark(printable(spoken(text)))


def print_for_a_person(frame: "pl.DataFrame", analysis: "Analysis", spell_out_blanks: bool = False) -> None:
    """Statuses and notes are in the language of the run. A program gets them in English."""
    words = {cell: spoken(text) for cell, text in analysis.cell_texts.items()}
    blank = spoken(say("lca.status.not_assessed"))

    def shown(row: dict[str, Any], key: str) -> Any:
        # A blank impact could be read as none.
        if spell_out_blanks and row[key] is None and key != "note" and row.get("status") != "reported apart":
            return blank
        return words.get((key, row[key]), row[key])

    print_rows(frame.columns, ([shown(row, key) for key in row] for row in frame.to_dicts()), "table")


def with_site(frame: "pl.DataFrame", format: OutputFormat) -> "pl.DataFrame":
    """No column of sites for a file that names none. A person gets it first."""
    if "site" not in frame.columns or frame.is_empty():
        return frame
    rest = frame.drop("site")
    if frame["site"].has_nulls():
        return rest
    return frame.select("site", *rest.columns) if format == "table" else frame
