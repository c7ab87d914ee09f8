import re
from pathlib import Path

import pytest

from schemas.places import inbox_path
from schemas.settings.example import example_config
from schemas.words import LANGS
from tests.making import BEIJING, series, settings, write_figures
from wastegas import load_settings

SWITCHED_OFF = re.compile(r"(?m)^#(?=\S)")


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def test_it_makes_the_inbox_and_a_config_that_only_chooses_china(cli):
    told = cli("init")
    assert inbox_path().is_dir()
    assert load_settings() == settings({"ipcc_fod.preset": "china"})
    assert "wastegas refresh --direct" in told
    assert "Warning" not in told


def test_a_second_run_leaves_the_users_files_alone(cli):
    cli("init")
    Path("wastegas.toml").write_text('gwp = "AR6"')
    Path("data/inbox/mine.csv").write_text("mine")
    before = contents()
    assert cli("init").count("Left alone") == 2
    assert contents() == before


@pytest.mark.parametrize("place", ["work", "work/data", "work/data/inbox", "work/wastegas.toml"])
@pytest.mark.parametrize("broken_link", [True, False])
def test_what_is_in_the_way_is_named_and_nothing_is_written(cli, place, broken_link):
    path = Path(place).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    if broken_link:
        path.symlink_to(Path("gone").absolute())
    elif path.suffix:
        path.mkdir()
    else:
        path.write_text("mine")
    before = contents()
    assert f"Left alone: {path} should be" in cli("init", "work", fails=True)
    assert contents() == before


def test_the_folder_starts_from_wastegas_home(cli, monkeypatch):
    assert "change to" in cli("init", "new/here")
    monkeypatch.setenv("WASTEGAS_HOME", "home")
    assert "Work from" not in cli("init")
    assert "set WASTEGAS_HOME" in cli("init", "inner")
    assert {str(it.parent) for it in Path().rglob("wastegas.toml")} == {"new/here", "home", "home/inner"}


def test_a_config_that_would_be_read_instead_is_named(cli, monkeypatch):
    monkeypatch.setenv("WASTEGAS_CONFIG", "other.toml")
    assert "other.toml instead" in cli("init")


def test_in_chinese_the_messages_and_comments_are_chinese_and_stay_so(cli, monkeypatch):
    monkeypatch.setenv("WASTEGAS_LANG", "zh")
    comments = re.findall(r"(?m)^# .*", example_config("zh"))
    assert [it for it in comments + cli("init").split("\n") if it and not re.search("[一-鿿]", it)] == []
    assert load_settings() == settings({"ipcc_fod.preset": "china", "run.lang": "zh"})


def test_it_warns_only_if_china_would_change_the_warehouses_figures(cli, refresh):
    Path("old/data").mkdir(parents=True)
    file = write_figures("a.csv", series(BEIJING, "population", {2020: 2e7}))
    refresh(file)
    assert "release 1 of" in (told := cli("init"))
    assert 'write preset = "ipcc2006"' in told
    assert "Warning" not in cli("init")
    refresh(file)
    Path("wastegas.toml").unlink()
    assert "Warning" not in cli("init")
    Path("old/data/wastegas.duckdb").write_text("damaged")
    assert "could not be read" in cli("init", "old")


@pytest.mark.parametrize("lang", LANGS)
def test_the_commented_settings_are_valid_one_by_one_and_all_together(lang):
    for name, rows in {
        "corrections": "region,year,indicator,old_value,new_value,reason\n北京,2020,population,1,2,A slip\n",
        "regions": "code,name,parent\nX1,某填埋场,北京\n",
        "overrides": "region,parameter,value\n北京,ipcc_fod.k.food,0.3\n",
    }.items():
        Path(f"{name}.csv").write_text(rows, encoding="utf-8")
    text = example_config(lang)
    # A commented heading goes with the lines below it.
    choices = list(re.finditer(r"(?m)^#\[.*(\n#\S.*)*|^#\S.*", text))
    assert len(choices) > 20
    for choice in choices:
        chosen = text[: choice.start()] + SWITCHED_OFF.sub("", choice[0]) + text[choice.end() :]
        Path("one.toml").write_text(chosen, encoding="utf-8")
        assert load_settings("one.toml") != settings({"ipcc_fod.preset": "china", "run.lang": lang}), choice[
            0
        ]
    Path("all.toml").write_text(SWITCHED_OFF.sub("", text), encoding="utf-8")
    assert load_settings("all.toml").run.report_regions == ("四川", "广东")
