"""Each rate model against its formula, written here apart from the product's."""

import csv
from math import exp, log, tanh

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from schemas.errors import WastegasError
from schemas.settings.site import parse_dotted
from wastegas.site.models import MODELS, gas_by_year

ONLY_RAPID = {"share.rapid": 1, "share.moderate": 0, "share.slow": 0}


def run(model, settings, waste_t=None, until=2040, column="ch4_generated_m3"):
    p = parse_dotted(MODELS[model].settings, settings, model)
    return gas_by_year(model, p, waste_t or {2000: 1.0}, until)[column]


def palos_verdes_rate(t):
    return 0.5 * 0.7 * exp(0.7 * t) / (exp(0.7 * 3.5) - 1) if t < 3.5 else 0.5 * 0.2 * exp(-0.2 * (t - 3.5))


def findikakis_rate(t):
    rising = 1 / tanh(0.4 * (6 - min(t, 4.5))) - 1 / tanh(0.4 * (6 - 0.5))
    return 0 if t <= 0.5 else rising * exp(-0.15 * max(t - 4.5, 0))


RATES = [
    ("zero_order", {"d": 7.5}, lambda t: float(t < 7.5)),
    ("scholl_canyon", {"k": 0.2}, lambda t: exp(-0.2 * t)),
    ("marticorena", {"d": 8}, lambda t: exp(-t / 8) / 8),
    ("palos_verdes", {"half_life": 3.5, "k_rise": 0.7, "k_fall": 0.2}, palos_verdes_rate),
    ("mgm_emcon", {"lag": 1.5, "peak": 4.5, "end": 20}, lambda t: np.interp(t, [1.5, 4.5, 20], [0, 1, 0])),
    ("mgm_emcon", {"lag": 0, "peak": 0, "end": 9}, lambda t: max(9 - t, 0)),
    ("mgm_emcon", {"lag": 0, "peak": 9, "end": 9}, lambda t: t * (t < 9)),
    ("findikakis", {"t0": 0.5, "t1": 4.5, "t2": 6, "alpha": 0.4, "lam": 0.15}, findikakis_rate),
]


@pytest.mark.parametrize(("model", "settings", "rate"), RATES)
def test_a_curve_is_the_numerical_integral_of_its_rate(model, settings, rate):
    years = np.array([quad(rate, n, n + 1, points=[n + 0.5])[0] for n in range(250)])
    expected = [0, *(100 * years[:40] / years.sum())]
    assert run(model, {"l0": 100, **settings}) == pytest.approx(expected, rel=1e-7, abs=1e-10)


def test_palos_verdes_mixes_its_classes_and_each_is_half_done_at_its_half_life():
    assert run("palos_verdes", {"l0": 100, **ONLY_RAPID, "half_life.rapid": 4})[:5].sum() == pytest.approx(50)
    alone = [
        run("palos_verdes", {"share.rapid": r, "share.moderate": m, "share.slow": s}) for r, m, s in np.eye(3)
    ]
    assert run("palos_verdes", {}) == pytest.approx(0.6 * alone[0] + 0.3 * alone[1] + 0.1 * alone[2])


def test_gardner_is_equation_8_times_16_over_12():
    def rate(t):
        pools = [(0.6, 0.185), (0.3, 0.06), (0.1, 0.03)]
        return 0.1 * 0.55 * sum(f * k * exp(-k * (t - 1.5)) for f, k in pools) * (t > 1.5)

    expected = [0, *(16 / 12 * quad(rate, n, n + 1, points=[n + 0.5])[0] for n in range(40))]
    found = run("gardner", {"cd": 0.1, "ch4_share": 0.55, "lag": 1.5}, column="ch4_generated_t")
    assert found == pytest.approx(expected)


rate = st.floats(0.05, 3)
span = st.floats(0.1, 15)


@given(a=span, b=span, c=span, k=rate, j=rate, deposits=st.lists(st.floats(0, 1e6), min_size=1, max_size=5))
def test_every_curve_conserves_mass(a, b, c, k, j, deposits):
    shapes = {
        "zero_order": {"d": a},
        "scholl_canyon": {"k": k},
        "marticorena": {"d": a},
        "palos_verdes": {"half_life": a, "k_rise": j, "k_fall": k},
        "mgm_emcon": {"lag": a, "peak": a + b, "end": a + b + c},
        "findikakis": {"t0": a, "t1": a + b, "t2": a + b + c, "alpha": j, "lam": k},
    }
    waste_t = dict(enumerate(deposits, start=2000))
    for model, shape in shapes.items():
        total = run(model, {"l0": 70, **shape}, waste_t, 2600).sum()
        assert total == pytest.approx(70 * sum(deposits), rel=1e-9, abs=1e-9), model
    carbon = {"doc": 0.2, "docf": 0.5, "mcf": 0.9, "k": k}
    for model, settings in {
        "gardner": {"cd": 0.09, "k": k, "lag": a},
        "ipcc_fod": carbon | {"delay_months": min(a, 12)},
        "cdm_tool04": carbon,
    }.items():
        total = run(model, settings, waste_t, 2600, "ch4_generated_t").sum()
        assert total == pytest.approx(0.09 * 0.5 * 16 / 12 * sum(deposits), rel=1e-9, abs=1e-9), model


def test_ipcc_fod_follows_the_workbook_recurrence():
    waste_t, k, stock, expected = {2000: 100, 2001: 0, 2002: 700, 2003: 50}, 0.17, 0, []
    kept = exp(-k * (13 - (2 + 7)) / 12)
    for year in range(2000, 2011):
        deposit = waste_t.get(year, 0) * 0.12 * 0.6 * 0.8
        expected.append((deposit * (1 - kept) + stock * (1 - exp(-k))) * 0.5 * 16 / 12)
        stock = deposit * kept + stock * exp(-k)
    settings = {"doc": 0.12, "docf": 0.6, "mcf": 0.8, "k": k, "delay_months": 2}
    assert run("ipcc_fod", settings, waste_t, 2010, "ch4_generated_t") == pytest.approx(expected)


def test_ipcc_fod_gives_the_guidelines_worked_example(shared):
    with (shared / "reference" / "ipcc2006_table_3A1_1.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(line for line in file if not line.startswith("#")))
    column = next(name for name in rows[0] if "decomp" in name)
    settings = {"doc": 1, "docf": 1, "k": 0.1, "ch4_share": 0.75}
    waste_t = dict.fromkeys(range(2000, 2000 + len(rows)), 100)
    found = run("ipcc_fod", settings, waste_t, max(waste_t), "ch4_generated_t")
    assert found == pytest.approx([float(row[column]) for row in rows], abs=0.051)


def test_a_composition_takes_each_fractions_doc_and_its_zones_k():
    shares = {"composition.food": 0.5, "composition.paper": 0.2, "composition.inert": 0.3}
    settings = {"zone": "tropical_wet", "edition": "ipcc2019", "fractions.paper.k": 0.1, **shares}
    carbon = 0.5 * 0.15 * 0.7 * (1 - exp(-0.4)) + 0.2 * 0.4 * 0.5 * (1 - exp(-0.1))
    assert run("ipcc_fod", settings, column="ch4_generated_t")[:2] == pytest.approx([0, carbon * 2 / 3])


def test_a_zone_sets_the_bulk_k():
    assert run("ipcc_fod", {"zone": "tropical_dry"}) == pytest.approx(run("ipcc_fod", {"k": 0.065}))


def test_cdm_tool04_starts_in_the_deposit_year_and_discounts_only_its_baseline():
    settings = {"doc": 0.15, "k": 0.2, "phi": 0.85, "baseline_captured_share": 0.2, "gwp_set": "AR4"}
    generated = np.array([16 / 12 * 0.5 * 0.5 * 0.15 * exp(-0.2 * n) * (1 - exp(-0.2)) for n in range(41)])
    assert run("cdm_tool04", settings, column="ch4_generated_t") == pytest.approx(generated)
    assert run("cdm_tool04", settings, column="baseline_co2e_t") == pytest.approx(
        generated * 0.85 * 0.8 * 25 * 0.9
    )


@pytest.mark.parametrize("first_age", [0, 0.1])
def test_landgem_is_the_closed_form_of_its_ten_sections(first_age):
    first_year = 0.7 * 96 / 10 * exp(-0.7 * first_age) * (1 - exp(-0.7)) / (1 - exp(-0.07))
    settings = {"preset": "inventory_wet", "first_section_age": first_age}
    assert run("landgem", settings) == pytest.approx([0, *(first_year * exp(-0.7 * n) for n in range(40))])
    assert run("landgem", settings, column="ch4_generated_t")[1] == pytest.approx(first_year * 0.667e-3)


def test_collection_oxidation_and_power_follow_from_the_methane():
    settings = {
        "l0": 100,
        "k": log(2),
        "ch4_share": 0.4,
        "collection_efficiency": 0.6,
        "collection_from": 2002,
    }
    p = parse_dotted(MODELS["scholl_canyon"].settings, settings, "")
    gas = {
        name: series[1:].tolist()
        for name, series in gas_by_year("scholl_canyon", p, {2000: 1e4}, 2002).items()
    }
    assert gas["ch4_generated_t"] == pytest.approx([358.7, 179.35])
    assert gas["gas_generated_m3"] == pytest.approx([1_250_000, 625_000])
    assert gas["gas_collected_m3"] == pytest.approx([0, 375_000])
    assert gas["ch4_emitted_t"] == pytest.approx([358.7 * 0.9, 179.35 * 0.4 * 0.9])
    assert gas["power_kw"] == pytest.approx([0, 179_350 * 0.6 / 0.2 / 8760])


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        ("scholl_canyon", {"k": -0.1}, "k = -0.1: Input should be greater than 0"),
        ("scholl_canyon", {"k": "nan"}, "finite"),
        ("scholl_canyon", {"l0": 60000}, "l0 = 60000"),
        ("scholl_canyon", {"collection_efficiency": 75}, "as a fraction"),
        ("landgem", {"ch4_kg_per_m3": 717}, "ch4_kg_per_m3 = 717"),
        ("el_fadel", {"growth": 1e12}, "less than or equal to 50000"),
        ("zero_order", {"k": 0.1}, 'unknown key "k"'),
        ("mgm_emcon", {"peak": 30}, "rising order"),
        ("findikakis", {"t1.slow": 12}, "slow class"),
        ("findikakis", {"alpha": 20, "t2": 500}, "too extreme"),
        ("palos_verdes", {"share.rapid": 0.9}, "sum to 1.3"),
        ("gardner", {"k": 0.1, "k.slow": 0.2}, "would hide"),
        ("ipcc_fod", {"delay_months": 18}, "delay_months"),
        ("ipcc_fod", {"zone": "tropical"}, "tropical_wet"),
        ("ipcc_fod", {"composition.food": 1}, "needs a zone"),
        ("ipcc_fod", {"composition.food": 0.6, "zone": "tropical_wet"}, "sum to 0.6"),
        ("ipcc_fod", {"composition.food": 1, "zone": "tropical_wet", "k": 0.1}, "fractions.food.k"),
        ("ipcc_fod", {"fractions.food.k": 0.1}, "no effect"),
        ("el_fadel", {"growth.methanogens": 1}, "die faster"),
        ("el_fadel", {"q10": 3}, "heat=true"),
    ],
)
def test_impossible_parameters_are_refused(model, settings, message):
    with pytest.raises(WastegasError, match=message):
        run(model, settings)
