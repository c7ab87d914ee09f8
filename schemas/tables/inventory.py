"""The tables of the whole sector."""

from schemas.table import amount, column
from schemas.tables.results import ByRegionAndYear
from schemas.vocabulary.categories import CATEGORIES, GASES


class Inventory(ByRegionAndYear):
    """Emissions by category and gas. It has no parent rows, so a region's co2e_t of one year adds up."""

    class Config:
        name = "inventory"

    category: str = column(
        "5.A, 5.B, 5.C, 5.D.1, 5.D.2, or 1.A.1.a (Energy)", key=True, isin=list(CATEGORIES)
    )
    gas: str = column("CO2 (fossil), CH4, N2O or CO2_biogenic", key=True, isin=list(GASES))
    emission_t: float = amount("Mass of the gas; empty beside a notation key", "t", nullable=True)
    co2e_t: float = amount("As CO2 equivalent; empty for biogenic CO2", "t", nullable=True)
    notation: str = column(
        "NE not estimated, NO not occurring, IE included elsewhere, NA not applicable", nullable=True
    )
    gwp_set: str = column("Assessment report whose 100-year warming potentials are used")
    filled_share: float = column("Share that rests on filled values", "fraction", ge=0, le=1, nullable=True)
    methods: str = column("The methods that gave it, separated by spaces", nullable=True)
    left_out: str = column("The methods that lack their input, separated by spaces", nullable=True)
    note: str = column("The reason for a notation key, or what a reader must know", nullable=True)


class InventoryTotals(ByRegionAndYear):
    """The inventory added up. Intervals are in the uncertainty view, under the method inventory."""

    class Config:
        name = "inventory_totals"

    co2e_t: float = amount("All categories, with burning that counts under Energy", "t")
    waste_sector_co2e_t: float = amount(
        "Sector 5 alone; empty if none of it is estimated", "t", nullable=True
    )
    gwp_set: str = column("Assessment report whose 100-year warming potentials are used")
    filled_share: float = column("Share that rests on filled values", "fraction", ge=0, le=1)
    left_out: str = column("The methods that lack their input, separated by spaces", nullable=True)


class MethodEstimates(ByRegionAndYear):
    """Activity data and results of the inventory's methods. Decay's are in landfill_streams."""

    class Config:
        name = "method_estimates"

    method: str = column("Name in the methods view", key=True)
    quantity: str = column("An input series, or a result whose name ends in its unit", key=True)
    value: float = amount(
        "The figure. A total's results are the sum of its parts'.", "base unit of the quantity"
    )
    value_from: str = column("computed, reported, or how the value was filled")


class Comparisons(ByRegionAndYear):
    """Published estimates beside ours. Their scopes and methods differ, and nothing is tuned to them."""

    class Config:
        name = "comparisons"

    publication: str = column("Who published it", key=True)
    category: str = column("As published; 5 is the whole waste sector", key=True)
    gas: str = column("CO2, CH4 or N2O", key=True)
    preset: str = column("A preset of decay with its defaults, or as configured for this release", key=True)
    published_t: float = amount("The published figure", "t")
    published_low_t: float = amount("Lower end of its range", "t", nullable=True)
    published_high_t: float = amount("Upper end of its range", "t", nullable=True)
    ours_t: float = amount("Ours; empty if not estimated", "t", nullable=True)
    left_out: str = column("The methods that ours lacks, separated by spaces", nullable=True)
    seen_in: str = column("Where the published figure was read")
