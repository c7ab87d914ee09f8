"""Small records with known answers. `faults/expected.csv` lists them, and each row has a test here."""

import csv
import json
from pathlib import Path

import pytest

from flows.cli import main

FOLDER = Path(__file__).with_name("faults")
LANDGEM = ("--model", "landgem", "--until", "2021")
SCHOLL = ("--model", "scholl_canyon")


@pytest.fixture
def run(capsys):
    def rows_and_remarks(command, name, *options):
        main([command, str(FOLDER / f"{name}.csv"), *options, "--format", "json"])
        out, err = capsys.readouterr()
        return json.loads(out), err

    return rows_and_remarks


def by(key, column, rows):
    return {row[key]: row[column] for row in rows if row[column] is not None}


def test_every_row_has_a_test():
    rows = csv.DictReader((FOLDER / "expected.csv").read_text(encoding="utf-8").splitlines())
    assert [row["file"] for row in rows if f"test_{Path(row['file']).stem}" not in globals()] == []


def test_methane_percent(run):
    found = by("parameter", "estimate", run("fit", "methane_percent", *SCHOLL)[0])
    assert found == pytest.approx({"l0": 60, "k": 0.09}, rel=1e-4)
    years, _ = run("site", "methane_percent", *SCHOLL, "--set", *(f"{k}={v}" for k, v in found.items()))
    assert round(by("year", "power_kw", years)[2014]) == 743
    assert by("year", "gas_collected_m3", years)[2014] == pytest.approx(4_534_855, rel=1e-5)


def test_us_tons(run):
    years, remarks = run("site", "us_tons", *LANDGEM)
    assert years[0]["waste_t"] == 100_000
    assert "metric tonnes" in remarks
    assert '"short tons"' in remarks


def test_nm3_landgem(run):
    found = by("parameter", "estimate", run("fit", "nm3_landgem", "--model", "landgem")[0])
    assert found == pytest.approx({"l0": 59.7307 * 0.7174 / 0.667, "k": 0.09}, rel=1e-4)
    years, _ = run("site", "nm3_landgem", *LANDGEM, "--set", *(f"{k}={v}" for k, v in found.items()))
    assert [years[4]["ch4_collected_t"], years[4]["power_kw"]] == pytest.approx([1301.3, 742.8], abs=0.05)


def test_part_year(run):
    found = by("parameter", "estimate", run("fit", "part_year", *SCHOLL)[0])
    assert found == pytest.approx({"l0": 60, "k": 0.09}, rel=1e-3)


def test_two_sites_no_overlap(run):
    years, _ = run("site", "two_sites_no_overlap", *LANDGEM)
    buried = [(row["site"], row["year"]) for row in years if row["waste_t"]]
    assert buried == [("A", 2017), ("A", 2018), ("B", 2019), ("B", 2020)]


def test_two_sites(run):
    years, _ = run("site", "two_sites", *LANDGEM)
    last = by("site", "ch4_generated_m3", [row for row in years if row["year"] == 2021])
    assert last == pytest.approx({"A": 16_218, "B": 8_109}, abs=0.5)


def test_one_measurement(run):
    (row,), remarks = run("fit", "one_measurement", *SCHOLL, "--fit", "l0")
    assert row["estimate"] == pytest.approx(60, rel=1e-5)
    assert (row["low"], row["high"], row["status"]) == (None, None, "no interval")
    assert "no interval" in remarks


def test_t_per_day(run):
    assert by("year", "waste_t", run("site", "t_per_day", *LANDGEM)[0]) == {2019: 365_000}


def test_scfm(run):
    rows, _ = run("fit", "scfm", *SCHOLL, "--show", "residuals")
    # The listed figure takes 60 °F as 288.71 K.
    assert by("year", "measured", rows)[2011] == pytest.approx(1_689_744, rel=2e-5)
    assert rows[0]["quantity"] == "gas_collected_m3"


def test_monthly(run):
    years, remarks = run("site", "monthly", *LANDGEM)
    assert by("year", "waste_t", years) == {2020: 200}
    assert "2020 lacks ten months" in remarks


def test_waste_in_place(run):
    years, _ = run("site", "waste_in_place", *LANDGEM)
    assert by("year", "waste_t", years) == pytest.approx(dict.fromkeys(range(1995, 2008), 493_269), abs=0.5)


def test_year_range(run):
    years, _ = run("site", "year_range", *LANDGEM)
    assert by("year", "waste_t", years) == dict.fromkeys(range(1960, 1993), 20_665) | {1993: 60_310}


def test_composition_ma(run):
    rows, _ = run("yield", "composition_ma", "--show", "parameters")
    assert by("parameter", "value", rows)["composition.inert"] == "0.29"
