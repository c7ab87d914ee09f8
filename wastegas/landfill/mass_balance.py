"""The IPCC mass balance: all of a year's methane is counted in the year of burial."""

from collections.abc import Iterator, Mapping
from typing import Literal

import polars as pl

from schemas.parameters import ASSUMED, SHARE, Section, Share, parameter
from schemas.tables.findings import Finding
from schemas.vocabulary.ipcc import CH4_KG_PER_M3_BOUNDS
from schemas.vocabulary.literature import IPCC_2006, LANDFILL_GAS_STUDY, TABLE_3_5, WEI
from schemas.words import say
from wastegas.activity.data import ActivityData
from wastegas.landfill.decay import CH4_PER_CARBON
from wastegas.landfill.gas import LANDFILL, fates, recovery_t
from wastegas.landfill.recovery import capped
from wastegas.methods.annual import method
from wastegas.methods.arithmetic import Loads, Quantities


class MassBalanceSettings(Section):
    """All of a year's methane is counted in the year of burial."""

    yield_from: Literal["fixed", "formula"] = parameter(
        "fixed", "", LANDFILL_GAS_STUDY, "Use ch4_m3_per_t, or MCF × DOC × DOCf × F × 16/12"
    )
    ch4_m3_per_t: float = parameter(
        60.0,
        "m3/t",
        LANDFILL_GAS_STUDY,
        "Methane from a tonne of waste",
        within=(1, 500),
        spread=(30, 70),
        spread_source=f"{WEI}; that it is a 95 % range is {ASSUMED}",
    )
    mcf: Share = parameter(
        1.0, SHARE, LANDFILL_GAS_STUDY, "Methane correction factor", spread=(0.9, 1), spread_source=TABLE_3_5
    )
    doc: Share = parameter(
        0.09, SHARE, LANDFILL_GAS_STUDY, "Degradable organic carbon", spread=0.2, spread_source=TABLE_3_5
    )
    docf: Share = parameter(
        0.77, SHARE, LANDFILL_GAS_STUDY, "Share of DOC that decomposes", spread=0.2, spread_source=TABLE_3_5
    )
    ch4_share: Share = parameter(
        0.5, SHARE, LANDFILL_GAS_STUDY, "F, methane in the gas", spread=0.05, spread_source=TABLE_3_5
    )
    oxidation: Share = parameter(0.0, SHARE, f"{IPCC_2006}, table 3.2", "Oxidised in the cover", spread=0.5)
    ch4_kg_per_m3: float = parameter(
        16 / 22.4, "kg/m3", LANDFILL_GAS_STUDY, "Density of methane", within=CH4_KG_PER_M3_BOUNDS
    )
    recoverable_share: Share = parameter(0.5, SHARE, ASSUMED, "Gas that wells could collect")

    def idle(self) -> Mapping[str, str]:
        unused = ["mcf", "doc", "docf", "ch4_share"] if self.yield_from == "fixed" else ["ch4_m3_per_t"]
        return dict.fromkeys(unused, f'yield_from = "{self.yield_from}"')


def ch4_t_per_t(p: MassBalanceSettings) -> float:
    if p.yield_from == "fixed":
        return p.ch4_m3_per_t * p.ch4_kg_per_m3 / 1000
    return p.mcf * p.doc * p.docf * p.ch4_share * CH4_PER_CARBON


def _cautions(rows: pl.DataFrame, data: ActivityData) -> Iterator[Finding]:
    for code, year in rows.filter(pl.col("ch4_recovered") > pl.col("ch4_generated_t"))[
        "region_code", "year"
    ].rows():
        yield capped("mass_balance", data.reported.regions[code], year)


@method(
    source=LANDFILL,
    needs=("msw_landfilled",),
    proportional=True,
    reads=("ch4_recovered",),
    citation=LANDFILL_GAS_STUDY,
    caveat=say("summary.caveat.mass_balance"),
    cautions=_cautions,
)
def mass_balance(activity: Loads, p: MassBalanceSettings) -> Quantities:
    """generated = landfilled × ch4_m3_per_t, or landfilled × MCF × DOC × DOCf × F × 16/12;
    emitted = (generated − recovered) × (1 − OX); co2e = emitted × GWP"""
    generated_t = activity["msw_landfilled"] * ch4_t_per_t(p)
    # The IPCC's default is no recovery unless it is documented.
    recovered_t = recovery_t(generated_t, activity["ch4_recovered"], 0)
    return fates(generated_t, recovered_t, p.oxidation) | {
        "ch4_recoverable_t": generated_t * p.recoverable_share
    }
