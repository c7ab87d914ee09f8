import pytest

from schemas.vocabulary.units import find_unit
from tests.yearbook.support import as_xlsx, read
from wastegas.yearbook import parse_number, parse_year, split_unit


@pytest.mark.parametrize(
    "text",
    [
        "1234.5",
        " 1 234.5 ",
        "1\u00a0234.5",
        "1,234.5",
        "１２３４．５",
        "1.2345e3",
        "+1234.50",
        '="1234.5"',
        "'1234.5",
    ],
)
def test_spellings_of_a_number(text):
    assert parse_number(text) == 1234.5


@pytest.mark.parametrize("text", ["123.4①", "123.4*", "123.4¹", "123.4 a)", "123.4[2]", "123.4\u200b"])
def test_a_footnote_mark_does_not_become_a_digit(text):
    assert parse_number(text) == 123.4


@pytest.mark.parametrize("text", ["", " ", "-", "--", "—", "－", "…", "...", "空", "/", "n/a", "NaN"])
def test_missing_is_not_zero(text):
    assert parse_number(text) is None


MISTYPED = ["l23.4", "12,5", "1,23,456", "12 34", "1.2.3", "1_000", "1①2", "12\n345"]
QUALIFIED = ["5%", "<5", "(5)", "5万", "10⁴", "1½"]
FROM_PROGRAMS = ["inf", "#N/A", "#DIV/0!", "2017-01-01", "TRUE", "1e999"]


@pytest.mark.parametrize("text", MISTYPED + QUALIFIED + FROM_PROGRAMS)
def test_what_is_not_a_number(text):
    with pytest.raises(ValueError, match=r"not a number|ambiguous"):
        parse_number(text)


def test_years():
    assert {
        parse_year(text) for text in ("2017", "2017年", "２０１７ 年", "2017.0", "2017①", "2017年末")
    } == {2017}
    assert {parse_year(text) for text in ("202.年", "17", "2017.5", "2017年3月", "2016-2017", "")} == {None}


@pytest.mark.parametrize(
    ("base", "factor", "spellings"),
    [
        ("t", 1e-3, ["kg", "千克", "公斤"]),
        ("t", 1, ["t", "吨", "Tonnes", "Mg", "t/a", "吨/年"]),
        ("t", 1e3, ["kt", "Gg", "千吨", "thousand tons"]),
        ("t", 1e4, ["万吨", "10 000 tons", "10,000 t", "10⁴t", "×10^4 t", "万 t"]),
        ("t", 1e6, ["Mt", "百万吨", "million tonnes"]),
        ("m3", 1e4, ["万立方米", "10 000 cu.m", "10⁴m³", "万m3", "万㎥"]),
        ("m3", 1e8, ["亿立方米", "100 million cu.m", "10⁸ m³"]),
        ("person", 1e4, ["万人", "10 000 persons"]),
        ("fraction", 0.01, ["%", "％", "percent"]),
        ("other", 1, ["吨/日", "万立方米/日", "座", "亿元", "万吨标准煤", "tons per day", "万人次"]),
    ],
)
def test_units(base, factor, spellings):
    assert {(find_unit(text).base, find_unit(text).factor) for text in spellings} == {(base, factor)}


@pytest.mark.parametrize("text", ["104t", "mt", "mg", "万", "年末", "5000 t", ""])
def test_doubtful_units_are_unknown(text):
    assert find_unit(text) is None


def test_a_heading_gives_up_its_unit_and_nothing_else():
    assert split_unit("填埋量（万吨）") == ("填埋量", "万吨")
    assert split_unit("waste_t") == ("waste", "t")
    assert split_unit("总人口(年末)") == ("总人口(年末)", None)
    assert split_unit("capacity t/day") == ("capacity", "t/day")


def tonnes(delimiter, *cells):
    rows = (delimiter.join(("河北", str(2000 + i), f'"{cell}"')) for i, cell in enumerate(cells))
    return read("|".join((delimiter.join(("地区", "年份", "填埋量(吨)")), *rows))).figures["value"].to_list()


@pytest.mark.parametrize(
    ("delimiter", "cells", "expected"),
    [
        (",", ["1,234", "1.234"], [1234, 1.234]),
        (";", ["12,5", "1,234", "1.234", "1 234,5"], [12.5, 1.234, 1234, 1234.5]),
        ("\t", ["12,5", "1.234,56"], [12.5, 1234.56]),
        (";", ["12.5", "1.234"], [12.5, 1.234]),
        (";", ["1,234", "1.234", "7"], [None, None, 7]),
        ("\t", ["2.183", "593"], [None, 593]),
        ("\t", ["2.183", "593", "1.5"], [2.183, 593, 1.5]),
        (",", ["12,5", "1,234", "7"], [None, None, 7]),
        (",", ["12.5", "3.25", "12,5"], [12.5, 3.25, None]),
    ],
)
def test_a_decimal_comma_is_read_only_where_the_sheet_shows_it(delimiter, cells, expected):
    assert tonnes(delimiter, *cells) == expected


def test_a_stored_number_keeps_its_point_among_decimal_commas():
    rows = [
        ["地区", "年份", "填埋量(吨)"],
        ["河北", 2015, "1,5"],
        ["河北", 2016, "2,5"],
        ["河北", 2017, 1.234],
    ]
    assert read(as_xlsx(rows)).figures["value"].to_list() == [1.5, 2.5, 1.234]
