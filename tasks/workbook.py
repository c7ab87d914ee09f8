"""The step that writes the reporting tables of one region and year."""

from pathlib import Path

from schemas.errors import WastegasError
from schemas.wording import os_cause
from schemas.words import Lang, say
from warehouse import releases
from warehouse.diff import diff
from warehouse.reading import reading
from wastegas.report.saving import write_whole
from wastegas.workbook import Subject, workbook_bytes
from wastegas.workbook.subject import Earlier


def write_workbook(
    warehouse: Path,
    out: Path,
    region: str,
    year: int | None,
    lang: Lang,
    release_id: int | None,
    against: int | None,
) -> str:
    """Gives what to tell the user. By default it recalculates against the release before."""
    # This also keeps a slip from replacing the warehouse or a config.
    if out.suffix.lower() != ".xlsx":
        raise WastegasError(say("flows.workbook.ending", out=out))
    with reading(warehouse) as connection:
        release, earlier = releases.release(connection, release_id), None
        number = release["release_id"]
        if against := number - 1 if against is None else releases.release(connection, against)["release_id"]:
            earlier = Earlier(
                against, releases.read_tables(connection, against), diff(connection, against, number).causes
            )
        subject = Subject.of(release, releases.read_tables(connection, number), region, year, earlier)
    content = workbook_bytes(subject, lang)
    try:
        write_whole(out, content)
    except OSError as error:
        raise WastegasError(say("flows.workbook.unwritable", out=out, cause=os_cause(error))) from None
    name = subject.region["region_name"]
    return say("flows.workbook.written", region=name, year=subject.year, release=number, out=out)
