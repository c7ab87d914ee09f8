"""From the stored figures of a release's sources to its observations and findings."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import polars as pl

from schemas.errors import WastegasError
from schemas.settings import Settings
from schemas.tables.evidence import Observations
from schemas.tables.findings import Finding, Output, Rule, stacked
from schemas.vocabulary.regions import NATION, Regions
from schemas.wording import quantity, some
from wastegas.inputs.starter import WORKED_BACK, without_displaced
from wastegas.quality.checks import Checks
from wastegas.quality.corrections import correct
from wastegas.quality.editions import choose, ranked
from wastegas.quality.urban_share import from_urban_share
from wastegas.yearbook import describe_faults


def cell_faults(figures: pl.DataFrame, regions: Regions) -> list[str]:
    return describe_faults(figures.drop_nulls("fault").iter_rows(named=True), regions)


def review(figures: pl.DataFrame, settings: Settings) -> Output:
    """`figures` are Readings with their source_id and file."""
    regions = settings.region_tree()
    declared = pl.col("region_code").is_in(list(filter(regions.knows, figures["region_code"].unique())))
    corrected, faults = correct(ranked(figures.filter(declared)), settings.corrections, regions)
    # A bad cell does no harm once a better source has the figure.
    faults += cell_faults(
        corrected.unique(["region_code", "year", "indicator"], keep="first", maintain_order=True), regions
    )
    if faults:
        raise WastegasError(*faults)
    output = choose(
        without_displaced(corrected, regions.parts(NATION)), regions, settings.quality.jump_steady
    )
    output = stacked([output, from_urban_share(output)])
    observations = output.tables[Observations]
    findings = Checks(observations, regions, settings.quality).run()
    if codes := sorted(set(figures.filter(~declared)["region_code"])):
        message = (
            f"Stored figures of {some(codes)} are left out, as the config does not declare these regions."
        )
        findings.append(Finding("warning", "undeclared_region", message))
    findings += [*_corrections(corrected, regions), *_worked_back(observations, regions)]
    return Output(output.tables, output.findings + findings)


def accept(findings: list[Finding], settings: Settings) -> list[Finding]:
    """Turn the warnings that the user has looked into into info."""
    regions = settings.region_tree()
    for entry in settings.quality.accept:
        code = regions.require(entry.region, "quality.accept") if entry.region else None
        wanted = {"rule": entry.rule, "region_code": code, "year": entry.year, "indicator": entry.indicator}
        findings = [
            replace(finding, severity="info", message=f"{finding.message} Accepted: {entry.reason}")
            if finding.severity == "warning"
            and all(v in (None, getattr(finding, k)) for k, v in wanted.items())
            else finding
            for finding in findings
        ]
    return findings


def _about(row: dict[str, Any], rule: Rule, text: str, regions: Regions) -> Finding:
    message = f"{regions[row['region_code']].name} {row['year']}: {row['indicator']} {text}"
    return Finding("info", rule, message, row["region_code"], row["year"], row["indicator"])


def _corrections(figures: pl.DataFrame, regions: Regions) -> Iterable[Finding]:
    for row in figures.drop_nulls("correction").to_dicts():
        done = "dropped" if row["value"] is None else f"corrected to {quantity(row['value'], row['unit'])}"
        text = (
            f'is {done}; {row["file"]}, {row["cell"]} reads "{row["printed"]}". Reason: {row["correction"]}'
        )
        yield _about(row, "corrected", text, regions)


def _worked_back(observations: pl.DataFrame, regions: Regions) -> Iterable[Finding]:
    for row in observations.filter(origin=WORKED_BACK).to_dicts():
        text = "was worked back from a study's result, so matching that result with it is circular."
        yield _about(row, "worked_back", text, regions)
