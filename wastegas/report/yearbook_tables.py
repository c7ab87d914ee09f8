"""The published tables that can replace filled values. Their titles are under `table` in the phrases."""

from typing import NamedTuple

from schemas.vocabulary.regions import Region

# For what no table that we know of prints.
OWN_RECORDS = "own_records"
# The indicators to take from a table, for the series that are not indicators of it themselves.
_INDICATORS = {
    "msw_dumped": ("msw_collected", "msw_treated"),
    "msw_biological": ("msw_treated", "msw_landfilled", "msw_incinerated"),
    "sewage_untreated_share": ("urban_sewage", "sewage_treated"),
}
_WASTE = ("msw_landfilled", "msw_dumped", "msw_incinerated", "msw_biological")
_PEOPLE = ("population", "urban_population")
_SEWAGE = ("sewage_untreated_share", "dry_sludge")


class YearbookTable(NamedTuple):
    name: str
    levels: tuple[str, ...]
    series: tuple[str, ...]
    first_year: int
    """No earlier year is promised, though a printed edition may have one."""


TABLES = (
    YearbookTable("provincial_waste", ("province",), _WASTE, 2004),
    YearbookTable("provincial_people", ("province",), _PEOPLE, 2005),
    YearbookTable("provincial_sewage", ("province",), _SEWAGE, 2006),
    YearbookTable("city_waste", ("prefecture", "county_city"), _WASTE, 2006),
    YearbookTable("city_people", ("prefecture",), _PEOPLE, 2020),
    YearbookTable("city_sewage", ("prefecture", "county_city"), _SEWAGE, 2006),
)


def table_of(series: str, region: Region) -> YearbookTable | None:
    level = region.level
    if level == "city":
        is_county = len(region.code) == 6 and region.code.isdigit() and not region.code.endswith("00")
        level = "county_city" if is_county else "prefecture"
    return next((table for table in TABLES if series in table.series and level in table.levels), None)


def indicators_of(series: str) -> tuple[str, ...]:
    return _INDICATORS.get(series, (series,))
