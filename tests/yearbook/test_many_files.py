"""From a folder of files to what the user is told and what is stored."""

from pathlib import Path

import polars as pl
import pytest

from schemas.settings import Settings
from schemas.settings.inputs import Aliases, Hints
from schemas.table import from_rows
from schemas.tables.evidence import Findings, Observations, Vintages
from schemas.tables.findings import Finding
from tests.making import select, settings
from tests.yearbook.support import HEBEI, REGIONS
from wastegas import estimate
from wastegas.inputs.ingest import read_sources
from wastegas.notebook import read_figures
from wastegas.quality.digest import digest
from wastegas.quality.review import cell_faults, review
from wastegas.yearbook import SourceFile, read_file

TOILETS = "地区,年份,公共厕所(座)|河北,2017,5"


def write(name, table):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(table.replace("|", "\n"), "utf-8")
    return name


def reviewed(*tables, chosen=None):
    files = [write(f"{i}.csv", table) for i, table in enumerate(tables)]
    return review(read_figures(files, Settings(), starter=False), chosen or Settings())


def test_cities_need_no_config_and_a_stray_file_does_not_stop_the_inbox(refresh):
    write("data/inbox/a.csv", "城市,年份,卫生填埋量(万吨)|长沙,2019,150|长沙,2020,160|义乌,2020,20")
    write("data/inbox/toilets.csv", TOILETS)
    assert "toilets.csv: it holds no figure" in refresh().partition("Warnings about files")[2]
    cities = select("SELECT region_code, parent_code FROM regions WHERE level = 'city' ORDER BY 1")
    assert cities == [("330700", "330000"), ("330782", "330700"), ("430100", "430000")]
    decayed = "SELECT DISTINCT region_code FROM landfill_methane WHERE method = 'ipcc_fod' ORDER BY 1"
    assert select(decayed) == [("330782",), ("430100",)]


@pytest.mark.parametrize(
    ("source", "changes", "stops"),
    [
        ("data/inbox", {}, False),
        ("data/inbox", {"run.strict": True}, True),
        ("data/inbox/toilets.csv", {}, True),
        ("mixed", {}, False),
        ("idle", {}, True),
    ],
)
def test_where_a_file_of_no_interest_is_a_fault(source, changes, stops):
    for folder in ("data/inbox", "mixed", "idle"):
        write(f"{folder}/toilets.csv", TOILETS)
    write("mixed/waste.csv", "地区,年份,卫生填埋量(万吨)|河北,2017,5")
    batch = read_sources([source], Hints(), settings(changes))
    assert (len(batch.faults), len(batch.warnings)) == (stops, not stops)


def test_a_damaged_or_unclear_file_in_the_inbox_still_stops_it():
    write("data/inbox/cut.xlsx", "PK\x03\x04")
    write("data/inbox/no_year.csv", "地区,卫生填埋量(万吨)|河北,5")
    write("data/inbox/report.pdf", "%PDF-1.7")
    batch = read_sources(["data/inbox"], Hints(), Settings())
    assert [text.partition(".")[0] for text in batch.faults] == ["cut", "no_year"]
    assert "it is a PDF" in batch.warnings[0]


def test_bad_cells_of_one_cause_are_one_message():
    rows = "|".join(f"河北,{year},x{year}" for year in range(2001, 2011))
    name = write("t.csv", f"地区,年份,卫生填埋量(万吨)|{rows}|河北,2011,-1")
    words, negative = cell_faults(read_figures([name], Settings(), False), Settings().region_tree())
    assert 'The same holds for 9 more: C3 ("x2002")' in words
    assert "negative" in negative


def test_every_rule_is_shown_and_the_most_harmful_first():
    revised = [
        Finding(
            "warning", "editions_disagree", f"a (source {a}) replaces b (source 1)", None, year, "population"
        )
        for a in range(2, 22)
        for year in (2001, 2002, 2003)
    ]
    rest = [
        Finding("warning", "recovery_gap", "A gap."),
        Finding("warning", "jump", "A slip.", HEBEI, 1998, "msw_collected"),
        Finding("info", "corrected", "Fine."),
    ]
    assert digest(from_rows(Findings, map(vars, revised + rest)), most=4) == [
        "[jump] A slip.",
        "[recovery_gap] A gap.",
        "[editions_disagree] a (source 2) replaces b (source 1) And 2 more like it (2002–2003).",
        "[editions_disagree] a (source 3) replaces b (source 1) And 2 more like it (2002–2003).",
        "… and 54 more of editions_disagree.",
    ]


def test_an_urban_share_with_the_population_of_another_file_gives_the_urban_population():
    output = reviewed(
        "地区,年份,城镇人口(万人)|河北,2018,4264",
        "地区,年份,总人口(万人)|河北,2017,7400|河北,2018,7500|河北,2019,7500|河北,2020,7500",
        "地区,年份,城镇化率(%)|河北,2016,53|河北,2017,55.5|河北,2018,56|河北,2019,0.57|河北,2020,580",
    )
    urban = output.tables[Observations].filter(indicator="urban_population").sort("year")
    assert urban.select("year", "value", "file", "cell").rows() == [
        (2017, pytest.approx(41_070_000), "2.csv", "C3"),
        (2018, 42_640_000, "0.csv", "C2"),
    ]
    assert urban["printed"][0] == "55.5 % of 7400 万人 (1.csv, C2)"
    assert urban["rounding"][0] == pytest.approx(0.0005 * 74e6 + 5000 * 0.555)
    assert output.tables[Vintages].filter(indicator="urban_population", status="used").height == 2
    told = {(f.rule, f.year) for f in output.findings if f.indicator == "urban_share"}
    assert told == {("not_used", None), ("jump", 2019), ("part_exceeds_whole", 2020)}


def test_a_corrected_share_changes_the_urban_population():
    fix = {"region": "河北", "year": 2017, "indicator": "urban_share", "old_value": 555, "new_value": 55.5}
    chosen = settings({"corrections": [fix | {"reason": "A slip"}]})
    output = reviewed("地区,年份,总人口(人),城镇化率(%)|河北,2017,1000,555", chosen=chosen)
    urban = output.tables[Observations].filter(indicator="urban_population")
    assert urban.select("value", "correction").rows() == [(pytest.approx(555), "A slip")]


def test_the_real_table_of_352_cities_gives_decay(shared):
    path = shared / "data/cities/city_waste_2001_2020.csv"
    # The last five years and the first 13 columns, to keep the test quick.
    table = pl.read_csv(path, encoding="gb18030", infer_schema=False)
    table = table.select(table.columns[:13]).filter(pl.col("Year") > "2015")
    table.write_csv("t.csv")
    chosen = settings(
        {"aliases.units": {"wt": "万吨"}, "sources": [{"match": "t.csv", "ignore": ["黔西南自治州"]}]}
    )
    tables = estimate("t.csv", chosen, starter=False)
    buried = tables["observations"].filter(indicator="msw_landfilled")
    assert buried["region_code"].n_unique() == 351
    by_name = dict(table.filter(Year="2016").select(pl.nth(0, 9)).rows())
    for name, code in {"吉林": "220200", "襄樊": "420600", "莱芜": "371200", "朝阳": "211300"}.items():
        assert buried.filter(region_code=code, year=2016)["printed"].item() == by_name[name]
    assert tables["landfill_methane"].filter(method="ipcc_fod")["region_code"].n_unique() == 351


def test_progress_moves_within_a_long_file_and_ends_at_the_total():
    rows = "|".join(f"河北,{1901 + i % 100},{i // 100}号产值,5" for i in range(5_000))
    long = write("long.csv", f"地区,年份,指标,数值|{rows}|河北,2017,生活垃圾清运量(吨),5")
    steps = []
    batch = read_sources(
        [long, write("t.csv", TOILETS)], Hints(), Settings(), progress=lambda *it: steps.append(it)
    )
    shares = [done / total for done, total in steps]
    assert batch.sources[0].figures["value"].to_list() == [5]
    assert shares == sorted(shares)
    assert len({share for share in shares if 0 < share < 0.5}) >= 4
    assert shares[-1] == 1


@pytest.mark.parametrize(
    "table",
    [
        "地区,年份,厂数(座),卫生填埋量(万吨)|河北,2015,1,1|河北,2016,1,2|河比,2016,1,|河北,2x17,1,|#河北,2018,1,1",
        "地区,指标,2016,2017|河北,卫生填埋量(万吨),1,2|河北,厂数(座),1,|天津,厂数(座),1,1|合计,厂数(座),2,|河比,厂数(座),,1",
        "年份,地区,卫生填埋量(万吨),垃圾填埋的量(万吨)|2015,河北,1,1|2016,河北,2,1|2017,河北,,1",
    ],
    ids=["wide", "years across", "unread heading"],
)
def test_a_refresh_leaves_out_other_figures_but_no_message(table):
    file = SourceFile("t.csv", "t.csv", table.replace("|", "\n").encode())
    whole, short = (read_file(file, Hints(), REGIONS, Aliases(), others=it) for it in (True, False))
    assert short.warnings
    assert (short.faults, short.notes, short.warnings) == (whole.faults, whole.notes, whole.warnings)
    assert short.figures.equals(whole.figures.drop_nulls("indicator"))
