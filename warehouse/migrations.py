"""Bringing a warehouse of an earlier format up to this one. docs/warehouse.md says how to add a step."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from warehouse import connection as formats
from warehouse.connection import Connection, attach, open_checked, run
from warehouse.layout import create_views

# The SQL that turns format N − 1 into format N, by N. Format 1 is the first.
MIGRATIONS: dict[int, str] = {}


def migrate(connection: Connection, version: int) -> None:
    """Run on a draft or a copy, never on the published file."""
    if version < formats.FORMAT_VERSION:
        for step in range(version + 1, formats.FORMAT_VERSION + 1):
            run(connection, MIGRATIONS[step])
            run(connection, "UPDATE store.wastegas_format SET version = ?", [step])
        create_views(connection)


@contextmanager
def migrated_copy(path: Path) -> Iterator[Connection]:
    """An earlier format for a reader, who must leave the file as it is."""
    with TemporaryDirectory() as folder:
        copy = Path(shutil.copyfile(path, Path(folder, "copy.duckdb")))
        writer, version = open_checked(copy, path, writable=True)
        with closing(writer):
            migrate(writer, version)
            run(writer, "CHECKPOINT wastegas")
        with closing(attach(copy, "READ_ONLY")) as reader:
            yield reader
