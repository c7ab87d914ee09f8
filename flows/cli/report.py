"""The command that writes a release's report."""

from pathlib import Path
from typing import Literal

from flows.cli.options import Release, Warehouse
from flows.cli.output import tell
from schemas.errors import WastegasError
from schemas.places import located, warehouse_path
from schemas.wording import os_cause
from schemas.words import say


def report(
    *,
    region: str | None = None,
    out: Path | None = None,
    lang: Literal["en", "zh"] = "en",
    release: Release = None,
    charts: Path | None = None,
    chart_format: Literal["svg", "png"] | None = None,
    warehouse: Warehouse = None,
) -> None:
    """Write a release as one HTML page that works offline.

    Parameters
    ----------
    region
        A province, city or declared region, by name or code. Default: the nation.
    out
        The .html file to write. Default: beside the warehouse, named after release, region and language.
    lang
        English or Chinese.
    charts
        Also save every chart as an image in this folder.
    chart_format
        Format of those images. Default: svg.
    """
    from tasks.report import read_release, report_path
    from wastegas.report import chart_images, render_page
    from wastegas.report.own_files import file_prefix, refuse_to_replace, signed
    from wastegas.report.saving import write_whole

    # This also keeps a slip from replacing the warehouse or a yearbook.
    if out and out.suffix.lower() not in (".html", ".htm"):
        raise WastegasError(say("report.command.not_html", path=out))
    if chart_format and not charts:
        raise WastegasError(say("report.command.needs_charts"))
    source = warehouse_path(warehouse)
    found = read_release(source, release, region)
    number, ending = found.row["release_id"], chart_format or "svg"
    path = located(out) if out else report_path(source, number, lang, found.code)
    files = {
        located(charts or "") / f"{file_prefix(found.code)}{name}.{ending}": signed(image)
        for name, image in (chart_images(found, lang, ending) if charts else {}).items()
    }
    page = render_page(found, lang).encode()
    try:
        for target in [*files] if out else [path, *files]:
            refuse_to_replace(target)
        for target, content in ({path: page} | files).items():
            write_whole(target, content)
    except OSError as error:
        raise WastegasError(say("report.command.cannot_write", path=target, cause=os_cause(error))) from None
    tell(say("report.command.wrote", id=number, path=path))
    if charts:
        tell(say("report.command.saved", count=len(files), path=located(charts)))
