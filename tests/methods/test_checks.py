import polars as pl
import pytest

from schemas.settings.quality import QualitySettings
from schemas.vocabulary.regions import Regions
from tests.making import BEIJING, NATION, PROVINCES, TIBET, everywhere, frame, series
from wastegas.quality.checks import Checks


def findings(rows, **settings):
    place = {
        "file": pl.lit("w.csv"),
        "sheet": pl.lit(None),
        "cell": pl.lit("B2"),
        "origin": pl.lit("user_file"),
    }
    return Checks(
        frame(rows).with_columns(rounding=0.5, **place), Regions(), QualitySettings(**settings)
    ).run()


def warnings(rows, **settings):
    found = findings(rows, **settings)
    return [(f.rule, f.region_code, f.year, f.indicator) for f in found if f.severity == "warning"]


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


HUNAN, CHANGSHA, ZHUZHOU, LIUYANG = "430000", "430100", "430200", "430181"


@pytest.mark.parametrize(
    ("figures", "found"),
    [
        ({CHANGSHA: 600, ZHUZHOU: 415}, False),
        ({CHANGSHA: 600, ZHUZHOU: 430}, True),
        # A county-level city counts in place of its prefecture, never beside it, and may exceed it.
        ({CHANGSHA: 300, LIUYANG: 500, ZHUZHOU: 400}, False),
        ({LIUYANG: 700, ZHUZHOU: 400}, True),
    ],
)
def test_cities_against_their_province(figures, found):
    rows = [(code, 2010, "msw_landfilled", value) for code, value in (figures | {HUNAN: 1000}).items()]
    assert warnings(rows) == [("total_mismatch", HUNAN, 2010, "msw_landfilled")] * found


def test_all_the_prefectures_of_a_province_falling_short_is_only_info():
    ningxia = [(f"640{i}00", 2010, "population", 100) for i in range(1, 6)]
    total = [("640000", 2010, "population", 1000)]
    (short,) = [f for f in findings(ningxia + total) if f.rule == "total_mismatch"]
    assert (short.severity, "by up to 50%" in short.message) == ("info", True)
    assert [f for f in findings(ningxia[1:] + total) if f.rule == "total_mismatch"] == []


def test_a_rate_above_the_whole():
    rows = series(BEIJING, "sewage_treatment_rate", {2010: 1, 2011: 1.02})
    assert warnings(rows) == [("part_exceeds_whole", BEIJING, 2011, "sewage_treatment_rate")]
    assert "is 102 %" in findings(rows)[0].message


def test_a_year_of_zeros():
    rows = varied("msw_incinerated", 2009) + varied("msw_incinerated", 2011, 2)
    assert warnings(rows + everywhere("msw_incinerated", 2010, 0)) == [
        ("jump", None, 2010, "msw_incinerated")
    ]
    assert warnings([*rows, (BEIJING, 2010, "msw_incinerated", 0)]) == []


def test_the_largest_slip_comes_first():
    small, large = ({2000: size, 2001: 10 * size, 2002: size} for size in (10, 500))
    rows = series(BEIJING, "msw_collected", small) + series(TIBET, "msw_collected", large)
    assert [code for _, code, _, _ in warnings(rows)] == [TIBET, BEIJING]


def test_sound_cities_do_not_hide_a_copied_column_of_the_provinces():
    rows = varied("msw_incinerated", 2011) + varied("msw_composted", 2011)
    for i in range(1, 10):
        rows += [(f"430{i}00", 2011, "msw_incinerated", i), (f"430{i}00", 2011, "msw_composted", i / 10)]
    assert warnings(rows) == [("repeated_column", None, 2011, "msw_composted")]
