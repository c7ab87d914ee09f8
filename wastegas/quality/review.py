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
from schemas.wording import indicator_name, quantity, some
from schemas.words import say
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
        message = say("findings.undeclared_region", codes=some(codes))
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
            replace(
                finding,
                severity="info",
                message=say("findings.accepted", text=finding.message, reason=entry.reason),
            )
            if finding.severity == "warning"
            and all(v in (None, getattr(finding, k)) for k, v in wanted.items())
            else finding
            for finding in findings
        ]
    return findings


def _about(row: dict[str, Any], rule: Rule, text: str, regions: Regions) -> Finding:
    message = say("findings.at", region=regions[row["region_code"]].name, years=row["year"], text=text)
    return Finding("info", rule, message, row["region_code"], row["year"], row["indicator"])


def _corrections(figures: pl.DataFrame, regions: Regions) -> Iterable[Finding]:
    for row in figures.drop_nulls("correction").to_dicts():
        facts = {name: row[name] for name in ("file", "cell", "printed")}
        facts |= {"indicator": indicator_name(row["indicator"]), "reason": row["correction"]}
        text = (
            say("findings.dropped", **facts)
            if row["value"] is None
            else say("findings.corrected", value=quantity(row["value"], row["unit"]), **facts)
        )
        yield _about(row, "corrected", text, regions)


def _worked_back(observations: pl.DataFrame, regions: Regions) -> Iterable[Finding]:
    for row in observations.filter(origin=WORKED_BACK).to_dicts():
        text = say("findings.worked_back", indicator=indicator_name(row["indicator"]))
        yield _about(row, "worked_back", text, regions)
