"""The page in Chromium. `offline_page` fails a test on any request, console error or warning."""

import re
from pathlib import Path

import pytest
from lxml import etree

from tests.browser import browser, offline_page  # noqa: F401
from tests.report.support import MARKUP, page_of, publish

pytestmark = pytest.mark.browser
READY = "body[data-ready=true]"


@pytest.fixture
def visit(offline_page):  # noqa: F811
    def load(source, width=1100):
        Path("r.html").write_text(source, "utf-8")
        offline_page.set_viewport_size({"width": width, "height": 900})
        offline_page.goto(Path("r.html").resolve().as_uri())
        offline_page.wait_for_selector(READY)
        return offline_page

    return load


def texts(page, chart):
    return page.locator(f"[data-chart={chart}] svg text").all_text_contents()


def unfolded(page):
    for summary in page.locator("section > details > summary").all():
        summary.click()
    page.wait_for_function("() => [...document.querySelectorAll('.plot')].every(plot => plot.firstChild)")
    page.wait_for_selector(READY)
    return page


def overflowing(page):
    return page.evaluate("""() => [...document.querySelectorAll("html, .listing")]
        .filter(element => element.scrollWidth > element.clientWidth).map(element => element.innerText)""")


@pytest.mark.parametrize("width", [1100, 360])
@pytest.mark.parametrize(
    ("warehouse", "release_id", "lang", "region"),
    [
        ("starter", 1, "en", None),
        ("starter", 2, "zh", None),
        ("starter", 2, "en", None),
        ("starter", 1, "en", "西藏"),
        ("sichuan", 2, "zh", "四川"),
        ("sichuan", 1, "en", "四川"),
        ("sparse", 1, "zh", None),
        ("one_province", 1, "en", None),
    ],
)
def test_every_chart_is_drawn_and_fits(visit, request, warehouse, release_id, lang, region, width):
    report = page_of(request.getfixturevalue(warehouse), release_id, lang, region)
    page = unfolded(visit(report.source, width))
    drawings = page.evaluate("""() => [...document.querySelectorAll(".plot > svg")].map(svg => [
        svg.querySelectorAll(".role-mark > *").length,
        svg.viewBox.baseVal.width - svg.parentNode.clientWidth,
    ])""")
    assert len(drawings) == page.locator("figure").count() > 0
    assert all(marks > 0 and abs(excess_px) <= 8 for marks, excess_px in drawings), drawings
    assert not re.search("NaN|undefined|null", " ".join(page.locator("svg text").all_text_contents()))
    assert overflowing(page) == []


def test_charts_follow_the_window(visit, starter):
    page = visit(page_of(starter, 1).source)
    page.set_viewport_size({"width": 400, "height": 800})
    page.wait_for_function("() => document.querySelector('.plot > svg')?.viewBox.baseVal.width < 400")
    page.wait_for_selector(READY)
    assert overflowing(page) == []


def test_the_selectors_change_the_map_the_ranking_and_what_is_saved(visit, starter):
    page = visit(page_of(starter, 1, "zh").source)
    page.select_option("[name=measure]", label="填埋甲烷排放量（质量平衡法）")
    assert page.locator("[name=year] option").all_text_contents() == [str(y) for y in range(2005, 2010)]
    page.select_option("[name=year]", "2008")
    page.wait_for_selector(READY)
    view = page_of(starter, 1, "zh").view("填埋甲烷排放量（质量平衡法）", 2008)
    largest = f"{max(filter(None, view['columns']['value'])):.1f}"
    for chart in ("map", "ranking"):
        assert (
            page.inner_text(f"[data-chart={chart}] h3") == "2008 年填埋甲烷排放量（质量平衡法），单位：万吨"
        )
        assert "31 个省份中 30 个有数值" in page.text_content(f"[data-chart={chart}] figcaption")
        assert texts(page, chart).count("无数据") == 1
        assert largest in texts(page, chart)
    names = [text for text in texts(page, "ranking") if re.fullmatch(r"\D+", text) and text != "无数据"]
    assert (names[0], names[-1]) == ("广东", "西藏")

    with page.expect_download() as saved:
        page.click("[data-chart=map] button[value=svg]")
    assert saved.value.suggested_filename == "map.svg"
    words = set(etree.parse(saved.value.path()).getroot().itertext())
    assert {view["title"], largest, "无数据", "来源：wastegas 第 1 版。"} <= words
    with page.expect_download() as saved:
        page.click("[data-chart=methane] button[value=png]")
    assert saved.value.path().read_bytes().startswith(b"\x89PNG")


def test_a_selector_shows_each_of_its_charts_with_its_table_and_the_page_is_short(visit, starter):
    report = page_of(starter, 1)
    page, shown = visit(report.source), set()
    assert page.evaluate("document.documentElement.scrollHeight") < 5000
    for figure in unfolded(page).locator("figure:has(> select)").all():
        for name in figure.locator("option").evaluate_all("options => options.map(option => option.value)"):
            figure.locator("select").select_option(name)
            page.wait_for_selector(READY)
            assert figure.locator("h3").text_content() == report.specs[name]["title"]["text"]
            assert figure.locator("figcaption").text_content() == " ".join(report.captions[name])
            assert figure.locator(".role-mark > *").count()
            assert figure.locator("tbody tr").count() == (name != "coverage") * len(report.chart_rows(name))
            shown.add(name)
    assert {"ratio-gas-consumption-by-year", "drivers-mass-balance", "coverage"} <= shown


def test_every_measure_can_be_shown_in_its_first_year(visit, starter):
    report = page_of(starter, 1)
    page = visit(report.source)
    for choice in report.choices:
        page.select_option("[name=measure]", label=choice["label"])
        page.select_option("[name=year]", index=0)
        page.wait_for_selector(READY)
        assert page.inner_text("[data-chart=map] h3") == choice["views"][0]["title"]


def test_print_keeps_the_charts_and_drops_the_controls(visit, starter):
    page = unfolded(visit(page_of(starter, 1).source))
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 670, "height": 1000})
    assert page.locator("button:visible, select:visible, nav:visible").count() == 0
    assert page.locator(".plot > svg:visible").count() == page.locator("figure").count()
    assert overflowing(page) == []


def test_names_from_files_stay_text(visit, sparse):
    page = visit(page_of(sparse, 2).source)
    assert page.locator("#injected, img").count() == 0
    assert MARKUP in page.text_content("#provinces")
    page = visit(page_of(sparse, 2, "en", "S1").source)
    assert page.locator("#injected, img").count() == 0
    assert MARKUP in page.inner_text("[data-chart=sector] h3")


def test_a_scenarios_name_stays_text_in_legend_and_tooltip(visit, tmp_path):
    publish(tmp_path / "w.duckdb", {"uncertainty.draws": 0, "scenarios.__proto__.growth_per_year": 0.1})
    source = page_of(tmp_path / "w.duckdb", 1).source
    assert "“__proto__”" in texts(visit(source), "scenarios")
    # The settings allow no markup in a name today, and the page must not depend on that.
    page = visit(source.replace("“__proto__", r"“\u003cb id=injected\u003e"))
    page.locator("[data-chart=scenarios] .mark-symbol.role-mark path[aria-label*=injected]").last.hover()
    assert "“<b id=injected>”" in page.inner_text("#vg-tooltip-element")
    assert page.locator("#injected").count() == 0
