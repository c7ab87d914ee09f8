"""A method is one declaration, and everything else finds it there."""

import json
from pathlib import Path

import pytest

from schemas.parameters import parameter
from tests.making import BEIJING, NATION, TIANJIN, everywhere, select, write_figures
from wastegas.methods.annual import method
from wastegas.methods.arithmetic import Loads, Quantities
from wastegas.methods.declaration import METHODS
from wastegas.wastewater.gas import WASTEWATER, BiogasSettings, biogas

ROOT = Path(__file__).parents[2]


class SeptageSettings(BiogasSettings):
    ch4_kg_per_person: float = parameter(
        2.0, "kg", "made up", "Methane of a person", within=(0, 20), spread=0.5
    )


@pytest.fixture
def outside_method():
    @method(source=WASTEWATER, needs=("urban_population",), citation="Made up for a test")
    def septage(activity: Loads, p: SeptageSettings) -> Quantities:
        """CH4 = townspeople × CH4 per person"""
        return biogas(activity["urban_population"] * p.ch4_kg_per_person / 1000, p)

    yield
    del METHODS["septage"]


def test_a_method_from_outside_has_intervals_overrides_a_trace_and_a_place_in_the_report(outside_method, cli):
    rows = [*everywhere("urban_population", 2020, 1000), (BEIJING, 2020, "gas_consumption", 1e5)]
    Path("wastegas.toml").write_text(
        "overrides = [{ region = '北京', parameter = 'septage.ch4_kg_per_person', value = 6 }]\n"
        "[uncertainty]\ndraws = 4000\npopulation = 0",
        encoding="utf-8",
    )
    assert "septage" in cli("refresh", "--direct", "--no-starter", write_figures("w.csv", rows))

    figures = dict(select("SELECT region_code, septage_ch4_t FROM methods_side_by_side"))
    assert [figures[code] for code in (BEIJING, TIANJIN, NATION)] == pytest.approx([6, 2, 66])
    ranges = "SELECT p2_5, p97_5 FROM uncertainty WHERE quantity = 'ch4_t' AND region_code = '{}'"
    assert select(ranges.format(BEIJING))[0] == pytest.approx((3, 9), rel=0.06)
    assert select(ranges.format(NATION))[0] == pytest.approx((33, 99), rel=0.06)
    assert select("SELECT count(*) FROM substitution_ratios WHERE method = 'septage'") == [(1,)]
    assert select("SELECT parameter FROM sensitivity WHERE rank = 1") == [("septage.ch4_kg_per_person",)]

    traced = json.loads(cli("trace", "wastewater_biogas", BEIJING, 2020, "--format", "json"))
    found = {(line["kind"], line["value"]) for line in traced}
    assert {
        ("formula", "CH4 = townspeople × CH4 per person"),
        ("parameter", "6.0"),
        ("input", "1000"),
    } <= found
    assert "Septage" in Path("data/wastegas-release-1-en.html").read_text(encoding="utf-8")


def test_only_its_own_module_names_a_method():
    packages = ("flows", "tasks", "warehouse", "schemas", "wastegas")
    files = [path for name in packages for path in (ROOT / name).rglob("*.py") if path.parent.name != "audit"]
    assert [path.name for path in files if "population_bod" in path.read_text(encoding="utf-8")] == [
        "biogas.py"
    ]


def test_the_manual_shows_a_real_method_in_full():
    source = (ROOT / "wastegas/wastewater/biogas.py").read_text(encoding="utf-8")
    shown = source[source.index("class PopulationBodSettings") : source.index("\n\nclass SludgeSettings")]
    assert shown in (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
