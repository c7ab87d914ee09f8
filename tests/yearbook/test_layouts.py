import time

import pytest

from schemas.vocabulary.regions import Region, Regions
from tests.yearbook.support import (
    BEIJING,
    HEBEI,
    NATION,
    TIANJIN,
    WRITERS,
    XINJIANG,
    as_xlsx,
    fault,
    known,
    read,
    values,
    xlsx_of,
)

FOUR = {
    (BEIJING, 2016, "population"): 20_190_000,
    (BEIJING, 2017, "population"): 20_200_000,
    (TIANJIN, 2016, "population"): 15_620_000,
    (TIANJIN, 2017, "population"): 15_570_000,
}


# Beijing's figures look like years, on purpose.
@pytest.mark.parametrize(
    "table",
    [
        "省份,年份,总人口(万人)|北京,2016,2019|北京,2017,2020|天津,2016,1562|天津,2017,1557",
        "总人口(万人),年份,省份|2019,2016,北京|2020,2017,北京|1562,2016,天津|1557,2017,天津",
        "省份,年份,总人口(万人)|北京,2016,2019|,2017,2020|天津,2016,1562|,2017,1557",
        "年份,省份,总人口(万人)|2016,北京,2019|,天津,1562|2017,北京,2020|,天津,1557",
        "省份,年份,总人口|,,万人|北京,2016,2019|北京,2017,2020|天津,2016,1562|天津,2017,1557",
        ",省份,年份,总人口/万人|0,北京,2016,2019|1,北京,2017,2020|2,天津,2016,1562|3,天津,2017,1557",
        "指标：总人口(万人)|地区,2017年,2016年|北京,2020,2019|天津,1557,1562|注：2010年为普查数,见说明",
        "指标,总人口|单位,万人|地区,2016,2017|北京,2019,2020|天津,1562,1557",
        "2-6 分地区年末人口数||单位：万人|,2016,2017||北  京,2019,2020||天  津,1562,1557",
        "总人口(万人)|地区\\年份,2016,2017,年均增长(%),备注|北京,2019,2020,0.1,估计|天津,1562,1557,-0.3,",
        "总人口(万人)|序号,地区,2016,2017|甲,乙,1,2|1,北京,2019,2020|2,天津,1562,1557",
        "总人口(万人)|年份,北京,天津,合计|2016,2019,1562,3581|2017,2020,1557,3577",
        "总人口(万人)|,北京,天津|2016年,2019,1562|2017年,2020,1557",
        "总人口(万人)|year,110000,120000|2016,2019,1562|2017,2020,1557",
        "地区,总人口(万人),,面积(平方公里),|,2016,2017,2016,2017|北京,2019,2020,1,1|天津,1562,1557,2,2",
        "地区,2016,,2017,|,面积,总人口(万人),面积,总人口(万人)|北京,1,2019,1,2020|天津,2,1562,2,1557",
        "地区,2016年总人口(万人),总人口_2017(万人)|北京,2019,2020|天津,1562,1557",
        "地区,指标,单位,2016,2017|北京,总人口,万人,2019,2020|天津,总人口,千人,15620,15570",
        "指标,年份,北京,天津|总人口(万人),2016,2019,1562|总人口(万人),2017,2020,1557",
        "指标,2016,2017|北京|总人口(万人),2019,2020|天津|总人口(万人),1562,1557",
        "地区,总人口(万人)|2016年|北京,2019|天津,1562|2017年|北京,2020|天津,1557",
        "人口(2016年)|地区,总人口(万人)|北京,2019|天津,1562||人口(2017年)|地区,总人口(万人)|北京,2020|天津,1557",
        "总人口(万人)|地区,2016|北京,2019|天津,1562|续表|地区,2017|北京,2020|天津,1557",
        "总人口(万人)|地区,2016,2017|北京,2019,2020|地区,2017,2016|天津,1557,1562",
        "总人口(万人)|地区,2016,2017,地区,2016,2017|北京,2019,2020,天津,1562,1557",
        "地区,2016,2017|总人口(万人)|北京,2019,2020|天津,1562,1557|用水人口(万人)|北京,1,2|河北,3,4",
        "总人口(万人)|地区,2016,2017|华北地区|北京,2019,2020|天津,1562,1557|东部地区,3581,3577|香港,734,739",
        "# by hand, 2024|总人口(万人)|地区,2016,2017|北京,2019,2020|# 河北,1,2|天津,1562,1557|西藏,-,…",
        "region_code,year,indicator,value,unit|110000,2016,population,2019,万人|110000,2017,population,2020,万人"
        "|120000,2016,population,15620000,person|120000,2017,population,15.57,million persons",
        "Population by Region|(10 000 persons)|Region,2016,2017|Beijing,2019,2020|Tianjin,1562,1557",
        '省份,年份,总人口(万人),|11,"2,016",2019,|,,,2015年数据待查|11,"2,017",2020,|12,2016,1562,|12,2017,1557,',
        "总人口(2016年，万人)|地区,数值|北京,2019|天津,1562||总人口(2017年，万人)|地区,数值|北京,2020|天津,1557",
        "总人口(万人)|地区,2016,2017|北京,2019,2020|单位：千人|天津,15620,15570",
        "总人口(万人)|地区,Region,2016,2017|北京,Beijing,2019,2020|天津,Tientsin,1562,1557",
        "总人口(万人)|地区,2016,2017|北京 Beijing,2019,2020|120000 天津,1562,1557",
    ],
)
def test_every_arrangement_gives_the_same_figures(table):
    assert values(table) == FOUR


def test_sheet_names_give_the_year_the_region_or_the_indicator():
    head = ["地区", "总人口(万人)"]
    by_year = {
        "2016": [head, ["北京", 2019], ["天津", 1562]],
        "2017年": [head, ["北京", 2020], ["天津", 1557]],
    }
    head = ["年份", "总人口(万人)"]
    by_region = {"北京": [head, [2016, 2019], [2017, 2020]], "天津市": [head, [2016, 1562], [2017, 1557]]}
    by_indicator = {
        "说明": [["本表数据来自统计年鉴"]],
        "总人口(万人)": [["地区", 2016, 2017], ["北京", 2019, 2020], ["天津", 1562, 1557]],
    }
    assert [values(xlsx_of(sheets)) for sheets in (by_year, by_region, by_indicator)] == [FOUR] * 3


def test_a_title_that_contradicts_its_sheet_name_wins_with_a_warning():
    reading = read(xlsx_of({"2016": [["人口(2017年)"], ["地区", "总人口(万人)"], ["天津", 1557]]}))
    assert known(reading) == {(TIANJIN, 2017, "population"): 15_570_000}
    assert "different years" in reading.warnings[0]


def test_a_continuation_on_another_sheet_keeps_the_year_unless_it_is_of_another_table():
    first = [["8-1 人口(2017年)"], ["地区", "总人口(万人)"], ["天津", 1557]]
    rest = [["地区", "城镇人口(万人)"], ["天津", 1291]]
    assert (
        values(xlsx_of({"a": first, "b": [["8-1 续表"], *rest]}))[TIANJIN, 2017, "urban_population"]
        == 12_910_000
    )
    assert "which year" in fault(xlsx_of({"a": first, "b": [["8-2 续表"], *rest]}))
    assert "which year" in fault(xlsx_of({"a": first, "b": rest}))


# National figures for 2008, as the National Bureau of Statistics gives them.
WASTE_2008 = {
    (NATION, 2008, "msw_collected"): 154_377_000,
    (NATION, 2008, "msw_treated"): 103_066_000,
    (NATION, 2008, "msw_landfilled"): 84_240_000,
    (NATION, 2008, "msw_composted"): 1_740_000,
    (NATION, 2008, "msw_incinerated"): 15_697_000,
}
PLANTS_AND_CAPACITY = [15437.7, 509, 407, 14, 74, 315153, 253268, 5386, 51606]
TONNAGES = [10306.6, 8424.0, 174.0, 1569.7, 2330.7]
ROUTES = ["卫生填埋", "堆  肥", "焚  烧"]


@pytest.mark.parametrize("write", WRITERS)
def test_the_yearbooks_waste_table_with_words_broken_over_rows(write):
    rows = [
        ["11-34  分地区城市生活垃圾清运和处理情况 (2008年)"],
        [""],
        ["", "生活垃圾", "无害化", "", "", "", "无害化", "", "", ""],
        ["地  区", "清运量", "处理厂数", *ROUTES, "处理能力", *ROUTES],
        ["", "(万吨)", "(座)", "", "", "", "(吨/日)", "", "", ""],
        [""],
        ["全  国", *PLANTS_AND_CAPACITY],
        [""],
        ["11-34  续表"],
        ["", "无害化", "", "", "", "粪  便"],
        ["地  区", "处理量", *ROUTES, "清运量"],
        ["", "(万吨)", "", "", "", "(万吨)"],
        ["全  国", *TONNAGES],
    ]
    assert values(write(rows)) == WASTE_2008


@pytest.mark.parametrize("write", WRITERS)
def test_the_yearbooks_waste_table_in_english_with_merged_groups(write):
    routes = ["Total", "Landfill", "Piling", "Burning"]
    groups = ["Number of Factories for Wastes Treatment (unit)", "Treatment Capacity (ton/day)"]
    groups += ["Volume of Wastes Disposed\n(10 000 tons)"]
    collected = "Consumption Wastes Collected and Transported (10 000 tons)"
    rows = [
        ["11-34 Collection, Transport and Disposal of Consumption Wastes in Cities by Region (2008)"],
        ["Region", collected, *(cell for group in groups for cell in (group, "", "", ""))],
        ["", "", *routes * 3],
        ["National Total", *PLANTS_AND_CAPACITY, *TONNAGES[:4]],
    ]
    merged = [(1, 0, 2, 0), (1, 1, 2, 1), (1, 2, 1, 5), (1, 6, 1, 9), (1, 10, 1, 13)]
    assert values(write(rows, merged)) == WASTE_2008


@pytest.mark.parametrize("mark", ["", "  ", "#", "其中："])
def test_the_same_table_with_indicators_down(mark):
    table = (
        "全国城市生活垃圾|指标,2008|生活垃圾清运量(万吨),15437.7|无害化处理厂数(座),509|{0}卫生填埋,407"
        "|无害化处理能力(吨/日),315153|{0}卫生填埋,253268|无害化处理量(万吨),10306.6|{0}卫生填埋,8424.0"
        "|{0}堆肥,174.0|{0}焚烧,1569.7|粪便清运量(万吨),2330.7|{0}无害化处理量(万吨),903.9"
    )
    assert values(table.format(mark)) == WASTE_2008


def ministry_sheet(title, *body):
    return [
        [title],
        ["National Urban Drainage and Wastewater Treatment in 2020"],
        ["地区名称", "污水排放量", "污水处理厂 Wastewater Treatment Plant", "", "地区名称"],
        ["", "", "处理量", "干污泥\n产生量", ""],
        ["", "(万立方米)", "(万立方米)", "(吨)", ""],
        ["Name of\nRegions", "Annual Quantity of\nWastewater Discharged", "Treated", "Quantity of Dry", ""],
        ["", "(10,000 m³)", "(10,000 m³)", "Sludge Produced (ton)", "Name of Regions"],
        *([name, sewage, 1, sludge, name] for name, sewage, sludge in body),
    ]


def test_a_housing_ministry_workbook():
    provinces = [("河北", 100, 10), ("新疆", 60.1, 6), ("新疆兵团", 10.2, 1)]
    sheets = {
        "目录": [["目录"], ["1-1 城市排水"]],
        "省": ministry_sheet("10-1 2020年全国城市排水和污水处理(按省分列)", *provinces),
        "市": ministry_sheet("10-2 2020年全国城市排水(按城市分列)", provinces[0], ("石家庄市", 40, 4)),
        "县": ministry_sheet("10-3 2020年全国县城排水和污水处理", ("河北", 30, 3)),
    }
    reading = read(xlsx_of(sheets, [(2, 2, 2, 3)]))
    assert reading.faults == []
    (warning,) = reading.warnings
    assert '"污水处理厂处理量" resembles sewage_treated' in warning
    assert known(reading) == {
        ("130100", 2020, "urban_sewage"): 400_000,
        ("130100", 2020, "dry_sludge"): 4,
        (HEBEI, 2020, "urban_sewage"): 1_000_000,
        (HEBEI, 2020, "dry_sludge"): 10,
        (XINJIANG, 2020, "urban_sewage"): 703_000,
        (XINJIANG, 2020, "dry_sludge"): 7,
    }
    notes = "\n".join(reading.notes)
    assert all(word in notes for word in ('"县城"', "added to 新疆", "目录"))


def test_merged_keys_hold_for_each_of_their_rows():
    rows = [["省份", "年份", "总人口(万人)"], ["北京", 2016, 2019], ["", 2017, 2020], ["天津", 2016, 1562]]
    assert values(as_xlsx([*rows, ["天津", 2017, 1557]], [(1, 0, 2, 0)])) == FOUR


def test_a_figure_merged_over_two_provinces_is_given_to_neither():
    rows = [["地区", "年份", "总人口(万人)"], ["四川", 1996, 11430], ["重庆", 1996, ""]]
    (row,) = read(as_xlsx(rows, [(1, 2, 2, 2)])).figures.to_dicts()
    assert row["value"] is None
    assert "merged" in row["fault"]


def test_declared_regions_are_read_by_code_by_name_and_under_their_province():
    city = Region(code="130100", name="石家庄", parent="河北")
    regions = Regions([city, Region(code="LF-7", name="North site", parent="石家庄")])
    assert values(
        "省份,城市,年份,msw_landfilled (t)|河北,石家庄,2017,5|河北,,2017,9|河北,LF-7,2017,2", regions=regions
    ) == {
        ("130100", 2017, "msw_landfilled"): 5,
        (HEBEI, 2017, "msw_landfilled"): 9,
        ("LF-7", 2017, "msw_landfilled"): 2,
    }
    assert '"正定" is not a known region' in fault("省份,城市,年份,msw_landfilled (t)|河北,正定,2017,5")


def test_time_grows_in_step_with_the_rows():
    def seconds(sites):
        regions = Regions(Region(code=f"S{i}", name=f"场{i}", parent="河北") for i in range(sites))
        rows = (f"S{i},{year},{i}.{year}" for i in range(sites) for year in range(2001, 2011))
        table = "region,year,msw_landfilled (t)|" + "|".join(rows)
        start = time.process_time()
        assert read(table, regions=regions).figures.height == sites * 10
        return time.process_time() - start

    assert seconds(1000) < 30 * seconds(100)
