"""The tables that say what a release rests on."""

from schemas.table import Table, amount, column
from schemas.tables.results import ByRegionAndYear


class Figures(ByRegionAndYear):
    """A figure with the place where it was read."""

    indicator: str = column("What is measured, such as msw_landfilled", key=True)
    value: float = amount("The figure, after any correction", "see unit")
    unit: str = column("Base unit: t, person or m3")
    rounding: float = amount("Half of the last printed digit", "see unit")
    source_id: int = column("Number in the sources view")
    file: str = column("Name of the file")
    sheet: str = column("Sheet; empty if the file has none", nullable=True)
    cell: str = column("Cell, such as C14")
    printed: str = column("The cell as printed")
    printed_unit: str = column("The unit as printed", nullable=True)
    origin: str = column("user_file, or the provenance of a starter figure")
    reported_value: float = amount("The figure before any correction", "see unit", nullable=True)
    correction: str = column("Reason for the correction, if there is one", nullable=True)


class Observations(Figures):
    """The reported figures in use: one for each region, year and indicator. A missing figure has no row."""

    class Config:
        name = "observations"


class Vintages(Figures):
    """Every source's version of every figure, including those that lost or were dropped."""

    class Config:
        name = "vintages"

    value: float = amount("The figure after any correction; empty if dropped", "see unit", nullable=True)
    source_id: int = column("Number in the sources view", key=True)
    status: str = column("used, agrees, superseded or dropped")


class Findings(Table):
    """What the quality checks and the methods noticed. --strict makes the warnings fatal."""

    class Config:
        name = "findings"

    severity: str = column("warning or info", isin=["warning", "info"])
    rule: str = column("The check that found it")
    region_code: str = column("Region, if it concerns one", nullable=True)
    year: int = column("Year, if it concerns one", "year", nullable=True)
    indicator: str = column("Indicator, if it concerns one", nullable=True)
    message: str = column("What was found, and where")
    facts: str = column(
        "The phrase and facts of the message, as JSON, from which `wastegas findings` words it", nullable=True
    )


class Parameters(Table):
    """Every parameter in force, with its source."""

    class Config:
        name = "parameters"

    key: str = column("Dotted key in the config", key=True)
    value: str = column("Value, as text", "see unit")
    unit: str = column("Unit", nullable=True)
    source: str = column("Where the value comes from")
    description: str = column("What it means")
    low: float = column("Lower end of its 95 % range", "see unit", nullable=True)
    high: float = column("Upper end of its 95 % range", "see unit", nullable=True)
    range_source: str = column("Where the range comes from", nullable=True)


class RegionRows(Table):
    """The regions. Add up only those of one parent, and only if they cover it."""

    class Config:
        name = "regions"

    region_code: str = column("GB/T 2260 code as text, or the user's own", key=True)
    region_name: str = column("Name")
    region_name_en: str = column("English name")
    level: str = column("nation, province, or the level of a user's region; never add levels up")
    parent_code: str = column("Region that it lies in", nullable=True)
    covers_parent: bool = column("With its siblings, it makes up the whole parent")
    belt: str = column("east, centre or west", nullable=True)
    climate_zone: str = column("IPCC climate zone, before any override", nullable=True)


class Methods(Table):
    """The formula of each method, and the settings and indicators that it uses."""

    class Config:
        name = "methods"

    method: str = column("Name", key=True)
    formula: str = column("Formula")
    citation: str = column("Where it is published")
    indicators: str = column("Indicators that it reads, separated by spaces")
    settings: str = column("Sections and keys of the config that it reads, separated by spaces")
    source: str = column("What it estimates; empty in format 1", nullable=True)
    category: str = column("The category of the inventory that it gives, if any", nullable=True)
    position: int = column("Its place among the methods", "rank", nullable=True)
