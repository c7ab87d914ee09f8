"""Reading one file: its figures, its faults, and what was passed over."""

import gc
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any

import polars as pl

from schemas.settings.inputs import Aliases, Hints
from schemas.vocabulary.regions import Regions
from schemas.wording import at, folded, some
from schemas.words import from_json, joined, say, to_json
from wastegas.yearbook.combine import combine
from wastegas.yearbook.extract import Extractor
from wastegas.yearbook.figure import Figure, without_padding
from wastegas.yearbook.formats import read_grids
from wastegas.yearbook.grid import Grid, place
from wastegas.yearbook.hints import respell_units, respelled_hints
from wastegas.yearbook.kinds import Kinds
from wastegas.yearbook.limits import NotATable, Unreadable
from wastegas.yearbook.meaning import Vocabulary, names_other_places
from wastegas.yearbook.places import Places
from wastegas.yearbook.progress import Progress, RowCounter, unseen
from wastegas.yearbook.report import Report, fact_name, quoted, with_aside
from wastegas.yearbook.series import OF_NO_INTEREST
from wastegas.yearbook.sources import SourceFile, passed_over

_LONG_ROWS, _OPENING_ROWS, _GLANCE_ROWS = 20_000, 2_000, 200


@dataclass(frozen=True)
class Reading:
    """`figures` is a `Readings` table. With any of `faults`, it is incomplete and must not be stored."""

    figures: pl.DataFrame
    faults: list[str]
    notes: list[str]
    warnings: list[str]
    of_no_interest: bool = False
    """The file is sound but holds no indicator, which is all that its faults say."""


@contextmanager
def _without_collecting() -> Iterator[None]:
    """The garbage collector would go through millions of cells again and again, and find no cycle."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collecting()
def read_file(
    file: SourceFile,
    hints: Hints,
    regions: Regions,
    aliases: Aliases,
    *,
    others: bool = True,
    progress: Progress = unseen,
) -> Reading:
    """Never raises for bad content. The same bytes, name and hints always give the same reading.

    Without `others` it leaves out the figures of no interest, which in a wide panel are most of the work.
    """
    report = Report(file.name)
    try:
        grids = read_grids(file.data)
    except Unreadable as error:
        why, no_table = error.args[0], isinstance(error, NotATable)
        if file.archive and no_table:
            return Reading(_frame([]), [], [passed_over(file.name, why)], [])
        return Reading(_frame([]), [at(file.name, why)], [], [], of_no_interest=no_table)
    kinds = Kinds(Places(regions), Vocabulary(aliases.indicators), hints.ignore)
    hints_respelled = respelled_hints(hints, aliases.units)
    counter = RowCounter(sum(len(grid.rows) for grid in grids), progress)
    extractor = Extractor(hints_respelled, kinds, report, others, counter)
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
        notes = [passed_over(file.name, say("reading.file.no_indicator"))]
    elif idle and not figures:
        headings = report.passed(OF_NO_INTEREST)
        has_table = extractor.tables or report.doubts
        blank = at(file.name, say("reading.file.no_table"))
        report.fault("nothing", nothing_of_interest(file.name, headings) if has_table else blank)
    else:
        for key, (cause, name, message) in report.doubts.items():
            if key not in report.faults:
                warnings[key] = (("doubt", cause), name, joined([message, say("reading.file.only_others")]))
    return Reading(_frame(figures), report.listed(report.faults), notes, report.listed(warnings), idle)


def _faults_of_opening(file_name: str, grid: Grid, hints: Hints, kinds: Kinds) -> list[str]:
    """A long table whose first rows are mostly faulty is refused for those, without the wait for the rest."""
    if len(grid.rows) < _LONG_ROWS or not _mostly_faults(file_name, grid, _GLANCE_ROWS, hints, kinds):
        return []
    faults = _mostly_faults(file_name, grid, _OPENING_ROWS, hints, kinds)
    return faults and [*faults, at(grid.place(file_name, _OPENING_ROWS, 0), say("reading.file.rest_unread"))]


def _mostly_faults(file_name: str, grid: Grid, rows: int, hints: Hints, kinds: Kinds) -> list[str]:
    """The faults of the first rows, if there is one for every other row."""
    report, regions = Report(file_name), kinds.places.regions
    extractor = Extractor(hints, kinds, report, False, RowCounter())
    extractor.read(replace(grid, rows=grid.rows[:rows], merged=[s for s in grid.merged if s.bottom < rows]))
    figures = combine(extractor.figures, regions, report)
    cells = [figure._asdict() | {"file": file_name} for figure in figures if figure.fault]
    if len(report.faults) + len(cells) < rows / 2:
        return []
    return [*report.listed(report.faults), *describe_faults(cells, regions)]


def nothing_of_interest(file_name: str, headings: Sequence[str] = ()) -> str:
    named = say("reading.file.headings", headings=some(headings)) if headings else ""
    return at(file_name, say("reading.file.of_no_interest", headings=named))


def _check_hints_and_name(file: SourceFile, hints: Hints, report: Report) -> None:
    for fact, value in hints.model_dump(exclude={"units", "ignore"}, exclude_none=True).items():
        if fact not in report.hints_used:
            report.remark(say("reading.file.hint_unused", fact=fact_name(fact), value=value))
    if word := names_other_places(file.name.rpartition("/")[2]):
        report.warn("name", at(file.name, say("reading.file.name_says", word=word)))


def describe_faults(rows: Iterable[Mapping[str, Any]], regions: Regions) -> list[str]:
    """Messages for rows of `Readings` with a `fault` and a `file`. Those of one file and cause become one."""
    return folded(_described(row, regions) for row in rows)


def _described(row: Mapping[str, Any], regions: Regions) -> tuple[Hashable, str, str]:
    fault, region = from_json(row["fault"], row["fault"]), regions[row["region_code"]].name
    text = say("reading.cell.fault", fault=fault, region=region, year=row["year"], label=row["label"])
    return (
        (row["file"], re.sub('^".*"', "", fault, flags=re.S)),
        with_aside(place("", row["sheet"], row["cell"]), quoted(" ".join(row["printed"].split())[:20])),
        at(place(row["file"], row["sheet"], row["cell"]), text),
    )


def _frame(figures: list[Figure]) -> pl.DataFrame:
    # pandera takes half a second to import, which readers of plain tables need not wait for.
    from schemas.table import columns
    from schemas.tables.readings import Readings

    values = {name: list(map(itemgetter(i), figures)) for i, name in enumerate(Figure._fields)}
    values["fault"] = [fault and to_json(fault) for fault in values["fault"]]
    blank = [None] * len(figures)
    return pl.DataFrame([pl.Series(c.name, values.get(c.name, blank), c.dtype) for c in columns(Readings)])
