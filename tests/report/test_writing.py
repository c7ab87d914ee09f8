"""The command, the refresh's step, and the cache of scripts."""

import lzma
import re
import shutil
from base64 import b64decode
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import vl_convert
from lxml import etree

from schemas.settings.run import RunSettings
from schemas.words import worded
from tasks.report import main_chart_uri, read_release, report_path, write_report
from tests.report.support import Page, page_of
from tests.storage import formats
from warehouse.query import query
from wastegas.report import chart_images
from wastegas.report.bundle import vega_scripts


@pytest.fixture
def own(sparse, tmp_path):
    return Path(shutil.copy(sparse, tmp_path / "own.duckdb"))


def test_the_command_writes_the_current_release_beside_the_warehouse(cli, own):
    path = own.with_name("own-release-2-en.html")
    assert str(path) in cli("report", "--warehouse", own)
    assert "Release 2" in Page(path.read_text("utf-8")).tree.findtext(".//title")


def test_the_command_takes_a_release_a_language_and_a_folder_for_charts(cli, own):
    flags = ("--release", 1, "--lang", "zh", "--out", "new/r.html", "--charts", "images")
    cli("report", "--warehouse", own, *flags, "--chart-format", "png")
    assert "429 万吨" in Page(Path("new/r.html").read_text("utf-8")).text("landfill")
    assert {path.name for path in Path("images").iterdir()} >= {"methane.png", "sector.png"}
    assert Path("images/methane.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--release", 9), "There is no release 9"),
        (("--out", "own.duckdb"), "must end in .html"),
        (("--out", "own.duckdb/r.html"), "Cannot write"),
        (("--chart-format", "png"), "needs --charts"),
        (("--chart-format", "png", "--lang", "zh"), "需要与 --charts 同用"),
        (("--region", "Hebbei"), 'Did you mean "Hebei"'),
        (("--region", "朝阳"), "is the name of several regions"),
        (("--region", " "), "the region is empty"),
        (("--region", "四川"), 'release 2 has no figure for "四川"'),
        (("--region", "成都", "--lang", "zh"), "第 2 版没有“成都”的数值"),
        (("--region", "S1", "--release", 1), "is not a known region"),
    ],
)
def test_a_mistake_gives_a_message_and_writes_nothing(cli, own, flags, message):
    before = own.read_bytes()
    assert message in cli("report", "--warehouse", own, *flags, fails=True)
    assert list(own.parent.iterdir()) == [own]
    assert own.read_bytes() == before


def test_a_refresh_writes_the_report_and_names_it(cli, tmp_path):
    Path("t.csv").write_text("region,year,indicator,value,unit\n全国,2016,population,13.8,亿人\n", "utf-8")
    summary = cli("refresh", "t.csv", "--direct", "--no-starter", "--set", "run.report_lang=zh")
    path = tmp_path / "data" / "wastegas-release-1-zh.html"
    assert str(path) in summary
    assert "亿立方米（人口 BOD 法，2016 年）" in Page(path.read_text("utf-8")).text("wastewater")


def test_a_region_goes_by_any_of_its_names_and_the_nation_is_one(cli, own, monkeypatch):
    monkeypatch.setenv("WASTEGAS_LANG", "zh")
    for name in ("河北", "河北省", "hebei", "130000", "全国"):
        assert "已将第 2 版的报告写入" in cli("report", "--warehouse", own, "--region", name)
    written = {path.name: path.read_text("utf-8") for path in own.parent.glob("*.html")}
    assert written == {
        "own-release-2-130000-zh.html": page_of(own, 2, "zh", "河北").source,
        "own-release-2-zh.html": page_of(own, 2, "zh").source,
    }


def test_any_code_gives_a_safe_name_of_its_own():
    codes = [
        "a/b",
        "a:b",
        "A/B",
        "ab",
        "../..",
        "CON",
        "en",
        "x" * 300,
        "x" * 301,
        "长沙",
        "510000",
        "000000",
    ]
    paths = [report_path(Path("data/w.duckdb"), 1, "en", code) for code in codes]
    assert len({path.name.casefold() for path in paths}) == len(codes)
    assert {path.parent for path in paths} == {Path("data")}
    assert all(re.fullmatch(r"[\w-]{1,70}\.html", path.name) for path in paths)


def test_a_regions_charts_do_not_replace_the_nations(cli, own):
    cli("report", "--warehouse", own, "--region", "河北", "--charts", "images")
    names = [path.name for path in Path("images").iterdir()]
    assert "130000-sector.svg" in names
    assert all(name.startswith("130000-") for name in names)


def test_a_refresh_writes_its_regions_reports_and_says_why_one_is_lacking(own):
    told = write_report(own, 2, RunSettings(report_regions=("河北", "Nowhere", "Hebei", "全国")))
    nation, hebei, nowhere = told.splitlines()
    assert [Path(nation).name, Path(hebei).name] == ["own-release-2-en.html", "own-release-2-130000-en.html"]
    assert set(own.parent.iterdir()) == {own, Path(nation), Path(hebei)}
    assert re.match('not written for "Nowhere", though the release is published. run.report_regions', nowhere)
    assert "“Nowhere”的报告未生成" in worded(told, "zh")


def test_a_release_of_format_1_has_its_reports(tmp_path):
    sample = Path(formats.__file__).with_name("format-1.duckdb.xz")
    (old := tmp_path / "old.duckdb").write_bytes(lzma.decompress(sample.read_bytes()))
    ((name, ch4_t),) = query(
        old,
        """SELECT region_name_en, ch4_emitted_t FROM landfill_methane
        WHERE level = 'province' AND method = 'ipcc_fod' ORDER BY year DESC, ch4_emitted_t DESC LIMIT 1""",
    )[1]
    assert re.search(f"highest landfill emissions in \\d+ are {name}", page_of(old, None).text("opening"))
    page = page_of(old, None, "en", name)
    assert page.text("opening").startswith(f"{name}’s landfills emitted {ch4_t:.1f} t")
    assert "before wastegas covered the whole sector" in page.text("sector")


def test_the_released_images_keep_their_names_and_subjects(starter):
    names = {"map", "ranking", "ranking-per-person", "drivers-ipcc-fod", "ratio-gas-consumption-by-year"}
    images = chart_images(read_release(starter, 1), only=names)
    assert set(images) == names
    assert b"Landfill methane emitted (first-order decay), 2024" in images["map"]
    assert b"per person" in images["ranking-per-person"]


def test_the_report_can_be_turned_off(own):
    assert write_report(own, 2, RunSettings(report=False)) is None
    assert list(own.parent.iterdir()) == [own]


def test_a_report_that_cannot_be_written_does_not_fail_the_refresh(own):
    (blocked := own.with_name("own-release-2-en.html")).mkdir()
    assert write_report(own, 2, RunSettings()).startswith("not written (")
    assert set(own.parent.iterdir()) == {own, blocked}


def test_simultaneous_refreshes_leave_one_whole_report(own, sparse):
    with ThreadPoolExecutor(3) as pool:
        (path,) = set(pool.map(lambda _: write_report(own, 2, RunSettings()), range(3)))
    assert set(own.parent.iterdir()) == {own, Path(path)}
    assert Path(path).read_text("utf-8") == page_of(sparse, 2).source


def test_the_main_chart_is_an_svg_in_a_data_uri(sparse, one_province):
    kind, _, encoded = main_chart_uri(sparse, 1, RunSettings()).partition(",")
    assert kind == "data:image/svg+xml;base64"
    assert "Methane emitted by China’s landfills" in etree.fromstring(b64decode(encoded)).itertext()
    assert main_chart_uri(one_province, 1, RunSettings()) is None


@pytest.fixture
def bundled(monkeypatch, tmp_path):
    """Counts the times that the scripts are bundled."""
    calls = []
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(vl_convert, "javascript_bundle", lambda: calls.append(1) or "vega\n= 'é'")
    return calls


def test_scripts_are_bundled_once_and_again_if_the_cache_is_damaged(bundled):
    assert [vega_scripts(), vega_scripts()] == ["vega\n= 'é'"] * 2
    assert len(bundled) == 1
    (cached,) = Path("cache/wastegas").iterdir()
    cached.write_bytes(cached.read_bytes()[:-2])
    assert [vega_scripts(), vega_scripts()] == ["vega\n= 'é'"] * 2
    assert len(bundled) == 2


def test_scripts_need_no_cache(bundled):
    Path("cache").write_text("A file where the folder should be.")
    assert vega_scripts() == "vega\n= 'é'"
