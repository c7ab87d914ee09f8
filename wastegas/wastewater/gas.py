"""What the methods for methane from domestic wastewater share."""

from schemas.parameters import ASSUMED, SHARE, Section, Share, parameter
from schemas.settings import Settings
from schemas.settings.energy import EnergySettings
from schemas.tables.results import WastewaterBiogas, WastewaterEmissions
from schemas.vocabulary.ipcc import ch4_density
from schemas.vocabulary.literature import XU
from wastegas.methods.arithmetic import Quantities, Value
from wastegas.methods.declaration import Multiples, Source


class BiogasSettings(Section):
    ch4_share: float = parameter(0.56, SHARE, XU, "Methane in biogas", within=(0.05, 1), spread=0.1)
    ch4_kg_per_m3: float = ch4_density()
    recoverable_share: Share = parameter(0.5, SHARE, ASSUMED, "Gas that could be collected")


def biogas(ch4_t: Value, p: BiogasSettings, within_reach_t: Value = None) -> Quantities:
    """The gas that holds this methane. By default all of it forms where it could be collected."""
    return {
        "ch4_t": ch4_t,
        "biogas_m3": ch4_t * (1000 / p.ch4_kg_per_m3 / p.ch4_share),
        "ch4_within_reach_t": ch4_t if within_reach_t is None else within_reach_t,
    }


def _multiples(p: BiogasSettings, _energy: EnergySettings, settings: Settings) -> Multiples:
    return {
        "ch4_m3": ("ch4_t", 1000 / p.ch4_kg_per_m3),
        "co2e_if_released_t": ("ch4_t", settings.gwp_ch4),
        "ch4_recoverable_m3": ("ch4_within_reach_t", 1000 / p.ch4_kg_per_m3 * p.recoverable_share),
        "co2e_t": ("ch4_emitted_t", settings.gwp_ch4),
    }


WASTEWATER = Source(
    "wastewater",
    (WastewaterBiogas, WastewaterEmissions),
    _multiples,
    ("ch4_emitted_t", "co2e_t", "ch4_generated_t", "ch4_t", "ch4_m3", "co2e_if_released_t", "biogas_m3"),
    gas_m3="ch4_m3",
)
