import json
from math import exp

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from tests.making import BEIJING, by_year, compute, series
from wastegas.landfill.decay import decay_by_year, decomposed
from wastegas.landfill.gas import fates, recovery_t

deposits = st.lists(st.floats(0, 1e6), min_size=2, max_size=12)
rates = st.floats(0.01, 1)
delays = st.floats(0, 12)
forms = st.sampled_from(["workbook", "continuous"])
CASES = [
    "ipcc2006_workbook_cached",
    "ipcc2019_workbook_cached",
    "ipcc2006_recalc_varying",
    "ipcc2019_recalc_delay2_tropical",
]


def test_the_guidelines_worked_example():
    """Table 3A1.1: 100 units a year at k = 0.1."""
    assert decomposed([100] * 7, 0.1) == pytest.approx([0, 9.5, 18.1, 25.9, 33.0, 39.3, 45.1], abs=0.05)


def test_the_whole_of_table_3a1_1(shared):
    table = pl.read_csv(shared / "reference/ipcc2006_table_3A1_1.csv")
    gone = decomposed(table["ddocm_disposed"], 0.1)
    assert gone == pytest.approx(table["ddocm_decomposed"].to_numpy(), abs=0.05)
    assert np.cumsum(table["ddocm_disposed"].to_numpy() - gone) == pytest.approx(
        table["ddocm_accumulated"].to_numpy(), abs=0.05
    )


def workbook(shared, case):
    parameters = json.loads((shared / "reference/ipcc_workbook_parameters.json").read_text())[case]
    return pl.read_csv(shared / f"reference/{case}.csv", infer_schema_length=None), parameters


@pytest.mark.parametrize("case", CASES)
def test_workbook_case_through_the_inventory_fraction_by_fraction(shared, case):
    """Each fraction is a landfill of its own, since the workbooks give food another delay than the rest."""
    table, parameters = workbook(shared, case)
    years = table["year"].to_list()
    regions, rows, overrides = [], [], []
    for name, p in parameters.items():
        like, mcf = ("sludge", "mcf_industry") if name == "industry" else (name, "mcf_msw")
        regions.append({"code": name, "name": name, "parent": BEIJING, "opened": years[0]})
        rows += series(name, "msw_landfilled", dict(zip(years, table[f"deposit_{name}_Gg"], strict=True)))
        values = {f"{key}.{like}": p[key] for key in ("doc", "docf", "k")}
        values |= {f"composition.{like}": 1, "delay_months": p["start_month"] - 7}
        overrides += [{"region": name, "parameter": key, "value": value} for key, value in values.items()]
        overrides += [
            {"region": name, "parameter": "sanitary.mcf", "year": year, "value": value}
            for year, value in table.select("year", mcf).rows()
        ]
    methane = compute(rows, {"regions": regions, "ipcc_fod.overrides": overrides})["landfill_methane"]
    total = np.zeros(len(years))
    for name in parameters:
        ours = by_year(methane, "ch4_generated_t", region_code=name, method="ipcc_fod")
        assert [ours[year] for year in years] == pytest.approx(
            table[f"ch4_{name}_Gg"].to_list(), rel=1e-9, abs=1e-12
        )
        total += [ours[year] for year in years]
    assert total == pytest.approx(table["ch4_generated_Gg"].to_numpy(), rel=1e-9)
    recovered = recovery_t(total, table["recovered_Gg"].to_numpy() * 1.0, np.zeros(1))
    emitted = fates(total, recovered, table["ox"].to_numpy())["ch4_emitted_t"]
    assert emitted == pytest.approx(table["ch4_emitted_Gg"].to_numpy(), rel=1e-9)


def test_the_continuous_form_gives_the_checked_figures():
    assert decomposed([1, 0, 0, 0], 0.1, 6, "continuous") == pytest.approx(
        [0.012294, 0.082491, 0.086143, 0.077945], abs=5e-7
    )


@given(rates, delays)
def test_both_forms_are_the_integral_of_their_burial(k, delay):
    def gone(by, buried):
        return 1 - exp(-k * max(by - buried - delay / 12, 0))

    evenly = [quad(lambda t, end=end: gone(end, t), 0, 1, points=[end - delay / 12])[0] for end in (1, 2, 3)]
    assert np.cumsum(decomposed([1, 0, 0], k, delay, "continuous")) == pytest.approx(evenly, abs=1e-8)
    assert np.cumsum(decomposed([1, 0, 0], k, delay)) == pytest.approx(
        [gone(end, 0.5) for end in (1, 2, 3)], abs=1e-12
    )


@given(deposits, st.floats(0.1, 1), delays, forms)
def test_carbon_is_conserved_and_never_negative(masses, k, delay, form):
    gone = decomposed(masses + [0] * 300, k, delay, form)
    assert gone.sum() == pytest.approx(sum(masses), rel=1e-9, abs=1e-9)
    assert (gone >= 0).all()


@given(st.lists(st.tuples(st.floats(0, 1e6), rates, delays), min_size=1, max_size=10), forms)
def test_carbon_is_conserved_when_k_and_the_delay_change_by_year(years, form):
    gone = list(decay_by_year((tuple(map(np.array, year)) for year in years + [(0.0, 1.0, 6.0)] * 40), form))
    assert sum(gone) == pytest.approx(sum(year[0] for year in years), rel=1e-9, abs=1e-9)
    assert min(gone) >= 0


@given(deposits, rates, delays, forms)
def test_a_deposit_never_affects_an_earlier_year(masses, k, delay, form):
    more = [*masses[:-1], masses[-1] + 1000]
    assert list(decomposed(masses, k, delay, form)[:-1]) == list(decomposed(more, k, delay, form)[:-1])
