"""From files to results in one call, with no warehouse."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from schemas.errors import WastegasError
from schemas.settings import Settings
from schemas.settings.inputs import Hints
from schemas.table import name_of, validate
from schemas.tables.evidence import Findings, Observations
from schemas.tables.findings import Output, findings_table, stacked
from schemas.tables.source import Source
from schemas.words import say
from wastegas.activity.data import ActivityData
from wastegas.inputs.config import parse_settings
from wastegas.inputs.ingest import read_sources
from wastegas.inputs.starter import starter_source
from wastegas.methods.declaration import Estimate, fill_for_methods, methods_of
from wastegas.quality.review import accept, review
from wastegas.results.inventory import compile_inventory
from wastegas.results.substitution import substitution_ratios


def read_figures(sources: Iterable[str | Path], settings: Settings, starter: bool = True) -> pl.DataFrame:
    """The readings of all the sources, numbered in order after the starter figures."""
    batch = read_sources(map(str, sources), Hints(), settings)
    read: list[Source] = [starter_source()] * starter + batch.sources
    if batch.faults or not read:
        raise WastegasError(*batch.faults or [say("flows.no_figures")])
    return pl.concat(
        source.figures.with_columns(source_id=pl.lit(number, pl.Int64), file=pl.lit(source.name))
        for number, source in enumerate(read, start=1)
    )


def compute(observations: pl.DataFrame, settings: Settings) -> tuple[ActivityData, list[Estimate]]:
    data = fill_for_methods(observations, settings)
    return data, [method.estimate(data) for method in methods_of(settings)]


def results(data: ActivityData, estimates: list[Estimate]) -> Output:
    together = [
        Output({}, data.findings),
        substitution_ratios(estimates, data),
        compile_inventory(estimates, data.settings),
    ]
    return stacked([*(it.output for it in estimates), *together])


def estimate(
    sources: Iterable[str | Path] | str | Path = (), settings: Settings | None = None, *, starter: bool = True
) -> dict[str, pl.DataFrame]:
    """The observations, findings, inventory, and landfill, wastewater and substitution tables, by name."""
    settings = settings or parse_settings({})
    named = [sources] if isinstance(sources, str | Path) else sources
    checked = review(read_figures(named, settings, starter), settings)
    output = stacked([checked, results(*compute(checked.tables[Observations], settings))])
    tables = output.whole() | {Findings: findings_table(accept(output.findings, settings))}
    return {name_of(table): validate(table, frame) for table, frame in tables.items()}
