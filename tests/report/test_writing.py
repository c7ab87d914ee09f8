"""The command, the refresh's step, and the cache of scripts."""

import shutil
from base64 import b64decode
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import vl_convert
from lxml import etree

from schemas.settings.run import RunSettings
from tasks.report import main_chart_uri, write_report
from tests.report.support import Page, page_of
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
    assert "429 万吨" in Page(Path("new/r.html").read_text("utf-8")).text("opening")
    assert {path.name for path in Path("images").iterdir()} >= {"methane.png", "sector.png"}
    assert Path("images/methane.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--release", 9), "There is no release 9"),
        (("--out", "own.duckdb"), "must end in .html"),
        (("--out", "own.duckdb/r.html"), "Cannot write"),
        (("--chart-format", "png"), "needs --charts"),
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
    assert "亿立方米（人口 BOD 法，2016 年）" in Page(path.read_text("utf-8")).text("opening")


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
