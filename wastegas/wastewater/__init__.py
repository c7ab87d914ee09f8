"""Methane and biogas from domestic wastewater, by region and year."""
