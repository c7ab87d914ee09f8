"""Opening a warehouse to read it. Nothing heavy is imported, so that `wastegas sql` starts fast."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from warehouse import connection as formats
from warehouse.connection import Connection, attach, damaged, open_checked, require_warehouse, run


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """The warehouse as it is now, read-only. A refresh that lands meanwhile does not disturb it."""
    require_warehouse(path)
    connection, version = open_checked(path, path)
    with closing(connection):
        try:
            if version == formats.FORMAT_VERSION:
                yield connection
            else:
                with _migrated_copy(path) as newer:
                    yield newer
        except (duckdb.IOException, duckdb.SerializationException) as error:
            raise damaged(path, error) from None


@contextmanager
def _migrated_copy(path: Path) -> Iterator[Connection]:
    """An earlier format for a reader, who must leave the file as it is."""
    from warehouse.migrations import migrate

    with TemporaryDirectory() as folder:
        copy = Path(shutil.copyfile(path, Path(folder, "copy.duckdb")))
        writer, version = open_checked(copy, path, writable=True)
        with closing(writer):
            migrate(writer, version)
            run(writer, "CHECKPOINT wastegas")
        with closing(attach(copy, "READ_ONLY")) as reader:
            yield reader
