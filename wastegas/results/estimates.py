"""The methods together: from observations to the tables of a release."""

import polars as pl

from schemas.methods import METHODS
from schemas.parameters import SET_BY_USER, Section
from schemas.settings import Settings
from schemas.table import from_rows
from schemas.tables.evidence import Methods, Observations, Parameters, RegionRows
from schemas.tables.findings import Finding, Output
from schemas.tables.results import WastewaterBiogas
from wastegas.activity.series import Activity
from wastegas.inputs.starter import WORKED_BACK
from wastegas.landfill.inventory import Inventory, build_inventory
from wastegas.landfill.ipcc_fod import ipcc_fod
from wastegas.landfill.mass_balance import mass_balance
from wastegas.wastewater.biogas import population_bod, sludge_ratio
from wastegas.wastewater.pathways import ipcc_pathways

_CIRCULAR = "Its input was worked back from a study's result, so it is no independent check of that result"


def activity_of(observations: pl.DataFrame, settings: Settings) -> Activity:
    return Activity(observations, settings.region_tree(), settings.filling.first_year)


def landfill(activity: Activity, settings: Settings) -> tuple[Output, Inventory | None]:
    """The landfill results, and the decay inventory that scenarios and intervals build on."""
    inventory, findings = build_inventory(activity, settings)
    output = mass_balance(activity, settings) + Output({}, findings)
    return (output + ipcc_fod(inventory, settings) if inventory else output), inventory


def wastewater(activity: Activity, settings: Settings) -> Output:
    return sum(
        (method(activity, settings) for method in (population_bod, sludge_ratio, ipcc_pathways)), Output()
    )


def mark_circular(output: Output, observations: pl.DataFrame) -> Output:
    """Say so beside each biogas figure whose input was worked back from that very figure."""
    inputs = observations.filter(origin=WORKED_BACK).select(
        "region_code", "year", computed_from="indicator", circular=pl.lit(_CIRCULAR)
    )
    biogas = output.tables[WastewaterBiogas].join(inputs, ["region_code", "year", "computed_from"], "left")
    marked = biogas.with_columns(note=pl.coalesce("circular", "note")).drop("circular")
    return Output(output.tables | {WastewaterBiogas: marked}, output.findings)


def methods_without_input(output: Output) -> list[Finding]:
    present = set(output.tables[Observations]["indicator"])
    computed = {
        m for frame in output.tables.values() if "method" in frame.columns for m in frame["method"].unique()
    }
    return [
        Finding("info", "not_computed", f"{row['method']} has no result: it needs {needed[0]}.")
        for row in METHODS
        if (needed := row["indicators"].split())
        and row["method"] not in computed
        and needed[0] not in present
    ]


def reference_tables(settings: Settings) -> Output:
    """The regions, parameters and formulas, so that a release explains itself."""
    regions = (
        region.model_dump()
        | {"region_code": region.code, "region_name": region.name, "parent_code": region.parent}
        | {"region_name_en": region.name_en or region.name}
        for region in settings.region_tree()
    )
    idle = {f"{name}.{key}" for name, part in settings if isinstance(part, Section) for key in part.idle()}
    parameters = (
        vars(row) | {"key": key, "value": str(row.value), "unit": row.unit or None}
        for key, row in settings.parameters_with_ranges().items()
        if row.value is not None and key not in idle
    )
    gwp = {"key": "gwp.ch4", "value": f"{settings.gwp_ch4:g}", "unit": "t CO2e/t"}
    gwp |= {"source": f"IPCC {settings.gwp}, from secondary sources", "description": "Follows from gwp"}
    overrides = (
        {"key": f"ipcc_fod.overrides.{number}", "value": str(row.value), "source": row.source or SET_BY_USER}
        | {"description": f"{row.parameter} of {row.region}, {row.from_year or '…'}–{row.to_year or '…'}"}
        for number, row in enumerate(settings.ipcc_fod.overrides, start=1)
    )
    return Output(
        {
            RegionRows: from_rows(RegionRows, regions),
            Parameters: from_rows(Parameters, [*parameters, gwp, *overrides]),
            Methods: from_rows(Methods, METHODS),
        }
    )
