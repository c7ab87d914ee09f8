import polars as pl
import pytest

from schemas.settings.quality import QualitySettings
from schemas.vocabulary.regions import Regions
from tests.making import BEIJING, NATION, PROVINCES, TIBET, everywhere, frame, series
from wastegas.quality.checks import Checks


def warnings(rows, **settings):
    place = {
        "file": pl.lit("w.csv"),
        "sheet": pl.lit(None),
        "cell": pl.lit("B2"),
        "origin": pl.lit("user_file"),
    }
    findings = Checks(
        frame(rows).with_columns(rounding=0.5, **place), Regions(), QualitySettings(**settings)
    ).run()
    return [(f.rule, f.region_code, f.year, f.indicator) for f in findings if f.severity == "warning"]


def varied(indicator, year, scale=1):
    return [(code, year, indicator, scale * (100.0 + i)) for i, code in enumerate(PROVINCES)]


@pytest.mark.parametrize(("national", "found"), [(3100, False), (3115, False), (3117, True), (3083, True)])
def test_provinces_against_the_nation_within_printed_rounding(national, found):
    rows = [*everywhere("msw_landfilled", 2010, 100), (NATION, 2010, "msw_landfilled", national)]
    assert warnings(rows) == [("total_mismatch", NATION, 2010, "msw_landfilled")] * found
    assert warnings(rows, total_tolerance=0.01) == []


def test_some_provinces_may_fall_short_of_the_nation_but_not_exceed_it():
    assert warnings([(BEIJING, 2010, "msw_landfilled", 100), (NATION, 2010, "msw_landfilled", 900)]) == []
    assert (
        warnings([(BEIJING, 2010, "msw_landfilled", 1000), (NATION, 2010, "msw_landfilled", 900)])[0][0]
        == "total_mismatch"
    )


def test_parts_against_their_whole_once():
    rows = [
        (BEIJING, 2010, name, value)
        for name, value in (("msw_collected", 50), ("msw_treated", 53), ("msw_landfilled", 53))
    ]
    assert warnings(rows) == [("part_exceeds_whole", BEIJING, 2010, "msw_treated")]
    rows = [
        (BEIJING, 2010, name, value)
        for name, value in (("msw_collected", 50), ("msw_landfilled", 30), ("msw_incinerated", 30))
    ]
    assert warnings(rows) == [("part_exceeds_whole", BEIJING, 2010, "msw_landfilled")]


@pytest.mark.parametrize(
    ("indicator", "values", "years"),
    [
        ("msw_collected", (44, 150, 22, 23), [2001]),
        ("msw_landfilled", (400, 410, 4200, 4300), [2002]),
        ("msw_incinerated", (1, 20, 200, 300), []),
        ("msw_incinerated", (100, 1100, 120, 130), [2001]),
        ("gas_consumption", (5, 6, 70_000), [2002]),
    ],
)
def test_jumps(indicator, values, years):
    rows = series(BEIJING, indicator, dict(enumerate(values, 2000)))
    assert [year for _, _, year, _ in warnings(rows)] == years
    assert warnings(rows, jump_steady=1e6, jump_treatment=1e6, jump_emerging=1e6) == []


def test_a_move_to_incineration_is_no_jump():
    rows = series(BEIJING, "msw_landfilled", {2021: 300, 2022: 5}) + series(
        BEIJING, "msw_incinerated", {2021: 500, 2022: 800}
    )
    assert warnings(rows + series(BEIJING, "msw_treated", {2021: 820, 2022: 830})) == []


def test_a_copied_column_is_one_finding_and_a_part_may_equal_its_whole():
    rows = varied("msw_incinerated", 2011) + varied("msw_composted", 2011) + varied("msw_treated", 2011)
    assert warnings(rows) == [("repeated_column", None, 2011, "msw_composted")]


def test_a_table_under_the_wrong_year():
    assert warnings(varied("population", 2011) + varied("population", 2012)) == [
        ("repeated_column", None, 2012, "population")
    ]


def test_a_missing_province():
    rows = [row for row in varied("population", 2011) if row[0] != TIBET]
    assert warnings(rows) == [("missing_provinces", TIBET, 2011, "population")]
    assert warnings(rows[:2]) == []
