"""What the page says. Expected figures are worked out here from the inputs, or read with SQL."""

import json
import re
from dataclasses import replace
from importlib.resources import files

import jsonschema
import polars as pl
import pytest

from schemas.tables.results import LandfillMethane
from tasks.report import read_release
from tests.report.support import MARKUP, Page, page_of
from warehouse.query import query
from wastegas.report import render_page

# The mass balance: 60 m3 of methane from a tonne, at 16 g to 22.4 litres.
CH4_T_PER_T = 60 * 16 / 22.4 / 1000
LANDFILLED_2024_T = 13_042_000


def national(warehouse, columns, view, where):
    sql = f"SELECT {columns} FROM history.{view} WHERE release_id = 1 AND level = 'nation' AND {where}"
    (row,) = query(warehouse, sql)[1]
    return row


def test_the_opening_states_the_releases_figures(starter):
    where = "year = 2024 AND method = 'ipcc_fod'"
    ch4_t, co2e_t, filled = national(
        starter, "ch4_emitted_t, co2e_t, filled_share", "landfill_methane", where
    )
    low, high = national(starter, "p2_5, p97_5", "uncertainty", f"{where} AND quantity = 'ch4_emitted_t'")
    english, chinese = (page_of(starter, 1, lang).text("opening") for lang in ("en", "zh"))
    assert (
        f"{ch4_t / 1e6:.2f} Mt (95% interval {low / 1e6:.2f}–{high / 1e6:.2f} Mt) of methane in 2024"
        in english
    )
    assert f"{co2e_t / 1e6:.1f} Mt of CO₂ equivalent (AR5" in english
    assert f"{filled:.0%} rests on filled values" in english
    assert f"mass balance method gives {LANDFILLED_2024_T * CH4_T_PER_T / 1e6:.3f} Mt" in english
    total_t, low_t, high_t = national(starter, "co2e_t", "inventory_totals", "year = 2024") + national(
        starter, "p2_5, p97_5", "uncertainty", "year = 2024 AND method = 'inventory' AND quantity = 'co2e_t'"
    )
    stated = f"{total_t / 1e6:.0f} Mt (95% interval {low_t / 1e6:,.0f}–{high_t / 1e6:,.0f} Mt)"
    assert english.startswith(f"Findings China’s waste emitted {stated} of CO₂ equivalent in 2024")
    assert "Left out for lack of data: burning of hazardous waste" in english
    assert "The IPCC discourages it as an emission" in english
    assert "the part that can be recovered" in english
    assert sum(row["value"] for row in page_of(starter, 1).chart_rows("sector", year=2024)) == pytest.approx(
        total_t / 1e6, rel=1e-5
    )
    assert "worked back from a study’s result" in page_of(starter, 1).text("wastewater")
    assert f"{ch4_t / 1e4:.0f} 万吨（95% 区间 {low / 1e4:.0f}–{high / 1e4:.0f} 万吨）" in chinese
    # 554.6 亿 m³ of sewage, and 31.25 m³ of it for one of biogas.
    assert "17.7 亿立方米（污泥比例法，2019 年）" in chinese


def test_the_opening_names_the_largest_provinces(starter):
    sql = """SELECT region_name_en FROM history.landfill_methane WHERE release_id = 1 AND level = 'province'
        AND year = 2024 AND method = 'ipcc_fod' ORDER BY ch4_emitted_t DESC LIMIT 3"""
    named = re.findall(r"(\w+) \(\d+ kt\)", page_of(starter, 1).text("opening"))
    assert named == [name for (name,) in query(starter, sql)[1]]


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
    assert "Hong Kong, Macao and Taiwan are outside" in page_of(starter, 1).text("provinces")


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
    assert "differs from release 1 by +10.00%" in page.text("opening")
    assert "This is the first release" in page_of(starter, 1).text("changes")


def test_without_intervals_it_says_so(starter):
    page = page_of(starter, 2)
    assert "interval" not in page.text("opening")
    assert "no intervals" in page.text("landfill")
    assert "turned off" in page.text("drivers")
    assert {row["low"] for row in page.chart_rows("methane")} == {None}


def test_without_the_nation_it_uses_words_and_no_zeros(one_province):
    page = page_of(one_province, 1)
    assert set(page.specs) == {"map", "ranking", "coverage"}
    for section in ("opening", "landfill", "wastewater", "substitution", "scenarios", "drivers"):
        assert "This release has no national" in page.text(section)
    assert "Hebei: dumped waste is unknown" in page.text("opening")
    assert page.chart_rows("map")[0]["value"].count(None) == 30


def test_with_the_nation_alone_both_methods_are_drawn_and_gaps_stay_open(sparse):
    page = page_of(sparse, 1)
    assert "no figure for any province" in page.text("provinces")
    assert "in 2016 by the first-order decay method" in page.text("opening")
    assert "mass balance method gives 4.29 Mt for 2016" in page.text("opening")
    first, second, third = page.chart_rows("methane", label="Mass balance")
    assert first["run"] != second["run"] == third["run"]


def test_the_chinese_page_has_no_english_words(starter):
    for release_id in (1, 2):
        page = page_of(starter, release_id, "zh")
        prose = " ".join(
            page.tree.xpath("//header//text() | //main//text()[not(ancestor::section/div/table)]")
        )
        drawn = [
            str(value)
            for spec in page.specs.values()
            for row in spec["data"]["values"]
            for key, value in row.items()
            if key in ("label", "amount", "note", "name", "state")
        ]
        views = [text for c in page.choices for v in c["views"] for text in (v["title"], *v["caption"])]
        words = set(re.findall(r"(?<![\w.])[A-Za-z][a-z]+(?![\w.])", " ".join([prose, *drawn, *views])))
        assert words <= {"wastegas", "diff", "trace"}


def test_text_from_files_stays_text(sparse):
    page = page_of(sparse, 2)
    assert len(page.tree.xpath("//script")) == 3
    assert page.tree.xpath("//b | //i | //img") == []
    assert page.table_rows("provinces")[0][:2] == [MARKUP, "<i>pit"]
    assert [MARKUP, "2016", "Municipal waste landfilled", MARKUP] in page.table_rows("evidence")
    assert "<img src=x onerror=alert(1)>.csv" in page.text("changes")


def test_thousands_of_regions_do_not_grow_the_page(sparse):
    release = read_release(sparse, 2)
    methane = release.tables[LandfillMethane]
    sites = methane.filter(region_code="S1").join(pl.DataFrame({"number": range(3000)}), how="cross")
    sites = sites.with_columns(
        region_code=pl.format("X{}", "number"),
        region_name_en=pl.format("Site {}", "number"),
        ch4_emitted_t=pl.col("number") * 1000.0,
    )
    tables = release.tables | {LandfillMethane: pl.concat([methane, sites.drop("number")])}
    page = Page(render_page(replace(release, tables=tables)))
    assert len(page.source) < len(page_of(sparse, 2).source) + 5000
    assert [row[0] for row in page.table_rows("provinces")] == [f"Site {n}" for n in range(2999, 2984, -1)]
    assert "the largest 15 of 3,001" in page.text("provinces")


def test_every_kind_of_chart_is_valid_vega_lite(starter):
    schema = json.loads(files("altair.vegalite.v6.schema").joinpath("vega-lite-schema.json").read_bytes())
    specs = page_of(starter, 1).specs | {"changes": page_of(starter, 2).specs["changes"]}
    kinds = ("methane", "map", "ranking", "ratio-gas-consumption", "ratio-gas-consumption-by-year")
    for name in (*kinds, "drivers-ipcc-fod", "deposits", "coverage", "changes"):
        spec = specs[name] | {"data": {"values": specs[name]["data"]["values"][:1]}}
        assert not any(jsonschema.Draft7Validator(schema).iter_errors(spec)), name
