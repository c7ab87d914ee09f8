import pickle

import pytest

from schemas.errors import WastegasError
from schemas.vocabulary.cities import cities
from schemas.vocabulary.regions import Region, Regions
from tests.yearbook.support import NATION, REGIONS, fault, known, read, values, xlsx_of

HUNAN, CHANGSHA, LIUYANG, JILIN, JILIN_CITY = "430000", "430100", "430181", "220000", "220200"
BURIED = "卫生填埋量(吨)"


def column(heading, names):
    """A table with a row for each name, whose figures count up from 0."""
    return f"{heading},年份,{BURIED}|" + "|".join(f"{name},2020,{i}" for i, name in enumerate(names.split()))


def codes(table, **options):
    return [code for code, _, _ in values(table, **options)]


def test_the_table_holds_what_the_statistical_yearbook_counts_for_2023():
    # 333 prefecture-level divisions, of which 293 are cities, and 397 county-level cities.
    today = [city for city in cities().values() if not city.until and not city.name.endswith("陵区")]
    prefectures = [city for city in today if city.code.endswith("00")]
    assert len(prefectures) == 333
    assert sum(city.name.endswith("市") for city in prefectures) == 293
    assert len(today) - len(prefectures) == 397


def test_every_city_lies_in_the_province_of_its_code_and_is_found_by_its_full_name():
    for code, city in cities().items():
        assert REGIONS.above(code)[-2:] == [f"{code[:2]}0000", NATION]
        assert REGIONS.find(code) == code
        assert REGIONS.in_year(REGIONS.find(city.name), city.until or 2024) == code
        assert code in REGIONS.candidates(city.name_en) or city.until


@pytest.mark.parametrize(
    ("name", "code"),
    [
        *(
            (name, CHANGSHA)
            for name in ("长沙", "长 沙 市", "CHANGSHA", "Changsha City", "湖南省长沙市", "4301")
        ),
        ('"Changsha, Hunan"', CHANGSHA),
        ("长沙市 Changsha", CHANGSHA),
        ("430100000000", CHANGSHA),
        ("110100", "110000"),
        ("Xi’an", "610100"),
        ("Xian", "610100"),
        ("Huhehaote", "150100"),
        ("Ürümqi", "650100"),
        ("襄樊", "420600"),
        ("毕节地区", "520500"),
        ("522400", "520500"),
        ("莱芜", "371200"),
        ("增城市", "440183"),
        ("凉山州", "513400"),
        ("恩施市", "422801"),
        ("恩施州", "422800"),
        ("朝阳市", "211300"),
    ],
)
def test_names(name, code):
    assert codes(f"地区,年份,{BURIED}|{name},2020,5") == [code]


@pytest.mark.parametrize(
    ("heading", "names", "expected"),
    [
        ("地区", "吉林", "220000"),
        ("城市", "吉林", "220200"),
        ("城市", "辽宁 吉林", "210000 220000"),
        ("地区", "北京 吉林 海南", "110000 220000 460000"),
        ("地区", "长春 吉林", "220100 220200"),
        ("地区", "吉林 长沙", "220200 430100"),
        ("地区", "吉林省 长春 吉林", "220000 220100 220200"),
        ("地区", "吉林 长春市 吉林市", "220000 220100 220200"),
        ("地区", "辽宁 大连 吉林 长春 吉林 四平", "210000 210200 220000 220100 220200 220300"),
        ("地区", "辽宁 大连 吉林 黑龙江", "210000 210200 220000 230000"),
        ("地区", "辽宁 吉林 黑龙江 深圳", "210000 220000 230000 440300"),
        ("城市", "海南 海口 三亚", "460000 460100 460200"),
        ("地区", "西宁 海南 黄南", "630100 632500 632300"),
        ("地区", "海南 海口 青海 西宁 海南", "460000 460100 630000 630100 632500"),
        ("省份,城市", "吉林,吉林", "220200"),
        ("省份,城市", "吉林, 吉林,长春 吉林,吉林", "220000 220100 220200"),
        ("省份,地区", "青海,海南", "632500"),
        ("地区,Region", "吉林省,Jilin 吉林市,Jilin 益阳,Yizhou", "220000 220200 430900"),
        ("代码,地区", "220200,吉林 220000,吉林 211300,朝阳", "220200 220000 211300"),
        ("省份,城市代码", "湖南,430100", "430100"),
        ("省份,地区", "辽宁,朝阳", "211300"),
        ("城市", "朝阳", "211300"),
        ("地区", "铁岭 朝阳", "211200 211300"),
        ("Province,City", "Anhui,Suzhou Jiangsu,Suzhou", "341300 320500"),
        ("City", "Wuxi Suzhou Nantong Hefei Suzhou Wuhu", "320200 320500 320600 340100 341300 340200"),
        ("Region", "Jiangsu Suzhou Anhui Suzhou", "320000 320500 340000 341300"),
        ("地区", "武汉 恩施 仙桃", "420100 422800 429004"),
        ("地区", "武汉 恩施 利川", "420100 422801 422802"),
        ("地级市", "恩施", "422800"),
        ("城市,县级市", "苏州,昆山", "320583"),
        ("省份,城市", "新疆,兵团 新疆, 兵团,石河子", "650000 659001"),
    ],
)
def test_a_name_of_several_places_is_settled_by_what_stands_around_it(heading, names, expected):
    assert codes(column(heading, names)) == expected.split()


@pytest.mark.parametrize(
    ("heading", "names", "why"),
    [
        ("地区", "河北 长沙 吉林", "吉林省 (220000) or 吉林市 (220200)"),
        ("地区", "吉林 长春 四平", "吉林省 (220000) or 吉林市 (220200)"),
        ("地区", "朝阳", "朝阳市 (211300) or 北京市朝阳区"),
        ("地区", "北京 朝阳", "北京市朝阳区"),
        ("地区", "北京 其中：朝阳", "北京市朝阳区"),
        ("省份,地区", "北京,朝阳", "北京市朝阳区"),
        ("省份,城市", "北京,朝阳", "different regions"),
        ("省份,城市", "湖北,长沙", "different regions"),
        ("City", "Suzhou Wuhan", "苏州市 (320500) or 宿州市 (341300)"),
        ("城市", "恩施", "恩施市 (422801)"),
    ],
)
def test_what_nothing_settles_is_refused_with_the_reason(heading, names, why):
    assert why in fault(column(heading, names))


def test_regions_across_the_header_are_settled_too():
    assert codes(f"{BURIED}|年份,长春,吉林|2020,1,2") == ["220100", JILIN_CITY]
    assert codes(f"{BURIED}|年份,湖南,,吉林|,长沙,株洲,吉林市|2020,1,2,3") == [CHANGSHA, "430200", JILIN_CITY]


def test_a_sheet_named_jilin_among_those_of_cities_is_refused():
    table = [["年份", BURIED], [2020, 5]]
    assert "吉林市 (220200)" in fault(xlsx_of({"长春": table, "吉林": table}))
    assert codes(xlsx_of({"辽宁": table, "吉林": table})) == ["210000", JILIN]
    aliased = Regions(aliases={"吉林": JILIN_CITY})
    assert codes(xlsx_of({"长春": table, "吉林": table}), regions=aliased) == ["220100", JILIN_CITY]


@pytest.mark.parametrize("first", ["", "-", "2019"])
def test_a_first_row_without_a_plain_number_is_no_header(first):
    table = f"省份,城市,年份,总人口(万人)|湖南,长沙,2019,{first}|湖南,长沙,2020,7"
    assert values(table)[CHANGSHA, 2020, "population"] == 70_000


def test_a_city_printed_for_its_first_year_only_is_never_its_province():
    head = f"省份,城市,年份,{BURIED}|湖南,长沙,2019,1|湖南,,2020,2|湖南,株洲,2019,3"
    assert codes(f"{head}|湖南,,2020,4") == [CHANGSHA, CHANGSHA, "430200", "430200"]
    assert "the city is blank" in fault(f"{head}|湖南,湘潭,2019,4")


def test_chaohu_is_the_prefecture_until_that_was_abolished():
    assert codes(f"城市,年份,{BURIED}|巢湖,2010,1|巢湖,2012,2") == ["341400", "340181"]


def test_a_city_under_two_names_with_different_figures_gets_neither():
    table = column("城市", "长沙 襄樊 襄阳")
    assert list(known(read(table))) == [(CHANGSHA, 2020, "msw_landfilled")]
    assert '"襄樊" and "襄阳" both name 襄阳市' in read(table).warnings[0]
    assert values(table, ignore=["襄樊"])["420600", 2020, "msw_landfilled"] == 2
    assert codes(f"城市,年份,{BURIED}|襄樊,2009,1|襄阳,2010,2") == ["420600"] * 2
    assert "two different values" in fault(column("城市", "长沙 长沙"))


def test_an_unknown_name_in_a_table_by_city_raises_a_warning():
    reading = read("按城市分列|" + column("地区", "河北 石家庄市 雄安新区"))
    assert (len(known(reading)), reading.faults) == (2, [])
    assert '"雄安新区" is not a known city' in reading.warnings[0]


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("Shan'xi", "Shaanxi"),
        ("Shanxxi", "Shaanxi"),
        ("Sanxi", "Shaanxi"),
        ("Hbei", "Hubei"),
        ("Hbei", "Hebei"),
    ],
)
def test_a_suggestion_never_names_one_of_two_close_provinces_alone(name, right):
    message = REGIONS.explain_unknown(name)
    assert f'"{right}"' in message or "Did you mean" not in message


def test_suggestions():
    assert 'Did you mean "Guangdong"' in REGIONS.explain_unknown("Guandong")
    assert 'Did you mean "Shijiazhuang"?' in REGIONS.explain_unknown("Shijiazhuan")
    assert "Did you mean" not in REGIONS.explain_unknown("石家庄县")


def test_a_tree_holds_only_the_cities_that_it_is_given_and_those_they_lie_in():
    assert len(list(REGIONS)) == 32
    held = pickle.loads(pickle.dumps(REGIONS.holding({LIUYANG, HUNAN, "unknown"})))
    assert [region.code for region in held.below(HUNAN)] == [HUNAN, CHANGSHA, LIUYANG]
    assert (len(list(held)), len(list(REGIONS)), len(list(held.holding([])))) == (34, 32, 32)
    assert held.parts(HUNAN) == held.parts(CHANGSHA) == list(held.wholes(LIUYANG)) == []
    guangzhou = held[held.require("广州", "override")]
    assert (guangzhou.level, guangzhou.climate_zone, guangzhou.belt) == ("city", "tropical_wet", "east")


@pytest.mark.parametrize("code", [CHANGSHA, "CS"])
def test_a_declared_city_takes_the_place_of_the_built_in_one(code):
    site = Region(code="S1", name="北山", parent="长沙市")
    city = Region(code=code, name="长沙", parent="湖南", climate_zone="tropical_wet", level="prefecture")
    regions = Regions([site, city]).holding({LIUYANG})
    assert {regions.find(name) for name in ("长沙", "长沙市", "Changsha", CHANGSHA)} == {code}
    assert [region.code for region in regions.below(HUNAN)] == [HUNAN, code, "S1", LIUYANG]
    assert regions[code].level == "prefecture"
    assert regions["S1"].climate_zone == regions[LIUYANG].climate_zone == "tropical_wet"


def test_a_declared_code_or_name_wins_even_if_it_means_something_else():
    regions = Regions(
        [Region(code=CHANGSHA, name="甲场", parent="河北"), Region(code="D", name="朝阳", parent="北京")]
    )
    assert (regions.find(CHANGSHA), regions.find("长沙"), regions[LIUYANG].parent) == (CHANGSHA, None, HUNAN)
    assert (regions.find("朝阳"), regions.find("朝阳市")) == ("D", "211300")
    assert codes(column("省份,地区", "北京,朝阳 辽宁,朝阳"), regions=regions) == ["D", "211300"]


def test_a_declared_jilin_is_the_city_only_among_cities():
    regions = Regions([Region(code="JL", name="吉林", parent="吉林")])
    assert regions.find("吉林") == JILIN
    assert codes(column("城市", "长春 吉林"), regions=regions) == ["220100", "JL"]


def test_a_built_in_city_is_no_part_beside_regions_that_cover_their_parent():
    halves = [Region(code=code, name=code, parent="湖南", covers_parent=True) for code in "NS"]
    regions = Regions(halves).holding({CHANGSHA})
    assert (regions.parts(HUNAN), regions.children(HUNAN)) == (["N", "S"], ["N", "S", CHANGSHA])


def test_a_region_cannot_lie_in_itself():
    with pytest.raises(WastegasError, match="lies in it"):
        Regions([Region(code=CHANGSHA, name="长沙", parent="浏阳")])
