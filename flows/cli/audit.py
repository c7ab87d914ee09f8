"""The command that audits the five studies."""

from collections import Counter
from typing import Annotated

from cyclopts import Parameter

from flows.cli.options import Config, Format
from flows.cli.output import print_frame, remark
from schemas.errors import WastegasError


def reproduce(
    *sources: Annotated[str, Parameter(name="SOURCE")], config: Config = None, format: Format = "table"
) -> None:
    """Recompute every published figure of the five studies, and fail if a verdict has changed.

    Parameters
    ----------
    sources
        Yearbook tables to use in place of the starter figures.
    """
    from wastegas.audit import as_table, audit
    from wastegas.audit.figure import DIFFERS
    from wastegas.inputs.config import load_settings

    figures = audit(sources, load_settings(config))
    table = as_table(figures)
    if format == "table":
        for (study,), rows in table.group_by("study", maintain_order=True):
            print(f"\n{study}")
            print_frame(rows.drop("study"), format)
    else:
        print_frame(table, format)
    remark(", ".join(f"{number} {verdict}" for verdict, number in Counter(table["verdict"]).items()) + ".")
    if changed := [figure for figure in figures if figure.verdict == DIFFERS]:
        raise WastegasError(
            *(f"{f.study}: {f.name} is {f.computed:.7g}, not {f.corrected or f.printed}." for f in changed),
            "These verdicts have changed. A revised edition of a table can do that.",
        )
