"""The workbook as a Prefect flow. Its docstring describes the fields of the UI's form."""

from flows.running import wastegas_flow
from schemas.language import language
from schemas.places import located, warehouse_path
from tasks.prefect_step import as_task
from tasks.workbook import write_workbook


@wastegas_flow("workbook")
def workbook(
    out: str,
    region: str = "全国",
    year: int | None = None,
    release: int | None = None,
    against: int | None = None,
    warehouse: str | None = None,
) -> str:
    """Write the reporting tables of one region and year as an Excel workbook.

    Args:
        out: The .xlsx file to write, such as data/sichuan-2024.xlsx.
        region: A region's name or code.
        year: Leave it out for the latest.
        release: The release's number. Leave it out for the current one.
        against: The release to recalculate against. Leave it out for the one before.
        warehouse: The DuckDB file. Leave it out for the deployment's own.
    """
    return as_task(write_workbook)(
        warehouse_path(warehouse), located(out), region, year, language(), release, against
    )
