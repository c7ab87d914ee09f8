"""The commands that read the warehouse or move between its releases."""

from pathlib import Path
from typing import Annotated, get_args

from cyclopts import Parameter

from flows.cli.differences import differences
from flows.cli.options import Flag, Format, Release, Warehouse
from flows.cli.output import heading, print_frame, print_rows, remark, tell
from flows.wrapping import wrapped
from schemas.errors import WastegasError
from schemas.language import spoken
from schemas.places import located, warehouse_path
from schemas.wording import by_code
from schemas.words import joined, say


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
    print_rows([*map(heading, names)], [list(row.values()) for row in found], format)
    told = tell if format == "table" else remark
    if found and found[-1]["candidate"] and not found[-1]["is_current"]:
        told(say("flows.candidate_waits", release=len(found)))
    if due:
        told(say("flows.overdue", due=due))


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
        print_rows([heading("written")], [[str(path)] for path in written], format)
        return
    from warehouse.query import streamed

    where = f"WHERE source_id IN {list(numbers)}" if numbers else ""
    query = f"""SELECT source_id, name, figures, first_year, last_year, in_use, withdrawn_because,
        date_trunc('second', ingested_at) AS ingested_at FROM sources {where} ORDER BY source_id"""
    with streamed(warehouse_path(warehouse), query) as (names, rows):
        print_rows([*map(heading, names)], rows, format)


def findings(
    *, rule: str | None = None, release: Release = None, warehouse: Warehouse = None, format: Format = "table"
) -> None:
    """List what the checks found, in English or Chinese. Warnings come first.

    Parameters
    ----------
    rule
        Only the findings of this rule, such as jump.
    """
    from schemas.tables.findings import Rule, message_of
    from warehouse.connection import rows
    from warehouse.reading import reading
    from warehouse.releases import release as row_of
    from wastegas.quality.digest import place_by_harm

    if rule and rule not in (rules := get_args(Rule)):
        raise WastegasError(say("flows.no_rule", rule=rule, rules=joined(rules, "comma")))
    query = """FROM history.findings WHERE release_id = ? AND rule = coalesce(?, rule)
        ORDER BY rule, rowid"""
    with reading(warehouse_path(warehouse)) as connection:
        number = row_of(connection, release)["release_id"]
        found = [row | {"message": message_of(row)} for row in rows(connection, query, [number, rule])]
    found.sort(key=lambda row: (row["severity"] != "warning", place_by_harm(row["rule"])))
    if format != "table":
        names = ["severity", "rule", "region_code", "region_name", "year", "indicator"]
        print_rows(
            [*names, "message"], ([*map(row.get, names), spoken(row["message"])] for row in found), format
        )
    elif not found:
        tell(say("flows.no_findings", release=number))
    else:
        for row in found:
            severity = by_code("severity", row["severity"])
            line = say("flows.finding", severity=severity, rule=row["rule"], message=row["message"])
            print(*wrapped(line, hanging=2), sep="\n")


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
        print(*differences(found, old, new), sep="\n")


def promote(release: int, /, *, warehouse: Warehouse = None) -> None:
    """Make a candidate the current release.

    Parameters
    ----------
    release
        Its number in `wastegas releases`.
    """
    from tasks.publish import promote_release

    tell(promote_release(warehouse_path(warehouse), release))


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
    tell(say("flows.rolled_back", release=release))


def export(folder: Path, /, *, release: Release = None, warehouse: Warehouse = None) -> None:
    """Write a release as Parquet, as CSV, and as one Excel workbook with a codebook.

    Parameters
    ----------
    folder
        Where to write. Files of an earlier export are replaced, and no others.
    """
    from tasks.publish import export_release, exported

    tell(exported(export_release(warehouse_path(warehouse), located(folder), release)))
