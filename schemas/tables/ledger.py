"""The tables in which the warehouse keeps its books. They belong to no release."""

from datetime import datetime

from schemas.table import Table, column


class Releases(Table):
    """Every release. None is ever changed or deleted."""

    class Config:
        name = "releases"

    release_id: int = column("1, 2, …", key=True)
    created_at: datetime = column("When it was published", "UTC")
    fingerprint: str = column("SHA-256 of its inputs, settings and code")
    inputs: str = column("Its sources with their SHA-256, as JSON")
    settings: str = column("The settings that decided it, as JSON")
    code_version: str = column("Version of wastegas, with a hash of its code")
    flow_run_id: str = column("Prefect flow run; empty for a direct run", nullable=True)
    libraries: str = column(
        "Versions of Python and of the libraries that computed it, as JSON", nullable=True
    )
    candidate: bool = column("It was stored without being made current", nullable=True)
    previous_id: int = column("The release that was current when it was made", nullable=True)


class Refreshes(Table):
    """Each refresh that changed the warehouse, or that was due and found nothing new."""

    class Config:
        name = "refreshes"

    refreshed_at: datetime = column("When it ran", "UTC", key=True)
    annual_date: str = column("Its setting run.annual_date")


class Sources(Table):
    """Every file that was ever ingested."""

    class Config:
        name = "sources"

    source_id: int = column("1, 2, …, in the order of ingestion", key=True)
    name: str = column("Name of the file")
    location: str = column("Path or address that it came from")
    kind: str = column("file or starter")
    sha256: str = column("SHA-256 of its bytes")
    reading_digest: str = column("SHA-256 of the figures and warnings read from it")
    options: str = column("Hints, aliases and regions that it was read with, as JSON")
    warnings: str = column("What was doubtful in reading it, as JSON")
    figures: int = column("Figures read from it", "count")
    first_year: int = column("First year of its figures", "year")
    last_year: int = column("Last year of its figures; the later edition wins", "year")
    ingested_at: datetime = column("When it was stored", "UTC")
    withdrawn_because: str = column("Why it was withdrawn, if it was", nullable=True)
    arrival: int = column("If it is a later reading of a file: the source whose rank it keeps", nullable=True)
    relative_location: str = column("Its path from the warehouse's folder", nullable=True)
    warning_facts: str = column("Each warning's phrase and facts, as JSON", nullable=True)


class Analyses(Table):
    """Published runs of the single-landfill tools. The site_ and lca_ views hold their results."""

    class Config:
        name = "analyses"

    analysis_id: int = column("1, 2, …", key=True)
    kind: str = column("yield, site, fit, predict or lca")
    name: str = column("Name that the user gave it")
    created_at: datetime = column("When it was published", "UTC")
    fingerprint: str = column("SHA-256 of its name, inputs and code")
    inputs: str = column("Its data and parameters, as JSON")
    remarks: str = column("What to know before using its figures, one remark a line")
    code_version: str = column("Version of wastegas, with a hash of its code")
    flow_run_id: str = column("Prefect flow run; empty for a direct run", nullable=True)
