"""Settings that change no figure."""

from typing import Annotated

from pydantic import AfterValidator, Field

from schemas.parameters import Section
from schemas.schedule import DEFAULT_DATE, checked_date
from schemas.words import Lang


class RunSettings(Section):
    """How a run is carried out. Nothing here changes a figure."""

    strict: bool = Field(False, description="Stop at any warning")
    workers: int = Field(2, ge=1, description="Processes or threads for the Monte Carlo draws")
    chunk_regions: int = Field(
        8, ge=1, description="Regions in a chunk. The parts of a total go 16 at a time."
    )
    dask_address: str | None = Field(None, description="Run the chunks on this Dask scheduler")
    notify_block: str | None = Field(None, description="Prefect block told of a failure: type-slug/name")
    report: bool = Field(True, description="Write the HTML report")
    lang: Lang = Field("en", description="Language of summaries, findings and faults")
    report_lang: Lang | None = Field(None, description="Language of the reports, if it is not `run.lang`")
    report_regions: tuple[str, ...] = Field((), description="Regions that get a report of their own")
    annual_date: Annotated[str, AfterValidator(checked_date)] = Field(
        DEFAULT_DATE, description="Month and day of the annual refresh, which runs at 06:00 in China"
    )
    annual_candidate: bool = Field(False, description="The annual refresh stores a candidate, to be promoted")
