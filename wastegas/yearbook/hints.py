"""Which of the user's hints apply to a file, and the user's spellings of units."""

import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

from schemas.settings.inputs import Hints, SourceEntry
from wastegas.yearbook.grid import Grid
from wastegas.yearbook.sources import SourceFile


def hints_for(file: SourceFile, entries: Sequence[SourceEntry], flags: Hints) -> Hints:
    """A later entry overrides an earlier one. Flags fill what is left: they apply to every file of a run."""
    facts: dict[str, Any] = {}
    units: dict[str, str] = {}
    ignore: list[str] = []
    for hints in (flags, *(entry for entry in entries if _matches(file, entry.match))):
        facts |= hints.model_dump(exclude={"match", "units", "ignore"}, exclude_none=True)
        units |= hints.units
        ignore += hints.ignore
    return Hints(**facts, units=units, ignore=ignore)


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


def respelled_hints(hints: Hints, spellings: Mapping[str, str]) -> Hints:
    units = {code: spellings.get(unit, unit) for code, unit in hints.units.items()}
    return hints.model_copy(update={"unit": spellings.get(hints.unit or "", hints.unit), "units": units})


def respell_units(grid: Grid, spellings: Mapping[str, str]) -> None:
    """Put the known unit for the user's spelling, wherever that stands apart at the end of a text."""
    if not spellings:
        return
    known = {spelling.strip().casefold(): unit for spelling, unit in spellings.items()}
    names = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    pattern = re.compile(rf"(?<![^\s(（\[【/_,，:：])({names})(?=\s*($|[)）\]】、]))", re.I)
    anywhere = re.compile(names, re.I)
    for row in grid.rows:
        for i, cell in enumerate(row) if anywhere.search("\0".join(row)) else ():
            if pattern.search(cell):
                row[i] = pattern.sub(lambda found: known.get(found[1].casefold(), found[1]), cell)
