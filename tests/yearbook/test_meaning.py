import pytest

from schemas.vocabulary.indicators import INDICATORS
from tests.yearbook.support import HEBEI, known, read, values


def indicator_of(heading, title=""):
    reading = read(f'{title}|地区,年份,"{heading}"|河北,2017,5')
    assert reading.faults == []
    return reading.figures["indicator"].item()


@pytest.mark.parametrize("indicator", INDICATORS.values(), ids=INDICATORS)
def test_codes_and_both_names_are_headings(indicator):
    for name in (indicator.code, indicator.name, indicator.name_en, f"{indicator.name} {indicator.name_en}"):
        assert values(f"地区,年份,{name} ({indicator.unit})|河北,2017,5") == {
            (HEBEI, 2017, indicator.code): 5
        }


@pytest.mark.parametrize(
    ("heading", "title", "code"),
    [
        ("城市生活垃圾清运量①（万吨）", "", "msw_collected"),
        ("生活垃圾\n清运量\n(万吨)\nVolume of Garbage\n(10 000 tons)", "", "msw_collected"),
        ("Volume of Garbage Disposal (10 000 tons)", "", "msw_collected"),
        ("清运量(万吨)", "城市市容环境卫生", "msw_collected"),
        ("生活垃圾清运量(万吨)", "工业固体废物和生活垃圾", "msw_collected"),
        ("垃圾填埋量(10⁴t)", "", "msw_landfilled"),
        ("msw_landfilled_t", "", "msw_landfilled"),
        ("焚烧", "生活垃圾无害化处理量(万吨)", "msw_incinerated"),
        ("合计", "生活垃圾无害化处理量(万吨)", "msw_treated"),
        ("总人口(年末)(万人)", "分地区人口的城乡构成和出生率", "population"),
        ("Total Population (year-end) (10 000 persons)", "Urban and Rural Population", "population"),
        ("人口数(万人)", "分地区城镇人口", "urban_population"),
        ("城镇生活污水中COD排放量(万吨)", "", "domestic_cod_discharged"),
        ("生活\nCOD\n排放量(万吨)", "", "domestic_cod_discharged"),
        ("天然气(亿立方米)", "生活能源消费量", "household_gas_consumption"),
        ("天然气消费量(亿立方米)", "生活能源消费量", "household_gas_consumption"),
        ("Total population (million)", "", "population"),
        ("城镇人口比重(%)", "", "urban_share"),
        ("常住人口城镇化率(%)", "", "urban_share"),
        ("生活垃圾卫生填埋场处理量(万吨)", "", "msw_landfilled"),
        ("生活污水化学需氧量(万吨)", "", "domestic_cod_discharged"),
        ("消费量(亿立方米)", "天然气平衡表", "gas_consumption"),
        ("生活消费(亿立方米)", "天然气平衡表", "household_gas_consumption"),
        ("供气总量(万立方米)", "全国城市天然气", "city_gas_supply"),
    ],
)
def test_official_spellings(heading, title, code):
    assert indicator_of(heading, title) == code


@pytest.mark.parametrize(
    ("heading", "title"),
    [
        ("生活垃圾卫生填埋无害化处理能力(吨/日)", ""),
        ("卫生填埋(座)", "生活垃圾"),
        ("卫生填埋", "生活垃圾无害化处理能力"),
        ("生活垃圾清运量(吨/日)", ""),
        ("生活垃圾处理量(万吨)", ""),
        ("粪便无害化处理量(万吨)", "生活垃圾"),
        ("焚烧量(万吨)", ""),
        ("填埋量(万吨)", "危险废物处置"),
        ("工业天然气消费总量(亿立方米)", ""),
        ("天然气消费量(亿立方米)", "规模以上工业企业能源消费"),
        ("供气总量(万立方米)", "城市人工煤气"),
        ("天然气用气人口(万人)", ""),
        ("15岁及以上人口(人)", ""),
        ("户籍人口城镇化率(%)", ""),
        ("常住人口(万人)", "人口数(市辖区)"),
        ("城镇人口", "单位：%"),
        ("人口数(万人)", "分地区老年人口"),
        ("年末总人口(万人)", "户籍人口"),
        ("Population (person)", "Data are from the 1% sample survey. The sampling fraction is 1.325%."),
        ("总人口(人)", "本表是全国人口变动情况抽样调查样本数据，抽样比为0.8‰。"),
        ("农业COD排放量(万吨)", ""),
        ("化学需氧量(万吨)", ""),
        ("生活垃圾清运量(万吨)", "全国县城市容环境卫生"),
        ("农村生活垃圾清运量(万吨)", ""),
        ("生活垃圾清运量(万吨)", "2017年1-6月"),
        ("年末总人口(万人)", "数据库：主要城市年度数据"),
        ("污水排放量(万立方米)", "County Seat Drainage"),
    ],
)
def test_lookalikes_are_of_no_interest(heading, title):
    assert indicator_of(heading, title) is None


@pytest.mark.parametrize(
    "table",
    [
        "地区,年份,城市,,县城,|,,道路(公里),生活垃圾清运量(万吨),道路(公里),生活垃圾清运量(万吨)|河北,2017,1,5,2,3",
        "地区,年份,范围,生活垃圾清运量(万吨)|河北,2017,城市,5|河北,2017,县城,3",
        "地区,年份,生活垃圾清运量(万吨)|县城|河北,2017,3|城市|河北,2017,5",
        "河北省|指标,2017|城市|生活垃圾清运量(万吨),5|县城|环卫|生活垃圾清运量(万吨),3",
    ],
)
def test_county_towns_beside_cities_are_left_out(table):
    assert values(table) == {(HEBEI, 2017, "msw_collected"): 50_000}


def test_a_group_that_is_not_merged_still_governs_its_columns():
    people = "单位：万人|地区,年份,乡村人口,,城镇人口,|,,比重(%),人口数,比重(%),人口数|河北,2017,40,2,60,3"
    assert values(people) == {(HEBEI, 2017, "urban_population"): 30_000, (HEBEI, 2017, "urban_share"): 0.6}
    gas = (
        "地区,年份,管道长度(公里),,全年供气总量,,用气人口(万人),|,,人工煤气,天然气,人工煤气(m3),天然气(m3),人工煤气,天然气"
        "|河北,2017,1,2,3,4,5,6"
    )
    assert values(gas) == {(HEBEI, 2017, "city_gas_supply"): 4}
    assert values("环境卫生|地区,年份,建筑垃圾,|,,车辆(台),清运量(万吨)|河北,2017,1,2") == {}
    routes = "地区,年份,生活垃圾无害化处理量(吨),生物处理,焚烧|河北,2017,3,1,2"
    assert values(routes)[HEBEI, 2017, "msw_incinerated"] == 2


@pytest.mark.parametrize("heading", ["msw_colected", "生活垃圾清远量"])
def test_a_slip_in_a_name_raises_a_warning(heading):
    assert "resembles msw_collected" in read(f"地区,年份,{heading}(吨)|河北,2017,5").warnings[0]


def test_a_file_name_that_says_county_is_not_believed_but_raises_a_warning():
    reading = read("地区,年份,生活垃圾清运量(万吨)|河北,2017,5", name="县城.csv")
    assert known(reading) == {(HEBEI, 2017, "msw_collected"): 50_000}
    assert '"县城"' in reading.warnings[0]


@pytest.mark.parametrize(
    "header", ["地区,年份,生活垃圾清运量(万顿)", ",,规划目标|地区,年份,生活垃圾清运量(万吨)"]
)
def test_a_known_heading_with_something_unknown_is_not_read_and_not_dropped_in_silence(header):
    reading = read(f"{header}|河北,2017,5")
    assert known(reading) == {}
    assert "resembles msw_collected" in reading.warnings[0]


def test_a_known_heading_in_a_unit_of_another_kind_raises_a_warning():
    reading = read("地区,年份,天然气消费量(万吨)|河北,2017,5")
    assert known(reading) == {}
    assert "is in 万吨" in reading.warnings[0]


def test_an_alias_names_an_indicator():
    table = "地区,年份,进场 垃圾量(吨)|河北,2017,5"
    assert known(read(table)) == {}
    assert values(table, aliases={"进场垃圾量": "msw_landfilled"}) == {(HEBEI, 2017, "msw_landfilled"): 5}


def test_columns_of_no_interest_are_counted_and_kept_as_printed():
    reading = read("地区,年份,库存变化(万吨),面积,总人口(万人)|河北,2017,-2.5,abc,5")
    assert reading.figures.select("indicator", "value", "printed_unit").row(0) == (None, -2.5, "万吨")
    assert reading.faults + reading.warnings == []
    assert "columns of no interest (1): 库存变化" in reading.notes[0]
