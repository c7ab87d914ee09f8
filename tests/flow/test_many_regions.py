"""What a refresh does only for hundreds of regions: long tables in slices, and draws in other processes."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from zipfile import ZipFile

import psutil
import pytest
import xlsxwriter
from filelock import FileLock, Timeout
from polars.testing import assert_frame_equal

from schemas.tables.results import WastewaterEmissions
from tasks import validate
from tests.making import BEIJING, GUANGDONG, NATION, PROVINCES, everywhere, one, series, write_figures
from warehouse import releases, storing
from warehouse.reading import reading

linux = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux only")
MANY_DRAWS = ["--set", "uncertainty.draws=100000"]


def test_tables_that_are_stored_in_slices_are_those_stored_whole(cli, monkeypatch):
    rows = everywhere("msw_landfilled", 2020, 1000) + everywhere("msw_incinerated", 2020, 70)
    rows += series("440100", "msw_landfilled", {2019: 30}) + series(BEIJING, "population", {2020: 9})
    Path("wastegas.toml").write_text(
        f"""scenario_end_year = 2023
        uncertainty.draws = 100
        run.report = false
        overrides = [{{parameter = "gas_uses.heat_efficiency", value = 0.5, region = "{GUANGDONG}"}}]"""
    )

    def published(name):
        summary = cli(
            "refresh", write_figures("w.csv", rows), "--direct", "--no-starter", "--warehouse", name
        )
        with reading(Path(name)) as connection:
            return summary.replace(name, ""), releases.read_tables(connection, 1)

    told, whole = published("a.duckdb")
    monkeypatch.setattr(storing, "_REGIONS_AT_ONCE", 12)
    monkeypatch.setattr(storing, "_ROW_GROUP", 700)
    monkeypatch.setattr(validate, "_MANY_ROWS", 1)
    told_of_slices, sliced = published("b.duckdb")
    assert told == told_of_slices
    for table, frame in whole.items():
        assert_frame_equal(frame, sliced[table], rel_tol=1e-12)


def test_a_total_without_an_input_of_its_own_is_the_sum_of_its_parts(refresh):
    rows = everywhere("population", 1965, 900) + everywhere("urban_population", 1965, 100)
    rows.remove((PROVINCES[0], 1965, "population", 900))
    rows += [(PROVINCES[0], year, "population", 900) for year in (1964, 1966)]
    refresh(write_figures("w.csv", [*rows, (NATION, 2000, "population", 30_000)]))
    with reading(Path("data/wastegas.duckdb")) as connection:
        emissions = releases.read_table(connection, WastewaterEmissions, 1).filter(year=1965)
    nation = one(emissions, region_code=NATION)
    assert nation["computed_from"] == "sum_of_parts"
    assert nation["ch4_emitted_t"] == pytest.approx(emissions.filter(level="province")["ch4_emitted_t"].sum())


@pytest.fixture
def drawing():
    """A refresh, and its workers once they have started."""
    # A test run in the background would pass on its deafness to Ctrl-C.
    code = "import signal, flows.cli; signal.signal(2, signal.default_int_handler); flows.cli.main()"
    command = [sys.executable, "-c", code, "refresh", "--direct", *MANY_DRAWS]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8") as run:
        while len(children := psutil.Process(run.pid).children()) < 2:
            assert run.poll() is None
            time.sleep(0.02)
        yield run, children
        for process in (run, *children):
            with suppress(psutil.NoSuchProcess):
                process.kill()


@linux
def test_the_workers_leave_the_lock_alone_and_end_with_a_killed_run(drawing):
    run, _ = drawing
    lock = FileLock("data/wastegas.duckdb.lock", timeout=0)
    with pytest.raises(Timeout):
        lock.acquire()
    run.kill()
    # The pipes stay open while any worker lives.
    run.communicate(timeout=60)
    assert run.returncode == -signal.SIGKILL
    with lock:
        assert lock.is_locked


@linux
def test_a_killed_worker_stops_the_run_with_advice(drawing):
    run, children = drawing
    children[0].kill()
    assert "run.workers=1" in run.communicate(timeout=60)[1]
    assert (run.returncode, Path("data/wastegas.duckdb").exists()) == (1, False)


@linux
def test_an_interrupted_run_ends_its_workers_and_stores_nothing(drawing):
    run, children = drawing
    run.send_signal(signal.SIGINT)
    assert "Traceback" not in run.communicate(timeout=60)[1]
    assert run.returncode
    assert not any(child.is_running() for child in children)
    assert [path.name for path in Path("data").iterdir()] == ["wastegas.duckdb.lock"]


@linux
def test_long_steps_show_their_progress_on_a_terminal():
    commands = ["refresh", "--direct", "--set", "uncertainty.draws=100"], ["export", "out"]
    code = f"from flows.cli import main\nfor command in {commands}: main(command)"
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [sys.executable, "-c", code],
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    ):
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while piece := os.read(screen, 65536):
                shown += piece
    os.close(screen)
    assert all(title in shown for title in (b"Reading", b"Monte Carlo", b"Storing", b"Exporting", b"100%"))


def test_a_source_file_may_be_larger_than_the_memory_for_storing(refresh, monkeypatch):
    monkeypatch.setattr(storing, "_REGIONS_AT_ONCE", 12)
    monkeypatch.setattr(storing, "_MEMORY_MB", 32)
    # Among millions of rows, DuckDB makes a checkpoint by itself while the limit holds.
    run = storing.run
    monkeypatch.setattr(storing, "run", lambda on, sql: run(on, sql.replace("RESET", "CHECKPOINT; RESET")))
    with xlsxwriter.Workbook("w.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["地区", "年份", "卫生填埋量(万吨)"])
        sheet.write_row(1, 0, ["北京", 2020, 5])
    with ZipFile("w.xlsx", "a") as padded:
        padded.writestr("xl/media/scan.bin", bytes(40_000_000))
    assert "Published release 1" in refresh("w.xlsx")
