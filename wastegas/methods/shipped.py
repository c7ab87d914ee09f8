"""Importing a module declares its methods. They are listed in this order wherever they stand side by side."""

from importlib import import_module

for _module in ("landfill.mass_balance", "landfill.ipcc_fod", "wastewater.biogas", "wastewater.pathways"):
    import_module(f"wastegas.{_module}")
