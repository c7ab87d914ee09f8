"""Reading one file: its figures, its faults, and what was passed over."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from schemas.settings.inputs import Aliases, Hints
from schemas.vocabulary.regions import Regions
from wastegas.yearbook.blocks import Kinds
from wastegas.yearbook.combine import combine
from wastegas.yearbook.extract import Extractor
from wastegas.yearbook.figure import Figure
from wastegas.yearbook.formats import read_grids
from wastegas.yearbook.grid import place
from wastegas.yearbook.limits import NotATable, Unreadable
from wastegas.yearbook.meaning import Vocabulary, names_other_places
from wastegas.yearbook.places import Places
from wastegas.yearbook.report import Report
from wastegas.yearbook.sources import SourceFile


@dataclass(frozen=True)
class Reading:
    """`figures` is a `Readings` table. With any of `faults`, it is incomplete and must not be stored."""

    figures: pl.DataFrame
    faults: list[str]
    notes: list[str]
    warnings: list[str]


def read_file(file: SourceFile, hints: Hints, regions: Regions, aliases: Aliases) -> Reading:
    """Never raises for bad content. The same bytes, name and hints always give the same reading."""
    report = Report(file.name)
    try:
        grids = read_grids(file.data)
    except Unreadable as error:
        message = f"{file.name}: {error}"
        if file.archive and isinstance(error, NotATable):
            return Reading(_frame([]), [], [f"{file.name}: passed over, {error}"], [])
        return Reading(_frame([]), [message], [], [])
    extractor = Extractor(hints, Kinds(Places(regions), Vocabulary(aliases.indicators)), report)
    for grid in grids:
        extractor.read(grid)
    figures = combine(extractor.figures, regions, report)
    usable = any(figure.indicator for figure in figures)
    for fact, value in hints.model_dump(exclude={"units"}, exclude_none=True).items():
        if fact not in report.hints_used and figures:
            report.remark(f'the {fact} "{value}" was not used, because the file states its own.')
    if usable and (word := names_other_places(file.name.rpartition("/")[2])):
        report.warn(
            "name",
            f'{file.name}: the name says "{word}", but the table does not, so it was read as the figures '
            "of cities. If they are, rename the file; if not, leave it out.",
        )
    faults, warnings = list(report.faults.values()), list(report.warnings.values())
    doubts = [message for key, message in report.doubts.items() if key not in report.faults]
    if not figures and not faults and not file.archive:
        faults = doubts or [
            f"{file.name}: no figures were found in it. A table needs a header, and rows or columns "
            "of regions, years or indicators."
        ]
    else:
        warnings += [f"{message} This concerns only figures of no interest." for message in doubts]
    notes = report.notes()
    if file.archive and not usable and not faults:
        notes = [f"{file.name}: passed over, it holds no known indicator."]
        warnings = list(report.warnings.values())
    return Reading(_frame(figures), report.listed(faults), notes, report.listed(warnings))


def describe_fault(file_name: str, row: Mapping[str, Any], regions: Regions) -> str:
    """The message for a row of `Readings` that has a `fault`."""
    where = place(file_name, row["sheet"], row["cell"])
    what = f"{regions[row['region_code']].name}, {row['year']}, {row['label']}"
    return f"{where}: {row['fault']} ({what}). Correct the cell or add a correction."


def _frame(figures: list[Figure]) -> pl.DataFrame:
    # pandera takes half a second to import, which readers of plain tables need not wait for.
    from schemas.table import columns
    from schemas.tables.readings import Readings

    values = dict(zip(Figure._fields, zip(*figures, strict=True), strict=False))
    blank = [None] * len(figures)
    return pl.DataFrame([pl.Series(c.name, values.get(c.name, blank), c.dtype) for c in columns(Readings)])
