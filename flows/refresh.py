"""The refresh and its relatives, as Prefect flows. Their docstrings describe the fields of the UI's forms."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

from prefect.artifacts import create_image_artifact
from prefect.runtime import deployment, flow_run

from flows.cli.output import heading
from flows.headlines import Headlines
from flows.pipeline import Outcome, Request, run_refresh
from flows.running import ANNUAL, Configured, announce, show_report, show_table, wastegas_flow
from flows.summary import summary, verdict
from flows.upkeep import what_if
from schemas.language import spoken
from schemas.places import config_path, located, warehouse_path
from schemas.settings.energy import Scenario
from schemas.settings.inputs import Hints
from schemas.tables.evidence import Findings
from schemas.tables.findings import message_of
from schemas.tables.results import Scenarios
from schemas.vocabulary.ipcc import GwpSet
from schemas.vocabulary.regions import NATION
from schemas.wording import by_code
from schemas.words import say
from tasks.prefect_step import as_task
from tasks.publish import export_release, exported, promote_release
from tasks.report import main_chart_uri, write_report
from warehouse.diff import diff
from warehouse.reading import reading
from wastegas.inputs.config import load_settings


@wastegas_flow("refresh")
def refresh(
    sources: list[str] | None = None,
    gwp: Literal[Configured, GwpSet] = "as configured",
    decay_preset: Literal[Configured, "ipcc2006", "ipcc2019", "wei2009", "china"] = "as configured",
    starter: bool = True,
    strict: bool = False,
    hints: Hints | None = None,
    settings: dict[str, Any] | None = None,
    config: str | None = None,
    warehouse: str | None = None,
    candidate: bool = False,
) -> str:
    """Read yearbook tables, check them, compute the estimates and publish a release.

    Args:
        sources: Files, folders, zip archives or http(s) addresses. Leave it out to read data/inbox.
        gwp: The assessment report whose warming potentials give CO2e.
        decay_preset: The defaults of first-order decay. For new work, choose china.
        starter: Use the figures shipped with wastegas where your files have none.
        strict: Stop at any warning.
        hints: What the files do not state.
        settings: Other settings by dotted key, such as {"uncertainty.draws": 1000}.
        config: A TOML file of settings. Leave it out for the deployment's own.
        warehouse: The DuckDB file. Leave it out for the deployment's own.
        candidate: Store the release and show how it differs, but leave the views alone until it is promoted.
    """
    chosen = {"gwp": gwp, "ipcc_fod.preset": decay_preset, "run.strict": strict}
    changes = (settings or {}) | {
        key: value for key, value in chosen.items() if value not in ("as configured", False)
    }
    named = [source if "://" in source else str(located(source)) for source in sources or ()]
    loaded = load_settings(config, changes)
    candidate = candidate or (loaded.run.annual_candidate and deployment.name == ANNUAL)
    request = Request(warehouse_path(warehouse), loaded, named or None, starter, hints or Hints(), candidate)
    outcome = run_refresh(request, as_task, flow_run.id)
    announce(outcome.release_id, verdict(outcome))
    return _finish(outcome, config)


@wastegas_flow("scenario")
def scenario(
    name: str = "custom",
    levers: Scenario = Scenario(),  # noqa: B008 - frozen, and the form needs a default to show
    starter: bool = True,
    config: str | None = None,
    warehouse: str | None = None,
) -> str:
    """Publish the current release, with its inputs and settings, again with one more scenario.

    Args:
        name: The scenario's name in the scenarios view.
        levers: What changes, from when and by when. Shares are fractions: 0.5, not 50.
        starter: Keep the figures shipped with wastegas, if the current release uses them.
        config: A TOML file of settings. Leave it out for those of the current release.
        warehouse: The DuckDB file. Leave it out for the deployment's own.
    """
    request = Request(warehouse_path(warehouse), load_settings(config), [], starter)
    added = {name: levers.model_dump(exclude_none=True)}
    outcome = what_if(request, added, bool(config), as_task, flow_run.id)
    announce(outcome.release_id, verdict(outcome))
    national = outcome.tables[Scenarios].filter(region_code=NATION)
    by_year = national.pivot("scenario", index="year", values="ch4_emitted_t")
    show_table("scenarios", say("flows.artifact.scenarios"), by_year.to_dicts())
    return _finish(outcome, config)


@wastegas_flow("promote")
def promote(release: int, warehouse: str | None = None) -> str:
    """Make a candidate the current release.

    Args:
        release: The candidate's number, as its refresh gave it.
        warehouse: The DuckDB file. Leave it out for the deployment's own.
    """
    told = as_task(promote_release)(warehouse_path(warehouse), release)
    announce(release, told)
    return told


@wastegas_flow("export")
def export(folder: str = "data/export", release: int | None = None, warehouse: str | None = None) -> str:
    """Write a release as Parquet, as CSV, and as one Excel workbook with a codebook.

    Args:
        folder: Where to write. Files of an earlier export are replaced, and no others.
        release: The release's number. Leave it out for the current one.
        warehouse: The DuckDB file. Leave it out for the deployment's own.
    """
    written = as_task(export_release)(warehouse_path(warehouse), located(folder), release)
    _show("exported-files", say("flows.artifact.files"), ({"file": str(path)} for path in written))
    return exported(written)


def _show(key: str, description: str, rows: Iterable[dict[str, Any]]) -> None:
    show_table(key, description, ({heading(name): value for name, value in row.items()} for row in rows))


def _finish(outcome: Outcome, config: str | None) -> str:
    request, number, tables = outcome.request, outcome.release_id, outcome.tables
    reports = as_task(write_report)(request.warehouse, number, request.settings.run)
    for line in reports.split("\n") if reports else ():
        show_report(Path(line), number)
    if chart := as_task(main_chart_uri)(request.warehouse, number, request.settings.run):
        create_image_artifact(chart, "national-methane", spoken(say("flows.artifact.chart", release=number)))
    figures = Headlines(tables, NATION).figures()
    _show("headline-figures", say("flows.artifact.headlines", release=number), figures)
    findings = (
        {"severity": by_code("severity", row["severity"]), "rule": row["rule"], "message": message_of(row)}
        for row in tables[Findings].iter_rows(named=True)
    )
    _show("findings", say("flows.artifact.findings", release=number), findings)
    if (old := outcome.previous_id) is not None:
        with reading(request.warehouse) as connection:
            found = diff(connection, old, number)
        _show("changes", say("flows.artifact.changes", old=old, new=number), found.counts().to_dicts())
        causes = (
            row | {"view": say(f"summary.cause.{row['view']}"), "change": heading(row["change"])}
            for row in found.causes.drop("column", "relative_change").to_dicts()
        )
        _show("causes", say("flows.artifact.causes", old=old, new=number), causes)
    return summary(outcome, config_path(config), reports)
