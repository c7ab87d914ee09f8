"""The result tables of a life-cycle assessment."""

from schemas.table import Table, amount, column

_SCENARIO = "with_power, or without_power: the same landfill venting the gas that its engines would burn"
_UNIT = "the row's unit"


class LcaImpacts(Table):
    """Impacts of one resident's waste for a year. A figure that was not assessed is null, never 0."""

    scenario: str = column(_SCENARIO, key=True)
    category: str = column("Impact category, or biogenic_co2 where that is reported apart", key=True)
    status: str = column("assessed, characterised only, not assessed, or reported apart")
    characterised: float = column("Impact per person and year", _UNIT, nullable=True)
    unit: str = column("Unit of the characterised impact")
    normalised: float = column("Characterised impact over its reference", "person-eq", nullable=True)
    weighted: float = column("Normalised impact times its weight", "weighted person-eq", nullable=True)
    note: str = column("What is missing", nullable=True)

    class Config:
        name = "lca_impacts"


class LcaComparison(Table):
    """Characterised impacts with and without power generation. Empty for a landfill that has no engines."""

    category: str = column("Impact category, or biogenic_co2 where that is reported apart", key=True)
    without_power: float = column("Impact per person and year if the gas is vented", _UNIT, nullable=True)
    with_power: float = column("Impact per person and year with the engines running", _UNIT, nullable=True)
    change: float = column("with_power less without_power", _UNIT, nullable=True)
    unit: str = column("Unit of the row's figures")

    class Config:
        name = "lca_comparison"


class LcaInventory(Table):
    """What each stage releases. Methane burnt or oxidised, and grid power displaced, are negative."""

    scenario: str = column(_SCENARIO, key=True)
    stage: str = column("landfill_gas, engines, cover, haulage, grid or leachate", key=True)
    substance: str = column("Substance; CO2 from the waste itself is CO2_biogenic", key=True)
    compartment: str = column("air or water")
    kg_per_day: float = column("For the whole city", "kg/day")
    kg_per_t: float = column("Per tonne of waste", "kg/t")
    kg_per_person_year: float = column("Per resident and year", "kg/person/year")
    counted: bool = column("Whether the boundary counts it in the impacts")

    class Config:
        name = "lca_inventory"


class LcaSteps(Table):
    """Intermediate figures of an assessment: composition, degradable carbon, methane yield and diesel."""

    quantity: str = column("Name of the figure", key=True)
    value: float = amount("The figure", _UNIT)
    unit: str = column("Unit of the figure")

    class Config:
        name = "lca_steps"
