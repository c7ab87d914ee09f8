"""Changing the warehouse: write a copy, then rename it into place.

In DuckDB one idle reader blocks a writer for ever, so the published file is never opened for writing.
Whatever stops a run, the published file is either the old one or the new one, whole.
"""

import os
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from schemas.errors import PassingError, WastegasError
from schemas.wording import os_cause
from schemas.words import say
from warehouse.connection import (
    DRAFT_OPTIONS,
    Connection,
    attach,
    cursor_of,
    damaged,
    open_checked,
    refuse_stray_log,
    refuse_unreadable,
    require_warehouse,
    rows,
    run,
)
from warehouse.layout import create_tables, create_views
from warehouse.migrations import migrate

_LOCK_WAIT_S = 3600
_RENAME_TRIES = 10
_ACCESS_LIST = "system.posix_acl_access"


class Draft:
    """The copy. It is published only if something has set `changed`."""

    def __init__(self, connection: Connection, path: Path) -> None:
        self.connection = connection
        self.path = path
        """Of the published file."""
        self.changed = False
        self.views: Future[None] | None = None
        """A new file's views are made while its sources are read."""

    def wait_for_views(self) -> None:
        if self.views:
            self.views.result()


@contextmanager
def drafting(path: Path, *, must_exist: bool = False) -> Iterator[Draft]:
    """Hold the lock from the copy to the rename, so that simultaneous runs build on each other."""
    if must_exist:
        require_warehouse(path)
    if path.is_dir():
        raise WastegasError(say("warehouse.folder", path=path))
    copy = Path(f"{path}.draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # The lock is empty, and every colleague who may write to the folder must be able to take it.
        with FileLock(f"{path}.lock", timeout=_LOCK_WAIT_S, mode=0o666):
            _remove(copy)
            try:
                is_new = not path.exists()
                with closing(_open_copy(path, copy)) as connection, ThreadPoolExecutor(1) as beside:
                    # Our text columns repeat a few values, so trying FSST on them only costs time.
                    run(connection, "SET disabled_compression_methods = 'fsst'")
                    # Otherwise DuckDB keeps the memory that it has freed.
                    run(connection, "SET allocator_background_threads = true")
                    draft = Draft(connection, path)
                    if is_new:
                        draft.views = beside.submit(_with_views, cursor_of(connection))
                    yield draft
                    draft.wait_for_views()
                    if draft.changed:
                        run(connection, "CHECKPOINT wastegas")
                if draft.changed:
                    _put_in_place(copy, path)
            finally:
                _remove(copy)
    except Timeout:
        raise PassingError(say("warehouse.locked", path=path)) from None
    except (OSError, duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise WastegasError(say("warehouse.unwritable", path=path, cause=os_cause(error))) from None


def _with_views(cursor: Connection) -> None:
    with closing(cursor):
        run(cursor, "BEGIN")
        create_views(cursor)
        run(cursor, "COMMIT")


def _open_copy(path: Path, copy: Path) -> Connection:
    if not path.exists():
        refuse_stray_log(path)
        # Without this storage version, DuckDB 1.x clients cannot open the file.
        connection = attach(copy, f"STORAGE_VERSION 'v1.0.0', {DRAFT_OPTIONS}")
        run(connection, "BEGIN")
        create_tables(connection)
        run(connection, "COMMIT")
        return connection
    refuse_unreadable(path)
    shutil.copyfile(path, copy)
    connection, version = open_checked(copy, path, writable=True)
    try:
        _read_every_block(connection, path)
        migrate(connection, version)
    except BaseException:
        connection.close()
        raise
    return connection


def _read_every_block(connection: Connection, path: Path) -> None:
    """DuckDB checks a block only when it reads it, and damage must not pass unseen into a new file."""
    tables = rows(
        connection, "SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = 'wastegas'"
    )
    try:
        for table in tables:
            name = ".".join('"' + part.replace('"', '""') + '"' for part in table.values())
            connection.execute(f"SELECT bit_xor(hash(COLUMNS(*))) FROM {name}").fetchall()
    except duckdb.Error as error:
        raise damaged(path, error) from None


def _put_in_place(copy: Path, path: Path) -> None:
    with copy.open("rb+") as file:
        os.fsync(file.fileno())
    if path.exists():
        _keep_access(path, copy)
    # Read-only, so that a client cannot leave a write-ahead log that the next file would not match.
    copy.chmod(stat.S_IMODE((path if path.exists() else copy).stat().st_mode) & 0o444)
    refuse_stray_log(path)
    for tries_left in reversed(range(_RENAME_TRIES)):
        try:
            if os.name == "nt" and path.exists():
                path.chmod(stat.S_IWRITE)
            copy.replace(path)
            break
        except PermissionError:
            if not tries_left:
                raise PassingError(say("warehouse.in_use", path=path)) from None
            time.sleep(0.3)
    if os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _keep_access(path: Path, copy: Path) -> None:
    """Give the copy the file's group, owner and access list, as far as this user may."""
    if os.name == "posix":
        before = path.stat()
        for owner, group in ((-1, before.st_gid), (before.st_uid, -1)):
            with suppress(OSError):
                os.chown(copy, owner, group)
    if sys.platform == "linux":
        with suppress(OSError):
            os.setxattr(copy, _ACCESS_LIST, os.getxattr(path, _ACCESS_LIST))


def _remove(copy: Path) -> None:
    """Remove a draft with its logs and spill folder, be it ours or that of a killed run."""
    for leftover in copy.parent.iterdir():
        if leftover.name == copy.name or leftover.name.startswith((f"{copy.name}.wal", f"{copy.name}.tmp")):
            if leftover.is_dir():
                shutil.rmtree(leftover)
            else:
                if os.name == "nt":
                    leftover.chmod(stat.S_IWRITE)
                leftover.unlink()
