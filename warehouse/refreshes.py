"""When the warehouse was last refreshed. Nothing heavy is imported, so that `releases` starts fast."""

from datetime import date, datetime
from typing import TYPE_CHECKING

from schemas import schedule
from warehouse.connection import Connection, run

if TYPE_CHECKING:
    from warehouse.draft import Draft


def last_refresh(connection: Connection) -> tuple[datetime, str] | None:
    """Its time and its annual date. Format 1 kept only releases, which have no libraries."""
    found = connection.execute(
        """SELECT refreshed_at, annual_date FROM store.refreshes
           UNION ALL SELECT created_at, ? FROM store.releases WHERE libraries IS NULL
           ORDER BY 1 DESC LIMIT 1""",
        [schedule.DEFAULT_DATE],
    ).fetchall()
    return (found[0][0], found[0][1]) if found else None


def note_refresh(draft: "Draft", annual_date: str) -> None:
    """A refresh that changes nothing, and was not due, leaves the file alone."""
    last, now = last_refresh(draft.connection), schedule.now()
    if draft.changed or not last or last[1] != annual_date or schedule.due_after(*last) <= now:
        run(draft.connection, "INSERT INTO store.refreshes VALUES (?, ?)", [now, annual_date])
        draft.changed = True


def overdue_since(connection: Connection) -> date | None:
    """The annual date that has passed without a refresh: the config's, else that of the last refresh."""
    if not (last := last_refresh(connection)):
        return None
    due = schedule.due_after(last[0], schedule.configured_date() or last[1])
    return (due + schedule.AHEAD_OF_UTC).date() if due <= schedule.now() else None
