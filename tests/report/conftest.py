import pytest

from tests.report.support import MARKUP, publish


@pytest.fixture(scope="session")
def starter(tmp_path_factory):
    """Release 1 is the starter figures. Release 2 has AR6, a yield of 66 m3/t for 60, and no intervals."""
    warehouse = tmp_path_factory.mktemp("starter") / "w.duckdb"
    publish(warehouse, {"uncertainty.draws": 100})
    publish(warehouse, {"uncertainty.draws": 0, "gwp": "AR6", "mass_balance.ch4_m3_per_t": 66})
    return warehouse


@pytest.fixture(scope="session")
def sparse(tmp_path_factory):
    """Release 1 has only the nation's tonnage. Release 2 adds Hebei, a site, and names full of markup."""
    folder = tmp_path_factory.mktemp("sparse")
    warehouse, head = folder / "w.duckdb", "region,year,indicator,value,unit\n"
    (nation := folder / "nation.csv").write_text(
        head + "".join(f"000000,{year},msw_landfilled,10000,万吨\n" for year in (2012, 2015, 2016)), "utf-8"
    )
    publish(warehouse, {"uncertainty.draws": 0}, nation, starter=False)
    (local := folder / "<img src=x onerror=alert(1)>.csv").write_text(
        head + "130000,2016,msw_landfilled,400,万吨\nS1,2016,msw_landfilled,30,万吨\n", "utf-8"
    )
    correction = {"region": "S1", "year": 2016, "indicator": "msw_landfilled", "old_value": 30}
    settings = {
        "uncertainty.draws": 0,
        "regions": [{"code": "S1", "name": MARKUP, "parent": "130000", "level": "<i>pit"}],
        "corrections": [correction | {"new_value": 35, "reason": MARKUP}],
    }
    publish(warehouse, settings, local, starter=False)
    return warehouse


@pytest.fixture(scope="session")
def one_province(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one")
    (table := folder / "hebei.csv").write_text(
        "region,year,indicator,value,unit\n河北,2016,msw_landfilled,400,万吨\n", "utf-8"
    )
    publish(folder / "w.duckdb", {"uncertainty.draws": 100}, table, starter=False)
    return folder / "w.duckdb"
