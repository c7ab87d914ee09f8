"""Parameters of the El-Fadel ecosystem model. The review prints none, so they are illustrative.

Concentrations are per m3 of waste, and of carbon unless they say otherwise.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.parameters import ASSUMED, SHARE, Parameter, Share, parameter, sums_to_one
from schemas.settings.site import ILLUSTRATIVE, Duration, Portion, Site
from schemas.vocabulary.literature import HUANG, IPCC_2006
from schemas.words import say

Solid = Literal["carbohydrate", "fat", "protein"]
Population = Literal["acid_formers", "methanogens", "sulphate_reducers", "hydrogen_users"]
# The fastest bacteria double in ten minutes, which is about 40,000 a year.
Growth = Annotated[float, Field(gt=0, le=50_000)]
Death = Annotated[float, Field(ge=0, le=50_000)]
Hydrolysis = Annotated[float, Field(gt=0, le=1000)]
Concentration = Annotated[float, Field(gt=0, le=100)]

_POPULATION_OF = {"sulphate": "sulphate_reducers", "hydrogen": "hydrogen_users"}
_SETTINGS_OF = {
    "sulphate": ("sulphate_kg_per_m3", "sulphate_half_saturation"),
    "heat": ("heat_mj_per_kg", "heat_capacity_mj_per_m3_k", "cooling_years", "q10", "max_useful_warming_k"),
}


def _by_population(values: tuple[float, float, float, float], unit: str, description: str) -> Any:
    names = ("acid_formers", "methanogens", "sulphate_reducers", "hydrogen_users")
    return parameter(dict(zip(names, values, strict=True)), unit, ILLUSTRATIVE, description)


class ElFadel(Site):
    doc: Portion = parameter(
        0.15,
        SHARE,
        f"{HUANG}, after the IPCC (developing countries)",
        "Degradable organic carbon, of wet mass",
    )
    docf: Portion = parameter(0.5, SHARE, f"{IPCC_2006}, ch. 3", "Share of DOC that decomposes")
    density_t_per_m3: Annotated[float, Field(gt=0, le=3)] = parameter(
        0.8, "t/m3", ILLUSTRATIVE, "Of the waste"
    )
    carbon_share: Annotated[dict[Solid, Share], AfterValidator(sums_to_one)] = parameter(
        {"carbohydrate": 0.7, "fat": 0.15, "protein": 0.15}, SHARE, ILLUSTRATIVE, "Share of the solid carbon"
    )
    hydrolysis: dict[Solid, Hydrolysis] = parameter(
        {"carbohydrate": 0.1, "fat": 0.05, "protein": 0.2}, "1/year", ILLUSTRATIVE, "Rate of hydrolysis"
    )
    growth: dict[Population, Growth] = _by_population((100, 8, 12, 50), "1/year", "μ, fastest growth")
    death: dict[Population, Death] = _by_population((10, 2, 2, 4), "1/year", "d, decay of the cells")
    half_saturation: dict[Population, Concentration] = _by_population(
        (0.2, 0.5, 0.2, 0.001),
        "kg/m3",
        "K, food at half the fastest growth; hydrogen_users' as carbon reduced",
    )
    cell_yield: dict[Population, Annotated[float, Field(gt=0, lt=1)]] = _by_population(
        (0.15, 0.05, 0.07, 0.05), SHARE, "Y, carbon taken up that becomes cells"
    )
    inoculum: Annotated[float, Field(gt=0, le=0.1)] = parameter(
        1e-4, SHARE, ILLUSTRATIVE, "Share of the carbon that each population starts with"
    )
    acetate_yield: Portion = parameter(0.9, SHARE, ILLUSTRATIVE, "Acid-formers' product that is acetate")
    ch4_yield: Portion = parameter(0.5, SHARE, "CH3COOH → CH4 + CO2", "Methanogens' product that is methane")

    sulphate: bool = parameter(False, "", ASSUMED, "Sulphate reducers compete for acetate (Pareek)")
    sulphate_kg_per_m3: Annotated[float, Field(ge=0, le=1000)] = parameter(
        10.0, "kg/m3", ILLUSTRATIVE, "SO4 at the start"
    )
    sulphate_half_saturation: Concentration = parameter(0.2, "kg/m3", ILLUSTRATIVE, "SO4 at half the growth")

    hydrogen: bool = parameter(False, "", ASSUMED, "Methane is also made from H2 and CO2 (Lee)")

    heat: bool = parameter(False, "", ASSUMED, "Heat of fermentation speeds every rate (El-Fadel 1996)")
    heat_mj_per_kg: Annotated[float, Field(ge=0, le=60)] = parameter(
        2.0, "MJ/kg", ILLUSTRATIVE, "Heat per carbon fermented"
    )
    heat_capacity_mj_per_m3_k: Annotated[float, Field(gt=0, le=10)] = parameter(
        2.0, "MJ/m3/K", ILLUSTRATIVE, "Of the waste"
    )
    cooling_years: Duration = parameter(2.0, "year", ILLUSTRATIVE, "Time constant of the heat loss")
    q10: Annotated[float, Field(ge=1, le=5)] = parameter(2.0, "", ILLUSTRATIVE, "Rates' growth per 10 K")
    max_useful_warming_k: Annotated[float, Field(ge=0, le=50)] = parameter(
        25.0, "K", ILLUSTRATIVE, "Warming beyond which rates grow no more"
    )

    def populations(self) -> list[Population]:
        absent = [name for switch, name in _POPULATION_OF.items() if not getattr(self, switch)]
        return [name for name in self.growth if name not in absent]

    def tabled_defaults(self) -> Mapping[str, Parameter]:
        rows = dict(super().tabled_defaults())
        for switch, names in _SETTINGS_OF.items():
            for name in () if getattr(self, switch) else names:
                row = next(m for m in type(self).model_fields[name].metadata if isinstance(m, Parameter))
                rows[name] = replace(row, source=f"not used while {switch} is off; {row.source}")
        return rows

    @model_validator(mode="after")
    def _possible(self) -> Self:
        for name in self.populations():
            if self.growth[name] <= self.death[name]:
                raise ValueError(say("site.settings.dies_out", name=name))
        for switch, names in _SETTINGS_OF.items():
            if not getattr(self, switch) and (idle := self.model_fields_set.intersection(names)):
                raise ValueError(say("site.settings.switched_off", key=min(idle), switch=switch))
        return self
