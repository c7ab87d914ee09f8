"""A direct refresh: what it reads, what it refuses, and which figure wins."""

import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from schemas.errors import WastegasError
from schemas.table import from_rows, validate
from schemas.tables.evidence import Findings
from schemas.tables.results import LandfillFractions
from tests.making import BEIJING, NATION, QUICK, select, series, unwrapped, write_figures

WAREHOUSE = Path("data/wastegas.duckdb")
HEADER = "地区,年份,生活垃圾卫生填埋无害化处理量(万吨)\n"


def table(name, *lines):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(HEADER + "\n".join(lines) + "\n", encoding="utf-8")
    return name


def beijing(year=2016):
    found = select(
        f"SELECT value / 1e4, file FROM observations WHERE region_code = '{BEIJING}' AND year = {year}"
    )
    return found[0] if found else None


def test_the_inbox_is_read_and_the_summary_says_what_happened(cli):
    table("data/inbox/waste.csv", "北京,2016,472.8", "东部地区,2016,999")
    Path("data/inbox/.DS_Store").write_bytes(b"\0")
    summary = cli("refresh", *QUICK)
    for expected in (
        "Published release 1",
        "waste.csv: 1 figure",
        "东部地区",
        ".DS_Store",
        "ipcc_fod",
        str(WAREHOUSE.resolve()),
    ):
        assert expected in summary
    assert beijing() == (472.8, "waste.csv")
    assert "全国" in cli(*shlex.split(summary.partition("Try:")[2])[1:])


def test_all_faults_come_in_one_go_and_nothing_is_stored(refresh):
    refresh(table("good.csv", "北京,2015,1"))
    before = WAREHOUSE.read_bytes()
    bad = table(
        "bad.csv",
        "河北,2016,l23.4",
        "山西,2016,-5",
        "北平,2016,3",
        "天津,2016,1",
        "天津,2016,2",
        "上海,2099,2",
    )
    Path("other.csv").write_text("地区,年份,生产总值(亿元)\n北京,2016,5\n", encoding="utf-8")
    message = refresh(bad, "other.csv", "absent.csv", fails=True)
    for expected in (
        'bad.csv, C2: "l23.4"',
        "C3",
        "北平",
        "C6",
        "has not begun",
        "other.csv: it holds no",
        "absent.csv",
        "Nothing was stored",
    ):
        assert expected in message
    assert WAREHOUSE.read_bytes() == before


def test_a_mistake_gives_no_traceback_and_a_direct_run_needs_no_prefect():
    code = "import sys; from flows.cli import main\ntry: main(['refresh', '--direct', '--no-starter'])\n"
    code += "finally: print('prefect' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "False\n")
    assert done.stderr.startswith("There are no figures")
    assert not WAREHOUSE.exists()


def test_an_archive_may_hold_other_files_but_not_only_those(refresh):
    with zipfile.ZipFile("book.zip", "w") as archive:
        archive.writestr("gdp.csv", "地区,年份,生产总值(亿元)\n北京,2016,5\n")
    assert "book.zip: it holds no" in refresh("book.zip", fails=True)
    with zipfile.ZipFile("book.zip", "a") as archive:
        archive.writestr("waste.csv", HEADER + "北京,2016,5\n")
    assert "book.zip/gdp.csv: passed over" in refresh("book.zip")
    assert beijing() == (5, "book.zip/waste.csv")


def test_missing_facts_come_from_flags_or_the_config_and_a_new_reading_replaces_the_old(refresh):
    Path("nat.csv").write_text("年份,生活垃圾清运量\n2016,20362\n", encoding="utf-8")
    assert "--unit" in refresh("nat.csv", "--region", "全国", fails=True)
    refresh("nat.csv", "--region", "北京", "--unit", "吨")
    Path("wastegas.toml").write_text(
        '[[sources]]\nmatch = "nat*"\nregion = "全国"\nunit = "万吨"', encoding="utf-8"
    )
    assert "replacing source 1" in refresh("nat.csv")
    assert select("SELECT region_code, value FROM observations") == [(NATION, 203_620_000)]


def test_the_later_edition_wins_then_the_later_file_and_sources_accumulate(refresh):
    refresh(table("2018.csv", "北京,2016,400", "北京,2017,410"))
    refresh(table("2017.csv", "北京,2015,290", "北京,2016,300"))
    assert (beijing(), beijing(2015)) == ((400, "2018.csv"), (290, "2017.csv"))
    refresh(table("again.csv", "北京,2016,420", "北京,2017,410"))
    assert beijing() == (420, "again.csv")
    assert sorted(select("SELECT status FROM vintages WHERE year = 2016")) == [
        ("superseded",),
        ("superseded",),
        ("used",),
    ]
    assert select(
        "SELECT count(*) FROM findings WHERE rule = 'editions_disagree' AND severity = 'warning'"
    ) == [(2,)]


def test_within_rounding_the_more_precise_figure_stays(refresh):
    refresh(table("a.csv", "北京,2016,472.83"), table("b.csv", "北京,2016,473", "北京,2017,480"))
    assert beijing() == (472.83, "a.csv")
    assert select("FROM findings WHERE rule = 'editions_disagree'") == []


def test_a_users_file_beats_the_starter_figures_which_can_be_left_out_again(cli, refresh):
    cli("refresh", *QUICK, table("old.csv", "北京,2006,500"))
    assert beijing(2006) == (500, "old.csv")
    refresh()
    assert select("SELECT count(*) FROM observations") == [(1,)]


def test_a_file_that_is_edited_and_changed_back_wins_again(refresh):
    for value in (400, 450, 400):
        refresh(table("w.csv", f"北京,2016,{value}"))
        assert beijing()[0] == value


def test_a_row_deleted_from_a_file_is_pointed_out(refresh):
    refresh(table("w.csv", "北京,2016,400", "天津,2016,90"))
    refresh(table("w.csv", "北京,2016,400"))
    assert (
        "wastegas withdraw 1"
        in select("SELECT message FROM findings WHERE rule = 'earlier_version_in_use'")[0][0]
    )


def corrections(*lines):
    Path("wastegas.toml").write_text('corrections = "c.csv"', encoding="utf-8")
    Path("c.csv").write_text(
        "region,year,indicator,old_value,new_value,reason\n" + "\n".join(lines), encoding="utf-8"
    )


def test_corrections_override_drop_and_mend_and_the_reported_value_stays_visible(refresh):
    file = table("w.csv", "北京,2016,4728", "天津,2016,90", "河北,2016,l23.4")
    corrections(
        "北京,2016,msw_landfilled,4728,472.8,lost point",
        "天津,2016,msw_landfilled,90,drop,copy",
        "河北,2016,msw_landfilled,l23.4,123.4,scan",
    )
    refresh(file)
    assert select(
        """SELECT region_name, value, reported_value, printed, correction, status
            FROM vintages ORDER BY region_code"""
    ) == [
        ("北京", 4_728_000, 47_280_000, "4728", "lost point", "used"),
        ("天津", None, 900_000, "90", "copy", "dropped"),
        ("河北", 1_234_000, None, "l23.4", "scan", "used"),
    ]
    assert select("FROM landfill_methane WHERE region_name = '天津'") == []
    Path("wastegas.toml").unlink()
    assert "l23.4" in refresh(fails=True)


def test_a_correction_is_stale_once_a_newer_edition_differs(refresh):
    corrections("北京,2016,msw_landfilled,4728,472.8,lost point")
    refresh(table("old.csv", "北京,2016,4728"))
    message = refresh(table("new.csv", "北京,2016,473.5", "北京,2017,438"), fails=True)
    assert "stale. Its old value is 4728, but new.csv, C2 reads 473.5" in message
    corrections("天津,2016,msw_landfilled,1,2,none")
    assert "no source has that figure" in refresh(fails=True)


def test_strict_stops_at_a_warning_until_it_is_accepted(refresh):
    file = write_figures("w.csv", series(BEIJING, "population", {2015: 2000, 2016: 20_000_000}))
    assert "jumps to 20,000,000" in refresh(file, "--strict", fails=True)
    assert not WAREHOUSE.exists()
    refresh(file)
    assert "strict run" in refresh(file, "--strict", fails=True)
    Path("wastegas.toml").write_text(
        '[[quality.accept]]\nrule = "jump"\nregion = "北京"\nreason = "merger"', encoding="utf-8"
    )
    refresh(file, "--strict")
    assert "Accepted: merger" in select("SELECT message FROM findings WHERE rule = 'jump'")[0][0]


def test_a_users_own_regions_are_read_and_missed_when_undeclared(refresh):
    Path("wastegas.toml").write_text(
        '[[regions]]\ncode = "CS"\nname = "长沙"\nparent = "湖南"\nlevel = "city"', encoding="utf-8"
    )
    refresh(table("w.csv", "长沙,2016,200", "湖南,2016,600"))
    assert select("SELECT DISTINCT region_name, level FROM landfill_methane ORDER BY level") == [
        ("长沙", "city"),
        ("湖南", "province"),
    ]
    Path("wastegas.toml").unlink()
    assert "CS are left out" in refresh()


@pytest.mark.parametrize("value", [float("nan"), float("inf"), -1.0, None])
def test_results_are_validated(value):
    row = {
        "region_code": BEIJING,
        "year": 2000,
        "stream": "a",
        "fraction": "b",
        "waste_t": 1.0,
        "ch4_generated_t": value,
    }
    with pytest.raises(WastegasError, match="ch4_generated_t"):
        validate(LandfillFractions, from_rows(LandfillFractions, [row]))
    with pytest.raises(WastegasError, match="two rows"):
        validate(LandfillFractions, from_rows(LandfillFractions, [row | {"ch4_generated_t": 1.0}] * 2))
    with pytest.raises(WastegasError, match="severity"):
        validate(Findings, from_rows(Findings, [{"severity": "grave", "rule": "r", "message": "m"}]))


def test_dropping_an_unreadable_cell_does_not_bring_an_older_figure_back(refresh):
    refresh(table("old.csv", "北京,2016,400", "天津,2016,90"))
    corrections("北京,2016,msw_landfilled,l23.4,drop,unreadable")
    refresh(table("new.csv", "北京,2016,l23.4", "北京,2017,438"))
    assert beijing() is None


def test_half_a_revision_is_found(refresh):
    old = write_figures(
        "old.csv", [(BEIJING, 2017, "population", 2170), (BEIJING, 2017, "urban_population", 1878)]
    )
    new = write_figures("new.csv", series(BEIJING, "population", {2017: 2194, 2018: 2192}))
    assert "new.csv has revised population, but urban_population still comes from old.csv" in unwrapped(
        refresh(old, new)
    )


def test_an_edit_that_loses_to_its_earlier_version_says_how_to_win(refresh, cli):
    refresh(table("in/w.csv", "北京,2016,400", "北京,2017,410"))
    assert "run `wastegas withdraw 1`" in refresh(table("in/w.csv", "北京,2016,450"))
    cli("withdraw", 1)
    assert (beijing()[0], beijing(2017)) == (450, None)


def test_the_inbox_is_made_and_one_set_takes_several_settings(cli):
    cli("refresh", *QUICK, "--set", "gwp=AR6", "scenarios.mine.start_year=2020")
    assert Path("data/inbox").is_dir()
    assert select("SELECT DISTINCT gwp_set FROM scenarios WHERE scenario = 'mine'") == [("AR6",)]
    assert select("SELECT count(*) FROM findings WHERE message LIKE 'Scenario mine acts from 2025%'") == [
        (1,)
    ]
