"""Running a user's SQL, which can read the warehouse and do nothing else."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb

from schemas.errors import WastegasError
from schemas.words import say
from warehouse.connection import Connection, literal, run
from warehouse.reading import reading

Rows = Iterator[tuple[Any, ...]]

_BATCH_ROWS = 10_000
_QUERY_STARTS = {"(", "select", "from", "with", "values", "table", "describe", "summarize", "show"}
_QUERY_STARTS |= {"pivot", "pivot_wider", "unpivot", "pivot_longer"}


@contextmanager
def streamed(path: Path, sql: str) -> Iterator[tuple[list[str], Rows]]:
    """The names of the columns, and the rows as they come."""
    with TemporaryDirectory() as spill, reading(path) as connection:
        # DuckDB lets a query read and write its spill folder, which would be .tmp in the user's own.
        run(connection, f"SET temp_directory = {literal(spill)}")
        run(connection, "SET enable_external_access = false; SET lock_configuration = true")
        try:
            if not _only_reads(connection, sql):
                raise WastegasError(say("warehouse.read_only"))
            is_plan = connection.extract_statements(sql)[-1].type == duckdb.StatementType.EXPLAIN
            result = connection.execute(sql)
            if is_plan:
                yield ["plan"], ((line,) for row in result.fetchall() for line in row[-1].splitlines())
            else:
                batches = iter(lambda: result.fetchmany(_BATCH_ROWS), [])
                yield [column[0] for column in result.description], (row for it in batches for row in it)
        except duckdb.Error as error:
            raise WastegasError(say("warehouse.bad_query", error=error)) from None


def query(path: Path, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    with streamed(path, sql) as (names, rows):
        return names, list(rows)


def _only_reads(connection: Connection, sql: str) -> bool:
    statements = connection.extract_statements(sql)
    return bool(statements) and all(_is_query(connection, statement) for statement in statements)


def _is_query(connection: Connection, statement: duckdb.Statement) -> bool:
    text = statement.query.encode()
    starts = [start for start, _ in duckdb.tokenize(statement.query)]
    words = [
        re.findall(rb"\w+|.", text[start : start + 20], re.S)[0].decode("latin-1").lower() for start in starts
    ]
    if statement.type == duckdb.StatementType.EXPLAIN:
        # EXPLAIN ANALYZE runs its statement.
        at = 2 if words[1] in ("analyze", "analyse") else 1
        if words[at] == "(" and words[at + 1] not in _QUERY_STARTS:
            at = words.index(")") + 1
        return _only_reads(connection, text[starts[at] :].decode())
    # A COPY can stand in a WITH clause.
    if any(words[i : i + 2] == ["(", "copy"] and "to" in words[i:] for i in range(len(words))):
        return False
    # Any statement with a PIVOT in it is a MULTI: it first makes a temporary type.
    if statement.type == duckdb.StatementType.MULTI:
        return words[0] in _QUERY_STARTS
    return bool(statement.type == duckdb.StatementType.SELECT)
