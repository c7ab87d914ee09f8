"""The tables of estimates."""

from typing import Any

from schemas.table import Table, amount, column


class ByRegionAndYear(Table):
    """The warehouse adds the region's names and level to every table that has a region_code."""

    region_code: str = column("GB/T 2260 code as text; the nation is 000000", key=True)
    year: int = column("Calendar year", "year", key=True)


def _filled_share(of: str = "filled values") -> Any:
    return column(f"Share of the methane that rests on {of}", "fraction", ge=0, le=1)


def _gwp_set() -> Any:
    return column("Assessment report whose 100-year warming potential is used")


def _method() -> Any:
    return column("Name in the methods view", key=True)


def _carbon_stored() -> Any:
    return amount(
        "Carbon of the year's deposit that never decomposes; an information item", "t", nullable=True
    )


def _net_avoided() -> Any:
    return column(
        "co2e_avoided_vs_baseline_t less what diverted waste emits beyond the baseline's", "t", nullable=True
    )


def _note() -> Any:
    return column("What a reader of this figure must know", nullable=True)


class LandfillMethane(ByRegionAndYear):
    """Methane from buried municipal waste. Methods are alternatives: never add them up."""

    class Config:
        name = "landfill_methane"

    method: str = _method()
    ch4_generated_t: float = amount("Methane formed", "t")
    ch4_generated_m3: float = amount("Methane formed", "m3")
    ch4_recovered_t: float = amount("Methane collected, to be used or flared", "t")
    ch4_flared_t: float = amount("Part of the recovered methane sent to a flare", "t", nullable=True)
    ch4_oxidised_t: float = amount("Methane oxidised in the cover", "t")
    ch4_emitted_t: float = amount("Methane that reaches the air", "t")
    co2e_t: float = amount("Emitted methane as CO2 equivalent", "t")
    gwp_set: str = _gwp_set()
    ch4_recoverable_m3: float = amount("Methane that wells could collect", "m3")
    power_kwh: float = amount("Electricity if all the methane formed were burnt in engines", "kWh")
    filled_share: float = _filled_share()
    note: str = _note()
    carbon_stored_t: float = _carbon_stored()


class LandfillStreams(ByRegionAndYear):
    """The history of deposits behind ipcc_fod, and the methane of each stream."""

    class Config:
        name = "landfill_streams"

    stream: str = column("sanitary (landfilled) or dumped (collected less treated)", key=True)
    waste_t: float = amount("Waste deposited in the year", "t")
    waste_filled_t: float = amount("Part of that which is filled, not reported", "t")
    waste_from: str = column("reported, sum_of_parts, or how the value was filled")
    mcf: float = amount(
        "Methane correction factor of the deposit; empty for a sum", "fraction", nullable=True
    )
    ch4_generated_t: float = amount("Methane formed in the year, from all deposits so far", "t")
    ch4_recovered_t: float = amount("Methane collected", "t")
    ch4_emitted_t: float = amount("Methane that reaches the air", "t")
    filled_share: float = _filled_share()
    carbon_stored_t: float = _carbon_stored()
    waste_low_t: float = amount("Lower end of the deposit's 95 % range; empty for a sum", "t", nullable=True)
    waste_high_t: float = amount("Upper end of the deposit's 95 % range; empty for a sum", "t", nullable=True)


class LandfillFractions(ByRegionAndYear):
    """ipcc_fod by stream and degradable waste fraction."""

    class Config:
        name = "landfill_fractions"

    stream: str = column("sanitary or dumped", key=True)
    fraction: str = column("food, garden, paper, wood, textiles, nappies or sludge", key=True)
    waste_t: float = amount("Wet mass deposited in the year", "t")
    ch4_generated_t: float = amount("Methane formed in the year, from all deposits so far", "t")


class WastewaterBiogas(ByRegionAndYear):
    """Gas that domestic wastewater can yield. It is no emission: see wastewater_emissions."""

    class Config:
        name = "wastewater_biogas"

    method: str = _method()
    ch4_t: float = amount("Methane potential; for ipcc_pathways, the methane that today's pathways form", "t")
    ch4_m3: float = amount("The same methane by volume", "m3")
    biogas_m3: float = amount(
        "Biogas that holds this methane; that of ipcc_pathways is mostly out of reach", "m3"
    )
    co2e_if_released_t: float = amount("CO2 equivalent if all of it escaped", "t")
    gwp_set: str = _gwp_set()
    ch4_recoverable_m3: float = amount("Methane that could be collected", "m3")
    computed_from: str = column("Indicator that the figure rests on, or sum_of_parts")
    filled_share: float = _filled_share()
    note: str = _note()


class WastewaterEmissions(ByRegionAndYear):
    """Methane that domestic wastewater emits, by the IPCC's pathways."""

    class Config:
        name = "wastewater_emissions"

    method: str = _method()
    ch4_generated_t: float = amount("Methane formed", "t")
    ch4_recovered_t: float = amount("Methane collected", "t")
    ch4_emitted_t: float = amount("Methane that reaches the air", "t")
    co2e_t: float = amount("Emitted methane as CO2 equivalent", "t")
    gwp_set: str = _gwp_set()
    computed_from: str = column("Indicator that the figure rests on, or sum_of_parts")
    filled_share: float = _filled_share()
    note: str = _note()


class WastewaterPathways(ByRegionAndYear):
    """wastewater_emissions by area and pathway."""

    class Config:
        name = "wastewater_pathways"

    area: str = column("urban or rural", key=True)
    pathway: str = column(
        "Treatment or discharge; effluent is what plants let out, and untreated_sewage what reaches none",
        key=True,
    )
    ch4_generated_t: float = amount("Methane formed", "t")
    ch4_emitted_t: float = amount("Methane that reaches the air", "t")


class SubstitutionRatios(ByRegionAndYear):
    """The share of natural gas that methane from waste could replace."""

    class Config:
        name = "substitution_ratios"

    source: str = column("landfill or wastewater", key=True)
    method: str = column("Method of the methane estimate", key=True)
    basis: str = column("Gas indicator compared against", key=True)
    gas_equivalent_m3: float = amount("Natural gas with the heat of all the methane", "m3")
    consumption_m3: float = column("Natural gas consumed", "m3", gt=0)
    ratio: float = amount("Theoretical potential over consumption; 1 is 100 %", "ratio")
    recoverable_gas_equivalent_m3: float = amount(
        "Natural gas with the heat of the recoverable methane", "m3"
    )
    recoverable_ratio: float = amount("Recoverable gas over consumption; 1 is 100 %", "ratio")
    filled_share: float = _filled_share()
    note: str = _note()


class Scenarios(ByRegionAndYear):
    """ipcc_fod carried forward from the last inventory year under each scenario."""

    class Config:
        name = "scenarios"

    scenario: str = column("Name in the settings", key=True)
    waste_t: float = amount("Waste deposited in the year, both streams", "t")
    ch4_generated_t: float = amount("Methane formed", "t")
    ch4_generated_m3: float = amount("Methane formed", "m3")
    ch4_recovered_t: float = amount("Methane collected", "t")
    ch4_emitted_t: float = amount("Methane that reaches the air", "t")
    co2e_t: float = amount("Emitted methane as CO2 equivalent", "t")
    gwp_set: str = _gwp_set()
    filled_share: float = _filled_share("filled or projected deposits")
    note: str = _note()
    burnt_t: float = amount("Waste that is burnt instead of buried", "t", nullable=True)
    composted_t: float = amount("Food waste that is treated biologically instead", "t", nullable=True)
    diverted_co2e_t: float = amount("What burning and treating that waste emits", "t", nullable=True)
    net_co2e_t: float = amount("co2e_t and diverted_co2e_t together", "t", nullable=True)
    co2e_avoided_vs_baseline_t: float = column(
        "The baseline's co2e_t less this scenario's", "t", nullable=True
    )
    net_co2e_avoided_t: float = _net_avoided()


class GasUses(ByRegionAndYear):
    """What a scenario's recovered gas gives if all of it goes to one use. Never add the uses up."""

    class Config:
        name = "scenario_gas_uses"

    scenario: str = column("Name in the settings", key=True)
    gas_use: str = column("power, heat, pipeline, vehicle_fuel, chemical_feedstock or flaring", key=True)
    ch4_recovered_t: float = amount("Methane collected", "t")
    energy_gj: float = amount("Electricity, heat or fuel delivered", "GJ")
    gas_displaced_m3: float = amount("Natural gas that would deliver the same", "m3")
    co2e_avoided_t: float = column(
        "Against not collecting: methane kept from the air, and gas not burnt", "t"
    )
    sales_cny: float = amount("Revenue from sales, with any subsidy; costs are not counted", "CNY")
    carbon_credits_cny: float = amount("Revenue from carbon credits", "CNY")
    revenue_cny: float = amount("Sales and credits", "CNY")
    co2e_avoided_vs_baseline_t: float = column(
        "Against the baseline with the same use of its gas", "t", nullable=True
    )
    net_co2e_avoided_t: float = _net_avoided()


class Uncertainty(ByRegionAndYear):
    """Monte Carlo intervals (IPCC Approach 2). Percentiles cannot be added over regions or years."""

    class Config:
        name = "uncertainty"

    source: str = column("landfill, wastewater, sector or inventory", key=True)
    method: str = column("Method, scenario:NAME, inventory or inventory:CATEGORY", key=True)
    quantity: str = column("Name of a result column; ratios are named ratio_BASIS", key=True)
    mean: float = amount("Mean of the draws", "that of the quantity")
    p2_5: float = amount("2.5th percentile", "that of the quantity")
    p50: float = amount("Median", "that of the quantity")
    p97_5: float = amount("97.5th percentile", "that of the quantity")


class Sensitivity(ByRegionAndYear):
    """What drives the spread of each method's latest national figure."""

    class Config:
        name = "sensitivity"

    source: str = column("landfill, wastewater, sector or inventory", key=True)
    method: str = column("Method, scenario:NAME, inventory or inventory:CATEGORY", key=True)
    quantity: str = column("Name of the result column")
    parameter: str = column("Key in the parameters view, or a group of inputs drawn by region", key=True)
    rank: int = column("1 drives the most", "rank", ge=1)
    correlation: float = column("Rank correlation with the result; empty for a group", "ratio", nullable=True)
    variance_share: float = column("Share of the variance of ranks that it explains", "fraction", ge=0, le=1)


class ErrorPropagation(ByRegionAndYear):
    """IPCC Approach 1 beside Monte Carlo, for each method's latest national figure."""

    class Config:
        name = "error_propagation"

    source: str = column("landfill, wastewater, sector or inventory", key=True)
    method: str = column("Method, scenario:NAME, inventory or inventory:CATEGORY", key=True)
    quantity: str = column("Name of the result column")
    value: float = amount("The estimate", "that of the quantity")
    approach1_spread: float = amount("Half-width of the 95 % range by error propagation", "fraction of value")
    approach2_spread: float = amount("Half-width of the 95 % range by Monte Carlo", "fraction of value")
