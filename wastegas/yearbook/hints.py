"""Which of the user's hints apply to a file."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any

from schemas.settings.inputs import Hints, SourceEntry
from wastegas.yearbook.sources import SourceFile


def hints_for(file: SourceFile, entries: Sequence[SourceEntry], flags: Hints) -> Hints:
    """A later entry overrides an earlier one. Flags fill what is left: they apply to every file of a run."""
    facts: dict[str, Any] = {}
    units: dict[str, str] = {}
    for hints in (flags, *(entry for entry in entries if _matches(file, entry.match))):
        facts |= hints.model_dump(exclude={"match", "units"}, exclude_none=True)
        units |= hints.units
    return Hints(**facts, units=units)


def _matches(file: SourceFile, pattern: str) -> bool:
    """The pattern is the end of the file's path, or of the path of the archive that holds it."""
    pattern = pattern.replace("\\", "/").casefold().removeprefix("./")
    paths = [path.replace("\\", "/").casefold() for path in (file.name, file.location)]
    if file.archive:
        paths.append(file.archive.casefold())
    wanted = pattern.split("/")
    for path in paths:
        # Part by part, or the * of "nat_*.csv" would match every file in a folder named nat_tables.
        parts = path.split("/")[-len(wanted) :]
        if len(parts) == len(wanted) and all(
            part == want or fnmatchcase(part, want) for part, want in zip(parts, wanted, strict=True)
        ):
            return True
    return False
