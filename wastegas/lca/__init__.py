"""Life-cycle assessment of a city's landfill."""

from wastegas.lca.assessment import assess, example_case

__all__ = ["assess", "example_case"]
