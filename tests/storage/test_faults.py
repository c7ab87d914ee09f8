"""Whatever goes wrong, the last release stays whole. These use real processes."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from flows.cli import main
from tests.making import BEIJING, PROVINCES, QUICK, select, write_figures
from warehouse.connection import FORMAT_VERSION

WAREHOUSE = Path("data/wastegas.duckdb")
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    file = write_figures(folder / "first.csv", [(BEIJING, 2010, "population", 100)])
    main(["refresh", *QUICK, "--no-starter", "--warehouse", str(folder / "w.duckdb"), str(file)])
    return folder / "w.duckdb"


@pytest.fixture(autouse=True)
def first_release(built, empty_folder):
    WAREHOUSE.parent.mkdir()
    shutil.copyfile(built, WAREHOUSE)
    write_figures("next.csv", [(BEIJING, 2011, "population", 110)])


def start(file="next.csv", before=""):
    code = f"{before}\nfrom flows.cli import main\nmain({['refresh', *QUICK, '--no-starter', str(file)]})"
    return subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8"
    )


def state():
    return select("SELECT (SELECT count(*) FROM releases), (SELECT count(*) FROM observations)")[0]


def leftovers():
    return {path.name for path in WAREHOUSE.parent.iterdir()} - {WAREHOUSE.name, f"{WAREHOUSE.name}.lock"}


@posix
@pytest.mark.parametrize("read_only", [True, False])
def test_a_refresh_succeeds_while_another_process_holds_the_file(refresh, read_only):
    code = f"""import duckdb
held = duckdb.connect({str(WAREHOUSE)!r}, read_only={read_only})
print("open", flush=True); input()
print(held.execute("SELECT count(*) FROM observations").fetchall())"""
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as holder:
        assert holder.stdout.readline() == "open\n"
        refresh("next.csv")
        assert holder.communicate("\n")[0] == "[(1,)]\n"
    assert state() == (2, 2)


def test_simultaneous_refreshes_all_land():
    runs = [start(write_figures(f"{code}.csv", [(code, 2012, "population", 5)])) for code in PROVINCES[:3]]
    assert [(run.communicate()[1], run.returncode) for run in runs] == [("", 0)] * 3
    assert state() == (4, 4)


@posix
@pytest.mark.parametrize(
    ("stage", "releases"),
    [
        ("shutil.copyfile = lambda a, b: die(Path(b).write_bytes(Path(a).read_bytes()[:5000]))", 1),
        ("releases.matching = die", 1),
        ("releases.make_current = die", 1),
        ("os.fsync = die", 1),
        ("Path.replace = die", 1),
        ("Path.replace = lambda a, b: die(os.replace(a, b))", 2),
    ],
    ids=["copying", "sources stored", "tables written", "syncing", "renaming", "renamed"],
)
def test_a_killed_run_leaves_a_whole_release_and_the_next_cleans_up(refresh, stage, releases):
    trap = "import os, shutil; from pathlib import Path; from warehouse import releases\n"
    run = start(before=f"{trap}die = lambda *_: os.kill(os.getpid(), 9)\n{stage}")
    run.communicate()
    assert run.returncode == -signal.SIGKILL
    assert state() == (releases, releases)
    refresh("next.csv")
    assert (state(), leftovers()) == ((2, 2), set())


@posix
@pytest.mark.parametrize("room", [0.5, 1.0], ids=["copying", "writing"])
def test_a_full_disk_leaves_the_warehouse_as_it_was(room):
    before = WAREHOUSE.read_bytes()
    limit = int(len(before) * room)
    run = start(before=f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))")
    message = run.communicate()[1]
    assert (run.returncode, message[:12], "Traceback" in message) == (1, "Cannot write", False)
    assert (WAREHOUSE.read_bytes(), leftovers()) == (before, set())


def test_a_rename_that_is_refused_is_tried_again_and_then_explained(refresh, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr("time.sleep", lambda _s: None)
    assert "while a program has it open" in refresh("next.csv", fails=True)
    assert (state(), leftovers()) == ((1, 1), set())


def sql(statement):
    with duckdb.connect(WAREHOUSE) as connection:
        connection.execute(statement)


def someone_elses():
    WAREHOUSE.unlink()
    sql("CREATE TABLE accounts AS SELECT 1 AS n")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda: sql(f"UPDATE store.wastegas_format SET version = {FORMAT_VERSION + 1}"), "Upgrade wastegas"),
        (someone_elses, "no wastegas warehouse"),
        (lambda: WAREHOUSE.write_text("year,value\n"), "no DuckDB file"),
        (lambda: WAREHOUSE.write_bytes(b""), "no DuckDB file"),
        (lambda: WAREHOUSE.write_bytes(WAREHOUSE.read_bytes()[:20_000]), "damaged"),
        (lambda: Path(f"{WAREHOUSE}.wal").write_bytes(b"x"), "another program has written"),
    ],
    ids=["newer", "foreign", "text", "empty", "cut short", "write-ahead log"],
)
def test_a_file_that_is_not_ours_to_change_is_refused_and_untouched(refresh, cli, spoil, message):
    spoil()
    before = WAREHOUSE.read_bytes()
    assert message in refresh("next.csv", fails=True)
    assert message in cli("rollback", 1, fails=True)
    assert message in cli("sql", "FROM releases", fails=True)
    assert WAREHOUSE.read_bytes() == before


def test_damage_in_a_block_that_a_refresh_would_not_read_is_noticed(refresh):
    ((block,),) = select("SELECT max(block_id) FROM pragma_storage_info('history.parameters')")
    data = bytearray(WAREHOUSE.read_bytes())
    data[3 * 4096 + block * 262_144 + 100] ^= 1
    WAREHOUSE.write_bytes(data)
    assert "damaged" in refresh("next.csv", fails=True)
    assert WAREHOUSE.read_bytes() == data


@posix
def test_the_published_file_is_read_only(refresh):
    refresh("next.csv")
    assert WAREHOUSE.stat().st_mode & 0o222 == 0


@posix
def test_a_write_keeps_the_files_group_and_leaves_the_lock_to_colleagues(refresh):
    others = [4242] if os.geteuid() == 0 else sorted(set(os.getgroups()) - {os.getegid()})
    if not others:
        pytest.skip("this user has only one group")
    os.chown(WAREHOUSE, -1, others[0])
    WAREHOUSE.chmod(0o440)
    refresh("next.csv")
    assert (WAREHOUSE.stat().st_gid, WAREHOUSE.stat().st_mode & 0o777) == (others[0], 0o440)
    assert all(lock.stat().st_mode & 0o060 == 0o060 for lock in WAREHOUSE.parent.glob("*.lock"))


@posix
def test_denied_held_and_damaged_are_told_apart(cli):
    Path("clock.duckdb").write_text("year,value\n")
    assert "no DuckDB file" in cli("sql", "SELECT 1", "--warehouse", "clock.duckdb", fails=True)
    hold = f"import duckdb; held = duckdb.connect({str(WAREHOUSE)!r}); print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", hold], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as holder:
        holder.stdout.readline()
        message = cli("sql", "SELECT 1", fails=True)
        holder.communicate(b"\n")
    assert "open for writing in another program" in message
    WAREHOUSE.chmod(0)
    Path().chmod(0o755)
    # Nothing is denied to root.
    code = f"""import os, tomllib; from pathlib import Path; from warehouse.connection import open_checked
os.geteuid() or os.seteuid(4242); open_checked(*[Path({str(WAREHOUSE)!r})] * 2)"""
    denied = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert f"Cannot read {WAREHOUSE}: Permission denied" in denied
