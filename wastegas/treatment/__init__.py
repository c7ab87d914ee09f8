"""Emissions from burning waste, and from composting or digesting it."""
