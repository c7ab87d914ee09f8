"""What a workbook is about: one region and year of a release."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from schemas.errors import WastegasError
from schemas.settings import Settings
from schemas.tables.evidence import RegionRows
from schemas.tables.findings import Tables
from schemas.tables.inventory import Inventory, MethodEstimates
from schemas.tables.results import LandfillStreams
from schemas.wording import year_spans
from schemas.words import say
from wastegas.inputs.config import parse_settings
from wastegas.landfill.explaining import StoredDeposits
from wastegas.results.inventory import latest_year

Row = dict[str, Any]


@dataclass(frozen=True)
class Earlier:
    """The release that is recalculated, and the causes that `diff` finds."""

    release_id: int
    tables: Tables
    causes: pl.DataFrame


@dataclass(frozen=True)
class Subject:
    release: Row
    tables: Tables
    settings: Settings
    region: Row
    year: int
    earlier: Earlier | None

    @classmethod
    def of(
        cls, release: Row, tables: Tables, region: str, year: int | None, earlier: Earlier | None
    ) -> "Subject":
        """Without a year, the latest that has landfills' methane, or any figure."""
        number = release["release_id"]
        if tables[Inventory].is_empty():
            raise WastegasError(say("flows.workbook.no_inventory", release=number))
        settings = parse_settings(release["settings"], say("settings.of_release", release=number))
        code = settings.region_tree().require(region, "--region")
        rows = tables[Inventory].filter(region_code=code)
        if rows.is_empty():
            raise WastegasError(say("flows.workbook.no_region", release=number, region=region))
        if year is not None and year not in rows["year"]:
            years = year_spans(rows["year"])
            raise WastegasError(
                say("flows.workbook.no_year", release=number, region=region, year=year, years=years)
            )
        year = year or latest_year(rows) or 0
        return cls(
            release,
            tables,
            settings,
            tables[RegionRows].filter(region_code=code).row(0, named=True),
            year,
            earlier,
        )

    @property
    def code(self) -> str:
        return str(self.region["region_code"])

    @cached_property
    def quantities(self) -> dict[tuple[str, str], float]:
        """Of the year, by method and name."""
        rows = self.tables[MethodEstimates].filter(region_code=self.code, year=self.year)
        return {(method, name): value for method, name, value in rows["method", "quantity", "value"].rows()}

    @cached_property
    def deposits(self) -> StoredDeposits | None:
        if self.tables[LandfillStreams].filter(region_code=self.code, year=self.year).is_empty():
            return None
        return StoredDeposits.of(self.tables, self.settings, self.code, self.year)
