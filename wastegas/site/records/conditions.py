"""What records say beside waste and gas: shares that change from year to year, and the climate."""

from collections import defaultdict
from collections.abc import Mapping
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from schemas.errors import did_you_mean
from schemas.vocabulary.regions import Zone
from schemas.words import joined, say
from wastegas.landfill.decay import Array
from wastegas.site.records.sheet import SiteRows, read_number

Schedules = Mapping[str, Mapping[int, float]]
"""By parameter, the values that the file gives for some years."""

_SCHEDULED = ("collection_efficiency", "oxidation", "flare_efficiency", "ch4_share")
# Holdridge's potential evapotranspiration, for each °C of the yearly mean.
_PET_MM_PER_C = 58.93


def read_schedules(site: SiteRows, first_year: int) -> dict[str, dict[int, float]]:
    """Months are averaged over their year. A row without a time speaks of the site's whole life."""
    schedules = {}
    for name in _SCHEDULED:
        # Where no gas flowed, a methane share of 0 says nothing about the gas.
        shares = {row: it for row, it in site.shares(name).items() if it or name != "ch4_share"}
        if not shares:
            continue
        periods = site.spans() | site.calendar()
        parts = defaultdict(list)
        for row, share in shares.items():
            for year, weight in (periods[row].cover() if row in periods else {first_year: 1.0}).items():
                parts[year].append((share, weight))
        schedules[name] = {
            year: sum(share * weight for share, weight in its) / sum(weight for _, weight in its)
            for year, its in sorted(parts.items())
        }
        if name != "ch4_share":
            earlier = say("records.before_schedule") if min(parts) > first_year else None
            site.remarks.append(joined([say("records.schedule", name=name, year=min(parts)), earlier]))
    return schedules


def by_year(schedules: Schedules, name: str, default: float, years: ArrayLike) -> Array:
    """Each value holds until the next, and `default` before the first."""
    given = schedules.get(name, {})
    values = np.array([default, *given.values()])
    return np.asarray(values[np.searchsorted(list(given), years, side="right")])


def read_zone(site: SiteRows) -> Zone | None:
    """The IPCC's climate zone (2006, vol. 5, table 3.3), as named or from temperature and precipitation."""
    zones: tuple[Zone, ...] = get_args(Zone)
    if cell := site.stated("zone"):
        text = "_".join(site.text(*cell).casefold().replace("-", " ").split())
        if found := next((zone for zone in zones if zone == text), None):
            return found
        hint = did_you_mean(text, zones) or say("records.zones", zones=joined(zones, "comma"))
        raise site.fault(*cell, say("records.no_zone", text=site.text(*cell), hint=hint))
    mean_c, rain_mm = _mean(site, "temperature_c", -30, 40), _mean(site, "precipitation_mm", 5, 15_000)
    if mean_c is None or rain_mm is None:
        if mean_c is not None or rain_mm is not None:
            site.remarks.append(say("records.half_a_climate"))
        return None
    if mean_c > 20:
        return "tropical_wet" if rain_mm >= 1000 else "tropical_dry"
    return "temperate_wet" if rain_mm >= _PET_MM_PER_C * mean_c else "temperate_dry"


def _mean(site: SiteRows, role: str, low: float, high: float) -> float | None:
    if (column := site.sheet.column(role)) is None:
        return None
    numbers = []
    for row in site.rows:
        number = read_number(site.sheet.table, row, column, site.text(row, column), signed=True)
        if number is not None:
            if not low <= number <= high:
                raise site.fault(row, column, say("records.out_of_range", number=number, low=low, high=high))
            numbers.append(number)
    return sum(numbers) / len(numbers) if numbers else None
