import json

import pytest

from schemas.errors import WastegasError
from schemas.lca_tables import LcaComparison, LcaImpacts, LcaInventory
from wastegas.lca import assess

# 365 people, so that a day's kilograms are also the kilograms per person and year.
TOWN = """
name = "小镇"
population = 365
gas = { mcf = 1, docf = 0.5 }
haulage = { trips_per_day = 1, distances_km = [40, 60], diesel_l_per_100km = 10 }
[waste]
t_per_day = 1
components.food = { doc_class = "food", percent = [70, 90] }
components.ash = { doc_class = "inert", percent = [30, 10] }
"""
POWER = {
    "power.kwh_per_day": 100,
    "power.ch4_kg_per_kwh": 0.2,
    "power.nox_g_per_kwh": 1,
    "power.voc_g_per_kwh": 2,
}
METALS = dict.fromkeys(("Cr", "Cu", "Pb", "Hg", "Ni", "Zn"), 0) | {"Cd": 1}
LEACHATE = {"leachate": {"share_of_waste": 0.1, "mg_per_l": {"COD": 1000, "NH3_N": 140, **METALS}}}
# 120 kg of DOC gives 5 kmol of gas, and the truck burns 10 L.
CH4, CO2, H2S, NH3, CO = 5 * 0.55 * 16, 5 * 0.419 * 44, 5 * 0.002 * 34, 5 * 0.002 * 17, 5 * 0.001 * 28
DIESEL_CO2, DIESEL_SO2 = 26.5716, 0.026784


@pytest.fixture
def town(write):
    return write(TOWN, "town.toml", "gbk")


def impacts(file, settings, column="characterised"):
    rows = assess(file, settings).tables[LcaImpacts].filter(scenario="with_power")
    return dict(rows.select("category", column).rows())


def test_the_full_boundary_counts_engines_diesel_and_leachate(town):
    assert impacts(town, POWER | LEACHATE) == pytest.approx(
        {
            "warming": 25 * (CH4 - 20) + 2 * CO + 40 * 0.1 + DIESEL_CO2,
            "acidification": 1.88 * (H2S + NH3) + 0.7 * 0.1 + DIESEL_SO2,
            "eutrophication": 3.64 * (NH3 + 0.017) + 1.35 * 0.1 + 0.23 * 0.1,
            "ozone": 0.03 * (CH4 - 20 + CO) + 0.6 * 0.2,
            "ecotoxicity": 1.8 * 0.1,
            "biogenic_co2": CO2 + 55,
        }
    )


def test_the_study_boundary_counts_biogenic_co2_and_no_engine_nox(town):
    found = impacts(town, POWER | {"boundary": "study", "power.grid_co2_kg_per_kwh": 0.6})
    assert found["warming"] == pytest.approx(25 * (CH4 - 20) + 2 * CO + CO2 + 20 * 108.8 / 42.1 + DIESEL_CO2)
    assert found["acidification"] == pytest.approx(1.88 * (H2S + NH3))
    assert "biogenic_co2" not in found


def test_a_category_with_missing_inputs_is_not_assessed(town):
    settings = POWER | {"leachate.share_of_waste": 0.1, "leachate.mg_per_l.Cd": 1}
    status, weighted = impacts(town, settings, "status"), impacts(town, settings, "weighted")
    assert (status["eutrophication"], status["ecotoxicity"]) == ("not assessed", "not assessed")
    assert impacts(town, settings)["ecotoxicity"] is None
    assert (status["ozone"], weighted["ozone"]) == ("characterised only", None)


def test_a_users_reference_and_weight_complete_a_category(town):
    settings = POWER | LEACHATE | {"impacts.ecotoxicity.reference": 360, "impacts.ecotoxicity.weight": 2}
    assert impacts(town, settings, "weighted")["ecotoxicity"] == pytest.approx(0.18 / 360 * 2)


def test_power_is_compared_with_venting(town):
    table = assess(town, POWER | {"power.grid_co2_kg_per_kwh": 0.6}).tables[LcaComparison]
    change = dict(table.select("category", "change").rows())
    assert [change["warming"], change["acidification"]] == pytest.approx([-25 * 20 + 40 * 0.1 - 60, 0.07])
    assert change["ecotoxicity"] is None
    assert assess(town).tables[LcaComparison].is_empty()


def test_engines_and_cover_conserve_the_wastes_carbon(town):
    rows = assess(town, POWER | {"gas.oxidation": 0.1}).tables[LcaInventory].filter(scenario="with_power")
    ch4, co2 = (rows.filter(substance=name)["kg_per_day"].sum() for name in ("CH4", "CO2_biogenic"))
    assert ch4 == pytest.approx((CH4 - 20) * 0.9)
    assert ch4 / 16 + co2 / 44 == pytest.approx(5 * (0.55 + 0.419))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"power.kwh_per_day": 1000}, "engines would burn"),
        ({"population": 0}, "population = 0"),
        ({"waste.components.ash.percent": [30]}, "ash has 1 samples"),
        ({"waste.components.ash.percent": [0.3, 0.1]}, "sample 1 sums to 70.3"),
        ({"gas.volume_share.CH4": 0.6}, "sum to 1.05"),
        ({"leachate.mg_per_l.COD": 5}, '"leachate.share_of_waste" is missing'),
        ({"impacts.warming.factors.ch4": 28}, "ch4"),
    ],
)
def test_an_impossible_case_is_refused(town, settings, message):
    with pytest.raises(WastegasError, match=message):
        assess(town, settings)


def test_the_example_can_be_written_out_and_run(cli):
    cli("lca", "--write-example", "city.toml")
    assert "exists" in cli("lca", "--write-example", "city.toml", fails=True)
    rows = json.loads(cli("lca", "city.toml", "--set", "boundary=study", "--format", "json"))
    assert rows[0]["characterised"] == pytest.approx(181.44, rel=0.005)
    assert cli("lca").splitlines()[4].count("not assessed") == 4


def test_the_inputs_hold_the_whole_case_with_its_sources():
    inputs = json.loads(json.dumps(assess(settings={"gas.mcf": 0.9}).inputs))
    sources = {key: row["source"] for key, row in inputs["parameters"]["lca"].items()}
    assert (sources["population"], sources["gas.mcf"]) == ("Chen, Chen, Tao and Wang", "set by the user")
    assert len(inputs["case"]["waste"]["components"]["paper"]["percent"]) == 13


def test_a_broken_or_absent_file_gets_a_message(cli, write):
    assert "not valid TOML" in cli("lca", write("name = Changsha", "bad.toml"), fails=True)
    assert "Check the path" in cli("lca", "absent.toml", fails=True)
