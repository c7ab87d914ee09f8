"""From the sources that a user names to their figures, with every fault gathered."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from schemas.errors import PassingError, WastegasError
from schemas.places import inbox_path
from schemas.settings import Settings
from schemas.settings.inputs import Aliases, Hints
from schemas.tables.source import Batch, Source
from schemas.version import code_version
from schemas.vocabulary.regions import Region, Regions, regions_with
from schemas.wording import at
from schemas.words import say
from wastegas.yearbook import Reading, SourceFile, gather, hints_for, read_file
from wastegas.yearbook.progress import Progress, each_file, unseen
from wastegas.yearbook.reader import nothing_of_interest

Options = dict[str, Any]
"""All that a reading depends on besides the bytes: hints, flags, aliases, regions and the reader."""


@dataclass(frozen=True)
class Known:
    """What a warehouse remembers of a file's content."""

    name: str
    location: str
    options: Options
    withdrawn: bool


def read_sources(
    named: Iterable[str],
    flags: Hints,
    settings: Settings,
    known: Mapping[str, Known] | None = None,
    progress: Progress = unseen,
) -> Batch:
    """Read files, folders, archives and addresses. Only a passing fault is raised. `known` is by SHA-256."""
    batch, regions = Batch([], [], []), settings.region_tree()
    found: dict[str, list[SourceFile]] = {}
    for source in named:
        try:
            found[source], skipped = gather(source, settings.download)
        except PassingError:
            raise
        except WastegasError as error:
            batch.faults.extend(error.args)
        else:
            batch.notes.extend(skipped)
    readings = {}
    distinct = {file.location: file for files in found.values() for file in files}
    for file, of_file in each_file(list(distinct.values()), progress):
        before = (known or {}).get(sha256(file.data).hexdigest())
        reading, read = _read(file, _options(file, flags, settings, before), regions, of_file)
        if before and before.withdrawn:
            # Nothing in a withdrawn file may stop a run.
            if reading.faults or not read:
                batch.notes.append(at(file.name, say("sources.stored.withdrawn")))
            read = replace(read, withdrawn=True) if read and not reading.faults else None
            reading = Reading(reading.figures, [], [], [])
        batch.notes.extend(reading.notes)
        batch.faults.extend([] if reading.of_no_interest else reading.faults)
        batch.sources.extend([read] if read else [])
        readings[file.location] = reading
    for source, files in found.items():
        _tell_of_idle_files(batch, source, [(file, readings[file.location]) for file in files], settings)
    return batch


def options_today(known: Known, settings: Settings) -> Options:
    """What a stored file would be read with if it were offered again."""
    archive = re.match(r"(?i).*?\.zip(?=/)", known.name)
    names = known.options.get("matched_as") or (known.name, known.location, archive and archive[0])
    options = _options(SourceFile(names[0], names[1], b"", names[2]), Hints(), settings, known)
    # The figures of a region that is no longer declared are left out later, with a warning.
    declared = {row[key] for row in options["regions"] for key in ("code", "name")}
    options["regions"] += [
        row for row in known.options["regions"] if not {row["code"], row["name"]} & declared
    ]
    return options


def read_again(
    name: str, location: str, data: bytes, options: Options, progress: Progress = unseen
) -> Source:
    """Read stored bytes, or raise their faults."""
    regions = regions_with(map(Region.model_validate, options["regions"]), options["aliases"]["regions"])
    reading, source = _read(SourceFile(name, location, data), options, regions, progress)
    if reading.faults or not source:
        raise WastegasError(*reading.faults or [nothing_of_interest(name)])
    return replace(source, offered=False)


def _options(file: SourceFile, flags: Hints, settings: Settings, before: Known | None) -> Options:
    configured = hints_for(file, settings.sources, Hints()).model_dump(exclude_defaults=True)
    earlier = before.options.get("flags") if before else {}
    if before and earlier is None:
        # Format 1 did not tell flags from the config's hints.
        earlier = {fact: v for fact, v in before.options["hints"].items() if v and fact not in configured}
    given = (earlier or {}) | flags.model_dump(exclude_defaults=True)
    return {
        "hints": hints_for(file, settings.sources, Hints.model_validate(given)).model_dump(),
        "flags": given,
        "matched_as": [file.name, file.location, file.archive] if configured else None,
        "reader": code_version(),
    } | settings.model_dump(mode="json", include={"aliases", "regions"})


def _read(
    file: SourceFile, options: Options, regions: Regions, progress: Progress
) -> tuple[Reading, Source | None]:
    hints, aliases = Hints.model_validate(options["hints"]), Aliases.model_validate(options["aliases"])
    reading = read_file(file, hints, regions, aliases, others=False, progress=progress)
    source = Source(file.name, file.location, "file", file.data, options, reading.figures, reading.warnings)
    return reading, source if reading.figures.height else None


def _tell_of_idle_files(
    batch: Batch, source: str, read: list[tuple[SourceFile, Reading]], settings: Settings
) -> None:
    """A stray file must not stop its folder, nor any number of them the unattended run on the inbox."""
    useful = {file.archive for file, reading in read if not reading.of_no_interest}
    told: list[str] = []
    for file, reading in read:
        if reading.of_no_interest:
            told += reading.warnings
            if not file.archive:
                told += reading.faults
            elif file.archive not in useful:
                told.append(nothing_of_interest(file.archive))
    lenient = useful or (bool(told) and Path(source).resolve() == inbox_path())
    (batch.warnings if lenient and not settings.run.strict else batch.faults).extend(dict.fromkeys(told))
