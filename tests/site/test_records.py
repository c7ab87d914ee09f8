from datetime import date, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.errors import WastegasError
from tests.yearbook.support import xlsx_of
from wastegas.site.records import Records
from wastegas.site.records.periods import Period

SHORT_TON = 0.90718474


@pytest.fixture
def read(write):
    def record(text, purpose="predict", encoding="utf-8", **options):
        records = Records(write(text, encoding=encoding), purpose, **options)
        return records.read(records.names[0])

    return record


@pytest.mark.parametrize(
    "text",
    [
        "年份,填埋量(万吨)\n2001年,2.5\n2000年,1.2\n合计,3.7\n",
        "某填埋场\n单位：万吨\n年份,垃圾填埋量\n2000,1.2\n2001,2.5\n",
        "Year,Waste accepted (Gg)\n2000,12\n2001,25\n",
        "year,waste,unit\n2000,12,kt\n2001,25000000,kg\n",
        "年份 Year,填埋量(万吨) Landfilled (10 000 tons)\n2000,1.2\n2001,2.5\n",
        "序号,年份,填埋量/万吨,备注\n1,2000,1.2,试运行\n2,2001,2.5,\n",
        "year,waste_kt,closed\n2000,12,no\n2001,25,yes\n",
        "year,waste\n,kt\n2000,12\n2001,25\n",
        "year,waste (kt/a)\n2000,12\n2001,25\n",
        "date,waste_t,notes\n2000-12-31,12000,\n2001-12-31,25000,\n",
        "year,opening_year,waste_in_place_t\n2000,2000,12000\n2001,2000,37000\n",
    ],
)
def test_deposits_are_read_in_either_language_and_any_unit(read, text):
    assert read(text, encoding="gbk").waste_t == {2000: 12_000, 2001: 25_000}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("year,waste (t/d)\n2019,10\n2020,10", {2019: 3650, 2020: 3660}),
        ("年份,日均填埋量(吨)\n2019,10", {2019: 3650}),
        ("year,waste_t_per_day,operating_days\n2019,10,300", {2019: 3000}),
        ("year,waste (t/month)\n2019,10", {2019: 120}),
        ("year,waste_short_tons\n2019,10", {2019: 10 * SHORT_TON}),
        ("year,waste\n,thousand US tons\n2019,10", {2019: 1e4 * SHORT_TON}),
        ("Unit: short tons\nyear,waste\n2019,10", {2019: 10 * SHORT_TON}),
        ("年份,月份,填埋量(吨)\n2019,12月,5\n2020,1月,6\n,2月,7", {2019: 5, 2020: 13}),
        ("month,waste (吨/日)\n2020年2月,10\nMar 2020,1\n202004,2", {2020: 290 + 31 + 60}),
        ("site,date,waste (t/d)\nA,2019-01-01,1\nA,2019-02-01,1", {2019: 59}),
        ("site,date,waste_t\nA,30/12/2019,1\nA,31/12/2019,2\nA,01/01/2020,4", {2019: 3, 2020: 4}),
        ("start,end,waste_t\n2019-12-22,2020-01-30,40", {2019: 10, 2020: 30}),
        ("start_year,end_year,waste_t\n2018,2019,40", {2018: 40, 2019: 40}),
        ("年份,填埋量(吨)\n2018年至2019年,40\n2020,1", {2018: 40, 2019: 40, 2020: 1}),
        ("opening_year,closure_year,waste (t/a)\n2018,2019,40", {2018: 40, 2019: 40}),
        ("启用年份,封场年份,累计填埋量(万吨)\n2018,2019,4", {2018: 2e4, 2019: 2e4}),
        ("year,waste_t,waste_in_place_t,opened\n2019,5,25,2017", {2017: 10, 2018: 10, 2019: 5}),
        (
            "opened,closed,Waste in Place (t),Waste in Place Year\n2017,2019,10,2018",
            {2017: 5, 2018: 5, 2019: 5},
        ),
        ("year,opened,closed,waste_in_place_t\n2018,2017,2019,10", {2017: 5, 2018: 5, 2019: 5}),
        ("year,waste_t,closure_year\n2017,5,2017\n2018,,", {2017: 5}),
    ],
)
def test_rates_periods_and_totals_become_tonnes_by_year(read, text, expected):
    assert read(text).waste_t == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,waste\n2000,5\n", "no unit of mass"),
        ("year,waste (m3)\n2000,5\n", "no unit of mass"),
        ("year,waste_t,unit\n2000,5,kt\n", "two units"),
        ("year,waste_t,unit\n2000,5,t/d\n", "two units"),
        ("年份,清运量(万吨)\n2000,5\n", "no column of waste"),
        ("year,waste_t\n2000,5\n2001,\n2002,5\n", "B3: no tonnage for 2001"),
        ("month,waste_t\n2000-01,5\n2000-02,\n", "B3: no tonnage for 2000-02"),
        ("year,waste_t\n2000,5\n2002,5\n", "no row for 2001"),
        ("year,waste_t\n2000,5\n2000,5\n", "A3: 2000 stands twice"),
        ("year,waste_t\n2000-2005,5\n2005,5\n", "A3: 2005 overlaps 2000–2005"),
        ("year,waste_t\n2000,-5\n", "negative"),
        ("year,waste_t\n2000,5\n2001,l2\n", 'B3: "l2" is not a number'),
        ("year,waste_t\n2000,5\n201,5\n", "not a year"),
        ("year,waste_t\n2009-10,5\n2010-11,5\n", "fiscal year"),
        ("site,date,waste_t\nA,01/02/2019,5\n", "day or the month first"),
        ("month,waste_t\n2019-13,5\n", "not a year, a month or a date"),
        ("start,end,waste_t\n2019-05-01,2019-04-01,5\n", "before the start"),
        ("start,waste_t\n2019-05-01,5\n", "period_end"),
        ("opened,closed,waste_t\n2000,2005,5\n", "waste_in_place_t"),
        ("opened,closed,waste_in_place_t\n2005,2000,5\n", "before it opens"),
        ("closed,waste_in_place_t\n2005,5\n", "opening_year"),
        ("opened,waste_in_place_t\n2005,5\n", "closure_year"),
        ("opened,closed,waste_in_place_t\n2000,2005,5\n2000,2006,5\n", "B3: this differs"),
        ("site,year,waste_t\n,2000,5\nA,2001,5\n", "A2: the site has no name"),
        ("year,waste_t,ch4_m3\n2000,5,5\n", "ch4_collected_m3"),
        ("year,waste_t,ch4_collected_m3,days\n2001,5,5,366\n", "only 365 days"),
        ("year,waste_t,ch4_collected_m3,days\n2001,5,5,0\n", "in no time"),
        ("year,waste_t,gas_collected_t\n2001,5,5\n", "no unit of volume"),
        ("year,waste_t,oxidation\n2001,5,0.1\n2002,5,10\n", "C2: 0.1 is not a share in per cent"),
        ("year,waste_t,CH4 (%)\n2001,5,140\n", "C2: 140 is not a share"),
        ("year,waste_t,climate\n2001,5,tropic wet\n", "tropical_wet"),
        ("year,waste_t,mean_temperature_c\n2001,5,68\n", "Check its unit"),
    ],
)
def test_doubtful_records_are_refused(read, text, message):
    with pytest.raises(WastegasError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("heading", "m3", "normal"),
    [
        ("gas_collected_m3", 2, False),
        ("填埋气收集量(Nm³/h)", 2 * 8760, True),
        ("填埋气流量(万标方/日)", 2e4 * 365, True),
        ("gas_collected_nm3_per_h", 2 * 8760, True),
        ("LFG Collected (mmscfd)", 2e6 * 365 * 0.0267912, True),
        ("LFG flow scfm", 2 * 525_600 * 0.0267912, True),
    ],
)
def test_gas_is_read_as_a_total_or_a_rate(read, heading, m3, normal):
    gas = read(f"year,waste_t,{heading}\n2000,1,\n2001,1,2\n").gas
    assert (gas.quantity, gas.normal) == ("gas_collected_m3", normal)
    assert gas.values == pytest.approx({2001: m3}, rel=1e-5)


def test_a_row_of_units_may_hold_any_of_them(read):
    record = read("year,waste,gas collected,CH4\n,t/d,Nm3/h,%\n2000,1,,\n2001,1,10,40\n")
    assert record.waste_t == {2000: 366, 2001: 365}
    assert record.gas.values == pytest.approx({2001: 4 * 8760})
    assert read("year,waste,gas collected\nyear,short tons,scfm\n2000,1,\n2001,1,10\n").gas.normal


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("ch4_share", "0.4"),
        ("甲烷浓度(%)", "40"),
        ("Percent Methane", "40"),
        ("CH4 content", "40%"),
        ("CH4%", "40"),
    ],
)
def test_a_methane_share_turns_gas_into_methane(read, heading, cell):
    record = read(f"year,waste_t,gas_collected_m3,{heading}\n2000,1,,\n2001,1,10,{cell}\n2002,1,20,\n")
    assert (record.gas.quantity, record.gas.values) == ("ch4_collected_m3", {2001: 4, 2002: 8})
    assert "nearest period" in " ".join(record.remarks)


@pytest.mark.parametrize(
    ("headings", "cells", "m3", "share"),
    [
        ("ch4_collected_m3,days metered", "100,73", 500, 0.2),
        ("ch4_collected_m3,监测小时数", "100,1752", 500, 0.2),
        ("ch4_collected (m3/d),days", "100,73", 36_500, 0.2),
        ("ch4_collected (m3/h),运行小时", "100,7000", 700_000, 1),
    ],
)
def test_time_metered_scales_a_total_and_operating_time_a_rate(read, headings, cells, m3, share):
    gas = read(f"year,waste_t,{headings}\n2000,1,,\n2001,1,{cells}\n").gas
    assert (gas.values[2001], gas.cover(2001)[2001]) == pytest.approx((m3, share))


def test_months_of_gas_join_in_their_year(read, write):
    write("month,ch4_collected_m3\n2001-01,31\n2001-02,\n2001-04,91\n", "gas.csv")
    gas = read("year,waste_t\n2000,1\n", measured="gas.csv").gas
    assert (gas.values[2001], gas.cover(2001)[2001]) == pytest.approx((2 * 365, 61 / 365))


def test_a_metered_period_keeps_its_share_of_each_year(read):
    head = "opened,closed,waste_in_place_t,period_start,period_end,methane_collected_tonnes_per_year\n"
    gas = read(head + "2000,2003,8,2001-10-01,2003-01-31,70\n2000,2003,8,2003-01-31,2003-12-31,50\n").gas
    assert (gas.quantity, gas.values) == ("ch4_collected_t", pytest.approx({2002: 70, 2003: 50}))
    assert gas.cover(2002) == pytest.approx({2001: 92 / 365, 2002: 1, 2003: 30 / 365})


@given(first=st.dates(date(1990, 1, 1), date(2030, 1, 1)), days=st.integers(0, 2000))
def test_a_period_loses_no_day_between_its_years(first, days):
    cover = Period(first, first + timedelta(days)).cover()
    lengths = {year: (date(year + 1, 1, 1) - date(year, 1, 1)).days for year in cover}
    assert sum(share * lengths[year] for year, share in cover.items()) == pytest.approx(days + 1)


def test_a_workbook_with_dates_and_a_merged_name_is_read():
    book = openpyxl.Workbook()
    for row in (["site", "month", "waste_t"], ["A", date(2020, 1, 1), 5], [None, date(2020, 2, 1), 7]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save("site.xlsx")
    assert Records("site.xlsx", "site").read("A").waste_t == {2020: 12}


@pytest.mark.parametrize(
    ("headings", "a", "b", "names"),
    [
        ("填埋场名称", "甲", "乙", ["甲", "乙"]),
        ("landfill_id,name", "1,X", "2,X", ["1", "2"]),
        ("site,city", "North,P", "North,Q", ["North, P", "North, Q"]),
        ("site", "North", "NORTH.", ["North"]),
        ("city", "P", "Q", ["P", "Q"]),
        ("city", "P", "P", [None]),
        ("id", "1", "2", [None]),
    ],
)
def test_sites_are_told_apart(write, headings, a, b, names):
    assert Records(write(f"{headings},year,waste_t\n{a},2000,1\n{b},2001,1\n"), "site").names == names


def test_a_second_file_is_matched_by_site(write):
    write("site,year,ch4_collected_m3\nb,2001,7\nA,2001,5\nC,2001,9\n", "gas.csv")
    records = Records(write("site,year,waste_t\nA,2000,1\nB,2000,1\n"), "fit", measured="gas.csv")
    assert [records.read(name).gas.values for name in records.names] == [{2001: 5}, {2001: 7}]
    assert records.remarks == ["gas.csv: no deposits are given for C."]
    with pytest.raises(WastegasError, match="no column of sites"):
        Records("site.csv", "fit", measured=write("year,ch4_collected_m3\n2001,7\n", "one.csv"))


def test_a_column_that_is_not_understood_is_named(write):
    records = Records(write("year,waste_t,moisture,notes\n2000,1,0.5,wet\n"), "site")
    assert records.remarks == ["site.csv: these columns are not understood, and are left out: moisture."]


def test_one_of_several_gas_columns_must_be_chosen(read):
    both = "year,waste_t,ch4_collected_kg,gas_collected_m3\n2000,1,500,7\n"
    with pytest.raises(WastegasError, match="--column"):
        read(both)
    gas = read(both, column="ch4_collected_kg").gas
    assert (gas.quantity, gas.values) == ("ch4_collected_t", {2000: 0.5})


@pytest.mark.parametrize(
    ("climate", "zone"),
    [
        ("25,1200", "tropical_wet"),
        ("25,900", "tropical_dry"),
        ("12,650", "temperate_dry"),
        ("-2,400", "temperate_wet"),
    ],
)
def test_the_climate_gives_the_zone(read, climate, zone):
    assert read(f"year,waste_t,mean_temperature_c,precipitation_mm\n2000,1,{climate}\n").zone == zone


def test_a_ledgers_total_and_signatures_are_no_years(write):
    ledger = "运行台账\n序号,年份,填埋量(万吨)\n1,2010年,1\n2,2011年,2\n小计,,3\n合 计,,3\n制表人：,,审核：\n"
    assert Records(write(ledger), "site").read(None).waste_t == {2010: 1e4, 2011: 2e4}


def test_headings_may_stand_in_two_rows(write):
    header = "年份,垃圾,渗滤液,填埋气,\n,填埋量(万吨),处置量(吨),收集量(万m3),甲烷浓度(%)\n"
    records = Records(write(header + "2010,1,7,,\n2011,2,7,3,50\n"), "predict")
    record = records.read(None)
    assert (record.waste_t, record.gas.values) == ({2010: 1e4, 2011: 2e4}, {2011: 1.5e4})
    assert "渗滤液 处置量(吨)" in records.remarks[0]


def test_waste_treated_is_buried_only_if_nothing_else_is(write):
    alone = Records(write("年份,日处理量(吨)\n2010,100\n"), "site")
    assert alone.read(None).waste_t == {2010: 36_500}
    assert "is taken to be buried" in alone.remarks[0]
    beside = Records(write("年份,垃圾处理量(吨),填埋量(吨)\n2010,100,60\n"), "site")
    assert beside.read(None).waste_t == {2010: 60}
    assert "left out: 垃圾处理量(吨)" in beside.remarks[0]


@pytest.mark.parametrize(
    ("heading", "m3"), [("集气量/(万Nm³/a)", 2e4), ("抽气量（m³/h）", 2 * 8760), ("日均收气量(m3)", 730)]
)
def test_gas_drawn_from_the_wells_is_collected(write, heading, m3):
    gas = Records(write(f"年份,填埋量(吨),{heading}\n2010,1,\n2011,1,2\n"), "predict").read(None).gas
    assert (gas.quantity, gas.values) == ("gas_collected_m3", {2011: pytest.approx(m3)})


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("年份,填埋量(吨),产气量(万m3)\n2010,1,\n2011,1,2\n", '"产气量.万m3." may be measured gas'),
        ("项目,2010,2011\n填埋量(吨),1,2\n", "the years run across"),
    ],
)
def test_an_unclear_layout_is_refused_with_its_fix(write, text, advice):
    with pytest.raises(WastegasError, match=advice):
        Records(write(text), "predict")


def test_waste_and_gas_may_have_a_sheet_each():
    waste, gas = (
        [["年份", "填埋量(吨)"], [2010, 1], [2011, 2]],
        [["年份", "甲烷收集量(m3)"], [2011, 3], [2012, 4]],
    )
    power = [["年份", "发电量(度)"], [2011, 5], [2012, 6]]
    Path("a.xlsx").write_bytes(xlsx_of({"发电": power, "气": gas, "垃圾": waste}))
    records = Records("a.xlsx", "predict")
    record = records.read(None)
    assert (record.waste_t, record.gas.values) == ({2010: 1, 2011: 2}, {2011: 3, 2012: 4})
    assert records.remarks == ["These sheets are not used: 发电."]
    for third, fault in (
        (waste, "several sheets hold waste"),
        (gas, "several sheets hold measured gas"),
    ):
        Path("b.xlsx").write_bytes(xlsx_of({"垃圾": waste, "气": gas, "又": third}))
        with pytest.raises(WastegasError, match=fault):
            Records("b.xlsx", "predict")
    Path("c.xlsx").write_bytes(xlsx_of({"垃圾": waste, "气": [["年份", "产气量(m3)"], *gas[1:]]}))
    with pytest.raises(WastegasError, match=r"sheet 气: .* may be measured gas"):
        Records("c.xlsx", "predict")
