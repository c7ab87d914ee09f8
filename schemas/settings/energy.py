"""Settings of substitution ratios, scenarios and the uses of gas."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from schemas.parameters import ASSUMED, SHARE, Parameter, Section, Share, parameter
from schemas.settings.inputs import Year
from schemas.vocabulary.literature import IPCC_2006_ENERGY, LANDFILL_GAS_STUDY, WEI
from schemas.words import say

Efficiency = Annotated[float, Field(gt=0, le=1)]
BASELINE = "baseline"


class EnergySettings(Section):
    """Methane as a fuel."""

    ch4_kj_per_m3: float = parameter(
        35822.0, "kJ/m3", LANDFILL_GAS_STUDY, "Net heat of methane", within=(25_000, 45_000)
    )
    natural_gas_kj_per_m3: float = parameter(
        35590.0, "kJ/m3", LANDFILL_GAS_STUDY, "Net heat of natural gas", within=(20_000, 60_000)
    )
    ch4_kg_per_kwh: float = parameter(
        0.2, "kg/kWh", LANDFILL_GAS_STUDY, "Methane that an engine burns", within=(0.07, 2)
    )


class GasUseSettings(Section):
    """What recovered gas yields and earns. The prices are examples: set your own."""

    gas_plant_efficiency: Efficiency = parameter(0.5, SHARE, ASSUMED, "Gas-fired power that is displaced")
    heat_efficiency: Efficiency = parameter(0.85, SHARE, ASSUMED, "Boiler on landfill gas")
    gas_boiler_efficiency: Efficiency = parameter(0.9, SHARE, ASSUMED, "Gas-fired boiler that is displaced")
    pipeline_yield: Efficiency = parameter(0.9, SHARE, ASSUMED, "Methane left after upgrading")
    vehicle_fuel_yield: Efficiency = parameter(0.85, SHARE, ASSUMED, "Methane left after compressing too")
    chemical_feedstock_yield: Efficiency = parameter(0.9, SHARE, ASSUMED, "Methane left after cleaning")
    natural_gas_co2_kg_per_gj: float = parameter(
        56.1, "kg/GJ", IPCC_2006_ENERGY, "CO2 of natural gas", within=(0, 200)
    )
    power_cny_per_kwh: float = parameter(0.3, "CNY/kWh", f"{WEI}, table 4", "Tariff", within=(0, 10))
    power_subsidy_cny_per_kwh: float = parameter(
        0.25, "CNY/kWh", f"{WEI}, table 4", "Subsidy on top", within=(0, 10)
    )
    heat_cny_per_gj: float = parameter(40.0, "CNY/GJ", ASSUMED, "Price of heat", within=(0, 1_000))
    pipeline_cny_per_m3: float = parameter(2.5, "CNY/m3", ASSUMED, "Price of pipeline gas", within=(0, 50))
    vehicle_fuel_cny_per_m3: float = parameter(3.5, "CNY/m3", ASSUMED, "Price of vehicle gas", within=(0, 50))
    chemical_feedstock_cny_per_m3: float = parameter(
        2.0, "CNY/m3", ASSUMED, "Price of feedstock gas", within=(0, 50)
    )
    carbon_cny_per_t: float = parameter(
        70.0,
        "CNY/t",
        f"{WEI}, table 4: $10/t; ¥7 to the dollar is {ASSUMED}",
        "Price of a carbon credit",
        within=(0, 20_000),
    )


class Scenario(Section):
    """A future for landfills. A lever that is left out follows the baseline."""

    start_year: Year | None = parameter(
        None, "year", ASSUMED, "First year that differs from the baseline; by default the first projected"
    )
    target_year: Year | None = parameter(
        None, "year", ASSUMED, "Year in which the levers reach their values; by default at once"
    )
    growth_per_year: Annotated[float, Field(ge=-1, le=0.5)] | None = parameter(
        None, "1/year", ASSUMED, "Yearly growth of buried waste, such as 0.07"
    )
    shift_to_incineration: Share | None = parameter(
        None, SHARE, ASSUMED, "Waste that is burnt and would have been buried"
    )
    food_diverted: Share | None = parameter(None, SHARE, ASSUMED, "Food waste kept out of the ground")
    gas_capture: Share | None = parameter(None, SHARE, ASSUMED, "Sanitary landfills' methane recovered")
    cover_oxidation: Share | None = parameter(None, SHARE, ASSUMED, "Oxidation in sanitary landfills' cover")
    enabled: bool = Field(True, description="Compute this scenario")

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.start_year and self.target_year and self.target_year < self.start_year:
            raise ValueError(say("settings.years_reversed", first="start_year", last="target_year"))
        return self


SHIPPED_SCENARIOS = {
    f"{BASELINE}.growth_per_year": Parameter(0.0, "1/year", f"{ASSUMED}: the last year's deposits go on"),
    "growth.growth_per_year": Parameter(0.07, "1/year", WEI),
    "mitigation.target_year": Parameter(2035, "year", ASSUMED),
    "mitigation.shift_to_incineration": Parameter(0.9, SHARE, ASSUMED),
    "mitigation.food_diverted": Parameter(0.5, SHARE, ASSUMED),
    "mitigation.gas_capture": Parameter(0.5, SHARE, ASSUMED),
    "mitigation.cover_oxidation": Parameter(0.1, SHARE, "IPCC 2006 Guidelines, vol. 5, table 3.2"),
}
