"""The commands that read the warehouse or move between its releases."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from flows.cli.options import Flag, Format, Release, Warehouse
from flows.cli.output import print_frame, print_rows
from schemas.places import located, warehouse_path

_MOST_CAUSES = 30


def sql(
    query: Annotated[str, Parameter(allow_leading_hyphen=True)],
    /,
    *,
    warehouse: Warehouse = None,
    format: Format = "table",
) -> None:
    """Query the warehouse, read-only.

    Parameters
    ----------
    query
        DuckDB SQL. SHOW TABLES lists the views.
    """
    from warehouse.query import query as run

    print_rows(*run(warehouse_path(warehouse), query), format)


def releases(*, warehouse: Warehouse = None, format: Format = "table") -> None:
    """List the releases."""
    fingerprint = "left(fingerprint, 12) AS fingerprint" if format == "table" else "fingerprint"
    query = f"""SELECT release_id, is_current, date_trunc('second', created_at) AS created_at, {fingerprint},
        code_version, flow_run_id FROM releases ORDER BY release_id"""
    sql(query, warehouse=warehouse, format=format)


def sources(*, warehouse: Warehouse = None, format: Format = "table") -> None:
    """List the files that were ingested."""
    query = """SELECT source_id, name, figures, first_year, last_year, in_use, withdrawn_because,
        date_trunc('second', ingested_at) AS ingested_at FROM sources ORDER BY source_id"""
    sql(query, warehouse=warehouse, format=format)


def diff(
    old: int, new: int, /, *, rows: Flag = False, warehouse: Warehouse = None, format: Format = "table"
) -> None:
    """Show what differs between two releases, and why.

    Parameters
    ----------
    old
        A release's number.
    new
        Another release's number.
    rows
        List every difference, as csv and json always do.
    """
    import polars as pl

    from warehouse.diff import diff as compare
    from warehouse.reading import reading

    with reading(warehouse_path(warehouse)) as connection:
        found = compare(connection, old, new)
    if rows or format != "table":
        print_frame(pl.concat([found.causes, found.changes]), format)
        return
    if found.changes.is_empty():
        print(f"No differences in the results of releases {old} and {new}.")
    else:
        print(f"Rows that differ from release {old} to release {new}:")
        print_frame(found.counts(), format)
    if found.causes.height:
        print("\nWhy:")
        print_frame(found.causes.head(_MOST_CAUSES).drop("column"), format)
    if found.causes.height > _MOST_CAUSES:
        print(f"… and {found.causes.height - _MOST_CAUSES} more. --rows lists every difference.")


def rollback(release: int, /, *, warehouse: Warehouse = None) -> None:
    """Make the views show another release. Nothing is deleted.

    Parameters
    ----------
    release
        The number of the release to show.
    """
    from warehouse.draft import drafting
    from warehouse.releases import make_current

    with drafting(warehouse_path(warehouse), must_exist=True) as draft:
        make_current(draft, release)
    print(f"Release {release} is current. The next refresh uses every source that is not withdrawn.")


def export(folder: Path, /, *, release: Release = None, warehouse: Warehouse = None) -> None:
    """Write a release as Parquet, as CSV, and as one Excel workbook with a codebook.

    Parameters
    ----------
    folder
        Where to write. Files of an earlier export are replaced.
    """
    from tasks.publish import export_release

    written = export_release(warehouse_path(warehouse), located(folder), release)
    print(f"Wrote {len(written)} files to {located(folder)}. {written[0].name} has the codebook.")
