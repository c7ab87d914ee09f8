"""Bringing a warehouse of an earlier format up to this one. docs/warehouse.md says how to add a step."""

from warehouse import connection as formats
from warehouse.connection import Connection, run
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
