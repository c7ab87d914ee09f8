"""Measured gas: totals or rates over any period, brought to a year's worth."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from schemas.errors import WastegasError
from schemas.text import fold
from schemas.vocabulary.ipcc import CH4_KG_PER_M3
from schemas.words import joined, say
from wastegas.landfill.decay import Array
from wastegas.site.records.headings import MEASURED
from wastegas.site.records.periods import Period
from wastegas.site.records.sheet import Sheet, SiteRows


@dataclass(frozen=True)
class Measurements:
    quantity: str
    """A column of `SiteGas`."""
    values: Mapping[int, float]
    """A year's worth at the rate measured, by the year in the middle of the time metered."""
    metered: Mapping[int, Mapping[int, float]] = field(default_factory=dict)
    """For each, the share of every calendar year that was metered. Without it, the whole of its own."""
    normal: bool = False
    """The volumes are at 0 °C. Others are taken to be at the model's temperature."""

    def cover(self, year: int) -> Mapping[int, float]:
        return self.metered.get(year, {year: 1.0})

    @property
    def span(self) -> tuple[int, int]:
        """The first and the last calendar year with any metering."""
        touched = [its_year for year in self.values for its_year in self.cover(year)]
        return min(touched), max(touched)

    def covers(self, first: int, last: int) -> Array:
        """`cover` as a matrix, by measurement and year."""
        matrix = np.zeros((len(self.values), last - first + 1))
        for i, year in enumerate(self.values):
            for its_year, share in self.cover(year).items():
                matrix[i, its_year - first] = share
        return matrix

    def weights(self, first: int, last: int) -> Array:
        """The matrix that turns a yearly series into what each measurement would have read."""
        covers = self.covers(first, last)
        return np.asarray(covers / covers.sum(axis=1, keepdims=True))

    def only(self, years: Iterable[int]) -> "Measurements":
        return replace(self, values={year: self.values[year] for year in years})

    def scaled(self, factor: float, quantity: str) -> "Measurements":
        values = {year: value * factor for year, value in self.values.items()}
        return replace(self, quantity=quantity, values=values, normal=False)

    def at_density(self, ch4_kg_per_m3: float) -> "Measurements":
        """In the cubic metres of a model whose methane has this density."""
        return self.scaled(CH4_KG_PER_M3 / ch4_kg_per_m3, self.quantity) if self.normal else self


def gas_column(sheet: Sheet, heading: str | None) -> int | None:
    found = sheet.columns(*MEASURED)
    if heading is not None:
        found = [i for i in found if fold(heading) in map(fold, (sheet.header[i], sheet.table.header[i]))]
        if not found:
            raise sheet.lacks("named_gas", heading=heading)
    if len(found) > 1:
        listed = joined((sheet.header[i] for i in found), "comma")
        raise WastegasError(say("records.several_gases", name=sheet.name, listed=listed))
    return found[0] if found else None


def read_measurements(site: SiteRows, column: int) -> Measurements | None:
    """None if the site's cells are all blank. Gas with a column of its methane share becomes methane."""
    numbers = {row: n for row in site.rows if (n := site.number(row, column)) is not None}
    if not numbers:
        return None
    periods = site.calendar() | site.spans()
    if numbers.keys() - periods.keys():
        raise site.sheet.lacks("time")
    role = site.sheet.headings[column].role
    bases = ("m3", "t") if role.startswith("ch4") else ("m3",)
    units = {row: site.unit(row, column, *bases) for row in numbers}
    if len(kinds := {(unit.base, unit.normal) for unit in units.values()}) > 1:
        raise WastegasError(
            say("records.mixed_units", name=site.sheet.name, heading=site.sheet.header[column])
        )
    base, normal = kinds.pop()
    shares = _methane_shares(site, {row: periods[row] for row in numbers}) if role.startswith("gas") else {}

    totals: dict[int, float] = defaultdict(float)
    metered: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for row, period in site.in_order(periods, numbers):
        unit, total = units[row], units[row].to_base(numbers[row]) * shares.get(row, 1)
        part = _part_metered(site, row, period, has_gas=bool(numbers[row]))
        if not part:
            continue
        if unit.per and unit.per != "year":
            running = operating_days(site, row, period, "operating_days", "operating_hours")
            total *= period.length(unit.per) * (part if running is None else part * running / period.days)
        elif period.each_year:
            total *= period.length("year")
        elif unit.per:
            total *= period.length("year") * part
        year = (period.first + (period.last - period.first) / 2).year
        totals[year] += total
        for its_year, share in period.cover().items():
            metered[year][its_year] += share * part
    if not totals:
        return None
    values = {year: total / sum(metered[year].values()) for year, total in totals.items()}
    partial = {year: dict(its) for year, its in metered.items() if not _is_whole(year, its)}
    if any(sum(its.values()) < 1 - 1e-9 for its in partial.values()):
        site.remarks.append(say("records.part_year"))
    if site.sheet.columns("operating_days", "operating_hours") and any(
        unit.per in (None, "year") for unit in units.values()
    ):
        site.remarks.append(say("records.operating_time"))
    quantity = f"{role.replace('gas', 'ch4') if shares else role}_{base}"
    return Measurements(quantity, values, partial, normal)


def operating_days(site: SiteRows, row: int, period: Period, *roles: str) -> float | None:
    """The row's days or hours from the first of these columns that gives any, in days."""
    for role in roles:
        column = site.sheet.column(role)
        if column is not None and (number := site.number(row, column)) is not None:
            days = number / 24 if role.endswith("hours") else number
            if days > period.days:
                raise site.fault(
                    row, column, say("records.too_many_days", period=period.named, days=period.days)
                )
            return days
    return None


def _part_metered(site: SiteRows, row: int, period: Period, *, has_gas: bool) -> float:
    days, columns = operating_days(site, row, period, "days", "hours"), site.sheet.columns("days", "hours")
    if days is None:
        if columns:
            site.remarks.append(say("records.blank_time"))
        return 1
    if not days and has_gas:
        raise site.fault(row, columns[0], say("records.no_time"))
    return days / period.days


def _methane_shares(site: SiteRows, periods: Mapping[int, Period]) -> dict[int, float]:
    """By row of gas. A row without a share takes that of the nearest in time."""
    given, when = site.shares("ch4_share"), site.calendar() | site.spans()
    if not (dated := [row for row, share in given.items() if share and row in when]):
        return {}
    if periods.keys() - given.keys():
        site.remarks.append(say("records.blank_share"))
    site.remarks.append(say("records.gas_to_methane"))
    return {
        row: given[row if row in given else min(dated, key=lambda it: abs(when[it].first - period.first))]
        for row, period in periods.items()
    }


def _is_whole(year: int, cover: Mapping[int, float]) -> bool:
    return cover.keys() == {year} and abs(cover[year] - 1) < 1e-9
