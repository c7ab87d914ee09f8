import lzma
from pathlib import Path

import pytest

from tests.making import BEIJING, select, write_figures
from tests.storage.formats import sample
from warehouse import connection, migrations
from warehouse.connection import FORMAT_VERSION

WAREHOUSE = Path("data/wastegas.duckdb")
LAYOUT = """SELECT schema_name, table_name, column_name, data_type, is_nullable, comment
    FROM duckdb_columns() WHERE database_name = 'w' ORDER BY ALL"""


def unpack(version):
    WAREHOUSE.parent.mkdir()
    WAREHOUSE.write_bytes(lzma.decompress(sample(version).read_bytes()))


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_warehouse_of_each_format_opens_whole_and_takes_a_new_release(version, cli, refresh):
    unpack(version)
    tables = select("SELECT table_name FROM duckdb_tables() WHERE schema_name = 'history'")
    queries = [f"SELECT count(*) FROM history.{name} WHERE release_id <= 2" for (name,) in tables]
    before = [select(query) for query in queries]
    m3 = """SELECT round(ch4_generated_m3) AS m3 FROM landfill_methane
        WHERE year = 2010 AND method = 'mass_balance'"""
    assert cli("sql", m3, "--format", "csv") == "m3\n60000.0\n"
    assert "AR6" in cli("diff", 1, 2)
    assert "sample.csv, D3" in cli("trace", "landfill_methane", BEIJING, 2010, "--method", "mass_balance")
    assert "Published release 3" in refresh(write_figures("w.csv", [(BEIJING, 2011, "msw_landfilled", 1100)]))
    assert [select(query) for query in queries] == before
    assert select("SELECT (SELECT count(*) FROM observations), (SELECT name FROM analyses)") == [
        (6, "Changsha")
    ]
    refresh("w.csv", "--warehouse", "new.duckdb")
    assert select(LAYOUT) == select(LAYOUT, "new.duckdb"), (
        "The layout changed: see Formats in docs/warehouse.md"
    )


def test_a_migration_runs_on_a_copy_for_readers_and_lands_with_the_next_write(cli, monkeypatch):
    unpack(FORMAT_VERSION)
    before = WAREHOUSE.read_bytes()
    monkeypatch.setattr(connection, "FORMAT_VERSION", FORMAT_VERSION + 1)
    monkeypatch.setitem(
        migrations.MIGRATIONS, FORMAT_VERSION + 1, "CREATE TABLE store.added AS SELECT 7 AS n"
    )
    assert cli("sql", "FROM store.added", "--format", "csv") == "n\n7\n"
    assert WAREHOUSE.read_bytes() == before
    cli("rollback", 1)
    assert select("SELECT version, n FROM store.wastegas_format, store.added") == [(FORMAT_VERSION + 1, 7)]
