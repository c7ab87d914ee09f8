"""Reading one file: its figures, its faults, and what was passed over."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from schemas.settings.inputs import Aliases, Hints
from schemas.vocabulary.regions import Regions
from schemas.wording import folded, some
from wastegas.yearbook.blocks import Kinds
from wastegas.yearbook.combine import combine
from wastegas.yearbook.extract import Extractor
from wastegas.yearbook.figure import Figure, without_padding
from wastegas.yearbook.formats import read_grids
from wastegas.yearbook.grid import Grid, place
from wastegas.yearbook.hints import respell_units, respelled_hints
from wastegas.yearbook.limits import NotATable, Unreadable
from wastegas.yearbook.meaning import Vocabulary, names_other_places
from wastegas.yearbook.places import Places
from wastegas.yearbook.report import Report
from wastegas.yearbook.series import OF_NO_INTEREST
from wastegas.yearbook.sources import SourceFile

_LONG_ROWS, _OPENING_ROWS = 20_000, 2_000


@dataclass(frozen=True)
class Reading:
    """`figures` is a `Readings` table. With any of `faults`, it is incomplete and must not be stored."""

    figures: pl.DataFrame
    faults: list[str]
    notes: list[str]
    warnings: list[str]
    of_no_interest: bool = False
    """The file is sound but holds no indicator, which is all that its faults say."""


def read_file(
    file: SourceFile, hints: Hints, regions: Regions, aliases: Aliases, *, others: bool = True
) -> Reading:
    """Never raises for bad content. The same bytes, name and hints always give the same reading.

    Without `others` it leaves out the figures of no interest, which in a wide panel are most of the work.
    """
    report = Report(file.name)
    try:
        grids = read_grids(file.data)
    except Unreadable as error:
        message = f"{file.name}: {error}"
        if file.archive and isinstance(error, NotATable):
            return Reading(_frame([]), [], [f"{file.name}: passed over, {error}"], [])
        return Reading(_frame([]), [message], [], [], of_no_interest=isinstance(error, NotATable))
    kinds = Kinds(Places(regions), Vocabulary(aliases.indicators), hints.ignore)
    hints_respelled = respelled_hints(hints, aliases.units)
    extractor = Extractor(hints_respelled, kinds, report, others)
    for grid in grids:
        respell_units(grid, aliases.units)
        if faults := _faults_of_opening(file.name, grid, hints_respelled, kinds):
            return Reading(_frame([]), faults, [], [])
        extractor.read(grid)
    extractor.finish()
    figures = combine(without_padding(extractor.figures), regions, report)
    usable = any(figure.indicator for figure in figures)
    if usable:
        _check_hints_and_name(file, hints, report)
    idle = not usable and not report.faults
    notes, warnings = report.notes(), dict(report.warnings)
    if file.archive and idle:
        notes = [f"{file.name}: passed over, it holds no known indicator."]
    elif idle and not figures:
        headings = report.passed(OF_NO_INTEREST)
        has_table = extractor.tables or report.doubts
        report.fault(
            "nothing", nothing_of_interest(file.name, headings) if has_table else _no_table(file.name)
        )
    else:
        for key, (cause, name, message) in report.doubts.items():
            if key not in report.faults:
                warnings[key] = (
                    ("doubt", cause),
                    name,
                    f"{message} This concerns only figures of no interest.",
                )
    return Reading(_frame(figures), report.listed(report.faults), notes, report.listed(warnings), idle)


def _faults_of_opening(file_name: str, grid: Grid, hints: Hints, kinds: Kinds) -> list[str]:
    """A long table whose first rows are mostly faulty is refused for those, without the wait for the rest."""
    if len(grid.rows) < _LONG_ROWS:
        return []
    report, regions = Report(file_name), kinds.places.regions
    extractor = Extractor(hints, kinds, report, False)
    merged = [span for span in grid.merged if span.bottom < _OPENING_ROWS]
    extractor.read(replace(grid, rows=grid.rows[:_OPENING_ROWS], merged=merged))
    cells = [
        it._asdict() | {"file": file_name} for it in combine(extractor.figures, regions, report) if it.fault
    ]
    if len(report.faults) + len(cells) < _OPENING_ROWS / 2:
        return []
    rest = f"{grid.place(file_name, _OPENING_ROWS, 0)}: the rows from here on were not read."
    return [*report.listed(report.faults), *describe_faults(cells, regions), rest]


def _no_table(file_name: str) -> str:
    return (
        f"{file_name}: no figures were found in it. A table needs a header, and rows or columns "
        "of regions, years or indicators."
    )


def nothing_of_interest(file_name: str, headings: Sequence[str] = ()) -> str:
    named = f" Its headings are {some(headings)}." if headings else ""
    return (
        f"{file_name}: it holds no figure of an indicator that wastegas uses, so nothing in it is of "
        f"interest.{named} Add an alias for a heading that you want, or take the file away."
    )


def _check_hints_and_name(file: SourceFile, hints: Hints, report: Report) -> None:
    for fact, value in hints.model_dump(exclude={"units", "ignore"}, exclude_none=True).items():
        if fact not in report.hints_used:
            report.remark(f'the {fact} "{value}" was not used, because the file states its own.')
    if word := names_other_places(file.name.rpartition("/")[2]):
        report.warn(
            "name",
            f'{file.name}: the name says "{word}", but the table does not, so it was read as the figures '
            "of cities. If they are, rename the file; if not, leave it out.",
        )


def describe_fault(file_name: str, row: Mapping[str, Any], regions: Regions) -> str:
    """The message for a row of `Readings` that has a `fault`."""
    where = place(file_name, row["sheet"], row["cell"])
    what = f"{regions[row['region_code']].name}, {row['year']}, {row['label']}"
    return f"{where}: {row['fault']} ({what}). Correct the cell or add a correction."


def describe_faults(rows: Iterable[Mapping[str, Any]], regions: Regions) -> list[str]:
    """The same for many rows that also have a `file`, with those of one file and cause as one message."""
    return folded(
        (
            (row["file"], re.sub('^".*"', "", row["fault"], flags=re.S)),
            f'{place("", row["sheet"], row["cell"])} ("{" ".join(row["printed"].split())[:20]}")',
            describe_fault(row["file"], row, regions),
        )
        for row in rows
    )


def _frame(figures: list[Figure]) -> pl.DataFrame:
    # pandera takes half a second to import, which readers of plain tables need not wait for.
    from schemas.table import columns
    from schemas.tables.readings import Readings

    values = dict(zip(Figure._fields, zip(*figures, strict=True), strict=False))
    blank = [None] * len(figures)
    return pl.DataFrame([pl.Series(c.name, values.get(c.name, blank), c.dtype) for c in columns(Readings)])
