"""The warehouse's tables, views and comments, made from the declarations in `schemas`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import polars as pl

from schemas.site_tables import ANALYSIS_TABLES
from schemas.table import Column, Table, columns, description_of, name_of
from schemas.tables.catalogue import RELEASE_TABLES
from schemas.tables.evidence import RegionRows
from schemas.tables.ledger import Analyses, Refreshes, Releases, Sources
from schemas.tables.readings import Readings
from schemas.tables.results import ByRegionAndYear
from warehouse.connection import FORMAT_VERSION, Connection, literal, run
from warehouse.views import DERIVED, Derived, side_by_side

_SQL_TYPES = {
    pl.String: "VARCHAR",
    pl.Int64: "BIGINT",
    pl.Float64: "DOUBLE",
    pl.Boolean: "BOOLEAN",
    pl.Datetime: "TIMESTAMP",
}
REGION_NAMES = ("region_name", "region_name_en", "level")

Comments = dict[str, tuple[str, str]]
_RELEASE: Comments = {"release_id": ("Release that the row belongs to", "")}


def stored_columns(table: type[Table]) -> list[Column]:
    """The declared columns, with the region's names and level after a region_code."""
    stored = []
    for column in columns(table):
        stored.append(column)
        if column.name == "region_code" and table in RELEASE_TABLES and table is not RegionRows:
            stored += [
                replace(c, nullable=column.nullable) for c in columns(RegionRows) if c.name in REGION_NAMES
            ]
    return stored


def create_tables(connection: Connection) -> None:
    statements = [
        "CREATE SCHEMA store",
        "CREATE SCHEMA history",
        f"CREATE TABLE store.wastegas_format AS SELECT {FORMAT_VERSION} AS version",
        "CREATE TABLE store.current AS SELECT NULL::BIGINT AS release_id",
        "CREATE TABLE store.files (sha256 VARCHAR NOT NULL, content BLOB NOT NULL)",
    ]
    run(connection, ";".join(statements))
    add_declared(connection)


def add_declared(connection: Connection) -> None:
    """Add the declared tables and columns that the file lacks. A new column must be nullable, and last."""
    query = """SELECT schema_name || '.' || table_name, list(column_name) FROM duckdb_columns()
        WHERE database_name = 'wastegas' GROUP BY ALL"""
    present, statements = dict(connection.execute(query).fetchall()), []
    for schema, tables, owner in (
        ("store", [Readings], ["source_id"]),
        ("store", [Releases, Refreshes, Sources, Analyses], []),
        ("store", ANALYSIS_TABLES, ["analysis_id"]),
        ("history", RELEASE_TABLES, ["release_id"]),
    ):
        for table in tables:
            name = f"{schema}.{name_of(table)}"
            lacking = [_definition(c) for c in stored_columns(table) if c.name not in present.get(name, ())]
            if name in present:
                statements += [f"ALTER TABLE {name} ADD COLUMN {column}" for column in lacking]
            else:
                listed = ", ".join([*(f"{column} BIGINT NOT NULL" for column in owner), *lacking])
                statements.append(f"CREATE TABLE {name} ({listed})")
    if statements:
        run(connection, ";".join(statements))


def _methods_shown(connection: Connection) -> list[str]:
    """Those that have a column in methods_side_by_side. Once there, a column stays."""
    query = """SELECT column_name[:-7] FROM duckdb_columns() WHERE column_name LIKE '%_ch4_t'
        AND (database_name, schema_name, table_name) = ('wastegas', 'history', 'methods_side_by_side')
        ORDER BY column_index"""
    return [name for (name,) in connection.execute(query).fetchall()]


def show_methods(connection: Connection, methods: Iterable[str]) -> None:
    """Give each method a column in methods_side_by_side, if it has none."""
    shown = _methods_shown(connection)
    if new := [name for name in methods if name not in shown]:
        _derive(connection, side_by_side(shown + new))


def _view(connection: Connection, name: str, sql: str, description: str, comments: Comments) -> None:
    run(connection, f"CREATE OR REPLACE VIEW {name} AS {sql}")
    _comment(connection, "VIEW", name, description, comments)


def _of_current_release(connection: Connection, name: str, description: str, comments: Comments) -> None:
    current = "WHERE release_id = (SELECT release_id FROM store.current)"
    _view(
        connection,
        f"main.{name}",
        f"SELECT * EXCLUDE (release_id) FROM history.{name} {current}",
        description,
        comments,
    )


def _derive(connection: Connection, derived: Derived) -> None:
    comments = _comments([*columns(RegionRows), *columns(ByRegionAndYear)]) | derived.columns
    _view(
        connection,
        f"history.{derived.name}",
        derived.sql,
        f"Every release of {derived.name}.",
        comments | _RELEASE,
    )
    _of_current_release(connection, derived.name, derived.description, comments)


def create_views(connection: Connection) -> None:
    """Make every view and comment anew. They hold no data, so a migration ends by calling this."""
    view = partial(_view, connection)
    for table in RELEASE_TABLES:
        name, comments = name_of(table), _comments(stored_columns(table))
        _comment(connection, "TABLE", f"history.{name}", f"Every release of {name}.", comments | _RELEASE)
        _of_current_release(connection, name, description_of(table), comments)
    for derived in (*DERIVED, side_by_side(_methods_shown(connection))):
        _derive(connection, derived)
    view(
        "main.releases",
        """SELECT * EXCLUDE (libraries, candidate, previous_id),
            release_id IS NOT DISTINCT FROM (SELECT release_id FROM store.current) AS is_current,
            libraries, candidate, previous_id FROM store.releases""",
        description_of(Releases),
        _comments(columns(Releases)) | {"is_current": ("The other views show this release", "")},
    )
    view(
        "main.sources",
        """SELECT * EXCLUDE (arrival, relative_location, warning_facts),
            source_id IN (SELECT source_id FROM main.vintages) AS in_use,
            arrival, relative_location FROM store.sources""",
        description_of(Sources),
        _comments(columns(Sources)) | {"in_use": ("The current release rests on it", "")},
    )
    view(
        "main.analyses",
        "SELECT * FROM store.analyses",
        description_of(Analyses),
        _comments(columns(Analyses)),
    )
    for table in ANALYSIS_TABLES:
        comments = _comments(columns(table)) | {"analysis_id": ("Number in the analyses view", "")}
        view(
            f"main.{name_of(table)}", f"SELECT * FROM store.{name_of(table)}", description_of(table), comments
        )


def select(connection: Connection, query: str, parameters: Sequence[Any] = ()) -> pl.DataFrame:
    return pl.DataFrame(connection.sql(query, params=list(parameters)))


class _Stream:
    """A frame as a bare Arrow stream. DuckDB would read a polars frame through pyarrow, which is 170 MB."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self.__arrow_c_stream__ = frame.__arrow_c_stream__


def insert(connection: Connection, target: str, frame: pl.DataFrame) -> None:
    connection.register("incoming", _Stream(frame))
    run(connection, f"INSERT INTO {target} BY NAME SELECT * FROM incoming")
    connection.unregister("incoming")


def _definition(column: Column) -> str:
    return f'"{column.name}" {_SQL_TYPES[column.dtype.base_type()]}{"" if column.nullable else " NOT NULL"}'


def _comments(declared: Iterable[Column]) -> Comments:
    return {column.name: (column.description, column.unit) for column in declared}


def _comment(connection: Connection, kind: str, name: str, description: str, comments: Comments) -> None:
    statements = [f"COMMENT ON {kind} {name} IS {literal(description)}"]
    for column in connection.sql(f"SELECT * FROM {name}").columns:
        text, unit = comments[column]
        statements.append(
            f'COMMENT ON COLUMN {name}."{column}" IS {literal(f"{text} [{unit}]" if unit else text)}'
        )
    run(connection, ";".join(statements))
