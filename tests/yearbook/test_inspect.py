import csv
import io
import json
import re
from pathlib import Path

import pytest

from flows.cli import main
from tests.yearbook.support import OUR_ENGLISH


def test_known_figures_are_in_base_units_and_the_others_as_printed(cli):
    Path("t.csv").write_text("地区,年份,卫生填埋量(万吨),厂数(座)\n河北,2005,6857.11,3", "utf-8")
    lines = [line.split(",")[:6] for line in cli("inspect", "t.csv", "--format", "csv").splitlines()]
    assert lines == [
        ["region_code", "year", "indicator", "label", "value", "unit"],
        ["130000", "2005", "msw_landfilled", "卫生填埋量", "68571100.0", "t"],
        ["130000", "2005", "", "厂数", "3.0", "座"],
    ]


def test_flags_and_the_config_give_what_the_file_lacks(cli):
    Path("t.csv").write_text("年份,进场量\n2005,2", "utf-8")
    Path("c.toml").write_text(
        '[[sources]]\nmatch = "t.*"\nregion = "冀"\n'
        '[aliases.regions]\n"冀" = "河北"\n[aliases.indicators]\n"进场量" = "msw_landfilled"',
        "utf-8",
    )
    assert "Its headings are 进场量" in cli("inspect", "t.csv", fails=True)
    (row,) = json.loads(cli("inspect", "t.csv", "--config", "c.toml", "--unit", "万吨", "--format", "json"))
    assert (row["region_code"], row["indicator"], row["value"]) == ("130000", "msw_landfilled", 20_000)


def test_every_fault_is_told_and_fails_the_command(cli):
    Path("t.csv").write_text("地区,年份,卫生填埋量(万吨)\n河比,2005,1\n北京,2005,l2", "utf-8")
    message = cli("inspect", "t.csv", fails=True)
    assert 'A2: "河比" is not a known region' in message
    assert 'C3: "l2" is not a number (北京, 2005, 卫生填埋量)' in message
    assert "year = 17" in cli("inspect", "t.csv", "--year", "17", fails=True)


def test_faults_and_remarks_come_in_chinese(cli):
    Path("t.csv").write_text("地区,年份,卫生填埋量(万吨),厂数\n合计,2005,1,1\n北京,2005,l2,1", "utf-8")
    assert cli("inspect", "t.csv", "--lang", "zh", fails=True).splitlines() == [
        "t.csv：已跳过小计（1 项）：合计。",
        "t.csv：已跳过无关的列（1 项）：厂数。",
        "t.csv，C3：“l2”不是数字（北京，2005 年，卫生填埋量）。请改正该单元格，或添加一条更正。",
    ]


def test_no_file_of_faults_is_told_in_english(cli):
    told = cli("inspect", Path(__file__).with_name("faults"), "--lang", "zh", fails=True)
    assert told.count("\n") > 20
    assert not re.findall(r"(?:[a-z]+ ){2}[a-z]+", told)


NATIONAL = "--region 全国 --unit "
# File, flags, and one figure as printed in it: region, year, indicator or label, value in base units.
REAL = [
    ("tables/prov_msw_2004_2019.csv", "", "110000 2019 msw_landfilled 2919500"),
    ("tables/prov_population_2000_2019.csv", "", "110000 2017 urban_population 18776555"),
    ("tables/prov_city_gas_2004_2019.csv", "", "110000 2019 city_gas_supply 19243470000"),
    ("tables/prov_energy_consumption_2000_2017.csv", "", "650000 2000 gas_consumption 2344000000"),
    ("tables/nat_msw_2004_2019.csv", NATIONAL + "万吨", "000000 2017 msw_landfilled 120376200"),
    (
        "tables/nat_gas_balance_2000_2018.csv",
        NATIONAL + "亿立方米",
        "000000 2017 gas_consumption 239370000000",
    ),
    (
        "tables/nat_household_energy_2000_2018.csv",
        NATIONAL + "亿立方米",
        "000000 2017 生活天然气消费量 42030000000",
    ),
    ("tables/nat_population_1978_2014.csv", NATIONAL + "万人", "000000 1978 population 962590000"),
    ("portal/nat_msw_2006_2024.xls", "", "000000 2008 msw_landfilled 84240000"),
    ("portal/nat_sanitation_2006_2024.xls", "", "000000 2024 msw_collected 259610000"),
    ("portal/prov_population_2015_2024.csv", "", "110000 2017 population 21940000"),
    ("portal/layout_prov_gdp_1993_2017.csv", "", "650000 1993 地区生产总值 495.25"),
    ("portal/layout_prov_gdp_2015_2019.xls", "", "540000 2015 地区生产总值 1026.39"),
    ("portal/layout_prov_gdp_titles_removed.csv", "--indicator GDP", "110000 2022 GDP 41540.9"),
    ("portal/layout_easyquery_reply.json", "", "450000 2018 地级区划数 14"),
    ("cities/ccsy2024_2-1_population.xlsx", "--year 2023", "650500 2023 population 630000"),
    ("cities/ccsy2024_2-30_gas.xlsx", "--year 2023", "650100 2023 city_gas_supply 3150390000"),
    ("cities/city_waste_panel_2013_2023.csv", "", "460200 2015 msw_landfilled 127800"),
    ("downloads/csy2014_9-9_energy_by_sector_en.csv", "--region 全国", "000000 2012 gas_consumption 1463e8"),
    ("downloads/nat_energy_2000_2025.xlsx", "", "000000 2019 煤炭消费量 401915"),
    ("downloads/prov_msw_2018_by_route.csv", "--year 2018 --unit 万吨", "220000 2018 msw_incinerated 1322e3"),
    ("downloads/prov_msw_collected_1996_2022.xlsx", "", "220000 2022 msw_collected 4357100"),
    ("downloads/prov_population_1949_2024.xlsx", "", "220000 1949 population 10085000"),
    ("downloads/prov_urban_population_2005_2024.xlsx", "", "130000 2024 urban_population 46790000"),
    ("downloads/prov_urban_share_1990_2025.xlsx", "", "110000 2023 urban_share 0.8783"),
    ("../reference/china_btr1_activity.csv", "--region 全国", "000000 2020 domestic_cod_discharged 9189000"),
    ("yearbook/csy2006_4-11_english.xls", "", "610000 2005 Widowed 22421"),
    ("yearbook/csy2013_12-11_sanitation_2012_en.csv", "", "140000 2012 msw_collected 3924000"),
    ("yearbook/csy2022_7-6_chinese.xls", "", "110000 2021 公共安全支出 497.1545"),
    ("yearbook/csy2024_7-6_cnki_encrypted.xls", "", "540000 2023 金融支出 18.85"),
    ("yearbook/rural_yearbook_html_named_xls.xls", "", "000000 2021 地膜使用量 1320306"),
    ("yearbook/st_yearbook_1-7_bilingual_merged.xls", "", "110000 2020 R&D经费内部支出 23265792.6"),
]


@pytest.mark.parametrize(("name", "flags", "figure"), REAL, ids=[name for name, _, _ in REAL])
def test_real_files(capsys, shared, name, flags, figure):
    region, year, what, value = figure.split()
    main(["inspect", str(shared / "data" / name), *flags.split(), "--format", "csv", "--lang", "zh"])
    table, remarks = capsys.readouterr()
    assert not OUR_ENGLISH.search(remarks)
    rows = csv.DictReader(io.StringIO(table))
    here = [row for row in rows if (row["region_code"], row["year"]) == (region, year)]
    assert [float(row["value"]) for row in here if what in (row["indicator"], row["label"])] == [float(value)]


def test_every_cell_of_the_real_waste_table(cli, shared):
    path = shared / "data/tables/prov_msw_2004_2019.csv"
    expected = {
        (row["省份编码"], int(row["年份"]), heading.partition("(")[0]): text
        for row in csv.DictReader(io.StringIO(path.read_text("utf-8-sig")))
        for heading, text in row.items()
        if "(" in heading and text
    }
    rows = json.loads(cli("inspect", path, "--format", "json"))
    assert {(row["region_code"], row["year"], row["label"]): row["printed"] for row in rows} == expected
    for row in rows:
        assert row["value"] == pytest.approx(float(row["printed"]) * (10_000 if row["indicator"] else 1))
