"""What becomes of a file once it is stored: withdrawn, moved, read anew, or built on."""

import json
import shutil
import subprocess
from pathlib import Path

import duckdb
import pytest

from flows.pipeline import Request
from flows.upkeep import what_if
from schemas.errors import WastegasError
from schemas.words import from_json, worded
from tests.flow.test_refresh import WAREHOUSE, beijing, table
from tests.making import BEIJING, QUICK, select, settings
from tests.services import BIN
from warehouse.sources import warnings_of


def configure(text):
    Path("wastegas.toml").write_text(text, encoding="utf-8")


def without_unit(name, *lines):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text("\n".join(["地区,年份,生活垃圾清运量", *lines]), encoding="utf-8")
    return Path(name)


def alter(*statements):
    WAREHOUSE.chmod(0o644)
    with duckdb.connect(WAREHOUSE) as connection:
        connection.execute(";".join(statements))


def as_if_stored_by_format_1(*more):
    ((options,),) = select("SELECT options FROM sources WHERE source_id = 1")
    kept = json.dumps({key: json.loads(options)[key] for key in ("hints", "aliases", "regions")})
    alter(f"UPDATE store.sources SET options = '{kept}', reading_digest = 'old'", *more)


def test_a_withdrawal_follows_the_content_under_any_name_or_reading(refresh, cli):
    table("data/inbox/good.csv", "天津,2016,90")
    wrong = Path("data/inbox/wrong.csv")
    wrong.write_text("地区,年份,生活垃圾清运量(万吨),某量(万吨)\n北京,2016,800,400\n", encoding="utf-8")
    refresh()
    cli("withdraw", "wrong.csv")
    configure('[aliases.indicators]\n"某量" = "msw_landfilled"')
    wrong.rename("data/inbox/renamed.csv")
    assert "withdrawn, so left out" in refresh()
    assert beijing() is None
    # Read like this, its two columns contradict each other.
    configure('[aliases.indicators]\n"某量" = "msw_collected"')
    assert "renamed.csv: withdrawn, so left out" in refresh()
    cli("withdraw", 2, "--undo")
    assert select(f"SELECT value FROM observations WHERE region_code = '{BEIJING}' ORDER BY 1") == [
        (4e6,),
        (8e6,),
    ]


def test_a_restored_file_wins_wherever_the_folder_lies(refresh, monkeypatch, tmp_path):
    Path("0").mkdir()
    for step, value in enumerate((400, 450, 400)):
        monkeypatch.chdir(shutil.move(tmp_path / str(step), tmp_path / str(step + 1)))
        table("data/inbox/w.csv", f"北京,2016,{value}")
        refresh()
        assert beijing()[0] == value
    assert "No new release" in refresh()


def test_a_file_that_has_gone_follows_its_hints_and_keeps_its_rank(refresh, cli):
    configure('[[sources]]\nmatch = "in/old.csv"\nunit = "吨"')
    old = without_unit("in/old.csv", "北京,2015,300", "北京,2016,400")
    refresh(old, without_unit("new.csv", "北京,2016,450"), "--unit", "万吨")
    shutil.rmtree("in")
    configure('[[sources]]\nmatch = "in/old.csv"\nunit = "万吨"')
    assert "read anew, replacing source 1" in refresh()
    assert (beijing(2015), beijing()) == ((300, "old.csv"), (450, "new.csv"))
    assert "rebuilds to the same" in cli("rebuild")


def test_flags_stay_with_their_file_and_an_unreadable_one_is_named(refresh, cli):
    refresh(without_unit("data/inbox/a.csv", "北京,2016,400"), "--unit", "万吨")
    assert "No new release" in refresh()
    configure('[aliases.regions]\n"津门" = "天津"')
    refresh(table("b.csv", "津门,2016,90"), table("c.csv", "津门,2017,95"))
    configure("")
    message = refresh(fails=True)
    assert "b.csv is stored as source 2, and can no longer be read" in message
    assert "`wastegas withdraw 3`" in message
    cli("withdraw", 2)
    cli("withdraw", 3)
    refresh()
    assert select("SELECT value, file FROM observations") == [(4e6, "a.csv")]
    assert "No other figure is left" in cli("withdraw", 1)
    assert "There are no figures" in refresh(fails=True)


@pytest.mark.parametrize(
    "earlier",
    [
        "UPDATE store.readings SET indicator = 'msw_treated'",
        "UPDATE store.readings SET rounding = 0.5",
        """UPDATE store.sources SET warnings = '["w.csv: a doubt"]'""",
    ],
    ids=["indicator", "rounding", "warnings"],
)
def test_what_an_earlier_reader_stored_is_read_anew(refresh, earlier):
    refresh(without_unit("w.csv", "北京,2016,400"), "--unit", "万吨")
    as_if_stored_by_format_1(earlier)
    assert "read anew, replacing source 1" in refresh()
    assert select("SELECT indicator, value, rounding FROM store.readings WHERE source_id = 2") == [
        ("msw_collected", 4e6, 5000)
    ]


def test_a_what_if_and_a_withdrawal_build_on_the_current_release(refresh, cli):
    refresh(table("a.csv", "北京,2016,400"), table("b.csv", "天津,2016,90"), "--set", "gwp=AR4")
    refresh(table("c.csv", "北京,2016,999"))
    cli("rollback", 1)
    as_if_stored_by_format_1("UPDATE store.readings SET value = 1 WHERE source_id = 1")
    request = Request(WAREHOUSE.resolve(), settings(), [])
    what_if(request, {"burn": {"shift_to_incineration": 0.75}})
    assert select("SELECT DISTINCT file FROM observations ORDER BY 1") == [("a.csv",), ("b.csv",)]
    query = """SELECT gwp_set, waste_t FROM scenarios
        WHERE (scenario, year, region_name) = ('burn', 2030, '北京')"""
    assert select(query) == [("AR4", 1e6)]
    cli("withdraw", "b.csv")
    assert select("SELECT value, file FROM observations") == [(4e6, "a.csv")]
    alter("""UPDATE store.releases SET settings = replace(settings, '"AR4"', '"AR0"')""")
    assert "Give others with --config" in cli("withdraw", "b.csv", "--undo", fails=True)
    with pytest.raises(WastegasError, match="Refresh first"):
        what_if(request, {})


@pytest.mark.services
def test_the_same_by_real_processes():
    def run(*arguments):
        subprocess.run([BIN / "wastegas", *arguments], check=True, capture_output=True, timeout=120)

    configure('[[sources]]\nmatch = "a.csv"\nunit = "吨"')
    gone = without_unit("data/inbox/a.csv", "北京,2016,400")
    table("data/inbox/b.csv", "天津,2016,90")
    run("refresh", *QUICK, "--no-starter")
    run("withdraw", "b.csv")
    gone.unlink()
    configure('[[sources]]\nmatch = "a.csv"\nunit = "万吨"\n[aliases.regions]\n"天津" = "河北"')
    run("refresh", *QUICK, "--no-starter")
    assert select("SELECT value, file FROM observations") == [(4e6, "a.csv")]


def test_warnings_and_bad_cells_are_stored_for_either_language(refresh):
    def told():
        ((english, facts),) = select("SELECT warnings, warning_facts FROM store.sources")
        ((fault,),) = select("SELECT max(fault) FROM store.readings")
        (warning,) = warnings_of({"warnings": english, "warning_facts": facts})
        assert json.loads(english) == [warning]
        return worded(warning, "zh"), worded(from_json(fault, fault), "zh")

    correction = (
        'region = "北京"\nyear = 2017\nindicator = "msw_landfilled"\nold_value = "l2"\nnew_value = 12'
    )
    configure(f'[[corrections]]\n{correction}\nreason = "A slip"')
    table("农村.csv", "北京,2016,11", "北京,2017,l2")
    refresh("农村.csv", "--lang", "zh")
    chinese = told()
    assert chinese[0].startswith("农村.csv：文件名含“农村”")
    assert chinese[1] == "“l2”不是数字"
    as_if_stored_by_format_1(
        "UPDATE store.sources SET warning_facts = NULL",
        """UPDATE store.readings SET fault = '"l2" is not a number' WHERE fault IS NOT NULL""",
    )
    assert told()[1] == '"l2" is not a number'
    assert "source 1, already stored" in refresh("农村.csv")
    assert told() == chinese
