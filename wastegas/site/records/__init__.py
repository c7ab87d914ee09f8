"""A landfill's records as operators keep them: file → sheet → each site's rows → `Record`."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from schemas.errors import WastegasError, did_you_mean
from schemas.text import fold
from schemas.vocabulary.regions import Zone
from schemas.wording import some
from schemas.words import joined, say
from wastegas.site.records.conditions import Schedules, by_year, read_schedules, read_zone
from wastegas.site.records.deposits import read_deposits, stated_year
from wastegas.site.records.headings import MEASURED
from wastegas.site.records.metering import Measurements, gas_column, read_measurements
from wastegas.site.records.sheet import Sheet, SiteRows, read_sheets
from wastegas.yearbook import parse_year

__all__ = ["Measurements", "Record", "Records", "Schedules", "by_year"]

Purpose = Literal["site", "fit", "predict"]
_GAS_LIKE = re.compile("ch4|methane|gas|lfg|甲烷|沼气|填埋气|产气|气量|气体")


@dataclass(frozen=True)
class Record:
    """What is known of one landfill. Only what the tool needs is read, so other cells cannot stop it."""

    waste_t: dict[int, float]
    gas: Measurements | None
    schedules: Schedules
    zone: Zone | None
    closure_year: int | None
    remarks: list[str]

    def as_rows(self) -> list[dict[str, Any]]:
        """The data by year, to be kept with the results."""
        columns: dict[str, Any] = {"waste_t": self.waste_t, **self.schedules}
        if self.gas:
            columns[self.gas.quantity] = self.gas.values
            if self.gas.metered:
                columns["metered"] = {y: sorted(its.items()) for y, its in self.gas.metered.items()}
        years = sorted({year for its in columns.values() for year in its})
        return [{"year": year} | {name: its.get(year) for name, its in columns.items()} for year in years]


class Records:
    """The sites of a file. A fault of the whole file is raised here, and a fault of one site by `read`."""

    def __init__(
        self,
        file: str | Path,
        purpose: Purpose,
        *,
        measured: str | Path | None = None,
        column: str | None = None,
        site: str | None = None,
    ) -> None:
        sheets = read_sheets(file)
        self._purpose, self._waste = purpose, _sheet_of_waste(sheets)
        second = read_sheets(measured) if measured else []
        self._gas = self._waste if purpose == "site" else _sheet_of_gas(second or sheets, self._waste)
        self._column = None if purpose == "site" else gas_column(self._gas, column)
        if self._column is None and purpose != "site":
            # Forecasting from priors alone would be wrong for a file whose gas has an unknown heading.
            if heading := _gas_like(self._gas):
                raise WastegasError(say("records.unclear_gas", name=self._gas.name, heading=heading))
            if purpose == "fit" or measured:
                raise self._gas.lacks("gas")

        self._rows = self._waste.sites()
        self.remarks: list[str] = [
            say("records.unread", name=sheet.name, unread=joined(unread, "comma"))
            for sheet in dict.fromkeys([self._waste, self._gas])
            if (unread := sheet.unread())
        ]
        self.remarks += self._waste.remarks
        if unused := [it.table.sheet for it in sheets + second if it not in (self._waste, self._gas)]:
            self.remarks.append(say("records.unused_sheets", names=joined(unused, "comma")))
        self._gas_rows = self._rows if self._gas is self._waste else self._matched(self._gas.sites())
        self.names = list(self._rows) if site is None else [self._find(site)]

    def read(self, name: str | None, closure_year: int | None = None) -> Record:
        site = SiteRows(self._waste, self._rows[name])
        waste_t = read_deposits(site, closure_year)
        metering = SiteRows(self._gas, self._gas_rows.get(name, []), site.remarks)
        gas = None if self._column is None else read_measurements(metering, self._column)
        if gas is None and self._purpose == "fit":
            raise WastegasError(say("records.no_gas", name=self._gas.name))
        if gas and gas.span[0] < min(waste_t):
            raise WastegasError(
                say("records.gas_before_waste", name=self._gas.name, year=gas.span[0], first=min(waste_t))
            )
        schedules = read_schedules(site, min(waste_t))
        if self._gas is not self._waste:
            second = read_schedules(metering, min(waste_t))
            if twice := schedules.keys() & second.keys():
                raise WastegasError(say("records.in_both", role=min(twice)))
            if gas and gas.quantity.startswith("gas") and "ch4_share" in schedules:
                raise WastegasError(say("records.share_apart", name=self._gas.name))
            schedules |= second
        zone = read_zone(site) if self._purpose == "predict" else None
        closure_year = closure_year or stated_year(site, "closure_year")
        return Record(waste_t, gas, schedules, zone, closure_year, list(dict.fromkeys(site.remarks)))

    def _matched(self, gas_rows: dict[str | None, list[int]]) -> dict[str | None, list[int]]:
        """The rows of a second table, by the first table's names."""
        if None in gas_rows or None in self._rows:
            if len(gas_rows) > 1 or len(self._rows) > 1:
                raise (self._gas if None in gas_rows else self._waste).lacks("sites")
            return dict(zip(self._rows, gas_rows.values(), strict=True))
        names = {fold(str(name)): name for name in self._rows}
        if strangers := [str(name) for name in gas_rows if fold(str(name)) not in names]:
            self.remarks.append(
                say("records.no_deposits_for", name=self._gas.name, strangers=joined(strangers, "comma"))
            )
        return {names[key]: rows for name, rows in gas_rows.items() if (key := fold(str(name))) in names}

    def _find(self, site: str) -> str:
        names = [name for name in self._rows if name]
        if found := next((name for name in names if fold(name) == fold(site)), None):
            return found
        listed = say("records.has_sites", names=some(names, 8)) if names else say("records.has_no_sites")
        hint = did_you_mean(site, names) or listed
        raise WastegasError(say("records.no_such_site", name=self._waste.name, site=site, hint=hint))


def _sheet_of_waste(sheets: list[Sheet]) -> Sheet:
    if found := [sheet for sheet in sheets if sheet.columns("waste", "waste_in_place")]:
        return _only(found, "records.several_sheets.waste")
    for sheet in sheets:
        if sum(bool(parse_year(heading)) for heading in sheet.header) > 1:
            raise WastegasError(say("records.years_across", name=sheet.name))
    raise WastegasError(*(sheet.lacks("waste").args[0] for sheet in sheets))


def _sheet_of_gas(sheets: list[Sheet], of_waste: Sheet) -> Sheet:
    """Without a column of gas, the sheet whose fault helps most."""
    if found := [sheet for sheet in sheets if sheet.columns(*MEASURED)]:
        return _only(found, "records.several_sheets.gas")
    return next(filter(_gas_like, sheets), of_waste if of_waste in sheets else sheets[0])


def _only(sheets: list[Sheet], fault: str) -> Sheet:
    if len(sheets) > 1:
        names = joined((sheet.table.sheet for sheet in sheets), "comma")
        raise WastegasError(say(fault, name=sheets[0].table.name, names=names))
    return sheets[0]


def _gas_like(sheet: Sheet) -> str | None:
    return next((heading for heading in sheet.unread() if _GAS_LIKE.search(fold(heading))), None)
