"""The categories and gases of the inventory, as the UNFCCC's reporting tables name them."""

from typing import NamedTuple

# The result column that holds each gas.
GASES = {
    "CO2": "co2_fossil_t",
    "CH4": "ch4_emitted_t",
    "N2O": "n2o_emitted_t",
    "CO2_biogenic": "co2_biogenic_t",
}
ENERGY = "1.A.1.a"


class Category(NamedTuple):
    name: str
    gases: tuple[str, ...]


CATEGORIES = {
    "5.A": Category("Landfills and dumps", ("CH4",)),
    "5.B": Category("Composting and digestion", ("CH4", "N2O")),
    "5.C": Category("Burning, under Waste", tuple(GASES)),
    "5.D.1": Category("Domestic wastewater", ("CH4", "N2O")),
    "5.D.2": Category("Industrial wastewater", ("CH4", "N2O")),
    ENERGY: Category("Burning municipal waste, under Energy", tuple(GASES)),
}
# The method of the uncertainty view under which the totals stand. A category's is inventory:CATEGORY.
INVENTORY = "inventory"
