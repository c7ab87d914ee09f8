"""The command that writes the reporting tables."""

from pathlib import Path

from flows.cli.options import Release, Warehouse
from flows.cli.output import tell
from schemas.language import language
from schemas.places import located, warehouse_path


def workbook(
    *,
    out: Path,
    region: str = "全国",
    year: int | None = None,
    release: Release = None,
    against: int | None = None,
    warehouse: Warehouse = None,
) -> None:
    """Write the reporting tables of one region and year, with its decay in live formulas.

    Parameters
    ----------
    out
        The .xlsx file to write.
    region
        A region's name or code.
    year
        Default: the latest.
    against
        The release to recalculate against. Default: the one before.
    """
    from tasks.workbook import write_workbook

    tell(write_workbook(warehouse_path(warehouse), located(out), region, year, language(), release, against))
