"""Methane from landfills, by region and year."""
