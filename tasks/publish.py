"""Steps that publish a release and hand it out."""

from pathlib import Path

import polars as pl

from schemas.settings import Settings
from schemas.site_tables import Analysis
from schemas.tables.findings import Output, stacked
from schemas.wording import count
from schemas.words import say
from tasks.progress import progress_bar
from warehouse import analyses, releases
from warehouse.connection import Row
from warehouse.draft import Draft, drafting
from warehouse.reading import reading


def store_results(draft: Draft, results: Output, regions: pl.DataFrame) -> None:
    with progress_bar(say("steps.storing")) as progress:
        releases.store(draft, results, regions, progress)


def publish_release(
    draft: Draft,
    results: list[Output],
    sources: list[Row],
    settings: Settings,
    flow_run_id: str | None,
    candidate: bool,
) -> int:
    return releases.publish(draft, stacked(results), sources, settings.deciding(), flow_run_id, candidate)


def promote_release(warehouse: Path, release_id: int) -> str:
    with drafting(warehouse, must_exist=True) as draft:
        previous_id = releases.current(draft.connection)
        releases.promote(draft, release_id)
    if previous_id in (None, release_id):
        return say("flows.current", release=release_id)
    return say("flows.replaces", release=release_id, previous=previous_id)


def publish_analysis(warehouse: Path, analysis: Analysis, name: str, flow_run_id: str | None = None) -> str:
    number, is_new = analyses.publish_analysis(warehouse, analysis, name, flow_run_id)
    return say("flows.analysis" if is_new else "flows.same_analysis", number=number, warehouse=warehouse)


def export_release(warehouse: Path, folder: Path, release_id: int | None) -> list[Path]:
    from warehouse.export import export

    with reading(warehouse) as connection, progress_bar(say("steps.exporting")) as progress:
        return export(connection, folder, release_id, progress)


def exported(written: list[Path]) -> str:
    workbook = written[0]
    return say(
        "flows.exported", files=count(len(written), "file"), folder=workbook.parent, workbook=workbook.name
    )
