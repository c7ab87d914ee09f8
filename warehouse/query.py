"""Running a user's SQL, which can read the warehouse and do nothing else."""

from pathlib import Path
from typing import Any

import duckdb

from schemas.errors import WastegasError
from warehouse.connection import run
from warehouse.reading import reading

# A PIVOT is a MULTI: it makes a temporary type, then selects.
_ALLOWED = (duckdb.StatementType.SELECT, duckdb.StatementType.MULTI)


def query(path: Path, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The names of the columns, and the rows."""
    with reading(path) as connection:
        run(connection, "SET enable_external_access = false; SET lock_configuration = true")
        try:
            kinds = [statement.type for statement in connection.extract_statements(sql)]
            if not kinds or any(kind not in _ALLOWED for kind in kinds):
                raise WastegasError(
                    "`wastegas sql` is read-only: give it a query, such as SELECT or DESCRIBE."
                )
            result = connection.execute(sql)
            return [column[0] for column in result.description], result.fetchall()
        except duckdb.Error as error:
            raise WastegasError(str(error), '`wastegas sql "SHOW TABLES"` lists the views.') from None
