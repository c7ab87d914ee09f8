"""Opening a warehouse. This module imports nothing heavy, so that `wastegas sql` starts fast."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import duckdb

from schemas.errors import WastegasError
from schemas.wording import os_cause
from schemas.words import say

FORMAT_VERSION = 2
# A draft is thrown away if its run dies, so it needs no write-ahead log.
DRAFT_OPTIONS = "RECOVERY_MODE 'no_wal_writes'"
# How DuckDB begins, on POSIX and on Windows, when another process writes to the file.
_HELD = re.compile(r'(?s)IO Error: (Could not set lock on file|Cannot open file "".*File is already open in)')

Connection = duckdb.DuckDBPyConnection
Row = dict[str, Any]


def literal(text: str | Path) -> str:
    """Text as an SQL literal, for the statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def attach(file: Path, options: str) -> Connection:
    # A plain connect() would reuse this process's earlier connection, and see a file that was replaced.
    connection = duckdb.connect(
        config={"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    )
    try:
        run(connection, f"ATTACH {literal(file)} AS wastegas (TYPE duckdb, {options}); USE wastegas")
    except duckdb.Error:
        connection.close()
        raise
    return connection


def cursor_of(connection: Connection) -> Connection:
    """A connection to the same warehouse, for another thread."""
    cursor = connection.cursor()
    run(cursor, "USE wastegas")
    return cursor


def run(connection: Connection, statements: str, parameters: Sequence[Any] = ()) -> None:
    # Until its result is read, execute() leaves the connection busy.
    connection.execute(statements, parameters).complete()


def rows(connection: Connection, query: str, parameters: Sequence[Any] = ()) -> list[Row]:
    result = connection.execute(query, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, values, strict=True)) for values in result.fetchall()]


def scalar(connection: Connection, query: str, parameters: Sequence[Any] = ()) -> Any:
    """The first value of the first row, or None."""
    found = connection.execute(query, parameters).fetchall()
    return found[0][0] if found else None


def open_checked(file: Path, shown: Path, *, writable: bool = False) -> tuple[Connection, int]:
    """Open `file`, which messages call `shown`, if it is a warehouse of a known format. Gives that too."""
    refuse_stray_log(shown)
    try:
        connection = attach(file, DRAFT_OPTIONS if writable else "READ_ONLY")
    except duckdb.Error as error:
        if _HELD.match(str(error).replace(str(file), "")):
            raise WastegasError(say("warehouse.held", path=shown)) from None
        refuse_unreadable(shown)
        raise damaged(shown, error) from None
    try:
        return connection, _format_of(connection, shown)
    except BaseException:
        connection.close()
        raise


def refuse_stray_log(path: Path) -> None:
    """A copy would lose the rows in a write-ahead log, and the log would not match the next file."""
    if (log := Path(f"{path}.wal")).exists():
        raise WastegasError(say("warehouse.stray_log", log=log))


def refuse_unreadable(path: Path) -> None:
    try:
        path.open("rb").close()
    except OSError as error:
        raise WastegasError(say("warehouse.unreadable", path=path, cause=os_cause(error))) from None


def require_warehouse(path: Path) -> None:
    if not path.is_file():
        raise WastegasError(say("warehouse.missing", path=path))


def damaged(path: Path, error: Exception) -> WastegasError:
    cause = str(error).splitlines()[0].replace(f"{path}.draft", str(path))
    return WastegasError(say("warehouse.damaged", path=path, cause=cause))


def _format_of(connection: Connection, path: Path) -> int:
    try:
        version = scalar(connection, "SELECT version FROM store.wastegas_format")
    except (duckdb.CatalogException, duckdb.BinderException):
        version = None
    except duckdb.Error as error:
        raise damaged(path, error) from None
    if not isinstance(version, int):
        raise WastegasError(say("warehouse.foreign", path=path))
    if version > FORMAT_VERSION:
        raise WastegasError(say("warehouse.too_new", path=path, version=version, known=FORMAT_VERSION))
    return version
