"""The case file of a life-cycle assessment. Defaults are those of the Changsha study."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.parameters import (
    ASSUMED,
    SHARE,
    Section,
    Share,
    parameter,
    sums_to_one,
)
from schemas.settings.site import EngineUse, Portion, WithTables
from schemas.vocabulary.literature import CHEN, IPCC_2006
from schemas.words import say

Boundary = Literal["full", "study"]
DocClass = Literal["paper_textile", "garden", "food", "wood", "inert"]
Gas = Literal["CH4", "CO2", "N2", "O2", "H2S", "NH3", "H2", "CO"]
Pollutant = Literal["COD", "NH3_N", "NO3_N", "Cd", "Cr", "Cu", "Pb", "Hg", "Ni", "Zn"]
Substance = Literal[
    Gas, "NOx", "SO2", "SO3", "HCl", "HF", "NO3", "NO", "COD", "C2H4", "VOC", "halocarbons",
    "Cd", "Cr", "Cu", "Pb", "Hg", "Ni", "Zn",
]  # fmt: skip

# The bounds of the possible. They allow a nation as one case, and catch g for kg or m for km.
Factor = Annotated[float, Field(ge=0, le=1e12)]
Reference = Annotated[float, Field(gt=0, le=1e15)]
Weight = Annotated[float, Field(ge=0, le=1000)]
EngineEmission = Annotated[float, Field(ge=0, le=100)]

_TABLE_8 = f"{CHEN}, table 8"


def _given(unit: str, description: str) -> Any:
    """A figure that every case must give."""
    return parameter(..., unit, "", description)


class Component(Section):
    doc_class: DocClass = _given("", "Its class in the DOC formula")
    percent: Annotated[list[Annotated[float, Field(ge=0, le=100)]], Field(min_length=1)] = _given(
        "%", "Share of wet mass in each sample"
    )


class Waste(WithTables):
    t_per_day: Annotated[float, Field(gt=0, le=1e6)] = _given("t/day", "Waste landfilled")
    components: dict[str, Component] = Field({})
    doc: Share | None = parameter(None, SHARE, "", "Degradable organic carbon, in place of the samples'")
    doc_of_class: dict[DocClass, Share] = parameter(
        {"paper_textile": 0.4, "garden": 0.17, "food": 0.15, "wood": 0.3, "inert": 0.0},
        SHARE,
        f"{CHEN}, equation 1",
        "Degradable organic carbon of a class",
    )

    def sample_totals(self) -> list[float]:
        return [sum(sample) for sample in zip(*(c.percent for c in self.components.values()), strict=True)]

    @model_validator(mode="after")
    def _whole_samples(self) -> Self:
        if not self.components and self.doc is None:
            raise ValueError(say("lca.no_samples"))
        if len(lengths := {len(c.percent) for c in self.components.values()}) > 1:
            short = min(self.components, key=lambda name: len(self.components[name].percent))
            raise ValueError(say("lca.unequal_samples", short=short, fewest=min(lengths), most=max(lengths)))
        for number, total in enumerate(self.sample_totals(), start=1):
            if abs(total - 100) > 5:
                raise ValueError(say("lca.sample_not_whole", number=number, total=total))
        return self


class LandfillGas(WithTables):
    mcf: Share = parameter(0.96, SHARE, f"{CHEN}, equation 2", "Methane correction factor")
    docf: Share = parameter(0.5, SHARE, f"{CHEN}, equation 2 (mixed waste)", "Share of DOC that decomposes")
    volume_share: Annotated[dict[Gas, Share], AfterValidator(sums_to_one)] = parameter(
        {
            "CH4": 0.55,
            "CO2": 0.419,
            "N2": 0.02,
            "O2": 0.005,
            "H2S": 0.002,
            "NH3": 0.002,
            "H2": 0.001,
            "CO": 0.001,
        },
        SHARE,
        f"{CHEN}, table 1",
        "Share of the dry gas; methane's is F",
    )
    oxidation: Share = parameter(
        0.0, SHARE, f"{IPCC_2006}, table 3.2", "Unburnt methane oxidised in the cover"
    )


class Haulage(Section):
    trips_per_day: Annotated[float, Field(ge=0, le=1e6)] = _given("1/day", "Round trips")
    distances_km: Annotated[list[Annotated[float, Field(ge=0, le=2000)]], Field(min_length=1)] = _given(
        "km", "One way; the mean is used"
    )
    diesel_l_per_100km: Annotated[float, Field(gt=0, le=300)] = parameter(
        12.0, "L/100 km", CHEN, "Fuel use of a truck"
    )
    sulphur_g_per_l: Annotated[float, Field(ge=0, le=50)] = parameter(
        1.3392, "g/L", f"{CHEN}, table 7", "Sulphur in diesel"
    )
    carbon_g_per_l: Annotated[float, Field(gt=0, le=1000)] = parameter(
        724.68, "g/L", f"{CHEN}, table 7", "Carbon in diesel"
    )


class Power(Section):
    kwh_per_day: Annotated[float, Field(gt=0, le=1e9)] = _given("kWh/day", "Power sent out")
    ch4_kg_per_kwh: EngineUse = parameter(42_100 / 150_000, "kg/kWh", _TABLE_8, "Methane burnt")
    nox_g_per_kwh: EngineEmission = parameter(101_600 / 150_000, "g/kWh", _TABLE_8, "NOx of the engines")
    voc_g_per_kwh: EngineEmission = parameter(30_400 / 150_000, "g/kWh", _TABLE_8, "VOC of the engines")
    study_co2_kg_per_kg_ch4: Annotated[float, Field(gt=0, le=10)] = parameter(
        108.8 / 42.1, "kg/kg", _TABLE_8, "CO2 of the engines in the study's boundary; the full one uses 44/16"
    )
    grid_co2_kg_per_kwh: Annotated[float, Field(ge=0, le=3)] | None = parameter(
        None, "kg/kWh", "", "CO2 of the grid power displaced, credited in the full boundary"
    )


class Leachate(Section):
    share_of_waste: Portion = _given(SHARE, "Mass of leachate over mass of waste")
    mg_per_l: dict[Pollutant, Annotated[float, Field(ge=0, le=500_000)]] = parameter(
        {}, "mg/L", "", "Concentration as discharged"
    )
    density_kg_per_l: Annotated[float, Field(ge=0.5, le=2)] = parameter(
        1.0, "kg/L", ASSUMED, "Density of leachate"
    )


def _factors(factors: dict[str, float], unit: str) -> Any:
    return parameter(factors, unit, f"{CHEN}, table 2", "Characterisation factor")


def _reference(value: float | None, unit: str) -> Any:
    return parameter(value, f"{unit}/person/year", f"{CHEN}, table 10", "Normalisation reference")


def _weight(value: float | None) -> Any:
    return parameter(value, "", f"{CHEN}, table 10", "Weight")


class Category(WithTables):
    """The unit of a category is that of its factors, per kg."""

    factors: dict[Substance, Factor]
    reference: Reference | None
    weight: Weight | None = _weight(None)


class Warming(Category):
    factors: dict[Substance, Factor] = _factors(
        {"CO2": 1, "CO": 2, "CH4": 25, "NOx": 40, "halocarbons": 3300}, "kg CO2-eq/kg"
    )
    reference: Reference | None = _reference(8700.0, "kg CO2-eq")
    weight: Weight | None = _weight(0.82)


class Acidification(Category):
    factors: dict[Substance, Factor] = _factors(
        {"SO2": 1, "SO3": 0.8, "NOx": 0.7, "HCl": 0.88, "HF": 1.6, "H2S": 1.88, "NH3": 1.88}, "kg SO2-eq/kg"
    )
    reference: Reference | None = _reference(41.0, "kg SO2-eq")
    weight: Weight | None = _weight(0.73)


class Eutrophication(Category):
    factors: dict[Substance, Factor] = _factors(
        {"NO3": 1, "NOx": 1.35, "NO": 2.07, "NH3": 3.64, "COD": 0.23}, "kg NO3-eq/kg"
    )
    reference: Reference | None = _reference(None, "kg NO3-eq")


class Ozone(Category):
    factors: dict[Substance, Factor] = _factors(
        {"C2H4": 1, "VOC": 0.6, "CO": 0.03, "CH4": 0.03}, "kg C2H4-eq/kg"
    )
    reference: Reference | None = _reference(None, "kg C2H4-eq")


class Ecotoxicity(Category):
    # The study prints these per gram.
    factors: dict[Substance, Factor] = _factors(
        {"Cd": 1800, "Cr": 10, "Cu": 20, "Pb": 10, "Hg": 5300, "Ni": 50, "Zn": 5}, "cm3 soil/kg"
    )
    reference: Reference | None = _reference(None, "cm3 soil")


class Impacts(Section):
    warming: Warming = Warming()
    acidification: Acidification = Acidification()
    eutrophication: Eutrophication = Eutrophication()
    ozone: Ozone = Ozone()
    ecotoxicity: Ecotoxicity = Ecotoxicity()


class Case(Section):
    name: str
    source: str | None = Field(None, description="Where the case's own figures come from")
    population: Annotated[float, Field(gt=0, le=2e9)] = _given("person", "Residents served")
    boundary: Boundary = parameter("full", "", ASSUMED, "What the impacts count")
    waste: Waste
    gas: LandfillGas = LandfillGas()
    haulage: Haulage
    power: Power | None = None
    leachate: Leachate | None = None
    impacts: Impacts = Impacts()
