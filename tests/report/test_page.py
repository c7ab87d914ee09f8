"""What the page says. Expected figures are worked out here from the inputs, or read with SQL."""

import json
import re
import shutil
from importlib.resources import files

import duckdb
import jsonschema
import pytest

from tests.report.support import MARKUP, page_of
from warehouse.query import query

# The mass balance: 60 m3 of methane from a tonne, at 16 g to 22.4 litres.
CH4_T_PER_T = 60 * 16 / 22.4 / 1000
LANDFILLED_2024_T = 13_042_000


def national(warehouse, columns, view, where):
    sql = f"SELECT {columns} FROM history.{view} WHERE release_id = 1 AND level = 'nation' AND {where}"
    (row,) = query(warehouse, sql)[1]
    return row


def test_the_page_opens_with_the_total_and_states_each_sources_figures(starter):
    total_t, filled = national(starter, "co2e_t, filled_share", "inventory_totals", "year = 2024")
    low_t, high_t = national(
        starter, "p2_5, p97_5", "uncertainty", "year = 2024 AND method = 'inventory' AND quantity = 'co2e_t'"
    )
    english, chinese = (page_of(starter, 1, lang) for lang in ("en", "zh"))
    stated = f"{total_t / 1e6:.0f} Mt (95% interval {low_t / 1e6:,.0f}–{high_t / 1e6:,.0f} Mt)"
    assert english.text("opening").startswith(f"China’s waste emitted {stated} of CO₂ equivalent in 2024")
    assert "Left out for lack of data: burning of hazardous waste" in english.text("opening")
    assert f"{filled:.0%} rests on filled values" in english.text("opening")
    assert "AR5" in english.text("reading")
    assert (
        "Not estimated: 5.C Burning, under Waste, 5.D.2 Industrial wastewater."
        in english.specs["sector"]["title"]["subtitle"]
    )
    drawn = english.chart_rows("sector", year=2024)
    assert sum(row["value"] for row in drawn) == pytest.approx(total_t / 1e6, rel=1e-5)

    where = "year = 2024 AND method = 'ipcc_fod'"
    ch4_t, co2e_t, filled = national(
        starter, "ch4_emitted_t, co2e_t, filled_share", "landfill_methane", where
    )
    low, high = national(starter, "p2_5, p97_5", "uncertainty", f"{where} AND quantity = 'ch4_emitted_t'")
    landfill = english.text("landfill")
    assert f"{ch4_t / 1e6:.2f} Mt (95% interval {low / 1e6:.2f}–{high / 1e6:.2f} Mt) for 2024" in landfill
    assert english.table_rows("sector")[0][:2] == ["5.A Landfills and dumps", f"{co2e_t / 1e6:.1f} Mt"]
    assert f"First-order decay, {filled:.0%} in 2024" in landfill
    assert f"Mass balance gives {LANDFILLED_2024_T * CH4_T_PER_T / 1e6:.3f} Mt" in landfill
    assert "the IPCC discourages as an emission" in landfill
    assert "the part that can be recovered" in english.text("substitution")
    assert "worked back from a study’s result" in " ".join(english.captions["wastewater-biogas-by-year"])
    assert f"{ch4_t / 1e4:.0f} 万吨（95% 区间 {low / 1e4:.0f}–{high / 1e4:.0f} 万吨）" in chinese.text(
        "landfill"
    )
    # 554.6 亿 m³ of sewage, and 31.25 m³ of it for one of biogas.
    assert "17.7 亿立方米（污泥比例法，2019 年）" in chinese.text("wastewater")


def test_provinces_are_ranked_in_all_and_per_person(starter):
    sql = """SELECT region_name_en, co2e_t, 1000 * co2e_t / value FROM history.inventory_totals
        JOIN history.method_estimates USING (release_id, region_name_en, level, year)
        WHERE (release_id, level, year) = (1, 'province', 2024)
        AND (method, quantity) = ('domestic_n2o', 'population')"""
    rows, page = query(starter, sql)[1], page_of(starter, 1)
    for column, unit in ((1, "Mt"), (2, "kg per person")):
        named = re.findall(rf"(\w+) \([\d.]+ {unit}\)", page.text("opening"))
        assert named == [row[0] for row in sorted(rows, key=lambda row: -row[column])[:3]]
    view = page.view("Waste sector per person, CO₂ equivalent", 2024)
    shown = dict(zip(page.chart_rows("map")[0]["name"], view["columns"]["value"], strict=True))
    assert shown == pytest.approx({name: kg for name, _, kg in rows}, rel=5e-3)


def test_charts_of_a_kind_share_one_figure_and_no_caption_is_repeated(starter):
    page = page_of(starter, 1)
    for section, prefix in (("substitution", "ratio-"), ("drivers", "drivers-")):
        (figure,) = page.tree.get_element_by_id(section).xpath(".//figure")
        offered = figure.xpath("./select/option/@value")
        assert len(offered) > 1
        assert offered == [name for name in page.specs if name.startswith(prefix)]
    # The ranking's caption is the map's, and is hidden on a screen.
    captions = page.tree.xpath("//figure[@data-chart != 'ranking']/figcaption/text()")
    assert len(set(captions)) == len(captions) > 5


@pytest.mark.parametrize(
    ("chart", "label", "year", "method", "quantity", "size"),
    [
        ("methane", "Mass balance", 2010, "mass_balance", "ch4_emitted_t", 1e6),
        ("methane", "Decay tail, baseline scenario", 2060, "scenario:baseline", "ch4_emitted_t", 1e6),
        ("scenarios", "Mitigation", 2040, "scenario:mitigation", "ch4_emitted_t", 1e6),
        ("wastewater-biogas", "Sludge ratio", 2019, "sludge_ratio", "biogas_m3", 1e9),
        ("wastewater-emitted-by-year", "IPCC pathways", 2017, "ipcc_pathways", "ch4_emitted_t", 1e6),
        (
            "ratio-gas-consumption",
            "Landfill: mass balance",
            2019,
            "mass_balance",
            "ratio_gas_consumption",
            0.01,
        ),
    ],
)
def test_each_figure_is_drawn_with_its_own_interval(starter, chart, label, year, method, quantity, size):
    where = f"year = {year} AND method = '{method}' AND quantity = '{quantity}'"
    (row,) = page_of(starter, 1).chart_rows(chart, label=label, year=year)
    expected = national(starter, "p2_5, p97_5", "uncertainty", where)
    assert (row["low"] * size, row["high"] * size) == pytest.approx(expected, rel=1e-5)
    assert row["low"] < row["value"] < row["high"]


def test_a_ratio_shows_its_recoverable_part(starter):
    rows = page_of(starter, 1).chart_rows("ratio-household-gas-consumption", label="Landfill: mass balance")
    assert [row["part"] for row in rows] == pytest.approx([rows[0]["value"] / 2], rel=1e-5)


def test_provinces_keep_their_own_figures_and_the_missing_stay_missing(starter):
    view = page_of(starter, 1).view("Landfill methane emitted (mass balance)", 2009)
    names = page_of(starter, 1).chart_rows("map")[0]["name"]
    sql = """SELECT region_name_en, value FROM observations
        WHERE indicator = 'msw_landfilled' AND year = 2009 AND level = 'province'"""
    expected = {name: waste_t * CH4_T_PER_T / 1000 for name, waste_t in query(starter, sql)[1]}
    shown = dict(zip(names, view["columns"]["value"], strict=True))
    assert shown.pop("Tibet") is None
    assert shown == pytest.approx(expected, rel=5e-3)
    assert view["title"].endswith("2009 (kt)")
    assert view["caption"] == ["Provinces with a figure: 30 of 31."]


def test_every_province_has_a_tile_of_its_own(starter):
    (tiles,) = page_of(starter, 1).chart_rows("map")
    assert len(set(zip(tiles["column"], tiles["row"], strict=True))) == 31
    assert "Hong Kong, Macao and Taiwan are outside" in page_of(starter, 1).text("reading")


def test_filled_and_circular_provincial_figures_are_marked(starter):
    page = page_of(starter, 1)
    assert set(page.view("Landfill methane emitted (first-order decay)", 2000)["columns"]["marks"]) == {"*"}
    circular = page.view("Wastewater biogas (sludge ratio)", 2017)
    assert "".join(circular["columns"]["marks"]) == "†"
    assert "worked back" in circular["caption"][-1]


def test_coverage_tells_reported_from_filled(starter, one_province):
    (tibet,) = page_of(starter, 1).chart_rows("coverage", name="Tibet")
    states = dict(zip(tibet["year"], tibet["state"], strict=True))
    assert [states[year] for year in (1990, 2006, 2009)] == [
        "Filled: interpolated or extended",
        "Reported",
        "Filled: share of national total",
    ]
    (shared_out,) = page_of(starter, 1).chart_rows("deposits", year=2024, label="Sanitary landfill, filled")
    assert shared_out["value"] == pytest.approx(LANDFILLED_2024_T / 1e6)
    assert ["Municipal waste landfilled", "2002, 2004–2024", "2006–2007", "2005, 2008–2009"] in page_of(
        starter, 1
    ).table_rows("coverage")
    assert set(page_of(one_province, 1).chart_rows("coverage", name="Beijing")[0]["state"]) == {"Missing"}


def test_changes_show_what_moved_and_why(starter):
    page = page_of(starter, 2)
    moves = {row[0]: row[-1] for row in page.table_rows("changes")}
    assert moves["Landfill methane emitted (mass balance)"] == "+10.00%"
    assert moves["Landfill methane emitted (first-order decay)"] == "none"
    # AR6 gives methane 27, against the 28 of AR5.
    assert moves["Landfill CO₂ equivalent (first-order decay)"] == "−3.57%"
    assert ["gwp", "AR5", "AR6"] in page.table_rows("changes")
    drawn = page.chart_rows("changes", label="Landfill methane emitted (mass balance)")
    assert [row["value"] for row in drawn] == pytest.approx([10] * 22)
    before_t, after_t = query(
        starter,
        """SELECT co2e_t FROM history.inventory_totals
        WHERE level = 'nation' AND year = 2024 ORDER BY release_id""",
    )[1]
    assert f"differs from release 1 by −{1 - after_t[0] / before_t[0]:.2%}" in page.text("opening")
    assert "This is the first release" in page_of(starter, 1).text("changes")


def test_without_intervals_it_says_so(starter):
    page = page_of(starter, 2)
    assert "interval" not in page.text("opening")
    assert "no intervals" in page.text("reading")
    assert "turned off" in page.text("drivers")
    assert {row["low"] for row in page.chart_rows("methane")} == {None}


def test_without_the_nation_it_uses_words_and_no_zeros(one_province):
    page = page_of(one_province, 1)
    assert set(page.specs) == {"map", "ranking", "coverage"}
    for section in ("opening", "sector", "landfill", "wastewater", "substitution", "scenarios", "drivers"):
        assert "This release has no" in page.text(section)
    assert re.search("are Hebei .* Only 1 of the 31 .* dumped waste is unknown", page.text("opening"))
    assert page.chart_rows("map")[0]["value"].count(None) == 30


def test_with_the_nation_alone_both_methods_are_drawn_and_gaps_stay_open(sparse):
    page = page_of(sparse, 1)
    assert "no figure for any province" in page.text("provinces")
    assert re.search("First-order decay gives [0-9.]+ Mt for 2016", page.text("landfill"))
    assert "Mass balance gives 4.29 Mt for 2016" in page.text("landfill")
    first, second, third = page.chart_rows("methane", label="Mass balance")
    assert first["run"] != second["run"] == third["run"]


@pytest.mark.parametrize(("release_id", "region"), [(1, None), (2, None), (1, "西藏"), (2, "西藏")])
def test_the_chinese_page_has_no_english_words(starter, release_id, region):
    page = page_of(starter, release_id, "zh", region)
    # These tables hold the names of files and settings.
    kept = "not(ancestor::table[ancestor::section[@id='changes' or @id='evidence']])"
    prose = page.tree.xpath(f"//header//text() | //main//text()[{kept}]")
    drawn = [
        str(value)
        for spec in page.specs.values()
        for row in spec["data"]["values"]
        for key, value in row.items()
        if key in ("label", "amount", "note", "name", "state")
    ]
    views = [text for c in page.choices for v in c["views"] for text in (v["title"], *v["caption"])]
    captions = [line for spec in page.specs.values() for line in spec["title"]["subtitle"]]
    words = re.findall(r"(?<![\w.])[A-Za-z][a-z]+(?![\w.])", " ".join([*prose, *drawn, *views, *captions]))
    assert set(words) <= {"wastegas", "diff", "trace"}


def test_findings_are_in_the_pages_language(starter):
    english, chinese = (
        [row[1] for row in page_of(starter, 1, lang).table_rows("evidence") if len(row) == 2]
        for lang in ("en", "zh")
    )
    assert any("no figure for" in message for message in english)
    assert not any("no figure for" in message for message in chinese)
    assert len(english) == len(chinese)


def test_text_from_files_stays_text(sparse):
    page = page_of(sparse, 2)
    assert len(page.tree.xpath("//script")) == 3
    assert page.tree.xpath("//b | //i | //img") == []
    assert page.table_rows("provinces")[0][:2] == [MARKUP, "<i>pit"]
    assert [MARKUP, "2016", "Municipal waste landfilled", MARKUP] in page.table_rows("evidence")
    assert "<img src=x onerror=alert(1)>.csv" in page.text("changes")


def test_thousands_of_regions_do_not_grow_the_page(sparse, tmp_path):
    with duckdb.connect(crowded := shutil.copy(sparse, tmp_path / "crowded.duckdb")) as connection:
        connection.execute(
            """INSERT INTO history.landfill_methane SELECT old.* REPLACE (
                'X' || n AS region_code, 'Site ' || n AS region_name_en, n * 1000 AS ch4_emitted_t)
            FROM history.landfill_methane old, range(3000) t(n) WHERE region_code = 'S1' AND year = 2016"""
        ).complete()
    page = page_of(crowded, 2)
    assert len(page.source) < len(page_of(sparse, 2).source) + 5000
    assert [row[0] for row in page.table_rows("provinces")] == [f"Site {n}" for n in range(2999, 2984, -1)]
    assert "the largest 15 of 3,001" in page.text("provinces")


def test_every_kind_of_chart_is_valid_vega_lite(starter):
    schema = json.loads(files("altair.vegalite.v6.schema").joinpath("vega-lite-schema.json").read_bytes())
    specs = page_of(starter, 1).specs | {"changes": page_of(starter, 2).specs["changes"]}
    kinds = ("methane", "map", "ranking", "ratio-gas-consumption", "ratio-gas-consumption-by-year")
    for name in (*kinds, "drivers-ipcc-fod", "deposits", "coverage", "changes", "total"):
        spec = specs[name] | {"data": {"values": specs[name]["data"]["values"][:1]}}
        assert not any(jsonschema.Draft7Validator(schema).iter_errors(spec)), name
