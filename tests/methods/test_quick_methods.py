import polars as pl
import pytest

from tests.making import BEIJING, NATION, TIANJIN, compute, everywhere, one

PEOPLE = [(BEIJING, 2017, "population", 1e6), (BEIJING, 2017, "urban_population", 6e5)]
BOD_T = 1e6 * 40 * 365 / 1e6


def mass_balance(changes=None, more=()):
    return one(
        compute([(BEIJING, 2009, "msw_landfilled", 1000.0), *more], changes)["landfill_methane"],
        method="mass_balance",
    )


def test_mass_balance_at_60_m3_per_tonne():
    row = mass_balance()
    assert row["ch4_generated_m3"] == pytest.approx(60_000)
    assert row["ch4_emitted_t"] == pytest.approx(60 * 16 / 22.4)
    assert (row["co2e_t"], row["gwp_set"]) == (pytest.approx(1200), "AR5")
    assert mass_balance({"gwp": "SAR"})["co2e_t"] == pytest.approx(900)


def test_mass_balance_by_formula_with_recovery_and_oxidation():
    row = mass_balance(
        {"mass_balance": {"yield_from": "formula", "oxidation": 0.1}}, [(BEIJING, 2009, "ch4_recovered", 6.2)]
    )
    assert (row["ch4_generated_t"], row["ch4_emitted_t"]) == pytest.approx((46.2, 36))


def test_a_national_figure_is_the_reported_one_else_the_sum_of_all_31():
    rows = (
        everywhere("msw_landfilled", 2001, 1)
        + everywhere("msw_landfilled", 2002, 1)[1:]
        + everywhere("msw_landfilled", 2003, 1)
    )
    methane = compute([*rows, (NATION, 2003, "msw_landfilled", 40.0)])["landfill_methane"]
    national = methane.filter(region_code=NATION, method="mass_balance").select(
        "year", pl.col("ch4_generated_m3").round(6)
    )
    assert national.rows() == [(2001, 31 * 60), (2003, 40 * 60)]


def test_substitution_against_each_gas_indicator_but_never_against_zero():
    rows = [(code, 2009, "msw_landfilled", 1000.0) for code in (BEIJING, TIANJIN)]
    rows += [
        (BEIJING, 2009, "gas_consumption", 6e5),
        (BEIJING, 2009, "city_gas_supply", 3e5),
        (TIANJIN, 2009, "gas_consumption", 0.0),
    ]
    ratios = compute(rows)["substitution_ratios"].filter(method="mass_balance")
    assert dict(ratios.select("basis", "ratio").rows()) == pytest.approx(
        {"gas_consumption": 0.1 * 35822 / 35590, "city_gas_supply": 0.2 * 35822 / 35590}
    )
    assert (ratios["recoverable_ratio"] / ratios["ratio"]).to_list() == pytest.approx([0.5, 0.5])


def test_population_bod():
    row = one(compute(PEOPLE)["wastewater_biogas"], method="population_bod")
    assert row["ch4_t"] == pytest.approx(5256)
    assert row["biogas_m3"] == pytest.approx(5256e3 / 0.7174 / 0.56)


def test_sludge_from_sewage_or_as_reported():
    sewage, sludge = (BEIJING, 2017, "urban_sewage", 31250.0), (BEIJING, 2017, "dry_sludge", 6.0)
    assert one(compute([sewage])["wastewater_biogas"])["biogas_m3"] == pytest.approx(1000)
    row = one(compute([sewage, sludge])["wastewater_biogas"])
    assert (row["biogas_m3"], row["computed_from"]) == (pytest.approx(1200), "dry_sludge")
    assert one(compute([sewage, sludge], {"sludge_ratio.use_dry_sludge": False})["wastewater_biogas"])[
        "biogas_m3"
    ] == pytest.approx(1000)


def pathways(rows, **changes):
    return compute(rows, {"ipcc_pathways": changes})


def emitted(rows, **changes):
    return one(pathways(rows, **changes)["wastewater_emissions"])["ch4_emitted_t"]


def test_2006_pathways_with_chinas_table_6_5():
    high, low = 0.18 * 0.5 + 0.08 * 0.5 + 0.07 * 0.1, 0.14 * 0.5 + 0.10 * 0.5 + 0.08 * 0.1
    urban_mcf = (0.12 * high + 0.29 * low) / 0.41
    # The share of sewage that is not treated, between 89.21 % in 2013 and 96.81 % in 2019.
    urban_mcf += (0.12 * 0.67 + 0.29 * 0.68) / 0.41 * (0.1079 - 0.076 * 4 / 6) * 1.25 * 0.1
    assert emitted(PEOPLE) == pytest.approx(BOD_T * 0.6 * (0.6 * urban_mcf + 0.4 * 0.1), rel=1e-5)


def test_2006_takes_a_share_of_sludge_off_all_organics_and_recovery_off_the_methane():
    paths = {"urban": {"anaerobic_reactor": 1}, "rural": {"septic": 1}}
    ours = emitted(PEOPLE, **paths, sludge_removed_share=0.1, recovery_share={"anaerobic_reactor": 0.75})
    assert ours == pytest.approx(BOD_T * 0.9 * 0.6 * (0.6 * 1.25 * 0.8 * 0.25 + 0.4 * 0.5))


def test_reported_sludge_never_cancels_septic_tanks_and_an_excess_is_found():
    results = pathways(
        [*PEOPLE, (BEIJING, 2017, "dry_sludge", 1e9)], urban={"deep_lagoon": 1}, rural={"septic": 1}
    )
    assert one(results["wastewater_emissions"])["ch4_emitted_t"] == pytest.approx(BOD_T * 0.4 * 0.6 * 0.5)
    assert [finding.rule for finding in results["findings"]] == ["sludge_exceeds_organics"]


def test_one_provinces_recovery_reaches_the_national_mass_balance():
    rows = [(NATION, 2009, "msw_landfilled", 1000.0), (BEIJING, 2009, "ch4_recovered", 7.0)]
    assert (
        one(compute(rows)["landfill_methane"], region_code=NATION, method="mass_balance")["ch4_recovered_t"]
        == 7
    )


def test_2019_takes_sludge_off_the_plant_and_adds_its_effluent():
    rows = [*PEOPLE, (BEIJING, 2017, "dry_sludge", 1000.0)]
    detail = pathways(rows, edition="ipcc2019", urban={"aerobic_plant": 1}, rural={"septic": 1})[
        "wastewater_pathways"
    ]
    sewered = BOD_T * 0.6 * 1.25
    expected = {
        "aerobic_plant": (sewered - 800) * 0.6 * 0.03,
        "effluent": sewered * 0.15 * 0.6 * 0.11,
        "septic": BOD_T * 0.4 * (1 - 0.5 * 0.5) * 0.6 * 0.5,
    }
    assert dict(detail.select("pathway", "ch4_emitted_t").rows()) == pytest.approx(expected)


def test_cod_is_used_where_given():
    cod, shares = (
        (BEIJING, 2017, "domestic_cod", 1000.0),
        {"urban": {"deep_lagoon": 1}, "rural": {"discharge": 1}},
    )
    assert emitted([*PEOPLE, cod], **shares) == pytest.approx(1000 * 0.25 * (0.6 * 0.8 + 0.4 * 0.1))
    alone = one(pathways([cod], **shares)["wastewater_emissions"])
    assert alone["ch4_emitted_t"] == pytest.approx(200)
    assert "urban share is unknown" in alone["note"]
    assert [(f.rule, f.severity) for f in pathways([*PEOPLE, cod])["findings"]] == [
        ("cod_as_load", "warning")
    ]
    assert pathways(PEOPLE)["findings"] == []


def test_population_without_an_urban_share_gives_no_pathways_and_says_so():
    results = pathways(PEOPLE[:1])
    assert results["wastewater_emissions"].is_empty()
    assert "urban_population" in results["findings"][0].message


def test_a_filled_urban_population_is_marked():
    emissions = pathways([*PEOPLE, (BEIJING, 2018, "population", 1e6)])["wastewater_emissions"]
    assert one(emissions, year=2017)["filled_share"] == 0
    assert 0.6 < one(emissions, year=2018)["filled_share"] < 1
