"""The inventory: what a city's landfill, trucks and engines release in a day."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

from schemas.errors import WastegasError
from schemas.settings.lca_case import Case, Gas, Haulage, LandfillGas, Leachate, Power, Waste
from schemas.words import say
from wastegas.landfill.decay import CH4_PER_CARBON

BIOGENIC_CO2 = "CO2_biogenic"

_G_PER_MOL: dict[Gas, float] = {
    "CH4": 16,
    "CO2": 44,
    "N2": 28,
    "O2": 32,
    "H2S": 34,
    "NH3": 17,
    "H2": 2,
    "CO": 28,
}
_CO2_PER_CH4 = 44 / 16
# Laboratories report these as nitrogen, and the factors are for the compound.
_AS_NITROGEN = {"NH3_N": ("NH3", 17 / 14), "NO3_N": ("NO3", 62 / 14)}
_OUTSIDE_THE_STUDY = {("engines", "NOx"), ("engines", "VOC"), ("haulage", "SO2"), ("grid", "CO2")}


@dataclass(frozen=True)
class Flow:
    stage: str
    substance: str
    kg_per_day: float

    @property
    def compartment(self) -> str:
        return "water" if self.stage == "leachate" else "air"

    def counted_in(self, case: Case) -> bool:
        if case.boundary == "study":
            return (self.stage, self.substance) not in _OUTSIDE_THE_STUDY
        return self.substance != BIOGENIC_CO2

    def kg_per_person_year(self, case: Case) -> float:
        return self.kg_per_day * 365 / case.population


def mean_composition(waste: Waste) -> dict[str, float]:
    """Each component's share of wet mass: the plain mean of the samples."""
    return {name: fmean(component.percent) / 100 for name, component in waste.components.items()}


def sampled_doc(waste: Waste) -> float:
    shares = mean_composition(waste)
    return sum(shares[name] * waste.doc_of_class[c.doc_class] for name, c in waste.components.items())


def doc_in_use(waste: Waste) -> float:
    return sampled_doc(waste) if waste.doc is None else waste.doc


def gas_kg_per_t(gas: LandfillGas, doc: float) -> dict[Gas, float]:
    """Each gas from a tonne of waste. Methane is MCF × DOC × DOCf × F × 16/12; the rest go by volume."""
    kmol = 1000 * gas.mcf * doc * gas.docf * CH4_PER_CARBON / _G_PER_MOL["CH4"]
    return {name: kmol * share * _G_PER_MOL[name] for name, share in gas.volume_share.items()}


def diesel_l_per_day(haulage: Haulage) -> float:
    return haulage.trips_per_day * 2 * fmean(haulage.distances_km) * haulage.diesel_l_per_100km / 100


def diesel_exhaust_kg(haulage: Haulage, litres: float) -> dict[str, float]:
    return {
        "SO2": litres * haulage.sulphur_g_per_l * 64 / 32 / 1000,
        "CO2": litres * haulage.carbon_g_per_l * 44 / 12 / 1000,
    }


def flows(case: Case, power: Power | None) -> list[Flow]:
    """A day's waste is charged with all the gas that it will ever give."""
    per_t = gas_kg_per_t(case.gas, doc_in_use(case.waste))
    found = [
        Flow("landfill_gas", BIOGENIC_CO2 if name == "CO2" else name, kg * case.waste.t_per_day)
        for name, kg in per_t.items()
    ]
    if power:
        found += _engines(case, power, per_t["CH4"] * case.waste.t_per_day)
    if oxidised := case.gas.oxidation * sum(flow.kg_per_day for flow in found if flow.substance == "CH4"):
        found += [Flow("cover", "CH4", -oxidised), Flow("cover", BIOGENIC_CO2, oxidised * _CO2_PER_CH4)]
    exhaust = diesel_exhaust_kg(case.haulage, diesel_l_per_day(case.haulage))
    found += [Flow("haulage", name, kg) for name, kg in exhaust.items()]
    if case.leachate:
        found += _leachate(case.leachate, case.waste.t_per_day)
    return found


def _engines(case: Case, power: Power, generated_kg: float) -> Iterator[Flow]:
    burnt_kg = power.kwh_per_day * power.ch4_kg_per_kwh
    if burnt_kg > generated_kg:
        raise WastegasError(
            say(
                "lca.too_much_power", name=case.name, burnt_t=burnt_kg / 1000, generated_t=generated_kg / 1000
            )
        )
    co2_per_ch4 = power.study_co2_kg_per_kg_ch4 if case.boundary == "study" else _CO2_PER_CH4
    yield Flow("engines", "CH4", -burnt_kg)
    yield Flow("engines", BIOGENIC_CO2, burnt_kg * co2_per_ch4)
    yield Flow("engines", "NOx", power.kwh_per_day * power.nox_g_per_kwh / 1000)
    yield Flow("engines", "VOC", power.kwh_per_day * power.voc_g_per_kwh / 1000)
    if power.grid_co2_kg_per_kwh is not None:
        yield Flow("grid", "CO2", -power.kwh_per_day * power.grid_co2_kg_per_kwh)


def _leachate(leachate: Leachate, waste_t_per_day: float) -> Iterator[Flow]:
    litres = waste_t_per_day * 1000 * leachate.share_of_waste / leachate.density_kg_per_l
    for name, mg_per_l in leachate.mg_per_l.items():
        substance, factor = _AS_NITROGEN.get(name, (name, 1))
        yield Flow("leachate", substance, litres * mg_per_l * factor / 1e6)
