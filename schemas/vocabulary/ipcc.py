"""The IPCC's waste fractions and site classes, and the tables of defaults in `ipcc_defaults.csv`."""

import csv
from functools import cache
from importlib.resources import files
from typing import Any, Literal, get_args

from schemas.parameters import Parameter, parameter

Fraction = Literal["food", "garden", "paper", "wood", "textiles", "nappies", "sludge"]
FRACTIONS: tuple[Fraction, ...] = get_args(Fraction)
Combustible = Literal["food", "garden", "paper", "wood", "textiles", "nappies", "rubber", "plastics", "inert"]
# `inert` is ash, stone and the like. `unspecified` is what a published composition lacks of 100 %.
Component = Literal[
    Fraction, "rubber", "plastics", "metal", "glass", "inert", "inert_with_plastics", "unspecified"
]

SiteClass = Literal[
    "managed_anaerobic",
    "semi_aerobic",
    "semi_aerobic_poorly_managed",
    "aerated",
    "aerated_poorly_managed",
    "unmanaged_deep",
    "unmanaged_shallow",
    "uncategorised",
]
SITE_CLASSES: tuple[SiteClass, ...] = get_args(SiteClass)

# 100-year global warming potentials. Methane's in AR6 is its non-fossil value.
GwpSet = Literal["SAR", "TAR", "AR4", "AR5", "AR6"]
GWP_CH4: dict[GwpSet, float] = {"SAR": 21, "TAR": 23, "AR4": 25, "AR5": 28, "AR6": 27.0}
GWP_N2O: dict[GwpSet, float] = {"SAR": 310, "TAR": 296, "AR4": 298, "AR5": 265, "AR6": 273}

CH4_KG_PER_M3 = 0.7174
# From a hot day on the Tibetan plateau to a cold one at sea level.
CH4_KG_PER_M3_BOUNDS = (0.3, 1.0)


def ch4_density() -> Any:
    """The setting, for each method that has it."""
    return parameter(
        CH4_KG_PER_M3, "kg/m3", "Methane at 0 °C and 1 atm", "Density of methane", within=CH4_KG_PER_M3_BOUNDS
    )


@cache
def ipcc_defaults(method: str, preset: str) -> dict[str, Parameter]:
    """The tabled defaults of a method by dotted key, such as `k.tropical_wet.food`."""
    lines = files("schemas.vocabulary").joinpath("ipcc_defaults.csv").read_text(encoding="utf-8").splitlines()
    return {
        row["key"]: Parameter(
            float(row["value"]),
            row["unit"],
            row["source"],
            low=float(row["low"]) if row["low"] else None,
            high=float(row["high"]) if row["high"] else None,
            range_source=row["range_source"] or None,
        )
        for row in csv.DictReader(lines)
        if row["method"] == method and (not row["presets"] or preset in row["presets"].split())
    }
