"""What becomes of the methane that forms in landfills, by any method."""

from typing import Any

from schemas.settings import Settings
from schemas.settings.energy import EnergySettings
from schemas.tables.results import LandfillMethane
from wastegas.methods.arithmetic import Quantities, Value, first_known, smaller
from wastegas.methods.declaration import Multiples, Source


def recovery_t(generated_t: Value, mass_t: Value, share: Value) -> Value:
    """A reported mass, else a share, and never more than is generated."""
    return smaller(first_known(mass_t, share * generated_t), generated_t)


def emitted_t(generated_t: Value, recovered_t: Value, oxidation: Value, slip: Value = 0) -> Value:
    """`oxidation` is that of the emission year; `slip` is the share of recovered gas that flares let out."""
    return (generated_t - recovered_t) * (1 - oxidation) + recovered_t * slip


def fates(generated_t: Value, recovered_t: Value, oxidation: Value, slip: Value = 0) -> Quantities:
    return {
        "ch4_generated_t": generated_t,
        "ch4_recovered_t": recovered_t,
        "ch4_oxidised_t": (generated_t - recovered_t) * oxidation,
        "ch4_emitted_t": emitted_t(generated_t, recovered_t, oxidation, slip),
    }


def _multiples(p: Any, energy: EnergySettings, settings: Settings) -> Multiples:
    return {
        "ch4_generated_m3": ("ch4_generated_t", 1000 / p.ch4_kg_per_m3),
        "ch4_recoverable_m3": ("ch4_recoverable_t", 1000 / p.ch4_kg_per_m3),
        "co2e_t": ("ch4_emitted_t", settings.gwp_ch4),
        "power_kwh": ("ch4_generated_t", 1000 / energy.ch4_kg_per_kwh),
    }


LANDFILL = Source(
    "landfill",
    (LandfillMethane,),
    _multiples,
    ("ch4_emitted_t", "co2e_t", "ch4_generated_t", "ch4_generated_m3"),
    gas_m3="ch4_generated_m3",
    settings=("energy.ch4_kg_per_kwh",),
)
