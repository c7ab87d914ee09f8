"""The reporting tables, read back with openpyxl and recalculated by LibreOffice."""

import csv
import lzma
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from tests.making import BEIJING, NATION, QUICK, everywhere, select, series, write_figures
from tests.report.support import publish
from tests.storage.formats import sample

FORMULA_LIKE = "=1+1"
GIVEN = {
    "msw_collected": 1300e3, "msw_treated": 1000e3, "msw_landfilled": 600e3, "msw_incinerated": 300e3,
    "population": 2e6, "urban_population": 1.5e6, "hazardous_incinerated": 9e3, "sludge_incinerated": 5e3,
    "industrial_cod_discharged": 800.0,
}  # fmt: skip
RICH = {
    "preset": "china", "recovery_share": 0.2, "flared_share": 0.5, "sanitary": {"oxidation": 0.1},
    "dumped": {"sites": {"unmanaged_deep": 0.5, "uncategorised": 0.5}},
    "overrides": [
        {"region": BEIJING, "parameter": "k.food", "value": 0.3, "from_year": 2015, "source": FORMULA_LIKE},
        {"region": BEIJING, "parameter": "delay_months", "value": 9, "to_year": 2012},
    ],
}  # fmt: skip


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    """Release 1 has the defaults. Release 2 is rich in settings, and release 3 has the continuous form."""
    folder = tmp_path_factory.mktemp("workbook")
    rows = [
        row for name, value in GIVEN.items() for year in (2010, 2020) for row in everywhere(name, year, value)
    ]
    table = write_figures(
        folder / f"{FORMULA_LIKE}.csv", rows + series(BEIJING, "ch4_recovered", {2018: 900})
    )
    quick = {"uncertainty.draws": 0, "scenario_end_year": 2020}
    for changes in (
        {},
        {"ipcc_fod": RICH, "municipal_burning.category": "5.C"},
        {"ipcc_fod": RICH | {"form": "continuous"}},
    ):
        publish(folder / "w.duckdb", quick | changes, table, starter=False)
    return folder / "w.duckdb"


def book(cli, warehouse, *flags, region=BEIJING, values=True):
    cli("workbook", "--region", region, "--year", 2020, "--out", "b.xlsx", "--warehouse", warehouse, *flags)
    return openpyxl.load_workbook("b.xlsx", data_only=values)


def of_release(warehouse, number, region, what, where="true"):
    query = f"""SELECT {what} FROM history.inventory
        WHERE (release_id, region_code, year) = ({number}, '{region}', 2020)"""
    return select(f"{query} AND {where}", warehouse)[0][0]


@pytest.mark.parametrize(("region", "release"), [(BEIJING, 1), (NATION, 2)])
def test_table_5_holds_the_inventory_and_every_key_has_its_reason(cli, warehouse, region, release):
    sheets = book(cli, warehouse, "--release", release, region=region)
    table = sheets["Table5"]
    for cell, category, gas in [
        ("D11", "5.A", "CH4"),
        ("D15", "5.B", "CH4"),
        ("E15", "5.B", "N2O"),
        ("C18", "5.C", "CO2"),
        ("E18", "5.C", "N2O"),
        ("D22", "5.D.1", "CH4"),
        ("E22", "5.D.1", "N2O"),
        ("D23", "5.D.2", "CH4"),
    ]:
        mass_t = of_release(
            warehouse, release, region, "emission_t", f"(category, gas) = ('{category}', '{gas}')"
        )
        assert table[cell].value == pytest.approx(mass_t / 1000, rel=1e-9), cell
    in_waste_t = of_release(warehouse, release, region, "sum(co2e_t)", "category <> '1.A.1.a'")
    assert table["J10"].value == pytest.approx(in_waste_t / 1000, rel=1e-9)
    assert (sheets["Table5.C"]["C15"].value == "IE") == (release == 1)

    explained = {
        (name, cell, key)
        for name, key, _, cells in sheets["Notation keys"].iter_rows(min_row=4, values_only=True)
        for cell in cells.split(", ")
    }
    keys = {
        (sheet.title, cell.coordinate, key)
        for sheet in sheets if sheet.title.startswith("Table")
        for row in sheet.iter_rows(min_row=10, min_col=3) for cell in row
        for key in str(cell.value).split(",") if key in ("NE", "NO", "IE", "NA")
    }  # fmt: skip
    assert len(keys) > 100
    assert keys == explained


def test_recovery_is_negative_factors_are_gross_and_composting_is_dry(cli, warehouse):
    sheets = book(cli, warehouse, "--release", 2)
    waste, mcf, factor, emitted, flared, for_energy = (cell.value for cell in sheets["Table5.A"][11][2:8])
    assert (waste, mcf) == pytest.approx((600, 1))
    assert flared == pytest.approx(for_energy)
    assert flared < 0
    assert factor == pytest.approx((emitted - flared - for_energy) / waste)
    assert [sheets["Table5.A"][cell].value for cell in ("C14", "D14", "C15", "D15")] == pytest.approx(
        [150, 0.8, 150, 0.6]
    )
    assert [cell.value for cell in sheets["Table5.B"][11][2:5]] == pytest.approx([40, 10, 0.6])
    assert sheets["Table5.C"]["C10"].value == pytest.approx(300 + 9 + 5)
    assert [sheets["Table5.D"][cell].value for cell in ("G10", "O7")] == pytest.approx([0.005, 2000])


def test_the_cells_lie_where_the_unfcccs_do(shared, cli, warehouse):
    sheets = book(cli, warehouse)
    with (shared / "reference/reporting_tables_italy_2023.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            cell = sheets[row["sheet"]][row["cell"]]
            assert cell.column_letter == "O" or sheets[row["sheet"]].cell(cell.row, 1).value == row["code"], (
                row
            )
            assert cell.value is not None or not row["italy_value"] or row["code"].startswith("5.F"), row


def test_the_recalculation_names_the_causes_that_reach_a_category(cli, warehouse):
    sheet = book(cli, warehouse, "--against", 1)["Recalculation"]
    rows = {row[:3]: row[3:] for row in sheet.iter_rows(min_row=5, values_only=True)}
    before, after, difference, percent, reason = rows["5.A", "CH4", 2020]
    assert before == pytest.approx(of_release(warehouse, 1, BEIJING, "emission_t", "category = '5.A'") / 1000)
    assert (difference, percent) == pytest.approx((after - before, 100 * (after / before - 1)))
    assert reason.startswith("settings: ipcc_fod.")
    assert rows["5.D.1", "CH4", 2020][-1] == "unchanged"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--year", 2030, "--out", "b.xlsx"], "for 2030. It has 1990–2020"),
        (["--region", "长沙", "--out", "b.xlsx"], "no inventory of 长沙"),
        (["--out", "w.duckdb"], "must end in .xlsx"),
        (["--against", 9, "--out", "b.xlsx"], "no release 9"),
    ],
)
def test_a_mistake_says_what_there_is(cli, warehouse, flags, message):
    assert message in cli("workbook", "--warehouse", warehouse, *flags, fails=True)


def test_a_release_of_format_1_has_no_inventory_but_can_be_recalculated(cli):
    Path("old.duckdb").write_bytes(lzma.decompress(sample(1).read_bytes()))
    flags = ["--warehouse", "old.duckdb"]
    assert "Release 2 has no inventory" in cli("workbook", "--out", "b.xlsx", *flags, fails=True)
    cli("report", "--out", "old.html", *flags)
    cli("refresh", *QUICK, "--no-starter", *flags)
    assert select("SELECT DISTINCT release_id FROM history.inventory", "old.duckdb") == [(3,)]
    cli("workbook", "--region", BEIJING, "--out", "b.xlsx", *flags)
    rows = {
        row[:3]: row[3:]
        for row in openpyxl.load_workbook("b.xlsx")["Recalculation"].iter_rows(values_only=True)
    }
    assert "another version of the code" in rows["5.A", "CH4", 2010][-1]


def test_the_nation_alone_has_a_workbook_too(cli, refresh):
    refresh(write_figures("n.csv", series(NATION, "msw_landfilled", {2004: 9e7, 2020: 8e7})))
    table = book(cli, "data/wastegas.duckdb", region=NATION)["Table5"]
    assert table["D12"].value == pytest.approx(
        of_release("data/wastegas.duckdb", 1, NATION, "sum(emission_t)") / 1000
    )
    assert (table["D14"].value, table["D15"].value) == ("NE", "NE")


@pytest.mark.services
def test_libreoffice_recalculates_decay_to_the_warehouses_figure_and_follows_a_change(cli, warehouse):
    assert shutil.which("soffice"), "Install LibreOffice Calc, as .ci/run does"
    expected = {}
    for release, region in ((1, BEIJING), (2, BEIJING), (3, BEIJING), (2, NATION)):
        # openpyxl saves formulas without their results, so LibreOffice has to work them out.
        book(cli, warehouse, "--release", release, region=region, values=False).save(
            name := f"{release}-{region}.xlsx"
        )
        expected[name] = of_release(warehouse, release, region, "emission_t", "category = '5.A'")
    changed = openpyxl.load_workbook(f"1-{BEIJING}.xlsx")
    for row in changed["Decay"].iter_rows(min_row=6, max_row=13):
        for cell in row:
            if str(cell.value).startswith("k, food"):
                cell.offset(column=2).value = 0.3
    changed.save("changed.xlsx")
    publish(
        Path("k.duckdb"),
        {"uncertainty.draws": 0, "ipcc_fod.k.temperate_dry.food": 0.3},
        warehouse.with_name(f"{FORMULA_LIKE}.csv"),
        starter=False,
    )
    expected["changed.xlsx"] = of_release("k.duckdb", 1, BEIJING, "emission_t", "category = '5.A'")

    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", *expected],
        check=True,
        timeout=180,
    )
    for name, emitted_t in expected.items():
        sheet = openpyxl.load_workbook(Path("out", name), data_only=True).worksheets[-1]
        assert (sheet["E3"] if sheet.title == "Decay" else sheet["F36"]).value == pytest.approx(
            emitted_t, rel=1e-9
        ), name
    # What is stored for programs that do not calculate is the same, cell by cell.
    stored, worked_out = (
        book(cli, warehouse)["Decay"],
        openpyxl.load_workbook(f"out/3-{BEIJING}.xlsx", data_only=True)["Decay"],
    )
    for ours, theirs in zip(
        *(it.iter_rows(min_row=16, values_only=True) for it in (stored, worked_out)), strict=True
    ):
        assert [cell or 0 for cell in ours] == pytest.approx(
            [cell or 0 for cell in theirs], rel=1e-9, abs=1e-9
        )
