import pytest

from tests.making import series, write_figures
from tests.report.support import MARKUP, PEOPLE, publish, waste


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


@pytest.fixture(scope="session")
def sichuan(tmp_path_factory):
    """Sichuan's waste ends in 2015 and Yunnan's in 2019. Chengdu and Zigong lack what Mianyang has.

    Release 2 adds Sichuan's later years, with the values that release 1 had filled in. A narrow range for
    nitrous oxide keeps its tail from drowning the difference.
    """
    folder = tmp_path_factory.mktemp("sichuan")
    rows = [*waste("510000", range(2004, 2016), 5e6), *waste("530000", range(2004, 2020), 6e6)]
    for code, mass_t in (("510100", 2e6), ("510300", 4e5)):
        rows += series(code, "msw_landfilled", dict.fromkeys(range(2004, 2020), mass_t))
    rows += waste("510700", range(2004, 2020), 5e5)
    rows += series("513200", "msw_landfilled", dict.fromkeys(range(2004, 2020), 0))
    for code, persons in PEOPLE.items():
        rows += series(code, "population", {2015: persons, 2019: persons})
        rows += series(code, "urban_population", {2015: persons / 2, 2019: persons / 2})
    ranges = {"domestic_n2o.effluent_factor_2006": [0.004, 0.006]}
    settings = {"uncertainty": {"draws": 2000, "ranges": ranges}, "scenario_end_year": 2025}
    publish(folder / "w.duckdb", settings, write_figures(folder / "a.csv", rows), starter=False)
    later = [row for row in waste("510000", range(2016, 2020), 5e6) if row[2] != "msw_incinerated"]
    publish(folder / "w.duckdb", settings, write_figures(folder / "b.csv", later), starter=False)
    return folder / "w.duckdb"
