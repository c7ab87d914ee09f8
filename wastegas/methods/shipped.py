"""Importing a module declares its series or methods. Methods stand side by side in this order."""

from importlib import import_module

for _module in (
    "activity.waste",
    "activity.sewage",
    "landfill.mass_balance",
    "landfill.ipcc_fod",
    "wastewater.biogas",
    "wastewater.pathways",
    "wastewater.nitrous_oxide",
    "wastewater.industry",
    "treatment.biological",
    "treatment.burning",
):
    import_module(f"wastegas.{_module}")
