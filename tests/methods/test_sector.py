"""Burning, biological treatment, nitrous oxide and industry, and the inventory that holds them all."""

import csv
import json
from math import nan

import polars as pl
import pytest

from tests.making import (
    BEIJING,
    NATION,
    PROVINCES,
    QUICK,
    TIANJIN,
    TIBET,
    compute,
    everywhere,
    one,
    select,
    series,
    settings,
    unwrapped,
    write_figures,
)
from tests.methods.test_uncertainty import NO_SCENARIOS, only
from wastegas.activity.parameters import with_values
from wastegas.methods.arithmetic import Loads
from wastegas.wastewater.nitrous_oxide import domestic_n2o

BURNT = [(BEIJING, 2020, "msw_incinerated", 1000.0)]
PEOPLE = [(BEIJING, 2013, "population", 1e6), (BEIJING, 2013, "urban_population", 1e6)]


def emitted(rows, category, changes=None, region=BEIJING, year=None):
    """By gas: the mass, or the notation key."""
    found = compute(rows, NO_SCENARIOS | (changes or {}))["inventory"]
    found = found.filter(region_code=region, category=category, year=year or rows[0][1])
    return {gas: key or mass_t for gas, key, mass_t in found["gas", "notation", "emission_t"].rows()}


@pytest.mark.parametrize(("preset", "fossil"), [("ipcc2019", 379.2), ("ipcc2006", 417.8), ("china", 409)])
def test_burning_by_component(preset, fossil):
    gases = emitted(BURNT, "1.A.1.a", {"ipcc_fod.preset": preset})
    assert (gases["CO2"], gases["CH4"], gases["N2O"]) == pytest.approx((fossil, 0.0002, 0.05), rel=2e-3)
    assert preset != "ipcc2019" or gases["CO2_biogenic"] == pytest.approx(530, abs=0.5)


def test_burning_counts_under_energy_or_under_waste_and_never_under_both():
    under_energy, under_waste = (
        compute(BURNT, {"municipal_burning.category": c, "gwp": "AR6"}) for c in ("1.A.1.a", "5.C")
    )
    co2e_t = 417.8 + 0.0002 * 27 + 0.05 * 273
    for results, in_waste_t in ((under_energy, None), (under_waste, pytest.approx(co2e_t, rel=1e-3))):
        assert results["inventory"]["co2e_t"].sum() == pytest.approx(co2e_t, rel=1e-3)
        assert one(results["inventory_totals"])["waste_sector_co2e_t"] == in_waste_t
    assert set(under_waste["inventory"].filter(category="1.A.1.a")["notation"]) == {"IE"}
    assert set(under_energy["inventory"].filter(category="5.C")["notation"]) == {"NE"}


@pytest.mark.parametrize(
    ("given", "plastics"),
    [({"inert": 0.5}, 0.143), ({"inert": 0.5, "plastics": 0}, 0), ({"inert": 0.3, "plastics": 0.2}, 0.2)],
)
def test_a_composition_without_plastics_takes_the_presets_and_says_so(given, plastics):
    shares = {"food": 0.5} | given
    overrides = [{"region": BEIJING, "parameter": f"composition.{k}", "value": v} for k, v in shares.items()]
    for changes in ({"ipcc_fod.composition": {2000: shares}}, {"ipcc_fod.overrides": overrides}):
        row = one(compute(BURNT, changes)["inventory"], category="1.A.1.a", gas="CO2")
        assert row["emission_t"] == pytest.approx(
            1000 * (plastics * 0.75 + (0.5 - plastics) * 0.9 * 0.03) * 44 / 12
        )
        assert ("names no plastics" in (row["note"] or "")) == ("plastics" not in given)


@pytest.mark.parametrize(
    ("more", "mass_t"),
    [
        ({}, 300),
        ({"msw_composted": 120}, 120),
        ({"msw_composted": 200}, 300),
        ({"msw_composted": 450}, 300),
        ({"msw_composted": 120, "msw_biological": 250}, 250),
    ],
)
def test_biological_treatment_takes_a_sound_tonnage_else_the_remainder(more, mass_t):
    given = {"msw_treated": 1000, "msw_landfilled": 500, "msw_incinerated": 200} | more
    rows = [(BEIJING, 2011, name, float(value)) for name, value in given.items()]
    assert emitted(rows, "5.B") == pytest.approx({"CH4": mass_t * 0.004, "N2O": mass_t * 0.00024})


def test_digestion_forms_less_methane_and_no_nitrous_oxide():
    gases = emitted(
        [(BEIJING, 2020, "msw_biological", 1000.0)], "5.B", {"biological_treatment.digested_share": 0.75}
    )
    assert gases == pytest.approx({"CH4": 250 * 0.004 + 750 * 0.0008, "N2O": 250 * 0.00024})


def test_nitrous_oxide_in_both_editions():
    nitrogen_t = 1e6 * 98 * 365 / 1e6 * 0.16
    assert emitted(PEOPLE, "5.D.1")["N2O"] == pytest.approx(nitrogen_t * 1.1 * 1.25 * 0.005 * 44 / 28)
    for pathway, factor in {"aerobic_plant": 1.25 * (0.016 + 0.6 * 0.005), "septic": 0.85 * 0.005}.items():
        changes = {"ipcc_pathways": {"edition": "ipcc2019", "urban": {pathway: 1}}}
        assert emitted(PEOPLE, "5.D.1", changes)["N2O"] == pytest.approx(
            nitrogen_t * 0.86 * 1.1 * factor * 44 / 28
        )


def test_italys_nitrous_oxide_of_2023():
    """The figures of table 5.D in a draft of Italy's reporting tables."""
    chosen = settings({"domestic_n2o.plant_users_share_2006": 0.66719274})
    own = with_values(chosen.domestic_n2o, {("n", "protein_g_per_person_day", 0): 110.0}, "n")
    found = domestic_n2o(
        Loads({"population": 58_989_749.0, "urban_population": nan}, {}), own, chosen.ipcc_pathways
    )
    assert found["n2o_plants_t"] == pytest.approx(157.430, abs=1e-3)
    assert found["n2o_effluent_t"] / found["nitrogen_in_effluent_t"] == pytest.approx(4.328151 / 550.855606)
    in_all_t = 58_989_749 * 110 * 365e-6 * 0.16 * 1.1 * 1.25
    assert found["nitrogen_in_effluent_t"] == pytest.approx(in_all_t - 157.430 * 28 / 44)


@pytest.mark.parametrize(
    ("given", "ch4_t"),
    [
        ({"industrial_cod_discharged": 100}, 2.5),
        ({"industrial_cod": 1000, "industrial_cod_discharged": 100}, 2.5 + 900 * 0.25 * 0.4),
        ({"industrial_cod_removed": 900, "industrial_cod_discharged": 100}, 2.5 + 900 * 0.25 * 0.4),
        ({"industrial_cod": 1000, "industrial_cod_removed": 900}, 2.5 + 900 * 0.25 * 0.4),
    ],
)
def test_industrys_discharged_cod_drives_only_the_discharge(given, ch4_t):
    rows = [(BEIJING, 2020, name, float(value)) for name, value in given.items()]
    assert emitted(rows, "5.D.2", {"industrial_wastewater.anaerobic_share": 0.5}) == {
        "CH4": pytest.approx(ch4_t),
        "N2O": "NE",
    }


def test_the_carbon_that_the_ipccs_workbook_stores():
    masses = {"food": 636.944, "paper": 723.8, "wood": 289.52}
    composition = {name: mass / 2000 for name, mass in masses.items()} | {
        "inert": 1 - sum(masses.values()) / 2000
    }
    changes = {"ipcc_fod": {"composition": {2000: composition}, "mcf": {"managed_anaerobic": 0.705}}}
    methane = compute([(BEIJING, 2000, "msw_landfilled", 2000.0)], NO_SCENARIOS | changes)["landfill_methane"]
    # Its 206.4307 Gg holds industrial waste too: 500 × 0.15 × 0.5 × 0.715.
    assert one(methane, year=2000, method="ipcc_fod")["carbon_stored_t"] == pytest.approx(206.4307 - 26.8125)


def test_a_blank_is_no_plant_a_missing_table_is_not_estimated_and_provinces_sum_to_the_nation():
    rows = everywhere("msw_collected", 2015, 100) + everywhere("msw_treated", 2015, 90)
    rows += [(code, 2015, "msw_landfilled", 80.0 if code == TIBET else 50.0) for code in PROVINCES]
    rows += [(code, 2015, "msw_incinerated", 35.0) for code in PROVINCES if code != TIBET]
    results = compute(
        [*rows, (NATION, 2015, "medical_incinerated", 62.0), *everywhere("population", 2015, 9)], NO_SCENARIOS
    )
    inventory = results["inventory"].filter(year=2015)
    assert set(inventory.filter(region_code=TIBET, category="1.A.1.a")["notation"]) == {"NO"}
    assert inventory.filter(pl.col("notation").is_null() == pl.col("emission_t").is_null()).is_empty()
    assert inventory.filter(gas="CO2_biogenic")["co2e_t"].count() == 0
    summed = inventory.group_by("category", "gas").agg(
        national=pl.col("emission_t").filter(region_code=NATION).sum(),
        provinces=pl.col("emission_t").filter(pl.col("region_code") != NATION).sum(),
    )
    assert summed["national"].to_list() == pytest.approx(summed["provinces"].to_list())
    assert one(summed, category="1.A.1.a", gas="N2O")["national"] == pytest.approx(30 * 35 * 50e-6)
    assert one(inventory, region_code=NATION, category="5.C", gas="CO2")["left_out"] == "hazardous_burning"
    totals = one(results["inventory_totals"], region_code=NATION, year=2015)
    assert totals["left_out"] == "hazardous_burning industrial_wastewater ipcc_pathways sludge_burning"


def test_one_provinces_incinerators_do_not_make_the_others_blanks_zero():
    rows = (
        everywhere("msw_collected", 2015, 100)
        + everywhere("msw_treated", 2015, 90)
        + everywhere("msw_landfilled", 2015, 60)
    )
    assert (
        emitted([*rows, (BEIJING, 2015, "msw_incinerated", 30.0)], "1.A.1.a", region=TIANJIN)["CO2"] == "NE"
    )


def test_a_totals_interval_comes_from_summed_draws():
    rows = [*BURNT, (BEIJING, 2020, "msw_biological", 2500.0)]
    results = compute(
        rows,
        only("incinerated", "biological", base=NO_SCENARIOS | {"uncertainty.common_share": 0})
        | {"uncertainty.incinerated": 0.1, "uncertainty.biological": 0.1},
    )
    ranges = results["uncertainty"].filter(source="inventory", quantity="co2e_t")
    widths = dict(ranges.select("method", pl.col("p97_5") - pl.col("p2_5")).rows())
    assert widths["inventory"] == pytest.approx(
        (widths["inventory:5.B"] ** 2 + widths["inventory:1.A.1.a"] ** 2) ** 0.5, rel=0.05
    )
    assert one(ranges, method="inventory")["mean"] == pytest.approx(
        one(results["inventory_totals"])["co2e_t"], rel=0.005
    )


def test_a_scenario_counts_what_diverted_waste_emits_against_the_baseline():
    levers = {
        "scenarios.mine": {"shift_to_incineration": 0.5, "food_diverted": 1},
        "ipcc_fod.recovery_share": 0.3,
    }
    results = compute(
        series(BEIJING, "msw_landfilled", {2019: 900, 2020: 1000}), levers | {"scenario_end_year": 2030}
    )
    mine, baseline = (one(results["scenarios"], scenario=name, year=2030) for name in ("mine", "baseline"))
    assert (mine["burnt_t"], mine["composted_t"], mine["waste_t"]) == pytest.approx((500, 131, 369))
    diverted_t = 500 * (0.4178 + 0.2e-6 * 28 + 50e-6 * 265) + 131 * (0.004 * 28 + 0.00024 * 265)
    assert mine["net_co2e_t"] == pytest.approx(mine["co2e_t"] + diverted_t, rel=1e-4)
    assert mine["net_co2e_avoided_t"] == pytest.approx(baseline["co2e_t"] - mine["net_co2e_t"])
    uses = results["scenario_gas_uses"].filter(year=2030)
    assert set(uses.filter(scenario="baseline")["co2e_avoided_vs_baseline_t"]) == {0}
    assert uses.filter(scenario="baseline")["co2e_avoided_t"].min() > 0
    less_gas_t = baseline["ch4_recovered_t"] - mine["ch4_recovered_t"]
    power = one(uses, scenario="mine", gas_use="power")
    assert power["co2e_avoided_vs_baseline_t"] == pytest.approx(
        mine["co2e_avoided_vs_baseline_t"] - less_gas_t * 36 * 0.0561
    )


def test_the_summary_opens_with_the_sector_and_a_category_can_be_traced(cli):
    rows = [(NATION, 2021, "hazardous_incinerated", 4.77e6), (NATION, 2021, "medical_incinerated", 1.533e6)]
    summary = cli("refresh", *QUICK, "--no-starter", write_figures("w.csv", rows))
    # 8,983 kt of CO2, as China reports, and 630 t of N2O.
    assert summary.splitlines()[2] == "China's waste, 2021: 9.15 Mt CO2e (AR5)"
    assert "sludge_burning has no result, and is NE in 5.C: it needs a table of 污泥焚烧量" in unwrapped(
        summary
    )
    assert "Add --gas" in cli("trace", "inventory", "全国", 2021, "--category", "5.C", fails=True)
    lines = json.loads(
        cli("trace", "inventory", "全国", 2021, "--category", "5.C", "--gas", "CO2", "--format", "json")
    )
    assert [line["name"] for line in lines if line["kind"] == "formula"] == [
        "hazardous_burning",
        "medical_burning",
    ]
    assert {"4770000", "1533000"} == {line["value"] for line in lines if line["kind"] == "input"}


def test_chinas_report_and_the_worked_cases(shared, cli):
    activity = shared / "reference/china_btr1_activity.csv"
    cli(
        "refresh",
        *QUICK,
        activity,
        "--region",
        "全国",
        "--set",
        "biological_treatment.composting_n2o_g_per_kg=0.3",
    )
    ours = select(
        "SELECT year, category, gas, emission_t / 1000, co2e_t / 1000 FROM inventory WHERE level = 'nation'"
    )
    found = {f"China {year} {category} {gas}": kt for year, category, gas, kt, _ in ours}
    found["China 2021 5.B CO2e"] = sum(
        co2e for year, category, _, _, co2e in ours if (year, category) == (2021, "5.B")
    )
    with (shared / "reference/sector_checks.csv").open(encoding="utf-8") as file:
        cases = {row["case"]: row for row in csv.DictReader(file)}
    assert len(found.keys() & cases.keys()) == 13
    for name in found.keys() & cases.keys():
        assert found[name] == pytest.approx(float(cases[name]["computed"]), rel=1e-6), name
        assert found[name] == pytest.approx(float(cases[name]["reported"]), abs=1), name


def test_the_remainder_is_the_mass_that_china_reports_as_treated_biologically():
    given = {"msw_treated": 248_393e3, "msw_landfilled": 52_085e3, "msw_incinerated": 180_197e3}
    rows = [(NATION, 2021, name, mass_t) for name, mass_t in given.items()]
    assert emitted(rows, "5.B", region=NATION)["CH4"] == pytest.approx(16_111e3 * 0.004)


def test_the_real_provinces_sum_to_the_nation_without_the_copied_column_of_2011(shared, refresh):
    refresh(shared / "data/tables/prov_msw_2004_2019.csv", "--set", "scenario_end_year=2019")
    query = """SELECT sum(emission_t) FILTER (level = 'nation'), sum(emission_t) FILTER (level = 'province')
        FROM inventory WHERE year >= 2004 AND category IN ('5.A', '5.B', '1.A.1.a')
        GROUP BY year, category, gas"""
    national, provinces = zip(*select(query), strict=True)
    assert national == pytest.approx(provinces)
    in_2011 = (
        "SELECT emission_t FROM inventory WHERE (level, year, category, gas) = ('nation', 2011, '5.B', 'CH4')"
    )
    assert select(in_2011) == [(pytest.approx((13089.6 - 10063.7 - 2599.3) * 1e4 * 0.004, rel=0.002),)]
