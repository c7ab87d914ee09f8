from math import exp

import polars as pl
import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st

from schemas.errors import WastegasError
from schemas.vocabulary.ipcc import FRACTIONS, SITE_CLASSES
from tests.making import BEIJING, GUANGDONG, NATION, PROVINCES, by_year, compute, everywhere, one, series

SITE = {"code": "S", "name": "场", "parent": BEIJING, "level": "site", "opened": 2000, "closed": 2002}
# East Asia's 2006 composition × DOC, with k of the dry temperate zone.
CARBON = [(0.262 * 0.15, 0.06), (0.188 * 0.4, 0.04), (0.035 * 0.43, 0.02), (0.035 * 0.24, 0.04)]
few = examples(max_examples=8)


def site(changes=None, more=(), masses=(1000, 0, 0)):
    """A site that is open for three years, with results through 2010."""
    rows = [
        *series("S", "msw_landfilled", dict(enumerate(masses, 2000))),
        (GUANGDONG, 2010, "msw_landfilled", 1.0),
        *more,
    ]
    return compute(rows, {"regions": [SITE], "scenario_end_year": 2010} | (changes or {}))


def of_site(results, column="ch4_generated_t"):
    return by_year(results["landfill_methane"], column, region_code="S", method="ipcc_fod")


def override(parameter, value, region="S", **years):
    return {"region": region, "parameter": parameter, "value": value, **years}


def test_one_deposit_by_hand():
    methane = of_site(site())
    assert methane[2000] == 0
    for age in (1, 7):
        carbon = sum(doc * exp(-k * (age - 1)) * (1 - exp(-k)) for doc, k in CARBON)
        assert methane[2000 + age] == pytest.approx(1000 * carbon * 0.5 * 0.5 * 16 / 12)


def test_the_nation_is_the_sum_of_the_provinces_and_streams_and_fractions_add_up():
    rows = (
        everywhere("msw_landfilled", 2010, 60)
        + everywhere("msw_treated", 2010, 70)
        + everywhere("msw_collected", 2010, 100)
    )
    results = compute(rows)
    methane = results["landfill_methane"].filter(method="ipcc_fod", year=2010)
    national = one(methane, region_code=NATION)["ch4_generated_t"]
    assert national == pytest.approx(methane.filter(pl.col("region_code") != NATION)["ch4_generated_t"].sum())
    for table in ("landfill_streams", "landfill_fractions"):
        assert results[table].filter(region_code=NATION, year=2010)["ch4_generated_t"].sum() == pytest.approx(
            national
        )
    sanitary, dumped = (
        one(results["landfill_streams"], region_code=BEIJING, year=2010, stream=s)
        for s in ("sanitary", "dumped")
    )
    assert (dumped["waste_t"], dumped["mcf"]) == (30, 0.6)
    assert (sanitary["waste_t"], sanitary["mcf"]) == (60, 1)


def test_thirty_provinces_make_no_nation():
    results = compute(everywhere("msw_landfilled", 2010, 60)[:-1])
    assert NATION not in results["landfill_methane"]["region_code"]
    assert any("新疆" in finding.message for finding in results["findings"])


def test_unknown_dumping_is_said_and_not_shown_as_zero():
    results = compute(series(BEIJING, "msw_landfilled", {2010: 5}))
    assert set(results["landfill_streams"]["stream"]) == {"sanitary"}
    assert "Dumped waste is unknown" in one(results["landfill_methane"], year=2010, method="ipcc_fod")["note"]
    assert "dumped_unknown" in {finding.rule for finding in results["findings"]}


def test_the_mcf_is_that_of_the_deposit_year():
    plain = of_site(site())
    assert of_site(site({"ipcc_fod.overrides": [override("sanitary.mcf", 0.4, from_year=2001)]})) == plain
    assert of_site(site({"ipcc_fod.overrides": [override("sanitary.mcf", 0.4, year=2000)]}))[
        2005
    ] == pytest.approx(0.4 * plain[2005])


@few
@given(st.floats(0.01, 1))
def test_more_oxidation_after_closure_lowers_emissions(oxidation):
    covered = of_site(
        site({"ipcc_fod.overrides": [override("sanitary.oxidation", oxidation, from_year=2005)]}),
        "ch4_emitted_t",
    )
    bare = of_site(site(), "ch4_emitted_t")
    assert covered[2004] == bare[2004]
    assert covered[2008] == pytest.approx(bare[2008] * (1 - oxidation))


@few
@given(st.lists(st.floats(0.05, 1), min_size=8, max_size=8))
def test_every_site_class_counts_in_the_weighted_mcf(weights):
    shares = [weight / sum(weights) for weight in weights]
    expected = sum(s * mcf for s, mcf in zip(shares, (1, 0.5, 0.7, 0.4, 0.7, 0.8, 0.4, 0.6), strict=True))
    mixed = site({"ipcc_fod.sanitary.sites": dict(zip(SITE_CLASSES, shares, strict=True))})
    assert of_site(mixed)[2003] == pytest.approx(expected * of_site(site())[2003])


@few
@given(st.floats(0, 5.5))
def test_the_delay_applies_to_every_fraction(months):
    evenly = dict.fromkeys(FRACTIONS, 1 / 7)
    results = site({"ipcc_fod.delay_months": months, "ipcc_fod.composition": {2000: evenly}})
    k = dict(zip(FRACTIONS, (0.06, 0.05, 0.04, 0.02, 0.04, 0.05, 0.06), strict=True))
    doc = dict(zip(FRACTIONS, (0.15, 0.2, 0.4, 0.43, 0.24, 0.24, 0.05), strict=True))
    for name in FRACTIONS:
        first = one(results["landfill_fractions"], region_code="S", year=2000, fraction=name)[
            "ch4_generated_t"
        ]
        assert first == pytest.approx(1000 / 7 * doc[name] / 3 * (1 - exp(-k[name] * (6 - months) / 12)))


@few
@given(st.floats(0, 50), st.floats(0, 1), st.floats(0, 1), st.floats(0, 1))
def test_emissions_are_never_negative_and_methane_is_conserved(mass, share, oxidation, flared):
    changes = {"recovery_share": share, "sanitary.oxidation": oxidation, "flared_share": flared}
    results = site(
        {f"ipcc_fod.{key}": value for key, value in changes.items()}, [("S", 2002, "ch4_recovered", mass)]
    )
    for row in results["landfill_methane"].filter(region_code="S").to_dicts():
        assert row["ch4_emitted_t"] >= 0
        assert row["ch4_recovered_t"] <= row["ch4_generated_t"]
        destroyed = row["ch4_recovered_t"] - 0.1 * (row["ch4_flared_t"] or 0) + row["ch4_oxidised_t"]
        assert row["ch4_emitted_t"] + destroyed == pytest.approx(row["ch4_generated_t"])


def test_a_reported_recovery_beats_the_share_and_an_excess_or_a_gap_is_found():
    results = site({"ipcc_fod.recovery_share": 0.5}, series("S", "ch4_recovered", {2003: 0.25, 2004: 999}))
    recovered, generated = of_site(results, "ch4_recovered_t"), of_site(results)
    assert (recovered[2002], recovered[2003], recovered[2004]) == (generated[2002] / 2, 0.25, generated[2004])
    assert {("recovery_exceeds_generation", 2004), ("recovery_gap", None)} <= {
        (f.rule, f.year) for f in results["findings"]
    }


def test_national_recovery_is_shared_among_the_provinces_that_report_none():
    rows = [
        *everywhere("msw_landfilled", 2010, 1000),
        (NATION, 2010, "ch4_recovered", 50.0),
        (BEIJING, 2010, "ch4_recovered", 2.0),
    ]
    methane = compute(rows)["landfill_methane"].filter(method="ipcc_fod", year=2010)
    assert one(methane, region_code=NATION)["ch4_recovered_t"] == pytest.approx(50)
    assert one(methane, region_code=BEIJING)["ch4_recovered_t"] == 2


def test_a_zone_can_be_overridden_and_a_smaller_region_wins():
    wet = of_site(site({"ipcc_fod.overrides": [override("climate_zone", "tropical_wet", "北京")]}))
    tropical_k = (0.4, 0.07, 0.035, 0.07)
    assert wet[2001] == pytest.approx(
        1000 / 3 * sum(doc * (1 - exp(-k)) for (doc, _), k in zip(CARBON, tropical_k, strict=True))
    )
    both = [override("climate_zone", "temperate_dry"), override("climate_zone", "tropical_wet", NATION)]
    assert of_site(site({"ipcc_fod.overrides": both})) == of_site(site())


def test_composition_is_that_of_the_deposit_year_and_interpolated():
    composition = {1998: {"food": 0.2, "inert": 0.8}, 2002: {"food": 0.6, "inert": 0.4}}
    fractions = site({"ipcc_fod.composition": composition})["landfill_fractions"].filter(region_code="S")
    assert one(fractions, year=2000)["waste_t"] == pytest.approx(400)
    assert one(fractions, year=2003)["ch4_generated_t"] == pytest.approx(
        400 * 0.15 / 3 * exp(-0.12) * (1 - exp(-0.06))
    )


@few
@given(st.integers(1, 99))
def test_shares_given_as_percent_are_refused(percent):
    for changes in (
        {"ipcc_fod.composition": {2000: {"food": percent, "inert": 100 - percent}}},
        {"ipcc_fod.dumped.sites": {"uncategorised": percent, "unmanaged_deep": 100 - percent}},
        {"ipcc_pathways.urban": {"septic": percent, "discharge": 100 - percent}},
        {
            "ipcc_fod.overrides": [
                override("composition.food", percent),
                override("composition.inert", 100 - percent),
            ]
        },
        {"scenarios.mitigation.gas_capture": percent + 1},
    ):
        with pytest.raises(WastegasError, match=r"0\.5, not 50"):
            site(changes)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([override("composition.food", 0.6)], "sum to 0.6"),
        (
            [override("k.food", 0.1, from_year=2000), override("k.food", 0.2, year=2005)],
            "cover the same year",
        ),
        ([override("k.food", 0.1), override("k.food", 0.2)], "given twice"),
        ([override("k.fod", 0.1)], 'Did you mean "k.food"'),
        ([override("k.food", 0.1, "Atlantis")], "not a known region"),
        ([override("k.food", 0)], "greater than 0"),
    ],
)
def test_faulty_overrides_are_refused(rows, message):
    with pytest.raises(WastegasError, match=message):
        site({"ipcc_fod.overrides": rows})


def cities(covering):
    return [
        {"code": code, "name": code, "parent": GUANGDONG, "covers_parent": covering} for code in ("A", "B")
    ]


def test_regions_inside_a_province_are_not_counted_twice():
    provinces = everywhere("msw_landfilled", 2010, 100)
    with_cities = compute([*provinces, ("A", 2010, "msw_landfilled", 30.0)], {"regions": cities(False)})[
        "landfill_methane"
    ]
    assert with_cities.filter(pl.col("region_code") != "A").equals(compute(provinces)["landfill_methane"])
    city, province = (one(with_cities, region_code=c, year=2010, method="ipcc_fod") for c in ("A", GUANGDONG))
    assert city["ch4_generated_t"] == pytest.approx(0.3 * province["ch4_generated_t"])


@pytest.mark.parametrize("method", ["mass_balance", "ipcc_fod"])
def test_cities_make_up_their_province_only_if_declared_to_cover_it(method):
    others = [(code, 2010, "msw_landfilled", 100.0) for code in PROVINCES if code != GUANGDONG]
    rows = [*others, ("A", 2010, "msw_landfilled", 30.0), ("B", 2010, "msw_landfilled", 70.0)]
    key = {"region_code": NATION, "year": 2010, "method": method}
    whole = one(compute(everywhere("msw_landfilled", 2010, 100))["landfill_methane"], **key)
    summed = one(compute(rows, {"regions": cities(True)})["landfill_methane"], **key)
    assert summed["ch4_generated_t"] == pytest.approx(whole["ch4_generated_t"])
    assert compute(rows, {"regions": cities(False)})["landfill_methane"].filter(**key).is_empty()


def test_a_regions_own_sites_and_zone_beat_a_wider_mcf_and_k():
    own = [override("sanitary.sites.semi_aerobic", 1), override("climate_zone", "tropical_wet")]
    wider = [override("sanitary.mcf", 0.9, NATION), override("k.food", 0.01, BEIJING)]
    assert of_site(site({"ipcc_fod.overrides": own + wider})) == of_site(site({"ipcc_fod.overrides": own}))
    same_region = site({"ipcc_fod.overrides": [own[0], override("sanitary.mcf", 0.9)]})
    assert one(same_region["landfill_streams"], region_code="S", year=2000)["mcf"] == 0.9


def test_a_site_that_contradicts_its_dates_or_its_parent_is_found():
    more = [("S", 2004, "msw_landfilled", 5.0), *series(BEIJING, "msw_landfilled", {1999: 500, 2005: 500})]
    findings = site({"regions": [SITE, SITE | {"code": "T", "name": "空场"}]}, more)["findings"]
    about_site = {
        (finding.rule, finding.message.partition(":")[0])
        for finding in findings
        if finding.region_code == "S"
    }
    assert about_site == {("site_not_dated", "场 2004"), ("part_exceeds_whole", "场 2000")}
    assert any(finding.rule == "not_computed" and "空场" in finding.message for finding in findings)
