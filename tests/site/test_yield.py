import json

import pytest

from schemas.errors import WastegasError
from schemas.site_tables import SiteYield
from wastegas.site import estimate_yield


def yields(settings=None, file=None):
    return {row["model"]: row for row in estimate_yield(file, settings).tables[SiteYield].to_dicts()}


def test_each_model_is_its_formula():
    found = yields(
        {"formula": "C6H10O5", "water": 0.4, "organic_share": 0.7, "degradable_share": 0.8}
        | {"doc": 0.22, "cod": 1.2, "carbon": 0.3}
    )
    assert {name: row["ch4_m3_per_t"] for name, row in found.items()} == pytest.approx(
        {
            "ipcc": 220 * 0.77 * 0.5 / 12 * 22.4,
            "buswell": 420 / 162 * 3 * 22.4,
            "cod": 350 * 0.6 * 0.7 * 1.2,
            "biodegradable_carbon": 1867 * 0.3 * 0.8 * 0.6 * 0.5,
            "volatile_solids": 351 * 1.5 * 0.6 * 0.7 * 0.8,
        }
    )


def test_corrections_take_leachate_then_collection_then_oxidation():
    row = yields({"doc": 0.2, "docf": 0.5, "collection_efficiency": 0.7, "oxidation": 0.2})["ipcc"]
    generated = (100 - 45) * 0.5 / 12 * 22.4
    found = [row[f"ch4_{fate}_m3_per_t"] for fate in ("generated", "collected", "emitted")]
    assert found == pytest.approx([generated, generated * 0.7, generated * 0.3 * 0.8])


def test_what_cannot_be_computed_is_null_with_a_reason():
    found = yields({"doc": 0.03})
    assert (found["buswell"]["ch4_m3_per_t"], found["buswell"]["note"]) == (None, "needs formula, water")
    assert found["ipcc"]["ch4_t_per_t"] == pytest.approx(0.03 * 0.77 * 0.5 * 16 / 12)
    assert found["ipcc"]["ch4_generated_m3_per_t"] is None
    assert "leachate_carbon exceeds" in found["ipcc"]["note"]


def test_the_command_reads_a_chinese_composition(cli, write):
    file = write("组分,含量(%)\n厨余,60\n纸类,10\n塑料,12\n灰土,18\n合计,100\n", encoding="gbk")
    found = {row["model"]: row for row in json.loads(cli("yield", file, "--format", "json"))}
    assert found["ipcc"]["ch4_t_per_t"] == pytest.approx((0.6 * 0.15 + 0.1 * 0.4) * 0.5 * 0.5 * 16 / 12)
    carbon = 0.6 * 0.4 * 0.48 * 0.7 + 0.1 * 0.9 * 0.435 * 0.5
    assert found["biodegradable_carbon"]["gas_m3_per_t"] == pytest.approx(1867 * carbon, rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "No yield model has its inputs"),
        ({"formula": "C6H10Cl", "water": 0}, "not a formula"),
        ({"formula": "CH2O4", "water": 0}, "cannot be"),
        ({"formula": "C6H10O5", "water": 50}, "water = 50"),
        ({"doc": 0.6, "water": 0.6}, "exceeds the dry matter"),
        ({"composition.food": 1, "water": 0.5}, "fractions.food.water"),
    ],
)
def test_impossible_waste_is_refused(settings, message):
    with pytest.raises(WastegasError, match=message):
        yields(settings)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("food,0.6\npaper,0.1", "sum to 0.7"),
        ("food,0.6%\ninert,0.4%", "not 100"),
        ("food,0.6\nfod,0.4", "not a known component"),
        ("food,0.5\nfood,0.5", "twice"),
        ("food,1\npaper,", "missing"),
    ],
)
def test_a_doubtful_composition_is_refused(write, rows, message):
    with pytest.raises(WastegasError, match=message):
        yields(file=write(f"component,share\n{rows}\n"))


def test_a_composition_takes_the_docf_that_goes_with_its_doc():
    analysis = estimate_yield(settings={"composition.food": 1})
    assert analysis.tables[SiteYield]["ch4_t_per_t"][0] == pytest.approx(0.15 * 0.5 * 0.5 * 16 / 12)
    assert "lignin" in analysis.inputs["parameters"]["yield"]["docf"]["source"]
    assert yields({"composition.food": 1, "docf": 0.7})["ipcc"]["ch4_t_per_t"] == pytest.approx(0.07)
    assert "set docf=0.5" in " ".join(estimate_yield(settings={"doc": 0.15}).remarks)


@pytest.mark.parametrize("doc", [0.09, 0.0900001, 0.05])
def test_a_loss_of_all_the_carbon_is_no_zero_yield(doc):
    analysis = estimate_yield(settings={"doc": doc, "docf": 0.5})
    row = analysis.tables[SiteYield].row(0, named=True)
    assert row["ch4_m3_per_t"] == pytest.approx(1000 * doc * 0.5 * 0.5 / 12 * 22.4)
    assert [row[f"ch4_{fate}_m3_per_t"] for fate in ("generated", "collected", "emitted")] == [None] * 3
    assert "ch4_m3_per_t is the yield before any loss" in analysis.remarks[0]
    assert "most or all of the carbon" in " ".join(analysis.remarks)


def test_the_command_leads_with_the_yield_before_leachate(cli):
    before, after = cli("yield", "--set", "doc=0.09", "docf=0.5").split("After the loss in leachate")
    assert before.splitlines()[3].split()[:2] == ["ipcc", "42"]
    assert "leachate_carbon exceeds" in after


@pytest.mark.parametrize(
    "text",
    [
        "component,share (%)\nFood waste,48.5\nAsh and stone,30\nPlastic & rubber,18.5\n",
        "组分,含量(%)\n厨余,48.5\n砖瓦灰土,30\n塑料、橡胶,18.5\n",
        "city,Food waste,Ash and stone,Others\n重庆,48.5,30,18.5\n",
    ],
)
def test_shares_that_miss_the_whole_a_little_are_scaled_with_a_remark(write, text):
    analysis = estimate_yield(write(text))
    assert analysis.tables[SiteYield]["ch4_t_per_t"][0] == pytest.approx(0.5 * 0.15 * 0.5 * 0.5 * 16 / 12)
    assert "The shares sum to 97 %, and are scaled to 100 %." in analysis.remarks


def test_shares_that_are_set_are_scaled_too():
    row = yields({"composition.food": "0.51", "composition.inert": "0.51"})["ipcc"]
    assert row["ch4_t_per_t"] == pytest.approx(0.025)


def test_samples_are_averaged_and_a_broken_one_is_named(write):
    analysis = estimate_yield(write("Food,Glass\n40,60\n60,40\n30,30\n"))
    assert analysis.tables[SiteYield]["ch4_t_per_t"][0] == pytest.approx(0.025)
    assert "A4: the shares sum to 60" in " ".join(analysis.remarks)


def test_joined_names_of_two_kinds_are_refused(write):
    with pytest.raises(WastegasError, match="not a known component"):
        yields(file=write("component,share\nfood,0.5\nPaper and plastic,0.5\n"))


def test_the_real_samples_are_read(shared):
    analysis = estimate_yield(shared / "data/cities/composition_samples.csv")
    assert sum("A sample is left out" in remark for remark in analysis.remarks) < 5
    # The IPCC's row for China gives 65 m3/t by hand, with more food than these have.
    assert 50 < analysis.tables[SiteYield]["ch4_m3_per_t"][0] < 70
