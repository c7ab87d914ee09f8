"""The steps that write a release's reports and draw its main chart."""

import logging
from base64 import b64encode
from pathlib import Path
from typing import Any

import polars as pl

from schemas.errors import WastegasError
from schemas.settings.run import RunSettings
from schemas.vocabulary.regions import NATION
from schemas.wording import os_cause
from schemas.words import Lang, Text, joined, say
from warehouse import releases
from warehouse.connection import Connection, Row
from warehouse.excerpts import Excerpts
from warehouse.reading import reading
from warehouse.refreshes import overdue_since
from wastegas.inputs.config import parse_settings
from wastegas.report import Release, chart_images, render_page
from wastegas.report.own_files import file_prefix, refuse_to_replace
from wastegas.report.release import NationalRelease, RegionalRelease, Results, Total, shown_estimates
from wastegas.report.saving import write_whole


def read_release(
    warehouse: Path, release_id: int | None = None, region: str | None = None, asked_by: str = "--region"
) -> Release:
    """What the report of a region shows. By default that is the nation, in the current release."""
    with reading(warehouse) as connection:
        row: Row = releases.release(connection, release_id) | {"overdue_since": overdue_since(connection)}
        number, code = row["release_id"], NATION
        if region is not None:
            if not region.strip():
                raise WastegasError(say("report.command.no_name", where=asked_by))
            settings = parse_settings(row["settings"], say("report.release", id=number))
            code = settings.region_tree().require(region, asked_by)
        read = Excerpts(connection, number, code)
        common = _common(read, row)
        if code == NATION:
            return NationalRelease(
                **common, comparisons=read.comparisons(), largest_cities=read.largest_cities()
            )
        if common["estimates"].is_empty():
            raise WastegasError(say("report.command.no_figures", where=asked_by, id=number, region=region))
        return RegionalRelease(**common, settings=settings, inputs=read.inputs())


def _common(read: Excerpts, row: Row) -> dict[str, Any]:
    before = row["previous_id"] if row["libraries"] else read.release_id - 1
    intervals = read.intervals()
    return {
        "row": row,
        "code": read.region_code,
        "estimates": shown_estimates(read.estimates(), intervals),
        "observations": read.observations() if before else pl.DataFrame(),
        "previous": _earlier(read.connection, before, read.region_code, intervals.clear())
        if before
        else None,
        "has_inventory": read.has_inventory,
        "regions": {region["region_code"]: region for region in read.regions().to_dicts()},
        "totals": list(map(Total._make, read.totals().iter_rows())),
        "intervals": intervals,
        "inventory": read.inventory(),
        "streams": read.streams(),
        "reported": read.reported(),
        "drivers": read.drivers(),
        "corrections": read.corrections(),
        "findings": read.findings(),
    }


def _earlier(connection: Connection, release_id: int, code: str, no_intervals: pl.DataFrame) -> Results:
    read = Excerpts(connection, release_id, code)
    estimates = shown_estimates(read.estimates(), no_intervals)
    return Results(releases.release(connection, release_id), code, estimates, read.observations())


def report_path(warehouse: Path, release_id: int, lang: str, region_code: str = NATION) -> Path:
    return warehouse.with_name(f"{warehouse.stem}-release-{release_id}-{file_prefix(region_code)}{lang}.html")


def write_report(warehouse: Path, release_id: int, settings: RunSettings) -> Text | None:
    """A line for the nation and for each of `report_regions`: the report's path, or why there is none."""
    if not settings.report:
        return None
    lang = settings.report_lang or settings.lang
    lines = (_written(warehouse, release_id, lang, region) for region in (None, *settings.report_regions))
    return joined(dict.fromkeys(lines), "line")


def _written(warehouse: Path, release_id: int, lang: Lang, region: str | None) -> str:
    try:
        release = read_release(warehouse, release_id, region, "run.report_regions")
        path = report_path(warehouse, release_id, lang, release.code)
        refuse_to_replace(path)
        write_whole(path, render_page(release, lang).encode())
    except Exception as error:  # The release is published, and must not look failed.
        if region is None:
            return say("report.command.not_written", cause=_cause(error))
        return say("report.command.region_not_written", region=" ".join(region.split()), cause=_cause(error))
    return str(path)


def main_chart_uri(warehouse: Path, release_id: int, settings: RunSettings) -> str | None:
    """National landfill methane as a data URI, if the release has any."""
    try:
        images = chart_images(
            read_release(warehouse, release_id), settings.report_lang or settings.lang, only=["methane"]
        )
    except Exception as error:  # As above.
        logging.getLogger(__name__).warning("The main chart was not drawn (%s).", _cause(error))
        return None
    return f"data:image/svg+xml;base64,{b64encode(images['methane']).decode()}" if images else None


def _cause(error: Exception) -> str:
    if isinstance(error, WastegasError):
        return joined(error.args)
    if isinstance(error, OSError) and error.strerror:
        return os_cause(error)
    return f"{type(error).__name__}: {error}".splitlines()[0]
