"""The tables of a release, in the order of the data dictionary."""

from schemas.table import Table
from schemas.tables import evidence, inventory, results

RELEASE_TABLES: tuple[type[Table], ...] = (
    inventory.Inventory,
    inventory.InventoryTotals,
    inventory.MethodEstimates,
    inventory.Comparisons,
    results.LandfillMethane,
    results.LandfillStreams,
    results.LandfillFractions,
    results.WastewaterBiogas,
    results.WastewaterEmissions,
    results.WastewaterPathways,
    results.SubstitutionRatios,
    results.Scenarios,
    results.GasUses,
    results.Uncertainty,
    results.Sensitivity,
    results.ErrorPropagation,
    evidence.Observations,
    evidence.Vintages,
    evidence.Findings,
    evidence.Parameters,
    evidence.Methods,
    evidence.RegionRows,
)
