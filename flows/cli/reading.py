"""Showing what a file holds."""

from flows.cli import options
from flows.cli.output import print_frame, remark
from schemas.errors import WastegasError
from schemas.wording import at
from schemas.words import say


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
    from wastegas.inputs.config import load_settings
    from wastegas.yearbook import describe_faults, gather, hints_for, read_file

    settings = load_settings(config)
    regions = settings.region_tree()
    flags = parse(Hints, {"indicator": indicator, "unit": unit, "year": year, "region": region}, "Flags")
    files, skipped = gather(file, settings.download)
    frames, faults, remarks = [], [], [*skipped]
    for source in files:
        reading = read_file(source, hints_for(source, settings.sources, flags), regions, settings.aliases)
        bad_cells = reading.figures.drop_nulls("fault").with_columns(file=pl.lit(source.name))
        faults += [*reading.faults, *describe_faults(bad_cells.iter_rows(named=True), regions)]
        remarks += [*reading.notes, *(say("reading.warning", text=warning) for warning in reading.warnings)]
        figures = reading.figures.filter(pl.col("fault").is_null()).select(
            "region_code",
            "year",
            "indicator",
            "label",
            "value",
            pl.coalesce("unit", "printed_unit"),
            "printed",
            "printed_unit",
            "sheet",
            "cell",
        )
        frames.append(figures.with_columns(file=pl.lit(source.name)) if len(files) > 1 else figures)
    if any(frame.height for frame in frames):
        print_frame(pl.concat(frames), format)
    elif not faults:
        faults.append(at(file, say("reading.file.no_tables")))
    for line in remarks:
        remark(line)
    if faults:
        raise WastegasError(*faults)
