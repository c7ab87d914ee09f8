"""Parameters by region and year, and the bounds of the possible."""

import pickle
import re
from math import isfinite
from pathlib import Path

import polars as pl
import pytest

from schemas.errors import WastegasError
from tests.making import BEIJING, NATION, TIANJIN, by_year, compute, everywhere, one, settings
from wastegas import load_settings

PEOPLE = everywhere("population", 2019, 1000) + everywhere("population", 2020, 1000)
BOD = "population_bod.bod_g_per_person_day"


def override(parameter, value, region=BEIJING, **years):
    return {"region": region, "parameter": parameter, "value": value, **years}


def test_an_override_moves_its_region_in_its_years_and_the_totals_around_it():
    rows = [*PEOPLE, (NATION, 2020, "population", 32_000.0)]
    biogas = compute(rows, {"overrides": [override(BOD, 120, from_year=2020)]})["wastewater_biogas"]
    per_person_t = 60 * 0.5 * 0.6 * 0.8 * 365 / 1e6
    for region, people in {BEIJING: (1000, 2000), TIANJIN: (1000, 1000), NATION: (31_000, 33_000)}.items():
        found = by_year(biogas, "ch4_t", region_code=region, method="population_bod")
        assert list(found.values()) == pytest.approx([number * per_person_t for number in people])


def test_a_smaller_region_wins_and_then_a_row_with_years():
    overrides = [override(BOD, 30, NATION, year=2020), override(BOD, 90, year=2019), override(BOD, 120)]
    biogas = compute(PEOPLE, {"overrides": overrides})["wastewater_biogas"].filter(method="population_bod")
    plain = one(biogas, region_code=TIANJIN, year=2019)["ch4_t"]
    assert by_year(biogas, "ch4_t", region_code=BEIJING) == pytest.approx(
        {2019: 1.5 * plain, 2020: 2 * plain}
    )
    assert one(biogas, region_code=NATION, year=2020)["ch4_t"] == pytest.approx((30 * 0.5 + 2) * plain)


@pytest.mark.parametrize(
    ("changes", "table"),
    [
        ({"mass_balance.ch4_m3_per_t": 70}, "landfill_methane"),
        ({"ipcc_fod.ch4_share": 0.55, "ipcc_fod.k.temperate_dry.food": 0.1}, "landfill_methane"),
        ({"ipcc_fod.mcf.managed_anaerobic": 0.9, "ipcc_fod.ch4_kg_per_m3": 0.67}, "landfill_methane"),
        ({"energy.ch4_kg_per_kwh": 0.3, "filling.urban_growth_per_year": 0.02}, "landfill_methane"),
        ({"ipcc_pathways.urban.deep_lagoon": 0.4, "ipcc_pathways.urban.septic": 0.6}, "wastewater_emissions"),
        ({"ipcc_pathways.recovery_share.septic": 0.5}, "wastewater_emissions"),
        ({"energy.natural_gas_kj_per_m3": 38_000}, "substitution_ratios"),
        ({"scenarios.mitigation.gas_capture": 0.9, "scenarios.growth.food_diverted": 0.2}, "scenarios"),
        ({"gas_uses.carbon_cny_per_t": 200}, "scenario_gas_uses"),
        ({"uncertainty.landfilled": 0.5, "ipcc_fod.doc.food": 0.1}, "uncertainty"),
    ],
)
def test_an_override_does_in_its_region_what_the_setting_does_everywhere(changes, table):
    given = {"msw_landfilled": 500.0, "population": 900.0, "urban_population": 600.0, "gas_consumption": 1e5}
    rows = [(code, 2020, name, value) for code in (BEIJING, TIANJIN) for name, value in given.items()]
    base = {"scenario_end_year": 2023, "uncertainty.draws": 100 * (table == "uncertainty")}
    overridden = {"overrides": [override(key, value) for key, value in changes.items()]}
    local, general, plain = (compute(rows, base | more)[table] for more in (overridden, changes, {}))

    def figures(frame, region):
        return (
            frame.filter(region_code=region)
            .sort(pl.exclude(pl.Float64))
            .select(pl.col(pl.Float64))
            .fill_null(0)
            .to_numpy()
        )

    assert figures(local, BEIJING) == pytest.approx(figures(general, BEIJING), rel=1e-5)
    assert figures(local, TIANJIN) == pytest.approx(figures(plain, TIANJIN), rel=1e-5)
    assert figures(local, BEIJING) != pytest.approx(figures(plain, BEIJING), rel=1e-5)


def test_both_tables_of_overrides_are_read_and_a_fault_names_its_cell():
    Path("wastegas.toml").write_text("overrides = 'a.csv'\n[ipcc_fod]\noverrides = 'b.csv'", encoding="utf-8")
    Path("a.csv").write_text(f"region,parameter,value\n北京,{BOD},45\n", encoding="utf-8")
    Path("b.csv").write_text("region,parameter,value\n北京,k.food,0.3\n", encoding="utf-8")
    loaded = load_settings()
    assert [(row.parameter, row.value) for row in loaded.all_overrides().values()] == [
        ("ipcc_fod.k.food", 0.3),
        (BOD, 45),
    ]
    assert pickle.loads(pickle.dumps(loaded)) == loaded
    Path("a.csv").write_text(f"region,parameter,value\n北京,{BOD},0.045\n", encoding="utf-8")
    with pytest.raises(WastegasError, match=r"a\.csv, A2: .* kg for g\? In g/person/day that would be 45"):
        load_settings()


@pytest.mark.parametrize(
    ("key", "value", "advice"),
    [
        ("ipcc_pathways.ch4_t_per_t_bod", 60, "Is it in per cent? In t/t that would be 0.6"),
        ("ipcc_pathways.ch4_t_per_t_bod", 600, "such as kg for t, or g for kg? In t/t that would be 0.6"),
        ("ipcc_fod.ch4_kg_per_m3", 717, "g for kg? In kg/m3 that would be 0.717"),
        ("mass_balance.ch4_m3_per_t", 6000, "decimal point slipped? In m3/t that would be 60"),
        ("sludge_ratio.dry_solids_t_per_m3", 1.6, "per 万? In t/m3 that would be 0.00016"),
        ("energy.ch4_kj_per_m3", 35.8, "too large"),
        ("ipcc_fod.doc.food", 15, "0.5, not 50"),
        ("ipcc_pathways.recovery_share.discharge", 0.5, "no gas is collected from rivers"),
        ("mass_balance.doc", 0.15, "no effect while"),
    ],
)
def test_an_impossible_value_is_refused_with_the_likely_slip(key, value, advice):
    for changes in ({key: value}, {"overrides": [override(key, value)]}):
        with pytest.raises(WastegasError, match=re.escape(advice)):
            settings(changes)


@pytest.mark.parametrize(
    ("key", "advice"),
    [
        ("k.food", 'Did you mean "ipcc_fod.k.food"'),
        ("ipcc_fod.composition.2000.food", 'Did you mean "ipcc_fod.composition.food"'),
        ("uncertainty.draws", "cannot be overridden"),
        ("quality.jump_steady", "cannot be overridden"),
    ],
)
def test_a_key_that_cannot_vary_is_refused(key, advice):
    with pytest.raises(WastegasError, match=re.escape(advice)):
        settings({"overrides": [override(key, 1)]})


def test_every_number_has_bounds_that_hold_its_range():
    chosen = settings()
    assert [
        key for key, it in chosen.variables().items() if it.row.unit and not all(map(isfinite, it.row.bounds))
    ] == []
    for key, row in chosen.parameters().items():
        assert row.high is None or row.high <= row.bounds[1], key
