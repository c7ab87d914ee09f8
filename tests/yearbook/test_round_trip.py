"""A random table, written in a random layout and format, reads back as the same figures."""

from decimal import Decimal
from functools import partial
from itertools import groupby, product

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.yearbook.support import REGIONS, WRITERS, as_csv, known, read, values

MASS = {"万吨": 10_000, "吨": 1, "10 000 tons": 10_000, "kt": 1000}
PEOPLE = {"万人": 10_000, "person": 1}
VOLUME = {"亿立方米": 100_000_000, "10⁴m³": 10_000}
QUANTITIES = [
    ("msw_collected", ["生活垃圾清运量", "Volume of Garbage Disposal"], MASS),
    ("msw_landfilled", ["生活垃圾卫生填埋无害化处理量", "msw_landfilled"], MASS),
    ("population", ["年末常住人口", "总人口 Total Population"], PEOPLE),
    ("urban_sewage", ["污水排放量"], VOLUME),
    ("gas_consumption", ["天然气消费量", "Natural Gas Consumption"], VOLUME),
    (None, ["生活垃圾卫生填埋无害化处理能力"], {"吨/日": 1}),
    (None, ["天然气用气人口"], PEOPLE),
]
AXES = {"region": "地  区", "year": "年份", "indicator": "指标"}
NAMES = [lambda r: r.name, lambda r: "  ".join(r.name), lambda r: r.name_en, lambda r: r.aliases[0]]
FULL_WIDTH = str.maketrans("0123456789.", "０１２３４５６７８９．")
NUMBERS = [
    float,
    str,
    "{:,}".format,
    lambda n: f"{n:,}".replace(",", " "),
    lambda n: f"{n}①".translate(FULL_WIDTH),
]
TEXT_FORMS = [
    partial(as_csv, delimiter="\t", encoding="utf-16", line_end="\r\n"),
    partial(as_csv, encoding="gb18030", line_end="\r"),
]
# Whole numbers near 2000 are the hard case: they look like years.
FIGURES = st.one_of(st.none(), st.integers(1995, 2025).map(Decimal), st.decimals(0, 99_999, places=2))


def some(options, most):
    return st.lists(st.sampled_from(options), min_size=1, max_size=most, unique_by=repr)


@st.composite
def tables(draw):
    """The rows, their merged cells, and the figures that they hold."""

    def pick(options):
        return draw(st.sampled_from(list(options)))

    name, year_form, number_form = pick(NAMES), pick([int, "{}年".format]), pick(NUMBERS)
    printed = {
        "region": {name(region): region.code for region in draw(some(list(REGIONS), 4))},
        "year": {year_form(year): year for year in draw(some(range(1995, 2026), 3))},
        "indicator": {},
    }
    for code, headings, units in draw(some(QUANTITIES, 3)):
        unit = pick(units)
        printed["indicator"][pick(["{}({})", "{}\n（{}）"]).format(pick(headings), unit)] = (
            code,
            units[unit],
        )

    order = draw(st.permutations(list(AXES)))
    in_title = [axis for axis in order[1:] if len(printed[axis]) == 1 and draw(st.booleans())]
    order = [axis for axis in order if axis not in in_title]
    split = draw(st.integers(1, len(order)))
    down, across = order[:split], order[split:]
    columns = list(product(*(printed[axis] for axis in across)))

    rows = [
        [f"{''.join(AXES[axis].split())}：{next(iter(printed[axis]))}".replace("\n", "")] for axis in in_title
    ]
    rows = [["表 8-1"], *rows, [""]] if draw(st.booleans()) else rows
    merged, merge = [], draw(st.booleans())
    for level in range(max(len(across), 1)):
        row = [AXES[axis] if level == 0 else "" for axis in down]
        for _, group in groupby(columns, key=lambda column, level=level: column[: level + 1]):
            first, *rest = group
            if rest and merge:
                merged.append((len(rows), len(row), len(rows), len(row) + len(rest)))
            row += [first[level] if across else "数值", *[""] * len(rest)]
        rows.append(row)

    expected, missing = {}, pick(["", "-", "…", "空"])
    for keys in product(*(printed[axis] for axis in down)):
        row = list(keys)
        for column in columns:
            at = {axis: next(iter(printed[axis])) for axis in in_title} | dict(
                zip(order, keys + column, strict=True)
            )
            code, factor = printed["indicator"][at["indicator"]]
            figure = draw(FIGURES)
            row.append(missing if figure is None else number_form(figure))
            if figure is not None and code:
                expected[printed["region"][at["region"]], printed["year"][at["year"]], code] = float(
                    figure * factor
                )
        rows += [row, [""]] if draw(st.integers(0, 5)) == 5 else [row]
    return [*rows, ["注：2010年数据为估计数。"]], merged, expected


@settings(max_examples=250)
@given(tables().filter(lambda table: table[2]), st.sampled_from(WRITERS + TEXT_FORMS))
def test_a_table_reads_back(table, write):
    rows, merged, expected = table
    assert values(write(rows, merged)) == expected


# Each province with a belt, a city in it and a site. The names are the traps.
PLACES = [
    ("吉林", "220000", "东北", "吉林", "220200", "江南填埋场"),
    ("吉林", "220000", "东北", "长春市", "220100", "三道"),
    ("青海", "630000", "西部", "海南", "632500", "共和县"),
    ("海南", "460000", "东部", "三亚", "460200", "立才"),
    ("辽宁", "210000", "东北", "朝阳", "211300", "喀左"),
    ("江苏", "320000", "东部沿海", "Suzhou", "320500", "七子山"),
    ("浙江", "330000", "东部沿海", "义乌", "330782", "塔山填埋场"),
]
UNRELATED = {
    "公厕(座)": lambda i: 2000 + i,
    "卫生填埋无害化处理能力(吨/日)": lambda i: 500 + i,
    "备注": lambda i: "估计" * (i % 2),
    "序号": lambda i: i + 1,
    "频度": lambda i: "年度",
}


@st.composite
def crowded_tables(draw):
    """A long table with columns that group, refine or say nothing, and its true figures. None: a site's."""
    finer = draw(st.sampled_from([None, "city", "site"]))
    places = draw(st.lists(st.sampled_from(PLACES), min_size=1, max_size=4, unique_by=lambda place: place[0]))
    keys = list(product(places, draw(some(range(2015, 2021), 2))))
    columns = {draw(st.sampled_from(["省份", "Province"])): [place[0] for place, _ in keys]}
    columns["年份"] = [year for _, year in keys]
    if draw(st.booleans()):
        columns[draw(st.sampled_from(["区域", "分组"]))] = [place[2] for place, _ in keys]
    if finer:
        heading = draw(st.sampled_from(["城市", "地区", "名称", "Prefecture-level city"]))
        columns[heading] = [place[3 if finer == "city" else 5] for place, _ in keys]
    for heading in draw(st.lists(st.sampled_from(list(UNRELATED)), max_size=3, unique=True)):
        columns[heading] = [UNRELATED[heading](i) for i in range(len(keys))]
    truth = {}
    for n, (code, headings, _) in enumerate(draw(some(QUANTITIES[:2], 2))):
        columns[f"{headings[0]}(吨)"] = figures = [100 * n + i + 0.5 for i in range(len(keys))]
        for (place, year), figure in zip(keys, figures, strict=True):
            truth[{None: place[1], "city": place[4], "site": None}[finer], year, code] = figure
    order = draw(st.permutations(list(columns)))
    return [order, *map(list, zip(*(columns[heading] for heading in order), strict=True))], truth


@settings(max_examples=150)
@given(crowded_tables(), st.sampled_from([{}, {"region": "全国", "year": 2000}]))
def test_no_figure_is_stored_under_a_wrong_region_year_or_indicator(table, hints):
    rows, truth = table
    reading = read(as_csv(rows), **hints)
    if reading.faults:
        # Only a site, or a name that nothing settles, may be refused.
        assert any(region is None for region, _, _ in truth) or "may be" in reading.faults[0]
    else:
        assert known(reading) == truth


CELLS = [
    "",
    "",
    "地区",
    "年份",
    "指标",
    "单位",
    "数值",
    "北京",
    "新疆",
    "兵团",
    "合计",
    "2017",
    "2018年",
    "5",
    "1,5",
    "-",
    "x",
]
CELLS += [
    "总人口(万人)",
    "卫生填埋",
    "(万吨)",
    "续表",
    "县城",
    "注：",
    "#a",
    "110000",
    "单位：吨",
    "代码",
    "(",
    "\n",
]


@settings(max_examples=250)
@given(st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=5), min_size=1, max_size=7))
def test_any_jumble_gives_unique_figures_or_a_fault(rows):
    reading = read(as_csv(rows))
    assert reading.faults or reading.figures.height
    assert (
        not reading.figures.drop_nulls("indicator")
        .select("region_code", "year", "indicator")
        .is_duplicated()
        .any()
    )
