"""Tables that invite a figure to be stored in the wrong place, or to be lost in silence."""

import csv
from datetime import date, datetime
from pathlib import Path

import pytest
import xlwt

from schemas.errors import WastegasError
from schemas.parameters import parse
from schemas.settings import Settings
from schemas.settings.inputs import Aliases
from schemas.vocabulary.regions import Region, Regions
from tests.yearbook.support import (
    BEIJING,
    HEBEI,
    NATION,
    WRITERS,
    as_xlsx,
    fault,
    known,
    read,
    saved,
    values,
)
from wastegas.notebook import read_figures
from wastegas.quality.review import review

FOLDER = Path(__file__).parent / "faults"
CASES = list(csv.DictReader((FOLDER / "expected.csv").read_text("utf-8").splitlines()))
BURIED = "卫生填埋量(吨)"


def reading_of(name):
    flags = next(case["flags"] for case in CASES if case["file"] == name).split()
    hints = {flag[2:]: value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    return read((FOLDER / name).read_bytes(), name=name, **hints)


@pytest.mark.parametrize(
    "case", [c for c in CASES if c["indicator"] and "padded" not in c["file"]], ids=lambda case: case["file"]
)
def test_the_listed_figures(case):
    reading = reading_of(case["file"])
    figure = known(reading).get((case["region_code"], int(case["year"]), case["indicator"]), "not read")
    if case["right"] == "not read":
        assert figure == "not read"
    else:
        assert (figure, reading.faults, reading.warnings) == (float(case["right"]), [], [])


def test_the_listed_messages():
    assert known(reading_of("shannxi.csv"))["610000", 2020, "msw_collected"] == 5_500_000
    (message,) = reading_of("nothing_of_interest.csv").faults
    assert "nothing in it is of interest" in message
    assert "--region" not in message
    assert "states its own" not in str(reading_of("unit_hint_unused.csv").notes)
    assert '"县城"' in reading_of("eps_towns_in_source_note.xlsx").warnings[0]


def test_the_listed_padded_figure_loses_to_the_more_precise_one_without_a_warning():
    files = [FOLDER / "padded_zeros_1_portal.csv", FOLDER / "padded_zeros_2_eps.csv"]
    output = review(read_figures(files, Settings(), starter=False), Settings())
    observations = next(iter(output.tables.values()))
    assert observations.filter(region_code=BEIJING)["value"].to_list() == [7_975_200]
    assert [finding for finding in output.findings if finding.severity == "warning"] == []


@pytest.mark.parametrize(
    ("cells", "roundings"),
    [
        ("797.50000 306.12345 800.00000", [0.05, 0.000005, 0.5]),
        ("797.50 306.50 12.00", [0.05, 0.05, 0.5]),
        ("797.50 306.54 12.31", [0.005, 0.005, 0.005]),
        ("438.0", [0.05]),
        ("4300 500", [0.5, 0.5]),
    ],
)
def test_zeros_count_only_where_they_were_measured(cells, roundings):
    rows = "|".join(f"河北,{year},{cell}" for year, cell in enumerate(cells.split(), 2001))
    assert read(f"地区,年份,{BURIED}|{rows}").figures["rounding"].to_list() == roundings


@pytest.mark.parametrize(
    "table",
    [
        "省份,县,年份,{}|河北,正定县,2017,5|山西,清徐县,2017,3",
        "省份,x,年份,{}|河北,西柏坡,2017,5|山西,晋祠,2017,3",
        "省份,x,年份,{}|河北,西柏坡,2017,5|河北,赵州桥,2018,3",
        "省份,x,年份,{}|河北,第一填埋场,2017,5|山西,第一填埋场,2017,3",
        "省份,年份,{},x|河北,2017,5,西柏坡|山西,2017,3,晋祠",
        "省份,填埋场,年份,{}|河北,西柏坡,2017,5|河北,西柏坡,2018,3",
        "省份,,年份,{}|河北,西柏坡,2017,5",
        "省份,区域,年份,{}|河北,冀中南,2017,5",
        "省份,区域,年份,{}|河北,冀中南,2017,5|河北,冀北,2018,5",
        "省份,年份,{},备注|河北,2017,5,石家庄市",
        "省份,年份,{},|河北,2017,5,北山填埋场",
        "省份,City,年份,{}|河北,Zhengding,2017,5",
        "省份,City,年份,{}|北京,Beijing,2017,|河北,Zhengding,2017,5",
        "省份,区县代码,年份,{}|河北,130123,2017,5",
        "省份,site_id,年份,{}|河北,1,2017,5|山西,2,2017,3",
        "省份,项目,年份,indicator,value,unit|河北,北山填埋场,2017,msw_landfilled,5,t",
        ",,2017|{},正定县,5",
        "x,年份,{}|正定县,2017,5",
    ],
)
def test_a_column_that_may_name_a_smaller_place_stops_the_file(table):
    reading = read(table.format(BURIED), region="全国")
    assert known(reading) == {}
    assert reading.faults
    assert not reading.of_no_interest


def test_a_site_is_read_once_it_is_declared_and_is_never_advised_away():
    table = f"省份,名称,年份,{BURIED}|河北,北山填埋场,2017,5"
    assert "ignore" not in fault(table)
    regions = Regions([Region(code="S1", name="北山填埋场", parent="石家庄")])
    assert values(table, regions=regions) == {("S1", 2017, "msw_landfilled"): 5}


def test_the_user_may_pass_over_a_column_a_row_or_a_heading():
    table = f"省份,核对人,年份,{BURIED},焚烧入炉量(吨)|河北,甲,2017,5,1|山西,乙,2017,3,1|冀中,丙,2017,1,1"
    assert 'ignore = ["核对人"]' in read(table).faults[0]
    assert list(values(table, ignore=["核对人", "冀中", "焚烧入炉量(吨)"]).values()) == [5, 3]


@pytest.mark.parametrize(
    "table",
    [
        "区域,省份,年份,{}|东部,河北,2017,5|,北京,2017,4|中部,山西,2017,3|东部,,2017,9",
        "区域,省份,年份,{}|东部,河北,2017,5|东部,北京,2017,4|东部,小计,2017,9|中部,山西,2017,3",
        "Region,Province,Year,{}|East,Hebei,2017,5|East,Beijing,2017,4|Central,Shanxi,2017,3",
        "省份,经济带,年份,{}|河北,环渤海,2017,5|北京,环渤海,2017,4|山西,黄河流域,2017,3",
        "省份,试点,年份,{}|河北,否,2017,5|北京,是,2017,4|山西,否,2017,3",
        "省份,时期,年份,{}|河北,十三五,2017,5|北京,十三五,2017,4|山西,十三五,2017,3",
        "省份,省会,简称,年份,{}|河北,石家庄,冀,2017,5|北京,北京,京,2017,4|山西,太原,晋,2017,3",
        "国家,省份,年份,{}|中国,河北,2017,5|中国,北京,2017,4|中国,山西,2017,3",
        "prov_id,province,year,{}|1,河北,2017,5|2,北京,2017,4|11,山西,2017,3",
        "省份,口径,年份,{}|河北,全市,2017,5|北京,全市,2017,4|北京,市辖区,2017,1|山西,全市,2017,3",
        "省份,来源类型,年份,{}|河北,合计,2017,5|河北,居民区外,2017,2|北京,合计,2017,4|山西,,2017,3",
    ],
)
def test_a_column_that_groups_or_divides_leaves_each_region_its_own_figure(table):
    figures = {code: value for (code, *_), value in values(table.format(BURIED)).items()}
    assert figures == {HEBEI: 5, BEIJING: 4, "140000": 3}


@pytest.mark.parametrize("rows", ["全国,东部,2017,9", "全国,东部,2017,9|全国,西部,2017,4|河北,东部,2017,"])
def test_a_belt_of_the_nation_is_not_the_nation(rows):
    assert known(read(f"地区,区域,年份,{BURIED}|{rows}")) == {}


@pytest.mark.parametrize("write", WRITERS[:2])
@pytest.mark.parametrize(
    ("header", "merged"),
    [
        ("地区,生活垃圾,,,|,清运量,无害化处理能力(吨/日),,|,,,卫生填埋,焚烧", [(1, 1, 1, 4)]),
        ("地区,生活垃圾,,,|,清运量,无害化处理能力,,|,,,卫生填埋,焚烧", [(1, 1, 1, 4), (2, 2, 3, 2)]),
        ("地区,生活垃圾,,,|,清运量,无害化处理能力,,|,,合计,卫生填埋,焚烧", [(1, 1, 1, 4)]),
        ("地区,生活垃圾,,,|,清运量,无害化处理能力,卫生填埋,焚烧", [(1, 1, 1, 4)]),
        ("地区,生活垃圾,,,|,清运量,无害化处理能力,,|,,,卫生填埋量,焚烧量", [(1, 1, 1, 4)]),
        ("地区,生活垃圾清运量,处理能力(吨/日),,|,,,生活垃圾卫生填埋,生活垃圾焚烧", []),
        ("地区,生活垃圾清运量,,处理能力(吨/日),|,,卫生填埋,焚烧,其他", []),
        ("地区,生活垃圾清运量,,,处理能力(吨/日)|,,卫生填埋,堆肥,焚烧", []),
        ("地区,生活垃圾清运量,处理能力(吨/日),,|,,其中,卫生填埋,焚烧", []),
    ],
)
def test_a_capacity_is_never_a_tonnage(write, header, merged):
    rows = [["单位：万吨"], *(line.split(",") for line in header.split("|")), ["河北", 8, 400, 20, 380]]
    assert known(read(write(rows, merged), year=2024)) == {(HEBEI, 2024, "msw_collected"): 80_000}


@pytest.mark.parametrize(
    ("heading", "code"),
    [
        ("生活垃圾进场填埋总量(万吨)", "msw_landfilled"),
        ("焚烧发电入炉量(吨)", "msw_incinerated"),
        ("Waste sent to landfills (kt)", "msw_landfilled"),
        ("生活垃圾产生量(万吨)", "msw_collected"),
        ("全社会天然气消耗量(亿立方米)", "gas_consumption"),
        ("城镇人口(%)", "urban_share"),
        ("垃圾进场填埋总量", "msw_landfilled"),
    ],
)
def test_an_unread_heading_with_a_key_word_and_a_fitting_unit_raises_a_warning(heading, code):
    (warning,) = read(f"地区,年份,总人口(万人),{heading}|河北,2017,7,5").warnings
    assert f"resembles {code}" in warning


@pytest.mark.parametrize(
    "heading",
    [
        "填埋场面积(公顷)",
        "填埋场座数",
        "乡村人口(万人)",
        "粪便清运量(万吨)",
        "工业污水排放量(万吨)",
        "简易填埋量(吨)",
    ],
)
def test_no_warning_for_what_is_plainly_something_else_or_is_given_beside_it(heading):
    assert len(values(f"地区,年份,{BURIED},{heading}|河北,2017,7,5")) == 1


@pytest.mark.parametrize(
    "table",
    [
        "生活垃圾清运量(吨),2017|河北,5",
        "生活垃圾清运量(吨),河北|2017,5",
        "生活垃圾清运量(吨),河北|2017年,5",
        "单位：吨|生活垃圾清运量,河北|2017,5",
        "生活垃圾清运量|吨,河北|2017,5",
    ],
)
def test_the_corner_cell_may_name_the_indicator_or_the_unit(table):
    assert values(table) == {(HEBEI, 2017, "msw_collected"): 5}
    other = table.replace("生活垃圾", "粪便")
    assert known(read(other, indicator="msw_collected")) == {}


def test_districts_are_not_their_city():
    header = "城市,年份,常住人口(万人),,生活垃圾清运量(吨),|,,市辖区,全市,市辖区,全市"
    assert list(values(f"{header}|长沙,2023,640,1050,3,4").values()) == [10_500_000, 4]
    assert list(values("城市,年份,常住人口(人)|市辖区|长沙,2023,640|全市|长沙,2023,1050").values()) == [1050]
    alone = read("城市,年份,生活垃圾清运量(吨)|,,市辖区|长沙,2023,3")
    assert known(alone) == {}
    assert "resembles msw_collected" in alone.warnings[0]


def test_a_row_below_the_source_line_that_looks_like_the_tables_own_raises_a_warning():
    reading = read(f"地区,年份,{BURIED}|河北,2017,5|资料来源：统计局||河北,2017,0.5|河北,2018,0.7")
    assert known(reading) == {(HEBEI, 2017, "msw_landfilled"): 5}
    assert "below the source line" in reading.warnings[0]
    stacked = f"地区,年份,{BURIED}|河北,2017,5|资料来源：统计局|地区,年份,{BURIED}|河北,2018,7"
    assert len(values(stacked)) == 2


@pytest.mark.parametrize("heading", ["行业", "项目", "Sector", ""])
def test_of_the_sectors_under_a_total_only_the_households_are_an_indicator(heading):
    table = f"{heading},天然气消费量(立方米)|消费总量,14|建筑业,1|生活消费,3"
    assert values(table, region="全国", year=2012) == {
        (NATION, 2012, "gas_consumption"): 14,
        (NATION, 2012, "household_gas_consumption"): 3,
    }


@pytest.mark.parametrize(
    "year", [date(2017, 12, 31), datetime(2017, 1, 1), "2017/12/31", "31.12.2017", date(1905, 7, 9)]
)
def test_a_year_may_be_a_date(year):
    expected = {(HEBEI, 2017, "msw_landfilled"): 5}
    assert values(as_xlsx([["地区", "年份", BURIED], ["河北", year, 5]])) == expected
    assert values(as_xlsx([[BURIED], ["地区", year], ["河北", 5]])) == expected


def test_a_date_in_xls_is_a_year_only_on_its_first_or_last_day():
    book = xlwt.Workbook()
    sheet = book.add_sheet("s")
    rows = [["地区", "时间", BURIED], ["河北", date(2017, 12, 31), 5], ["河北", date(2018, 6, 30), 3]]
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, xlwt.easyxf(num_format_str="yyyy" if isinstance(cell, date) else "0"))
    assert '2018-06-30" is not a year' in fault(saved(book))
    assert known(read(saved(book))) == {(HEBEI, 2017, "msw_landfilled"): 5}


@pytest.mark.parametrize(
    ("table", "hints"),
    [
        ("地区,年份,Sanitary landfill (wt)|河北,2017,5", {}),
        ("地区,年份,msw_landfilled_WT|河北,2017,5", {}),
        ("单位：wt|地区,年份,卫生填埋量|河北,2017,5", {}),
        ("地区,年份,指标,unit,数值|河北,2017,卫生填埋量,wt,5", {}),
        ("地区,年份,卫生填埋量|河北,2017,5", {"unit": "wt"}),
    ],
)
def test_a_unit_may_be_declared(table, hints):
    assert known(read(table, **hints)) == {}
    assert values(table, spellings={"wt": "万吨"}, **hints) == {(HEBEI, 2017, "msw_landfilled"): 50_000}


def test_a_declared_unit_must_stand_for_a_known_one():
    with pytest.raises(WastegasError, match="not a known unit"):
        parse(Aliases, {"units": {"wt": "万顿"}}, "config")


def test_a_rate_without_a_unit_does_not_stop_the_amounts_beside_it():
    table = "地区,年份,总人口,城镇化率|河北,2017,5,55"
    reading = read(table, unit="万人")
    assert (list(known(reading).values()), reading.faults) == ([50_000], [])
    assert 'units = { urban_share = "%" }' in reading.warnings[0]
    assert list(values(table, unit="万人", units={"urban_share": "%"}).values()) == [50_000, 0.55]


def test_faults_of_one_cause_are_one_message():
    rows = "|".join(f"某地{i},2017,5" for i in range(200))
    names, year = read(f"地区,年份,{BURIED}|河北,2017,1|{rows}|河北,20l8,1").faults
    assert names.startswith('t.csv, A3: "某地0" is not a known region')
    assert 'The same holds for 199 more: "某地1" (A4), ' in names
    assert '"20l8" is not a year' in year
