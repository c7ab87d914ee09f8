"""From the sources that a user names to their figures, with every fault gathered."""

from collections.abc import Iterable
from typing import Any

from schemas.errors import PassingError, WastegasError
from schemas.settings import Settings
from schemas.settings.inputs import Aliases, Hints
from schemas.tables.source import Batch, Source
from schemas.vocabulary.regions import Region, Regions
from wastegas.yearbook import SourceFile, gather, hints_for, read_file


def read_sources(named: Iterable[str], flags: Hints, settings: Settings) -> Batch:
    """Read files, folders, archives and addresses. Only a passing fault is raised."""
    batch, regions = Batch([], [], []), settings.region_tree()
    files: dict[str, SourceFile] = {}
    for source in named:
        try:
            found, skipped = gather(source, settings.download)
        except PassingError:
            raise
        except WastegasError as error:
            batch.faults.extend(error.args)
        else:
            files |= {file.location: file for file in found}
            batch.notes.extend(skipped)
    usable_archives: dict[str, bool] = {}
    for file in files.values():
        hints = hints_for(file, settings.sources, flags)
        usable = _read_into(batch, file, hints, regions, settings)
        if file.archive:
            usable_archives[file.archive] = usable or usable_archives.get(file.archive, False)
    batch.faults.extend(_nothing_usable(name) for name, usable in usable_archives.items() if not usable)
    return batch


def read_again(name: str, data: bytes, options: dict[str, Any]) -> Batch:
    """Read stored bytes just as they were first read."""
    settings = Settings(
        regions=[Region.model_validate(row) for row in options["regions"]],
        aliases=Aliases.model_validate(options["aliases"]),
    )
    batch, hints = Batch([], [], []), Hints.model_validate(options["hints"])
    _read_into(batch, SourceFile(name, name, data), hints, settings.region_tree(), settings)
    return batch


def _read_into(batch: Batch, file: SourceFile, hints: Hints, regions: Regions, settings: Settings) -> bool:
    reading = read_file(file, hints, regions, settings.aliases)
    figures = reading.figures.drop_nulls("indicator")
    batch.faults.extend(reading.faults)
    batch.notes.extend(reading.notes)
    if figures.height:
        options = {"hints": hints.model_dump()} | settings.model_dump(
            mode="json", include={"aliases", "regions"}
        )
        batch.sources.append(
            Source(file.name, file.location, "file", file.data, options, figures, reading.warnings)
        )
    elif file.archive:
        batch.notes.append(f"{file.name}: passed over, it holds no indicator that wastegas uses.")
    elif not reading.faults:
        batch.faults.append(_nothing_usable(file.name))
    return bool(figures.height or reading.faults)


def _nothing_usable(name: str) -> str:
    return (
        f"{name}: it holds no figure of an indicator that wastegas uses. `wastegas inspect` shows what it "
        "holds. Add an alias for its heading, or take the file away."
    )
