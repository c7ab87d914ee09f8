"""The command that writes a release's report."""

from pathlib import Path
from typing import Literal

from flows.cli.options import Release, Warehouse
from schemas.errors import WastegasError
from schemas.places import located, warehouse_path


def report(
    *,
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
    out
        The .html file to write. Default: beside the warehouse, named after the release and language.
    lang
        English or Chinese.
    charts
        Also save every chart as an image in this folder.
    chart_format
        Format of those images. Default: svg.
    """
    from tasks.report import read_release, report_path
    from wastegas.report import chart_images, render_page
    from wastegas.report.own_files import refuse_to_replace, signed
    from wastegas.report.saving import write_whole

    # This also keeps a slip from replacing the warehouse or a yearbook.
    if out and out.suffix.lower() not in (".html", ".htm"):
        raise WastegasError(
            f"--out {out}: the report's name must end in .html. For images, use --charts FOLDER."
        )
    if chart_format and not charts:
        raise WastegasError("--chart-format needs --charts FOLDER, which says where to save the images.")
    source = warehouse_path(warehouse)
    found = read_release(source, release)
    path = located(out) if out else report_path(source, found.row["release_id"], lang)
    ending = chart_format or "svg"
    images = chart_images(found, lang, ending) if charts else {}
    files = {located(charts or "") / f"{name}.{ending}": signed(image) for name, image in images.items()}
    try:
        for target in [*files] if out else [path, *files]:
            refuse_to_replace(target)
        for target, content in ({path: render_page(found, lang).encode()} | files).items():
            write_whole(target, content)
    except OSError as error:
        raise WastegasError(f"Cannot write {target}: {error.strerror}. Choose another place.") from None
    print(f"Wrote the report of release {found.row['release_id']} to {path}")
    if charts:
        print(f"Saved its charts ({len(images)}) in {located(charts)}")
