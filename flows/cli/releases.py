"""The commands that read the warehouse or move between its releases."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from flows.cli.options import Flag, Format, Release, Warehouse
from flows.cli.output import differences, print_frame, print_rows, remark
from schemas.places import located, warehouse_path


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
    from warehouse.query import streamed

    with streamed(warehouse_path(warehouse), query) as (names, rows):
        print_rows(names, rows, format)


def releases(*, warehouse: Warehouse = None, format: Format = "table") -> None:
    """List the releases, and say if a refresh is overdue or a candidate waits."""
    from warehouse.connection import rows
    from warehouse.reading import reading
    from warehouse.refreshes import overdue_since

    fingerprint = "left(fingerprint, 12) AS fingerprint" if format == "table" else "fingerprint"
    query = f"""SELECT release_id, is_current, date_trunc('second', created_at) AS created_at, {fingerprint},
        code_version, flow_run_id, coalesce(candidate, false) AS candidate
        FROM releases ORDER BY release_id"""
    with reading(warehouse_path(warehouse)) as connection:
        names, found = connection.sql(query).columns, rows(connection, query)
        due = overdue_since(connection)
    print_rows(names, [list(row.values()) for row in found], format)
    tell = print if format == "table" else remark
    if found and found[-1]["candidate"] and not found[-1]["is_current"]:
        tell(f"Release {len(found)} is a candidate. `wastegas promote {len(found)}` makes it current.")
    if due:
        tell(f"A refresh is overdue: none has run since the annual date, {due}. Run `wastegas refresh`.")


def sources(
    *numbers: Annotated[int, Parameter(name="NUMBER")],
    out: Path | None = None,
    warehouse: Warehouse = None,
    format: Format = "table",
) -> None:
    """List the files that were ingested, or write them out again.

    Parameters
    ----------
    numbers
        Only these sources.
    out
        Write the stored originals into this folder, each under its number.
    """
    if out:
        from warehouse.originals import write_originals
        from warehouse.reading import reading

        with reading(warehouse_path(warehouse)) as connection:
            written = write_originals(connection, located(out), numbers)
        print_rows(["written"], [[str(path)] for path in written], format)
        return
    where = f"WHERE source_id IN {list(numbers)}" if numbers else ""
    query = f"""SELECT source_id, name, figures, first_year, last_year, in_use, withdrawn_because,
        date_trunc('second', ingested_at) AS ingested_at FROM sources {where} ORDER BY source_id"""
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
    else:
        print(differences(found, old, new))


def promote(release: int, /, *, warehouse: Warehouse = None) -> None:
    """Make a candidate the current release.

    Parameters
    ----------
    release
        Its number in `wastegas releases`.
    """
    from tasks.publish import promote_release

    print(promote_release(warehouse_path(warehouse), release))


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
        Where to write. Files of an earlier export are replaced, and no others.
    """
    from tasks.publish import export_release

    written = export_release(warehouse_path(warehouse), located(folder), release)
    print(f"Wrote {len(written)} files to {located(folder)}. {written[0].name} has the codebook.")
