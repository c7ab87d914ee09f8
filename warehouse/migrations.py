"""Bringing a warehouse of an earlier format up to this one. docs/warehouse.md says how to add a format."""

from warehouse import connection as formats
from warehouse.connection import Connection, run
from warehouse.layout import add_declared, create_views

# The SQL that format N needs beyond its new tables, columns and views, by N.
MIGRATIONS: dict[int, str] = {}


def migrate(connection: Connection, version: int) -> None:
    """Run on a draft or a copy, never on the published file."""
    if version < formats.FORMAT_VERSION:
        add_declared(connection)
        for step in range(version + 1, formats.FORMAT_VERSION + 1):
            if step in MIGRATIONS:
                run(connection, MIGRATIONS[step])
        run(connection, "UPDATE store.wastegas_format SET version = ?", [formats.FORMAT_VERSION])
        create_views(connection)
