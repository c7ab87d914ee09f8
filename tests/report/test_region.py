"""A region's report. Expected figures are worked out here from the inputs, or read with SQL."""

import re

import pytest

from tasks.report import read_release
from tests.making import write_figures
from tests.report.support import MARKUP, PEOPLE, page_of, publish, waste
from warehouse.query import query
from wastegas.report.narrowing import table_gains


def totals(warehouse, year, where="true"):
    sql = f"""SELECT region_code, co2e_t FROM history.inventory_totals
        WHERE release_id = 1 AND year = {year} AND {where}"""
    return dict(query(warehouse, sql)[1])


def interval(warehouse, release_id, code, year, method="inventory"):
    sql = f"""SELECT p2_5, p97_5 FROM history.uncertainty WHERE quantity = 'co2e_t'
        AND (release_id, region_code, year, method) = ({release_id}, '{code}', {year}, '{method}')"""
    return query(warehouse, sql)[1][0]


def test_a_province_has_its_total_trend_rank_and_share(starter):
    page, now = page_of(starter, 1, "en", "Sichuan"), totals(starter, 2024)
    own_t, (low_t, high_t) = now["510000"], interval(starter, 1, "510000", 2024)
    stated = f"{own_t / 1e6:.1f} Mt (95% interval {low_t / 1e6:#.3g}–{high_t / 1e6:.3g} Mt)"
    rank = sorted(totals(starter, 2024, "level = 'province'").values(), reverse=True).index(own_t) + 1
    for words in (
        f"Sichuan’s waste emitted {stated} of CO₂ equivalent in 2024",
        f"{own_t / totals(starter, 2014)['510000'] - 1:.0%} above that of 2014",
        f"ranks {rank} of 31 provinces",
        f"It has {own_t / now['000000']:.1%} of China’s emissions",
    ):
        assert words in page.text("opening")
    (drawn,) = page.chart_rows("total", year=2024)
    assert [drawn[end] * 1e6 for end in ("low", "value", "high")] == pytest.approx(
        [low_t, own_t, high_t], 1e-5
    )
    sql = """SELECT ch4_emitted_t FROM history.scenarios
        WHERE (release_id, region_code, year, scenario) = (1, '510000', 2040, 'growth')"""
    (growth,) = page.chart_rows("scenarios", label="Growth", year=2040)
    assert growth["value"] * 1000 == pytest.approx(query(starter, sql)[1][0][0], 1e-5)


def test_a_city_is_ranked_only_among_totals_that_cover_the_same(sichuan):
    page, now = page_of(sichuan, 1, "en", "自贡"), totals(sichuan, 2019)
    per_person = {code: now[code] / PEOPLE[code] for code in ("510100", "510300")}
    assert per_person["510300"] > per_person["510100"]
    for words in (
        f"That is {per_person['510300'] * 1000:.0f} kg per person.",
        "Zigong ranks 2 of 2 cities in Sichuan. Per person, it ranks 1 of 2.",
        "Another 2 have no total that covers the same categories",
        "It has no share of Sichuan’s emissions",
    ):
        assert words in page.text("opening")
    (bars,) = page.chart_rows("ranking")
    assert (bars["name"], bars["is_own"]) == (["Chengdu", "Zigong"], [False, True])
    shares = {row[0].split()[0]: row[3] for row in page.table_rows("sector")}
    # Its dumped waste is unknown, and it has 2 of the province's 80 million people.
    assert (shares["5.A"], shares["5.D.1"]) == ("not comparable", "2.5%")
    assert "Mianyang has no rank" in page_of(sichuan, 1, "en", "绵阳").text("opening")


def test_a_province_lists_its_cities_and_says_what_they_lack(sichuan):
    page = page_of(sichuan, 1, "en", "四川")
    assert [row[0] for row in page.table_rows("within")] == [
        "Chengdu",
        "Mianyang",
        "Zigong",
        "Aba Prefecture",
    ]
    assert "† The totals of Aba Prefecture cover other things than the rest" in page.text("within")
    assert page.table_rows("within")[0][1] == f"{totals(sichuan, 2019)['510100'] / 1000:,.0f} kt"
    assert re.search("other things than Sichuan’s .*dumped waste is unknown", page.text("within"))
    assert "Share" not in page.text("within")
    assert "It has no share, since this release has no total for China in 2019" in page.text("opening")


def test_a_category_that_ends_is_missing_and_no_fall(sichuan):
    page = page_of(sichuan, 1, "en", "四川")
    runs = {row["year"]: row["run"] for row in page.chart_rows("total")}
    assert runs[2015] != runs[2016] == runs[2019]
    assert "that of 2016" in page.text("opening")
    assert ["1.A.1.a Burning municipal waste, under Energy", "not estimated"] in [
        row[:2] for row in page.table_rows("sector")
    ]
    assert re.search("to add what is missing: .*burning of municipal waste", page.text("opening"))


def test_zeros_beside_missing_categories_are_no_total(sichuan):
    opening = page_of(sichuan, 1, "en", "513200").text("opening")
    assert opening.startswith("Aba Prefecture has no usable total for 2019")
    assert "rank" not in opening


def test_inputs_are_told_as_reported_or_filled(sichuan):
    rows = {name: cells for name, *cells in page_of(sichuan, 1, "en", "四川").table_rows("inputs")}
    assert rows["Population"] == ["2015, 2019", "2016–2018 (interpolated)"]
    assert rows["Municipal waste incinerated"] == ["2004–2015", "—"]
    assert rows["Municipal waste landfilled"][0] == "2004–2015"
    assert "2016–2019" in rows["Municipal waste landfilled"][1]
    assert rows["Natural gas consumption"] == ["—", "—"]


def test_the_table_named_narrows_the_interval_as_foretold(sichuan):
    best = table_gains(read_release(sichuan, 1, "四川"))[0]
    # The deposit of 2019 gives no methane before 2020.
    assert (best.table, best.years["msw_landfilled"]) == ("provincial_waste", {2016, 2017, 2018})
    for method, foretold in (("inventory", best.of_total), ("inventory:5.A", best.of_categories["5.A"])):
        (low, high), (new_low, new_high) = (interval(sichuan, n, "510000", 2019, method) for n in (1, 2))
        assert foretold == pytest.approx(1 - (new_high - new_low) / (high - low), rel=0.35)
    assert "next is “城市生活垃圾清运和处理情况” (NBS" in page_of(sichuan, 1, "en", "四川").text("opening")
    assert "provincial_waste" not in [gain.table for gain in table_gains(read_release(sichuan, 2, "四川"))]


def test_a_table_that_is_blank_for_the_region_is_not_asked_for_again(starter):
    best = table_gains(read_release(starter, 1, "西藏"))[0]
    # The other 30 provinces have 2005, 2008 and 2009.
    assert (best.table, best.years["msw_landfilled"]) == ("provincial_waste", {2004, *range(2010, 2024)})


def test_it_says_when_a_factor_rules_the_interval_or_there_is_none(starter, sichuan):
    assert "domestic wastewater, which no table narrows" in page_of(starter, 1, "en", "Sichuan").text(
        "opening"
    )
    assert "domestic wastewater, which" not in page_of(sichuan, 1, "en", "云南").text("opening")
    assert "cannot be ranked" in page_of(starter, 2, "en", "Sichuan").text("advice")


def test_a_declared_regions_name_stays_text(sparse):
    page = page_of(sparse, 2, "en", "S1")
    assert page.tree.findtext(".//h1") == f"Greenhouse gases from waste in {MARKUP}"
    assert len(page.tree.xpath("//script")) == 3
    assert page.tree.xpath("//b | //i | //img") == []
    assert "no figure per person" in page.text("opening")


def test_a_province_that_its_parts_make_up_is_advised_on_their_figures(tmp_path):
    rows = [*waste("A", range(2006, 2020), 1e6), *waste("B", range(2006, 2015), 1e6)]
    parts = [{"code": c, "name": c, "parent": "湖南", "level": "city", "covers_parent": True} for c in "AB"]
    settings = {"uncertainty.draws": 200, "regions": parts, "scenario_end_year": 2025}
    publish(tmp_path / "w.duckdb", settings, write_figures("a.csv", rows).resolve(), starter=False)
    (gain,) = table_gains(read_release(tmp_path / "w.duckdb", 1, "湖南"))
    assert (gain.table, gain.years["msw_landfilled"]) == ("city_waste", {2015, 2016, 2017, 2018})
    assert table_gains(read_release(tmp_path / "w.duckdb", 1, "A")) == []
