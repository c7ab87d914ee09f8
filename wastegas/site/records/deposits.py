"""Tonnes buried in each calendar year, from yearly, monthly or daily figures, or from waste in place."""

import re
from collections import defaultdict

from schemas.errors import WastegasError
from schemas.text import fold
from schemas.words import joined, named, say
from wastegas.site.records.metering import operating_days
from wastegas.site.records.periods import Period, days_in, years
from wastegas.site.records.sheet import SiteRows
from wastegas.yearbook import parse_year

_NUMBER_WORDS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven")


def read_deposits(site: SiteRows, closure_year: int | None = None) -> dict[int, float]:
    """Tonnes by year, in order and without a gap. The last year's intake goes on until the closure."""
    opening, stated_closure = stated_year(site, "opening_year"), stated_year(site, "closure_year")
    if opening and stated_closure and stated_closure < opening:
        raise WastegasError(say("records.closes_early", name=site.sheet.name, stated_closure=stated_closure))
    waste_t, cover, blanks = _recorded(site, opening, stated_closure)
    waste_t |= _from_waste_in_place(site, waste_t, opening, stated_closure)
    faults = [
        fault.args[0]
        for period, fault in blanks
        if not (period.each_year and period.cover().keys() <= waste_t.keys())
        if not (stated_closure and period.first.year > stated_closure)
    ]
    if faults or not waste_t:
        raise WastegasError(*faults or [say("records.no_tonnage", name=site.sheet.name)])
    first, last = min(waste_t), max(waste_t)
    if skipped := [str(year) for year in range(first, last) if year not in waste_t]:
        raise WastegasError(
            say("records.skipped_years", name=site.sheet.name, skipped=joined(skipped, "comma"))
        )
    if short := [_missing(year, it) for year, it in cover.items() if it < 1 - 1e-9]:
        site.remarks.append(say("records.short_years", short=joined(short, "comma")))
    if opening and opening < first:
        site.remarks.append(say("records.opened_earlier", opening=opening, first=first))
    closure = closure_year or stated_closure or last
    if closure > last and (intake_t := waste_t[last] / cover.get(last, 1)):
        waste_t |= dict.fromkeys(range(last + 1, closure + 1), intake_t)
        site.remarks.append(say("records.intake_goes_on", last=last, closure=closure))
    if late := [year for year, tonnes in waste_t.items() if tonnes and year > closure]:
        site.remarks.append(say("records.buried_after_closure", last=max(late), closure=closure))
    return dict(sorted(waste_t.items()))


def _recorded(
    site: SiteRows, opening: int | None, closure: int | None
) -> tuple[dict[int, float], dict[int, float], list[tuple[Period, WastegasError]]]:
    """Tonnes by year, the share of each year that the rows cover, and the rows without a tonnage."""
    if (column := site.sheet.column("waste")) is None:
        return {}, {}, []
    numbers = {row: site.number(row, column) for row in site.rows}
    given = {row: number for row, number in numbers.items() if number is not None}
    calendar = site.calendar()
    periods = site.spans() | calendar
    if not calendar and opening and closure and given and site.unit(min(given), column, "t").per:
        # One line about the whole site, repeated beside each metered period.
        row, _ = site.stated("waste") or (min(given), column)
        given, periods = {row: given[row]}, {row: years(opening, closure)}
    if given.keys() - periods.keys():
        raise site.sheet.lacks("years")

    waste_t: dict[int, float] = defaultdict(float)
    cover: dict[int, float] = defaultdict(float)
    for row, period in site.in_order(periods, given):
        unit, shares = site.unit(row, column, "t"), period.cover()
        if period.each_year and len(shares) > 1 and not unit.per:
            site.remarks.append(say("records.range_of_years"))
        parts = [years(year, year) for year in shares] if period.each_year else [period]
        for part in parts:
            tonnes = unit.to_base(given[row]) * (part.length(unit.per) if unit.per else 1)
            if unit.per == "day" and (worked := _days_worked(site, row, part)) is not None:
                tonnes *= worked / part.days
            for year, share in part.cover().items():
                waste_t[year] += tonnes * (share * days_in(year) / part.days)
                cover[year] += share
    blanks = [
        (period, site.fault(row, column, say("records.blank_tonnage", period=period.named)))
        for row, period in calendar.items()
        if row not in given and (period.each_year or not _within_a_yearly_row(period, periods, given))
    ]
    return dict(waste_t), dict(cover), blanks


def _within_a_yearly_row(period: Period, periods: dict[int, Period], given: dict[int, float]) -> bool:
    return any(
        periods[row].each_year and periods[row].first <= period.first <= periods[row].last for row in given
    )


def _days_worked(site: SiteRows, row: int, period: Period) -> float | None:
    """Beside gas, a column of days speaks of the gas."""
    if site.sheet.columns("ch4_collected", "gas_collected", "ch4_generated", "gas_generated"):
        if site.sheet.columns("days", "operating_days"):
            site.remarks.append(say("records.days_of_gas"))
        return None
    return operating_days(site, row, period, "operating_days", "days")


def _from_waste_in_place(
    site: SiteRows, waste_t: dict[int, float], opening: int | None, closure: int | None
) -> dict[int, float]:
    """What each total holds beyond the known tonnage, spread evenly over the years that have none."""
    spread: dict[int, float] = {}
    totals = _totals(site, closure, max(waste_t, default=None))
    start = opening or min(waste_t, default=None)
    for year, (row, column, total_t) in sorted(totals.items()):
        if start is None:
            raise site.sheet.lacks("opening_year")
        known = waste_t | spread
        rest_t = total_t - sum(tonnes for its_year, tonnes in known.items() if its_year <= year)
        lacking = [its_year for its_year in range(start, year + 1) if its_year not in known]
        if not lacking and known:
            if abs(rest_t) > 0.01 * total_t:
                site.remarks.append(say("records.in_place_differs"))
        elif rest_t < 0 or not lacking:
            raise site.fault(row, column, say("records.in_place_misfits", year=year))
        else:
            spread |= dict.fromkeys(lacking, rest_t / len(lacking))
            if len(lacking) > 1:
                site.remarks.append(say("records.in_place_spread"))
    if (cell := site.stated("is_complete")) and re.fullmatch("false|no?|0|否", fold(site.text(*cell))):
        site.remarks.append(say("records.in_place_incomplete"))
    return spread


def _totals(site: SiteRows, closure: int | None, last: int | None) -> dict[int, tuple[int, int, float]]:
    """Waste in place by the year at whose end it stood, each with its row and column."""
    if (column := site.sheet.column("waste_in_place")) is None:
        return {}
    numbers = {row: n for row in site.rows if (n := site.number(row, column)) is not None}
    as_of, calendar = site.sheet.column("waste_in_place_year"), site.calendar()
    # One figure that is repeated in every row describes the site, not the row's year.
    of_the_site = len(set(numbers.values())) == 1 and len(numbers) == len(site.rows) and len(calendar) != 1
    totals: dict[int, tuple[int, int, float]] = {}
    for row, number in numbers.items():
        year = _year(site, row, as_of) if as_of is not None and site.text(row, as_of) else None
        if not year and of_the_site:
            year = closure or last
        if not year and row in calendar:
            year = calendar[row].last.year
        if not (year := min(filter(None, (year, closure)), default=None)):
            raise site.sheet.lacks("year_in_place")
        total_t = site.unit(row, column, "t").to_base(number)
        if year in totals and totals[year][2] != total_t and (row not in calendar or calendar[row].each_year):
            raise site.fault(row, column, say("records.in_place_twice", year=year))
        totals[year] = (row, column, total_t)
    return totals


def stated_year(site: SiteRows, role: str) -> int | None:
    cell = site.stated(role)
    return _year(site, *cell) if cell else None


def _year(site: SiteRows, row: int, column: int) -> int:
    text = site.text(row, column)
    # A planned closure may lie beyond 2100, and an opening may be given as a date.
    dated = re.match(r"((?:19|2[0-4])\d\d)(?:$|[-/.年]\d\d?(?!\d))", text)
    if year := parse_year(text) or (int(dated[1]) if dated else None):
        return year
    raise site.fault(row, column, say("records.no_year", text=text))


def _missing(year: int, cover: float) -> str:
    months = round(12 * (1 - cover))
    if 0 < months < 12:
        number = named(_NUMBER_WORDS[months - 1], str(months))
        return say(
            "records.lacks_months" if months > 1 else "records.lacks_a_month", year=year, number=number
        )
    return say("records.lacks_days", year=year, number=round(days_in(year) * (1 - cover)))
