"""Steps that check what was read, what was chosen and what was computed."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial

import polars as pl

from schemas.errors import WastegasError
from schemas.settings import Settings
from schemas.table import Table, key_of, validate
from schemas.tables.catalogue import RELEASE_TABLES
from schemas.tables.evidence import Findings, Observations, RegionRows
from schemas.tables.findings import (
    Codes,
    Finding,
    Output,
    findings_table,
    of_regions,
    stacked,
)
from schemas.tables.readings import Readings
from schemas.tables.source import Batch
from schemas.wording import count
from schemas.words import joined, say, to_json
from tasks.ingest import Stored
from warehouse.sources import same_place, warnings_of
from wastegas.activity.data import ActivityData
from wastegas.methods.declaration import Estimate
from wastegas.quality.corrections import correct
from wastegas.quality.digest import digest
from wastegas.quality.review import accept, cell_faults, review
from wastegas.results.intervals import INTERVAL_TABLES
from wastegas.results.reference import reference_tables, without_input

_MANY_ROWS = 100_000


def validate_tables(batch: Batch, settings: Settings) -> Batch:
    """Stop with every fault of every file, unless a correction mends it."""
    faults, regions = list(batch.faults), settings.region_tree()
    for source in batch.sources:
        if source.withdrawn:
            continue
        figures = validate(Readings, source.figures).with_columns(file=pl.lit(source.name))
        to_come = pl.when(pl.col("year") > date.today().year).then(
            pl.lit(to_json(say("findings.year_to_come")))
        )
        # A bad cell of a stored file counts only if no better source has the figure, which shows later.
        figures = figures.with_columns(fault=pl.coalesce("fault", to_come) if source.offered else to_come)
        if figures["fault"].count():
            # Whether a correction is stale shows only beside the stored sources.
            faults += cell_faults(correct(figures, settings.corrections, regions)[0], regions)
    if faults:
        raise WastegasError(*faults)
    return replace(batch)


def check_quality(stored: Stored, settings: Settings) -> Output:
    """Correct the figures, choose between editions, and look for errors."""
    output, sources = review(stored.figures(), settings), stored.sources
    used = dict(output.tables[Observations]["source_id"].value_counts().rows())
    findings = [
        Finding("warning", "doubtful_reading", joined([text])) for row in sources for text in warnings_of(row)
    ]
    for later, row in enumerate(sources, start=1):
        if (number := row["source_id"]) in used and any(same_place(row, it) for it in sources[later:]):
            figures = count(used[number], "figure")
            message = say("findings.earlier_version", file=row["name"], figures=figures, source=number)
            findings.append(Finding("info", "earlier_version_in_use", message))
    return Output(output.tables, output.findings + findings)


def validate_results(
    estimates: list[Estimate], futures: list[Estimate], outputs: list[Output], data: ActivityData
) -> Output:
    """Every table of the release but the intervals."""
    whole = stacked([*outputs, *(it.output for it in estimates + futures), reference_tables(data)])
    findings = accept([*whole.findings, *without_input(estimates, data)], data.settings)
    findings.sort(key=lambda finding: finding.severity != "warning")
    whole.tables[Findings] = findings_table(findings)
    return _validated(whole, [table for table in RELEASE_TABLES if table not in INTERVAL_TABLES], data)


def validate_intervals(ranges: Output, data: ActivityData) -> Output:
    return _validated(ranges, INTERVAL_TABLES, data)


def _validated(whole: Output, tables: Sequence[type[Table]], data: ActivityData) -> Output:
    """Checked against their declarations. A long one is checked later, as it is made for storing."""

    def checked(table: type[Table], codes: Codes = None) -> pl.DataFrame:
        return validate(table, of_regions(whole.table(table, codes), codes))

    by_region = [table for table in tables if table is not RegionRows and "region_code" in key_of(table)]
    long = [
        table for table in by_region if table in whole.long_tables or whole.table(table).height > _MANY_ROWS
    ]
    return Output(
        {table: checked(table) for table in tables if table not in long},
        long_tables={table: [partial(checked, table)] for table in long},
    )


def stop_at_warnings(findings: pl.DataFrame) -> None:
    if warnings := findings.filter(severity="warning").height:
        raise WastegasError(*digest(findings), say("findings.strict", warnings=count(warnings, "warning")))
