"""The studies' figures, from the real yearbook tables and from the starter figures."""

import csv
import json

import pytest

from flows.cli import main
from tests.making import QUICK, select
from wastegas.audit import regional


@pytest.fixture(scope="module")
def provincial(shared, tmp_path_factory):
    path = tmp_path_factory.mktemp("real") / "w.duckdb"
    tables = sorted(map(str, (shared / "data/tables").glob("prov_*.csv")))
    main(["refresh", *QUICK, "--no-starter", "--warehouse", str(path), *tables])
    return path


def test_every_printed_provincial_cell(shared, provincial):
    query = """SELECT region_code, year, ch4_generated_m3 / 1e4 FROM landfill_methane
            WHERE method = 'mass_balance'"""
    ours = {(code, year): value for code, year, value in select(query, provincial)}
    with (shared / "figures/published_landfill_methane.csv").open(encoding="utf-8") as file:
        printed = {(r["region_code"], int(r["year"])): float(r["ch4_1e4_m3"]) for r in csv.DictReader(file)}
    cells = {key: value for key, value in printed.items() if key[0] != "000000" and value}
    assert len(cells) == 152
    assert {key: ours[key] for key in cells} == pytest.approx(cells, abs=0.05)
    assert ("540000", 2005) not in ours


def test_provincial_ratios_and_sewage_biogas(provincial):
    ratios = """SELECT region_name_en, round(100 * ratio, 2) FROM substitution_ratios WHERE year = 2009
        AND method = 'mass_balance' AND basis = 'gas_consumption' AND ratio > 0.2 ORDER BY ratio DESC"""
    found = select(ratios, provincial)
    assert found[:2] == [("Guangxi", 92.86), ("Jiangxi", 55.47)]
    assert {name for name, _ in found[2:]} == {"Guizhou", "Yunnan", "Hunan"}
    biogas = """SELECT biogas_m3 FROM wastewater_biogas
        WHERE (level, year, method) = ('nation', 2017, 'population_bod')"""
    assert select(biogas, provincial) == [(pytest.approx(181.65e8, rel=5e-4),)]


def test_the_known_errors_are_found_and_not_buried(shared, refresh):
    refresh(
        *(shared / "data/tables").glob("prov_*.csv"), shared / "data/portal/prov_population_2015_2024.csv"
    )
    warnings = select("SELECT rule, region_name_en, year, indicator FROM findings WHERE severity = 'warning'")
    assert {
        ("repeated_column", None, 2011, "msw_composted"),
        ("part_exceeds_whole", "Hainan", 2006, "msw_treated"),
        ("jump", "Tibet", 2006, "msw_collected"),
        ("editions_disagree", None, 2017, "population"),
    } <= set(warnings)
    assert len(warnings) < 20
    assert select(
        """SELECT value FROM observations
            WHERE (region_code, year, indicator) = ('110000', 2017, 'population')"""
    ) == [(21_940_000,)]


def test_the_starter_figures_alone(cli):
    summary = cli("refresh", *QUICK, "--strict")
    national = "level = 'nation' AND method = 'mass_balance' AND year BETWEEN 2005 AND 2009"
    totals = select(
        f"SELECT round(ch4_generated_m3 / 1e4, 1) FROM landfill_methane WHERE {national} ORDER BY year"
    )
    assert [total for (total,) in totals] == [411426.6, 384492.0, 457960.8, 505440.6, 533916.6]
    ratios = select(
        f"""SELECT 100 * ratio FROM substitution_ratios
            WHERE {national} AND basis LIKE 'household%' ORDER BY year"""
    )
    assert [ratio for (ratio,) in ratios] == pytest.approx([52.13, 37.71, 32.14, 29.90, 30.25], abs=0.01)
    sludge = """SELECT year, round(biogas_m3 / 1e8, 2), note IS NOT NULL FROM wastewater_biogas
        WHERE level = 'nation' AND method = 'sludge_ratio' ORDER BY year"""
    assert select(sludge) == [(2009, 11.88, False), (2017, 15.76, True), (2019, 17.75, False)]
    assert summary.splitlines()[2].startswith("China's waste, 2024: ")
    assert "which the IPCC discourages as an emission" in summary
    assert "% is recoverable" in summary


def verdicts(text):
    return {row["figure"]: row["verdict"] for row in json.loads(text)}


def test_the_audit_marks_circular_figures(cli):
    found = verdicts(cli("reproduce", "--format", "json"))
    assert found["Methane of China, 2009 (万 m3)"] == "reproduced"
    assert found["CO2e, 2009 (Mt)"] == "misprint"
    assert found["Warming, weighted"] == found["Yield at 9 % DOC (m3/t)"] == "rounding"
    assert (
        found["Guangxi against its gas, 2009 (%)"]
        == found["By sludge: 2017 (亿 m3)"]
        == "not independently checkable"
    )


def test_no_printed_figure_is_both_reproduced_and_a_misprint(cli):
    rows = [
        row for row in json.loads(cli("reproduce", "--format", "json")) if row["study"].startswith("Chen")
    ]
    reproduced, misprinted = (
        {r["printed"] for r in rows if r["verdict"] == v} for v in ("reproduced", "misprint")
    )
    assert misprinted == {"13.14", "1998.8", "108.8"}
    assert not reproduced & misprinted


def test_the_audit_uses_the_real_tables(cli, shared):
    found = verdicts(cli("reproduce", shared / "data/tables/prov_*.csv", "--format", "json"))
    assert {verdict for name, verdict in found.items() if "provinces that match" in name} == {"reproduced"}


def test_the_audit_fails_when_a_verdict_changes(cli, monkeypatch):
    monkeypatch.setattr(regional, "ch4_t_per_t", lambda _settings: 0.05)
    assert "Yield at 9 % DOC (t/t) is 0.05, not 0.0462" in cli("reproduce", fails=True)
