"""Writing the stored files out again, byte for byte."""

import re
from collections.abc import Sequence
from pathlib import Path

from schemas.errors import WastegasError
from schemas.wording import os_cause, some
from schemas.words import say
from warehouse import sources
from warehouse.connection import Connection, Row


def write_originals(connection: Connection, folder: Path, source_ids: Sequence[int] = ()) -> list[Path]:
    """The sources with these numbers, or each of the user's files once."""
    if source_ids:
        chosen = sources.numbered(connection, list(source_ids))
        if unknown := sorted(set(source_ids) - {row["source_id"] for row in chosen}):
            raise WastegasError(say("sources.stored.no_number", number=unknown[0]))
    else:
        chosen = [row for row in sources.latest_readings(connection) if row["kind"] == "file"]
    files = {folder / _place(row): sources.content(connection, row) for row in chosen}
    try:
        if others := [
            str(path) for path, data in files.items() if path.exists() and path.read_bytes() != data
        ]:
            raise WastegasError(say("sources.stored.in_the_way", paths=some(others)))
        for path, data in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
    except OSError as error:
        raise WastegasError(
            say("sources.stored.not_written", folder=folder, detail=os_cause(error))
        ) from None
    return list(files)


def _place(source: Row) -> Path:
    """A folder for each, since versions share a name. A name from an archive or address may be no file's."""
    name = re.sub(r'[\x00-\x1f\\:*?"<>|]', "_", source["name"].rpartition("/")[2]).strip(". ") or "file"
    withdrawn = "" if source["withdrawn_because"] is None else "-withdrawn"
    return Path(f"{source['source_id']:04}{withdrawn}", name)
