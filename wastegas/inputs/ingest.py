"""From the sources that a user names to their figures, with every fault gathered."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from schemas.errors import PassingError, WastegasError
from schemas.places import inbox_path
from schemas.settings import Settings
from schemas.settings.inputs import Aliases, Hints
from schemas.tables.source import Batch, Source
from schemas.vocabulary.regions import Region, Regions
from wastegas.yearbook import Reading, SourceFile, gather, hints_for, read_file
from wastegas.yearbook.reader import nothing_of_interest


def read_sources(named: Iterable[str], flags: Hints, settings: Settings) -> Batch:
    """Read files, folders, archives and addresses. Only a passing fault is raised."""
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
    readings = {
        location: _read_into(batch, file, hints_for(file, settings.sources, flags), regions, settings)
        for location, file in {file.location: file for files in found.values() for file in files}.items()
    }
    for source, files in found.items():
        _tell_of_idle_files(batch, source, [(file, readings[file.location]) for file in files], settings)
    return batch


def read_again(name: str, data: bytes, options: dict[str, Any]) -> Batch:
    """Read stored bytes just as they were first read."""
    settings = Settings(
        regions=[Region.model_validate(row) for row in options["regions"]],
        aliases=Aliases.model_validate(options["aliases"]),
    )
    batch, hints = Batch([], [], []), Hints.model_validate(options["hints"])
    file = SourceFile(name, name, data)
    if (reading := _read_into(batch, file, hints, settings.region_tree(), settings)).of_no_interest:
        batch.faults.extend(reading.faults)
    return batch


def _read_into(batch: Batch, file: SourceFile, hints: Hints, regions: Regions, settings: Settings) -> Reading:
    reading = read_file(file, hints, regions, settings.aliases, others=False)
    batch.notes.extend(reading.notes)
    if not reading.of_no_interest:
        batch.faults.extend(reading.faults)
    if (figures := reading.figures).height:
        options = {"hints": hints.model_dump()} | settings.model_dump(
            mode="json", include={"aliases", "regions"}
        )
        batch.sources.append(
            Source(file.name, file.location, "file", file.data, options, figures, reading.warnings)
        )
    return reading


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
