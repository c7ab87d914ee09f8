"""Figures shipped with the package."""
