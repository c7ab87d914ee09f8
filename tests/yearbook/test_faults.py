import re
import tomllib

import pytest

from schemas.errors import WastegasError
from schemas.parameters import parse
from schemas.settings.inputs import Aliases
from schemas.table import validate
from schemas.tables.readings import Readings
from tests.yearbook.support import (
    BEIJING,
    HEBEI,
    NATION,
    REGIONS,
    XINJIANG,
    cell_faults,
    fault,
    known,
    read,
    values,
    xlsx_of,
)
from wastegas.yearbook import describe_faults

HEAD = "地区,年份,卫生填埋量(万吨)"


def test_a_reading_fits_its_declaration_and_says_where_each_figure_came_from():
    figures = validate(Readings, read(f"{HEAD},面积|河北,2005,6857.11,3").figures)
    assert figures.row(0, named=True) == {
        "region_code": HEBEI,
        "year": 2005,
        "indicator": "msw_landfilled",
        "label": "卫生填埋量",
        "value": 68571100.0,
        "unit": "t",
        "printed": "6857.11",
        "printed_unit": "万吨",
        "unit_factor": 10_000,
        "rounding": 50,
        "sheet": None,
        "cell": "C2",
        "origin": None,
        "fault": None,
    }
    assert validate(Readings, read(b"").figures).is_empty()


def test_bad_cells_are_rows_that_a_correction_can_mend():
    rows = [
        ["地区", "年份", "卫生填埋量(万吨)"],
        ["河北", 2016, "l23.4"],
        ["河北", 2017, -5],
        ["河北", 2018, 0],
    ]
    reading = read(xlsx_of({"2": rows}))
    assert reading.faults == []
    assert reading.figures.select("value", "printed").rows() == [(None, "l23.4"), (None, "-5"), (0, "0")]
    word = reading.figures.row(0, named=True) | {"file": "waste.xls"}
    message = (
        'waste.xls, sheet 2, C2: "l23.4" is not a number (河北, 2016, 卫生填埋量). '
        "Correct the cell or add a correction."
    )
    assert describe_faults([word], REGIONS) == [message]
    # Format 1 stored the English.
    assert describe_faults([word | {"fault": '"l23.4" is not a number'}], REGIONS) == [message]
    assert cell_faults(reading)[1] == '"-5" is negative'


@pytest.mark.parametrize(
    "table",
    [
        "卫生填埋量(万吨)|地区,2017|河北,x|北京,1",
        "卫生填埋量(万吨)|地区,2017|北京,1|河北,x|天津,2",
        "卫生填埋量(万吨)|年份,北京,河北|2016,1,2|2017,,x",
        "河北省|指标,2017|卫生填埋量(万吨),x|生活垃圾清运量(万吨),5",
        "河北省|指标,2017|生活垃圾清运量(万吨),5|卫生填埋量(万吨),x",
    ],
)
def test_a_row_with_no_good_cell_is_not_taken_for_a_header(table):
    assert known(read(table))[HEBEI, 2017, "msw_landfilled"] is None


def test_all_faults_come_in_one_go():
    faults = read(
        f"{HEAD}|河比,2016,1|河比,2017,1|北京,20l6,2|北京,2017,3|北京,2017,4|,2018,5|天津,2018,6"
    ).faults
    assert [message.split(". ")[0] for message in faults] == [
        't.csv, A2: "河比" is not a known region',
        't.csv, B4: "20l6" is not a year',
        "t.csv, A7: the region is blank",
        "t.csv, C6: two different values for 北京, 2017, 卫生填埋量: 4 万吨 here and 3 万吨 in C5",
    ]


def test_repeats_that_agree_within_rounding_leave_the_more_precise():
    assert values(f"{HEAD}|河北,2017,15734|河北,2017,15733.7|河北,2017,") == {
        (HEBEI, 2017, "msw_landfilled"): 157_337_000
    }
    assert "two different values" in fault(f"{HEAD}|河北,2017,15733|河北,2017,15733.7")
    assert "two different values" in fault(f"{HEAD}|河北,2017,1|河北,2017,x")


def test_shanxi_is_not_shaanxi():
    assert list(values(f"{HEAD}|Shanxi,2017,1|SHAANXI,2017,2")) == [
        ("140000", 2017, "msw_landfilled"),
        ("610000", 2017, "msw_landfilled"),
    ]
    assert "different regions" in fault(f"代码,{HEAD}|140000,陕西,2017,1")
    assert "different regions" in fault(f"地区代码,{HEAD}|130100,河北,2017,1")
    assert '"130102" is not a known region' in fault(f"地区代码,{HEAD}|130102,河北,2017,1")


@pytest.mark.parametrize("typo", ["202.年", "218", "20l8", "2018年3月", ""])
def test_a_mistyped_year_header_is_never_guessed(typo):
    table = "{}(万吨)|地区,2017,{},2019|河北,1,2,3"
    assert fault(table.format("卫生填埋量", typo), year=2018).startswith("t.csv, C2: ")
    reading = read(table.format("地膜使用量", typo))
    assert reading.faults == []
    assert reading.warnings[0].startswith("t.csv, C2: ")
    assert reading.figures["year"].to_list() == [2017, 2019]


@pytest.mark.parametrize(
    ("table", "fact", "value"),
    [
        ("地区,年份,卫生填埋量|河北,2017,5", "unit", "万吨"),
        ("地区,卫生填埋量(万吨)|河北,5", "year", 2017),
        ("中国统计年鉴2018|导出时间：2024-05-01|地区,卫生填埋量(万吨)|河北,5", "year", 2017),
        ("2005-2017年垃圾|注：2010年为估计|地区,卫生填埋量(万吨)|河北,5", "year", 2017),
        ("Exported on 01/05/2024|地区,卫生填埋量(万吨)|河北,5", "year", 2017),
        ("年份,卫生填埋量(万吨)|2017,5", "region", "河北省"),
        ("中国统计年鉴|年份,卫生填埋量(万吨)|2017,5", "region", "Hebei"),
        ("单位：万吨|地区,2017|河北,5", "indicator", "msw_landfilled"),
    ],
)
def test_a_missing_fact_is_asked_for_and_never_taken_from_the_file_name(table, fact, value):
    name = "河北 2017 msw_landfilled 万吨.csv"
    message = fault(table, name=name)
    assert f"--{fact}" in message
    (entry,) = tomllib.loads("\n".join(re.findall(r"`(.*?)`", message)[:3]))["sources"]
    assert (list(entry), entry["match"]) == (["match", fact], name)
    assert values(table, **{fact: value}) == {(HEBEI, 2017, "msw_landfilled"): 50_000}


@pytest.mark.parametrize(
    ("title", "region"),
    [
        ("地区：河北省", HEBEI),
        ("表3 河北省历年生活垃圾处理情况", HEBEI),
        ("Municipal Waste in Hebei", HEBEI),
        ("全国历年城市市容环境卫生情况(1979-2020)", NATION),
        ("10 全国历年城市市容环境卫生情况", NATION),
        ("数据库：年度数据", NATION),
        ("吉林市生活垃圾", "220200"),
        ("河北省石家庄市生活垃圾", "130100"),
        ("长沙市生活垃圾|Municipal Waste in Changsha", "430100"),
    ],
)
def test_a_title_gives_the_region(title, region):
    assert values(f"{title}|年份,卫生填埋量(吨)|2017,5") == {(region, 2017, "msw_landfilled"): 5}


@pytest.mark.parametrize("title", ["宁远县生活垃圾", "河北省正定县生活垃圾"])
def test_a_county_is_not_taken_for_its_province(title):
    table = f"{title}|年份,卫生填埋量(吨)|2017,5"
    assert "which region" in fault(table)
    assert "the title speaks of" in read(table, region="全国").warnings[0]


def test_hints_never_overrule_the_file():
    reading = read(f"{HEAD}|河北,2017,5", unit="吨", year=2000, region="北京", indicator="population")
    assert known(reading) == {(HEBEI, 2017, "msw_landfilled"): 50_000}
    assert sum("was not used" in note for note in reading.notes) == 4
    assert values("粪便清运量|单位：万吨|地区,2017|河北,5", indicator="msw_landfilled") == {}
    assert "year is blank" in fault(f"{HEAD}|河北,2016,5|河北,,6", year=2017)


def test_units_that_differ_are_given_for_each_indicator():
    table = "地区,年份,卫生填埋量,总人口|北京,2017,5,2"
    assert 'units = { population = "万人" }' in fault(table, unit="万吨")
    expected = {(BEIJING, 2017, "msw_landfilled"): 50_000, (BEIJING, 2017, "population"): 20_000}
    assert values(table, unit="万吨", units={"population": "万人"}) == expected
    assert values(f"单位：万吨、万人|{table}") == expected


@pytest.mark.parametrize(
    ("table", "hints", "cause"),
    [
        ("单位：万顿|地区,年份,卫生填埋量|河北,2017,5", {"unit": "吨"}, '"万顿" is not a known unit'),
        ("地区,年份,卫生填埋量|河北,2017,5", {"unit": "pounds"}, '"pounds" is not a known unit'),
        ("地区,年份,指标,单位,数值|河北,2017,卫生填埋量(万吨),吨,5", {}, "two units"),
        ("地区,年份,卫生填埋量(万吨) Landfill (ton)|河北,2017,5", {}, "two units"),
        ("年份,卫生填埋量(万吨)|2017,5", {"region": "河比"}, '"河比" is not a known region'),
        (f"{HEAD}|河北,2016,5|河北,2017,1,234.5|河北,2018,5", {}, "D3: the row has more cells"),
        (f"{HEAD},面积|河北,2016,5,|河北,2017,1,234.5,|河北,2018,5,", {}, "E3: the row has more cells"),
        ("年末常住人口(万人)|单位：人|地区,2017|北京,300", {}, "two units"),
        (f"月份,{HEAD}|3,河北,2017,5", {}, '"3" is part of a year'),
        (HEAD, {}, "no figures"),
        ("Just some words.", {}, "no figures"),
    ],
)
def test_other_faults(table, hints, cause):
    assert cause in fault(table, **hints)


def test_a_row_cut_short_and_a_stray_line_raise_warnings():
    assert "fewer cells" in read(f"{HEAD},面积|河北,2015,5,1|河北,2016,5,1|河北,2017,5").warnings[0]
    assert '"以下为预计"' in read(f"{HEAD}|河北,2016,5|以下为预计|河北,2017,6").warnings[0]
    assert "not applied" in read(f"{HEAD}|河北,2016,5|注：2016年单位为吨。").warnings[0]
    assert "no heading" in read(f"{HEAD},|河北,2016,5,0.3").warnings[0]


def test_an_alias_for_no_indicator_is_refused():
    with pytest.raises(WastegasError, match='Did you mean "msw_landfilled"'):
        parse(Aliases, {"indicators": {"填埋": "msw_landfill"}}, "config")


def test_subtotals_and_regions_outside_the_coverage_are_reported():
    reading = read(f"{HEAD}|合计,2017,9|东部地区,2017,9|河北,2017,5|香港特别行政区,2017,3|Taiwan,2017,1")
    assert known(reading) == {(HEBEI, 2017, "msw_landfilled"): 50_000}
    assert "subtotals (2): 合计, 东部地区" in reading.notes[0]
    assert "outside the coverage" in reading.notes[1]


def with_corps(nation, corps="新疆生产建设兵团", note=""):
    provinces = "|".join(f"{code},100.0" for code in REGIONS.children(NATION))
    return f"卫生填埋量(吨)|地区,2017|全国,{nation}|{provinces}|{corps},20.0|{note}"


@pytest.mark.parametrize(
    ("table", "xinjiang"),
    [
        (with_corps(3120.0), 120),
        (with_corps(3100.0), 100),
        (with_corps(""), 120),
        (with_corps("", corps="其中：兵团"), 100),
        (with_corps("", note="注：新疆数据包含新疆生产建设兵团。"), 100),
        (with_corps("", note="注：新疆数据不包含新疆生产建设兵团。"), 120),
    ],
)
def test_the_corps_is_counted_once(table, xinjiang):
    figures = values(table)
    assert figures[XINJIANG, 2017, "msw_landfilled"] == xinjiang
    nation = figures.pop((NATION, 2017, "msw_landfilled"), None)
    assert len(figures) == 31
    assert nation in (None, sum(figures.values()))


def test_the_corps_never_stands_in_for_xinjiang_and_its_bad_cell_is_xinjiangs():
    alone = read(f"{HEAD}|河北,2017,1|新疆,2017,|兵团,2017,2")
    assert list(known(alone)) == [(HEBEI, 2017, "msw_landfilled")]
    assert "新疆 has none" in alone.warnings[0]
    bad = read(f"{HEAD}|新疆,2017,1|兵团,2017,x").figures
    assert bad.select("region_code", "value", "cell").rows() == [(XINJIANG, None, "C2+C3")]
