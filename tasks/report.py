"""The steps that write a release's report and draw its main chart."""

import logging
from base64 import b64encode
from pathlib import Path

from schemas.settings.run import RunSettings
from schemas.table import Table, name_of
from schemas.tables import evidence, inventory, results
from warehouse import releases
from warehouse.connection import Connection
from warehouse.layout import select
from warehouse.reading import reading
from warehouse.refreshes import overdue_since
from wastegas.report import Release, chart_images, render_page
from wastegas.report.own_files import refuse_to_replace
from wastegas.report.saving import write_whole

_SHOWN = "level IN ('nation', 'province')"
# The rows that the report uses. A user's own regions can have millions more.
_COMPARED: dict[type[Table], str] = {
    results.LandfillMethane: _SHOWN,
    results.WastewaterBiogas: _SHOWN,
    results.WastewaterEmissions: _SHOWN,
    results.SubstitutionRatios: _SHOWN,
    results.Scenarios: "level = 'nation'",
    results.Uncertainty: "false",
    evidence.Observations: _SHOWN,
}
_REPORTED = _COMPARED | {
    **dict.fromkeys(
        (inventory.Inventory, inventory.InventoryTotals, inventory.Comparisons), "level = 'nation'"
    ),
    results.LandfillMethane: "true",
    results.LandfillStreams: _SHOWN,
    results.Uncertainty: f"""level = 'nation' OR {_SHOWN} AND method NOT LIKE 'scenario:%'
        AND (quantity IN ('ch4_emitted_t', 'biogas_m3') OR quantity LIKE 'ratio%')""",
    results.Sensitivity: _SHOWN,
    evidence.Observations: f"{_SHOWN} OR correction IS NOT NULL",
    evidence.Findings: "true",
    evidence.RegionRows: _SHOWN,
}


def read_release(warehouse: Path, release_id: int | None = None) -> Release:
    """A release, by default the current one, with the one that was current before it."""
    with reading(warehouse) as connection:
        row = releases.release(connection, release_id)
        number = row["release_id"]
        before = row["previous_id"] if row["libraries"] else number - 1
        previous = _read(connection, before, _COMPARED) if before else None
        return _read(connection, number, _REPORTED, previous)


def _read(
    connection: Connection, release_id: int, rows: dict[type[Table], str], previous: Release | None = None
) -> Release:
    query = "SELECT * FROM history.{} WHERE release_id = {:d} AND ({})"
    tables = {
        t: select(connection, query.format(name_of(t), release_id, wanted)) for t, wanted in rows.items()
    }
    row = releases.release(connection, release_id) | {"overdue_since": overdue_since(connection)}
    return Release(row, tables, previous)


def report_path(warehouse: Path, release_id: int, lang: str) -> Path:
    return warehouse.with_name(f"{warehouse.stem}-release-{release_id}-{lang}.html")


def write_report(warehouse: Path, release_id: int, settings: RunSettings) -> str | None:
    """What the summary says of the report: its path, or why there is none."""
    if not settings.report:
        return None
    path = report_path(warehouse, release_id, settings.report_lang or settings.lang)
    try:
        refuse_to_replace(path)
        write_whole(
            path,
            render_page(read_release(warehouse, release_id), settings.report_lang or settings.lang).encode(),
        )
    except Exception as error:  # The release is published, and must not look failed.
        return f"not written ({_cause(error)}). The release is published; try `wastegas report --out FILE`."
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
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    return f"{type(error).__name__}: {error}".splitlines()[0]
