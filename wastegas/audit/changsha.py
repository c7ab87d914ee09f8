"""The figures of the Changsha life-cycle assessment (Chen, Chen, Tao and Wang)."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any

from schemas.settings.lca_case import Case
from schemas.vocabulary.literature import CHEN
from wastegas.audit.figure import MISPRINT, ROUNDING, Figure
from wastegas.lca import inventory
from wastegas.lca.assessment import load_case
from wastegas.lca.impacts import Impact, impacts
from wastegas.site.chemistry import CH4_G_PER_MOL, CO2_G_PER_MOL, buswell

_TABLE_4 = {
    **{"paper": "0.88", "textile": "0.51", "wood": "0.45", "plastic": "0.44", "brick": "21.74"},
    **{"animal": "0.69", "metal": "0.29", "glass": "0.85", "ash": "61.12", "plant": "13.17"},
}
# Table 5 (kg/t) and table 9 (kg per person and year).
_GASES = {
    "CH4": ("50.9", "6.29"),
    "CO2": ("106.85", "24.14"),
    "N2": ("3.25", "0.54"),
    "O2": ("0.93", "0.15"),
    "H2S": ("0.39", "0.065"),
    "NH3": ("0.20", "0.033"),
    "H2": ("0.01", "0.0017"),
    "CO": ("0.16", "0.027"),
}
_CITY_HALL_KM = 35.5
_DIESEL_L_PER_T = 1.6
_DIESEL_G_PER_L = 837


def figures() -> list[Figure]:
    study = _case({"haulage.distances_km": [39.3]})
    return [*_waste(study), *_organic_matter(), *_haulage(study), *_power(study), *_results(study)]


def _case(changes: dict[str, Any]) -> Case:
    return load_case(None, {"boundary": "study", **changes})


def _near(name: str, printed: str, computed: float, note: str = "") -> Figure:
    """Within 0.5 % or the printed rounding: the study's molar masses are not printed."""
    rounding = 0.5 * 10.0 ** -len(printed.partition(".")[2])
    return Figure(CHEN, name, printed, computed, max(rounding, 0.005 * float(printed)), note)


def _differing(
    name: str, printed: str, computed: float, ours: str, note: str, cause: str = MISPRINT
) -> Figure:
    return Figure(CHEN, name, printed, computed, corrected=ours, note=note, cause=cause)


def _waste(study: Case) -> Iterator[Figure]:
    for name, share in inventory.mean_composition(study.waste).items():
        yield Figure(CHEN, f"Composition: {name} (%)", _TABLE_4[name], 100 * share, tolerance=0.1)
    garden = inventory.sampled_doc(_case({"waste.components.plant.doc_class": "garden"}).waste)
    note = (
        f"Its samples and formula do not give it. With plants as garden waste they give {100 * garden:.1f}."
    )
    yield _differing("DOC (%)", "13.14", 100 * inventory.sampled_doc(study.waste), "2.8", note)
    doc = inventory.doc_in_use(study.waste)
    mixed = inventory.gas_kg_per_t(_case({"gas.docf": 0.5}).gas, doc)["CH4"]
    notes = {"CH4": f"With the DOCf of sorted waste. That of mixed waste gives {mixed:.1f}."}
    for name, kg in inventory.gas_kg_per_t(study.gas, doc).items():
        yield _near(f"{name} from the stated DOC (kg/t)", _GASES[name][0], kg, notes.get(name, ""))


def _organic_matter() -> Iterator[Figure]:
    part, whole = buswell("C320H512O94"), buswell("C320H512O94N14S")
    for gas, printed, without_n_and_s, in_full in (
        ("CH4", "548", part.ch4_mol * CH4_G_PER_MOL, whole.ch4_mol * CH4_G_PER_MOL),
        ("CO2", "898", part.co2_mol * CO2_G_PER_MOL, whole.co2_mol * CO2_G_PER_MOL),
    ):
        note = f"The study leaves N and S out. With them it is {in_full:.0f}."
        yield Figure(CHEN, f"{gas} of C320H512O94 (kg/t)", printed, without_n_and_s, note=note)


def _haulage(study: Case) -> Iterator[Figure]:
    distances = _case({}).haulage.distances_km
    note = f"The city hall counts as a 14th point. The 13 alone give {fmean(distances):.1f}."
    yield Figure(
        CHEN, "Mean haul with the city hall (km)", "39.3", fmean([*distances, _CITY_HALL_KM]), note=note
    )
    litres = inventory.diesel_l_per_day(study.haulage)
    yield Figure(CHEN, "Diesel at 39.3 km (L/day)", "5121.58", litres)
    yield Figure(CHEN, "Diesel at 39.3 km (L/t)", "1.59", litres / study.waste.t_per_day)
    for unit, litres, printed in (
        ("g/L", 1, {"SO2": "2.6784", "CO2": "2657.16"}),
        ("g/t at 1.6 L/t", _DIESEL_L_PER_T, {"SO2": "4.285", "CO2": "4251"}),
    ):
        for name, kg in inventory.diesel_exhaust_kg(study.haulage, litres).items():
            yield Figure(CHEN, f"{name} of diesel ({unit})", printed[name], 1000 * kg)
    grams = _DIESEL_G_PER_L * _DIESEL_L_PER_T
    yield _differing("Mass of diesel (g/t)", "1998.8", grams, "1339.2", "Table 7's own 837 g/L at 1.6 L/t.")


def _engines(case: Case) -> dict[str, float]:
    return {f.substance: abs(f.kg_per_day) for f in inventory.flows(case, case.power) if f.stage == "engines"}


def _power(study: Case) -> Iterator[Figure]:
    kg, note = (
        _engines(study),
        "The rates per kWh are worked back from table 8, which is per day and not per tonne.",
    )
    yield Figure(CHEN, "CH4 burnt (t/day)", "42.1", kg["CH4"] / 1000, note=note, checkable=False)
    yield Figure(CHEN, "NOx of the engines (kg/day)", "101.6", kg["NOx"], note=note, checkable=False)
    yield Figure(CHEN, "VOC of the engines (kg/day)", "30.4", kg["VOC"], note=note, checkable=False)
    co2_t = _engines(_case({"boundary": "full"}))[inventory.BIOGENIC_CO2] / 1000
    yield _differing("CO2 of the engines (t/day)", "108.8", co2_t, "115.8", "42.1 t of methane × 44/16.")


def _impacts(case: Case) -> dict[str, Impact]:
    return {impact.category: impact for impact in impacts(case, inventory.flows(case, case.power))}


def _results(study: Case) -> Iterator[Figure]:
    flows = inventory.flows(study, study.power)
    for name, (_, printed) in _GASES.items():
        its = (flow for flow in flows if flow.substance.removesuffix("_biogenic") == name)
        label, kg = f"{name} (kg/person/year)", sum(flow.kg_per_person_year(study) for flow in its)
        if name == "H2":
            yield _differing(
                label, printed, kg, "0.0019", "The study starts from the rounded 0.01 kg/t.", ROUNDING
            )
        else:
            yield _near(label, printed, kg)

    found, full = _impacts(study), _impacts(_case({"boundary": "full"}))
    warming, acid = vars(found["warming"]), vars(found["acidification"])
    note = "It counts biogenic CO2, and not the engines' NOx. We would do the opposite, and get {:.1f}."
    yield _near(
        "Warming (kg CO2-eq/person/year)",
        "181.44",
        warming["characterised"],
        note.format(full["warming"].characterised),
    )
    note = "It leaves out the engines' NOx and the diesel's SO2. With them it is {:.3f}."
    yield _near(
        "Acidification (kg SO2-eq/person/year)",
        "0.18",
        acid["characterised"],
        note.format(full["acidification"].characterised),
    )
    cut, rounded = "The study cuts the normalised figure off at 0.020.", "The study divides the rounded 0.18."
    yield _differing("Warming, normalised", "0.020", warming["normalised"], "0.021", cut, ROUNDING)
    yield _differing("Warming, weighted", "0.016", warming["weighted"], "0.0171", cut, ROUNDING)
    yield _differing("Acidification, normalised", "0.0044", acid["normalised"], "0.0045", rounded, ROUNDING)
    yield _differing("Acidification, weighted", "0.0032", acid["weighted"], "0.00329", rounded, ROUNDING)
