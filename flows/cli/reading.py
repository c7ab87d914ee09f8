"""Showing what a file holds."""

from flows.cli import options
from flows.cli.output import heading, print_rows, remark
from schemas.errors import WastegasError
from schemas.wording import at
from schemas.words import say

_SHOWN = (
    "region_code",
    "year",
    "indicator",
    "label",
    "value",
    "unit",
    "printed",
    "printed_unit",
    "sheet",
    "cell",
)


def inspect(
    file: str,
    /,
    *,
    indicator: options.Indicator = None,
    unit: options.Unit = None,
    year: options.Year = None,
    region: options.Region = None,
    config: options.Config = None,
    format: options.Format = "table",
) -> None:
    """Show what a file holds, and store nothing.

    Known indicators are shown in t, m3 or person. Other figures have an empty indicator, and are as printed.

    Parameters
    ----------
    file
        A file, folder, pattern, zip archive or http(s) address.
    """
    import polars as pl

    from schemas.parameters import parse
    from schemas.settings.inputs import Hints
    from tasks.progress import progress_bar
    from wastegas.inputs.config import load_settings
    from wastegas.yearbook import describe_faults, gather, hints_for, read_file
    from wastegas.yearbook.progress import each_file

    settings = load_settings(config)
    regions = settings.region_tree()
    given = {"indicator": indicator, "unit": unit, "year": year, "region": region}
    flags = parse(Hints, given, say("settings.flags"))
    files, skipped = gather(file, settings.download)
    frames, faults, remarks = [], [], [*skipped]
    with progress_bar(say("sources.progress")) as progress:
        for source, of_file in each_file(files, progress):
            hints = hints_for(source, settings.sources, flags)
            reading = read_file(source, hints, regions, settings.aliases, progress=of_file)
            figures = reading.figures.with_columns(
                unit=pl.coalesce("unit", "printed_unit"), file=pl.lit(source.name)
            )
            faults += [*reading.faults, *describe_faults(figures.drop_nulls("fault").to_dicts(), regions)]
            remarks += [
                *reading.notes,
                *(say("reading.warning", text=warning) for warning in reading.warnings),
            ]
            frames.append(
                figures.filter(pl.col("fault").is_null()).select(*_SHOWN, *["file"] * (len(files) > 1))
            )
    if any(frame.height for frame in frames):
        shown = pl.concat(frames)
        print_rows([*map(heading, shown.columns)], shown.rows(), format)
    elif not faults:
        faults.append(at(file, say("reading.file.no_tables")))
    for line in remarks:
        remark(line)
    if faults:
        raise WastegasError(*faults)
