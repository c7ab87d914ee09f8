import csv
import json
import shutil
from datetime import datetime
from hashlib import sha256
from pathlib import Path

import duckdb
import openpyxl
import polars as pl
import pytest

from flows.cli import main
from schemas.settings.run import RunSettings
from schemas.table import from_rows
from schemas.tables.catalogue import RELEASE_TABLES
from schemas.tables.evidence import Findings
from schemas.tables.results import LandfillMethane
from tasks.report import read_release, write_report
from tests.making import BEIJING, NATION, QUICK, TIANJIN, everywhere, select, series, unwrapped, write_figures
from warehouse.diff import Diff, compare
from warehouse.query import streamed
from wastegas.report import chart_images
from wastegas.report.own_files import refuse_to_replace, signed

WAREHOUSE = Path("data/wastegas.duckdb")
HOSTILE = "=1+1'; DROP TABLE x;--.csv"
M3 = f"""SELECT round(ch4_generated_m3) FROM landfill_methane
    WHERE (region_code, year, method) = ('{BEIJING}', 2010, 'mass_balance')"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Release 1 has every province. Release 2 adds a file that changes Beijing, and another GWP."""
    folder = tmp_path_factory.mktemp("built")
    rows = everywhere("msw_landfilled", 2010, 100) + series(TIANJIN, "msw_landfilled", {2007: 70, 2009: 80})
    first = write_figures(
        folder / "first.csv",
        [*rows, (NATION, 2010, "gas_consumption", 1e6), (BEIJING, 2010, "population", 5)],
    )
    second = write_figures(folder / HOSTILE, series(BEIJING, "msw_landfilled", {2010: 150, 2011: 160}))
    common = ["refresh", "--direct", "--no-starter", "--warehouse", str(folder / "w.duckdb")]
    common += [
        "--set",
        "uncertainty.draws=100",
        "--set",
        "run.report=false",
        "--set",
        "scenario_end_year=2012",
    ]
    main([*common, str(first)])
    main([*common, str(second), "--set", "gwp=AR6"])
    first.unlink()
    return folder / "w.duckdb"


@pytest.fixture
def two(built):
    WAREHOUSE.parent.mkdir()
    shutil.copyfile(built, WAREHOUSE)


def as_json(cli, *arguments):
    return json.loads(cli(*arguments, "--format", "json"))


def test_the_same_inputs_make_no_release_and_leave_the_file_alone(refresh):
    file = write_figures("w.csv", [(BEIJING, 2010, "msw_landfilled", 100)])
    refresh(file)
    before = WAREHOUSE.read_bytes()
    assert "No new release" in refresh(file.rename("renamed.csv"), "--set", "run.workers=1")
    assert WAREHOUSE.read_bytes() == before
    assert "Published release 2" in refresh("--set", "mass_balance.ch4_m3_per_t=70")
    assert "release 1, which is current again" in unwrapped(refresh())
    assert select(M3) == [(6000,)]


def test_a_release_records_what_made_it(two, built, cli):
    assert [(row["release_id"], row["is_current"]) for row in as_json(cli, "releases")] == [
        (1, False),
        (2, True),
    ]
    ((inputs, settings, code),) = select(
        "SELECT inputs, settings, code_version FROM releases WHERE release_id = 2"
    )
    assert json.loads(inputs)[1]["sha256"] == sha256((built.parent / HOSTILE).read_bytes()).hexdigest()
    assert (json.loads(settings)["gwp"], len(code.partition("+")[2])) == ("AR6", 12)


def test_rollback_repoints_the_views_and_deletes_nothing(two, cli):
    history = select("SELECT count(*) FROM history.landfill_methane")
    cli("rollback", 1)
    assert select(M3) == [(6000,)]
    assert select("SELECT count(*) FROM history.landfill_methane") == history
    assert "no release 7" in cli("rollback", 7, fails=True)
    cli("rollback", 2)
    assert select(M3) == [(9000,)]


def test_a_withdrawn_source_stays_out_until_it_is_brought_back(two, built, cli, refresh):
    assert "Published release 3" in cli("withdraw", 2, "--reason", "wrong city")
    assert select(M3) == [(6000,)]
    assert select("SELECT DISTINCT gwp_set FROM landfill_methane") == [("AR6",)]
    assert "withdrawn, so left out" in unwrapped(refresh(built.parent / HOSTILE))
    assert [(row["in_use"], row["withdrawn_because"]) for row in as_json(cli, "sources")] == [
        (True, None),
        (False, "wrong city"),
    ]
    cli("withdraw", HOSTILE, "--undo")
    assert select(M3) == [(9000,)]
    assert "wastegas sources" in cli("withdraw", 9, fails=True)


def test_a_release_rebuilds_from_its_stored_files_and_tampering_shows(two, cli):
    assert "rebuilds to the same" in cli("rebuild", 1)
    with duckdb.connect(WAREHOUSE) as connection:
        connection.execute("UPDATE history.landfill_methane SET co2e_t = co2e_t * 1.0001 WHERE year = 2010")
    assert "does not rebuild" in cli("rebuild", fails=True)


def test_diff_says_what_changed_and_why(two, cli):
    rows = {
        (row["view"], row["change"], row["key"], row["column"]): row for row in as_json(cli, "diff", 1, 2)
    }
    assert rows["settings", "changed", "gwp", None]["new"] == "AR6"
    assert rows["observations", "changed", "110000 2010 msw_landfilled", "value"]["relative_change"] == 0.5
    assert ("landfill_methane", "added", "110000 2011 mass_balance", None) in rows
    assert ("landfill_methane", "changed", "120000 2010 mass_balance", "co2e_t") in rows
    assert ("landfill_methane", "changed", "120000 2010 mass_balance", "ch4_emitted_t") not in rows
    assert "removed" in {row["change"] for row in as_json(cli, "diff", 2, 1)}
    assert "110000 2010 msw_landfilled" in cli("diff", 1, 2)
    assert "No differences" in cli("diff", 2, 2)


@pytest.mark.parametrize(("new", "differs"), [(0.1 + 0.2, False), (0.3001, True), (None, True)])
def test_diff_ignores_float_noise_only(new, differs):
    def tables(value):
        row = {"region_code": BEIJING, "year": 2000, "method": "m", "ch4_flared_t": value}
        return {table: from_rows(table) for table in RELEASE_TABLES} | {
            LandfillMethane: from_rows(LandfillMethane, [row])
        }

    assert compare(tables(0.3), tables(new)).height == differs


def test_trace_reaches_the_formula_the_sources_and_the_cells(two, cli):
    steps = as_json(cli, "trace", "landfill_methane", "北京", 2010, "--method", "mass_balance")
    by_name = {(step["kind"], step["name"]): step for step in steps}
    assert by_name["result", "ch4_generated_m3"]["value"] == "9000"
    assert "ch4_m3_per_t" in by_name["formula", "mass_balance"]["value"]
    assert "Landfill-gas study" in by_name["parameter", "mass_balance.ch4_m3_per_t"]["source"]
    assert by_name["parameter", "gwp.ch4"]["value"] == "27"
    assert ("interval", "co2e_t") in by_name
    assert ("parameter", "mass_balance.doc") not in by_name
    assert [step["source"] for step in steps if step["kind"] == "input"] == [f"{HOSTILE}, D2: 150.0 t"]


def test_trace_of_a_sum_a_history_and_a_mistake(two, cli):
    steps = as_json(
        cli, "trace", "substitution_ratios", "China", 2010, "--method", "mass_balance", "--release", 1
    )
    assert sum(step["kind"] == "input" for step in steps) == 32
    steps = as_json(cli, "trace", "landfill_methane", TIANJIN, 2009, "--method", "ipcc_fod")
    assert {
        "kind": "deposit",
        "name": "sanitary 2008",
        "value": "75",
        "unit": "t",
        "source": "interpolated",
    } in steps
    assert "scenarios.growth.growth_per_year" in cli(
        "trace", "scenarios", "北京", 2012, "--scenario", "growth"
    )
    assert "--method: ipcc_fod, mass_balance" in cli("trace", "landfill_methane", "北京", 2010, fails=True)
    assert "has no year 1900" in cli("trace", "landfill_methane", "北京", 1900, fails=True)


def test_export_keeps_chinese_codes_and_text(two, cli):
    cli("export", "out")
    assert (
        pl.read_parquet("out/landfill_methane.parquet").height
        == select("SELECT count(*) FROM landfill_methane")[0][0]
    )
    assert Path("out/observations.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with Path("out/observations.csv").open(encoding="utf-8-sig") as file:
        assert ("北京", f"'{HOSTILE}") in {(row["region_name"], row["file"]) for row in csv.DictReader(file)}
    workbook = openpyxl.load_workbook("out/wastegas.xlsx", read_only=True)
    cells = {(cell.value, cell.data_type) for row in workbook["observations"].rows for cell in row}
    assert {(HOSTILE, "s"), (NATION, "s"), (150, "n")} <= cells
    assert ("landfill_methane", "co2e_t", "t") in {row[:3] for row in workbook["codebook"].values}
    Path("file").touch()
    assert "Cannot export" in cli("export", "file", fails=True)


def test_every_view_and_column_has_a_comment_and_every_figure_a_unit(two):
    shown = "database_name = 'w' AND schema_name IN ('main', 'history')"
    assert select(f"SELECT view_name FROM duckdb_views() WHERE {shown} AND comment IS NULL") == []
    bare = "comment IS NULL OR (data_type = 'DOUBLE' AND comment NOT LIKE '%]')"
    assert select(f"SELECT table_name, column_name FROM duckdb_columns() WHERE {shown} AND ({bare})") == []
    assert select(f"SELECT count(*) > 500 FROM duckdb_columns() WHERE {shown}") == [(True,)]


def test_the_views_for_the_studies_questions(two):
    assert select(
        "SELECT region_name, provinces FROM ranking WHERE (year, method, rank) = (2010, 'mass_balance', 1)"
    ) == [("北京", 31)]
    growth = """SELECT year, round(growth, 9) FROM growth
        WHERE region_name = '天津' AND method = 'mass_balance' ORDER BY year"""
    assert select(growth) == [(2007, None), (2009, None), (2010, 0.25)]
    belts = """SELECT year, belt, round(ch4_m3 / 60), complete FROM belt_totals
        WHERE method = 'mass_balance' AND year > 2009 ORDER BY ALL"""
    assert select(belts) == [
        (2010, "centre", 800, True),
        (2010, "east", 1150, True),
        (2010, "west", 1200, True),
        (2011, "east", 160, False),
    ]
    sides = f"""SELECT mass_balance_ch4_t, population_bod_ch4_t, sludge_ratio_ch4_t FROM methods_side_by_side
        WHERE (region_code, year) = ('{BEIJING}', 2010)"""
    assert select(sides) == [(pytest.approx(9 * 16 / 22.4), pytest.approx(5 * 0.005256), None)]


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM history.landfill_methane",
        "CREATE TABLE x AS SELECT 1; SELECT 1",
        "SELECT 1; DROP VIEW observations",
        "COPY (SELECT 1) TO 'data/wastegas.duckdb'",
        "EXPLAIN ANALYZE COPY (SELECT 1) TO 'data/wastegas.duckdb'",
        "USE memory; DETACH wastegas; ATTACH 'data/wastegas.duckdb' AS w; DROP VIEW w.observations; SELECT 1",
        "COPY (PIVOT observations ON year USING max(value)) TO '.tmp/x.csv'",
        "COPY (PIVOT observations ON year USING max(value)) TO 'data/wastegas.duckdb'",
        "EXPLAIN ANALYZE COPY (PIVOT observations ON year USING max(value)) TO '.tmp/x.csv'",
        "WITH c AS (COPY (SELECT 1) TO 'data/wastegas.duckdb') SELECT 1",
        "SELECT nothing FROM nowhere",
        "",
    ],
)
def test_sql_cannot_change_the_warehouse(two, cli, statement):
    before = WAREHOUSE.read_bytes()
    assert cli("sql", statement, fails=True)
    assert WAREHOUSE.read_bytes() == before
    assert sorted(Path().rglob("*")) == [WAREHOUSE.parent, WAREHOUSE]


def test_sql_output(two, cli, monkeypatch):
    assert as_json(cli, "sql", "-- a comment\nSELECT 1.5 AS a, 2 AS a, NULL AS b, '京' AS c") == [
        {"a": 1.5, "a_2": 2, "b": None, "c": "京"}
    ]
    assert cli("sql", "SELECT '=1+1' AS a, -2 AS b, NULL AS c", "--format", "csv") == "a,b,c\n'=1+1,-2,\n"
    assert "mass_balance" in cli("sql", "PIVOT landfill_methane ON method USING max(co2e_t) GROUP BY year")
    monkeypatch.setenv("WASTEGAS_WAREHOUSE", "elsewhere.duckdb")
    assert "no warehouse at" in cli("sql", "SELECT 1", fails=True)


def test_a_site_is_published_beside_the_releases(two, cli):
    Path("site.csv").write_text("year,waste_t\n2000,1000\n", encoding="utf-8")
    command = (
        "site",
        "site.csv",
        "--model",
        "zero_order",
        "--set",
        "l0=100",
        "--set",
        "d=10",
        "--publish",
        "North pit",
    )
    for _ in range(2):
        cli(*command)
    assert select(
        """SELECT name, round(sum(ch4_generated_m3))
            FROM analyses JOIN site_gas USING (analysis_id) GROUP BY ALL"""
    ) == [("North pit", 100_000)]
    assert select(M3) == [(9000,)]
    cli("lca", "--publish", "Changsha", "--warehouse", "new.duckdb")
    assert select("SELECT count(*) > 0 FROM lca_impacts", "new.duckdb") == [(True,)]
    assert "no release yet" in cli("export", "out", "--warehouse", "new.duckdb", fails=True)
    assert "Published release 1" in cli("refresh", *QUICK, "--warehouse", "new.duckdb")


def test_a_candidate_shows_its_differences_and_waits_to_be_promoted(two, cli, refresh):
    told = refresh(
        write_figures(
            "w.csv", [(BEIJING, 2010, "msw_landfilled", 200), (BEIJING, 2011, "msw_landfilled", 200)]
        ),
        "--candidate",
    )
    assert "still show release 2; `wastegas promote 3`" in unwrapped(told)
    assert "110000 2010 msw_landfilled" in told.partition("Why:")[2]
    assert "Release 3 is a candidate" in cli("releases")
    assert "No new release" in refresh("--candidate")
    assert select(M3) == [(9000,)]
    cli("promote", 3)
    assert select(M3) == [(12000,)]
    assert "no release 9" in cli("promote", 9, fails=True)
    cli("withdraw", "w.csv")
    assert "rests on w.csv, which is withdrawn" in cli("promote", 3, fails=True)


def test_a_first_candidate_leaves_the_views_empty(cli, refresh):
    refresh(write_figures("w.csv", [(BEIJING, 2010, "population", 5)]), "--candidate")
    assert select("SELECT is_current, (SELECT count(*) FROM observations) FROM releases") == [(False, 0)]
    assert "wastegas promote 1" in cli("export", "out", fails=True)


def test_a_refresh_is_overdue_until_one_runs_even_if_it_finds_nothing_new(cli, refresh, monkeypatch):
    def on(*day):
        monkeypatch.setattr("schemas.schedule.now", lambda: datetime(*day))

    on(2020, 12, 1)
    refresh(write_figures("w.csv", [(BEIJING, 2010, "population", 5)]))
    on(2021, 11, 14, 21, 59)
    assert "overdue" not in cli("releases")
    on(2021, 11, 14, 22)  # 06:00 in China
    assert "overdue: none has run since the annual date, 2021-11-15" in cli("releases")
    cli("report", "--out", "late.html")
    assert "annual date, 2021-11-15" in Path("late.html").read_text(encoding="utf-8")
    assert "No new release" in refresh()
    on(2022, 3, 2)
    assert "overdue" not in cli("releases")
    Path("wastegas.toml").write_text('run.annual_date = "03-01"', encoding="utf-8")
    assert "2022-03-01" in cli("releases")
    assert "not a day of every year" in refresh("--set", "run.annual_date=02-29", fails=True)


def test_rebuild_tells_changed_code_and_libraries_from_an_altered_warehouse(two, cli):
    ((libraries,),) = select("SELECT libraries FROM releases WHERE is_current")
    assert json.loads(libraries)["polars"] == pl.__version__
    with duckdb.connect(WAREHOUSE) as connection:
        connection.execute("""UPDATE history.landfill_methane SET co2e_t = 0;
            UPDATE store.releases SET code_version = '0.0.1', libraries = '{"polars": "1.0"}'""")
    message = cli("rebuild", fails=True)
    assert "The code has changed: release 2 was made by wastegas 0.0.1" in message
    assert f"polars 1.0 is now {pl.__version__}" in message


def test_the_originals_come_out_again_and_replace_nothing(two, built, cli):
    cli("sources", "--out", "kept")
    assert Path("kept/0002", HOSTILE).read_bytes() == (built.parent / HOSTILE).read_bytes()
    Path("kept/0001/first.csv").write_text("edited")
    assert "Another file stands" in cli("sources", "--out", "kept", fails=True)
    assert Path("kept/0001/first.csv").read_text() == "edited"
    assert "first.csv" not in cli("sources", 2, "--out", "kept") + cli("sources", 2)
    assert "no source 7" in cli("sources", 7, "--out", "kept", fails=True)


@pytest.mark.parametrize("name", ["regions.csv", "regions.parquet", "codebook.csv", "wastegas.xlsx"])
def test_export_replaces_no_file_of_the_users(two, cli, name):
    Path(name).write_text("code,name\nCS,mine\n")
    assert f"would replace {name}" in cli("export", ".", fails=True)
    assert {path.name for path in Path().iterdir()} == {"data", name}
    assert Path(name).read_text() == "code,name\nCS,mine\n"


def test_export_replaces_its_own_files_of_any_version_unless_they_were_edited(two, cli):
    cli("export", "out", "--release", 1)
    # As a version with one column fewer would have left it.
    pl.read_parquet("out/regions.parquet").drop("level").write_parquet("out/regions.parquet")
    pl.read_parquet("out/regions.parquet").write_csv(
        "out/regions.csv", include_bom=True, line_terminator="\r\n"
    )
    codebook = pl.read_parquet("out/codebook.parquet").remove(table="regions", column="level")
    codebook.write_parquet("out/codebook.parquet")
    Path("out/codebook.csv").unlink()
    cli("export", "out")
    assert "level" in pl.read_csv("out/regions.csv", infer_schema=False).columns
    with Path("out/regions.csv").open("a") as file:
        file.write("CS,mine\n")
    assert "would replace regions.csv" in cli("export", "out", fails=True)


def test_a_report_replaces_a_users_file_only_if_it_was_named(two, cli):
    mine = Path("data/wastegas-release-2-en.html")
    mine.write_text("mine")
    assert "does not know as its own" in cli("report", fails=True)
    assert "not written" in write_report(WAREHOUSE, 2, RunSettings())
    assert mine.read_text() == "mine"
    cli("report", "--out", mine)
    refuse_to_replace(mine)


@pytest.mark.parametrize("ending", ["svg", "png"])
def test_our_charts_are_told_from_a_users_images(two, ending):
    path = Path(f"methane.{ending}")
    image = chart_images(read_release(WAREHOUSE), "zh", ending, only=["methane"])["methane"]
    path.write_bytes(signed(image))
    refuse_to_replace(path)
    path.write_bytes(image.replace(b"wastegas", b"me"))
    with pytest.raises(FileExistsError):
        refuse_to_replace(path)


def test_diff_counts_each_repeat_of_a_finding():
    def tables(repeats):
        rows = [
            {"severity": "info", "rule": "jump", "message": "m", "year": 2000 + n} for n in range(repeats)
        ]
        return {table: from_rows(table) for table in RELEASE_TABLES} | {Findings: from_rows(Findings, rows)}

    assert compare(tables(3), tables(3)).is_empty()
    assert Diff(pl.DataFrame(), compare(tables(1), tables(3))).counts().rows() == [("findings", 2, 0, 0)]


def test_sql_explains_and_streams(two, cli):
    for explain in ("/* 北京 */ EXPLAIN", "EXPLAIN ANALYZE", "explain (format json)"):
        assert "observations" in cli("sql", f"{explain} (SELECT * FROM observations)")
    with streamed(WAREHOUSE, "FROM range(1_000_000_000_000)") as (_, rows):
        assert next(rows) == (0,)
    assert as_json(cli, "sql", "FROM range(2)") == [{"range": 0}, {"range": 1}]
    assert as_json(cli, "sql", "FROM range(0)") == []
