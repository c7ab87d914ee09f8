"""Methane from industrial wastewater (IPCC 2006, vol. 5, equations 6.4–6.6)."""

from schemas.parameters import ASSUMED, SHARE, Section, Share, parameter
from schemas.vocabulary.literature import IPCC_2006
from wastegas.methods.annual import method
from wastegas.methods.arithmetic import Loads, Quantities, Value, first_known, known, larger
from wastegas.methods.sector import SECTOR

_TABLE_6_8 = f"{IPCC_2006}, table 6.8"


class IndustrySettings(Section):
    """Treatment on site, and what is discharged after it."""

    ch4_t_per_t_cod: float = parameter(
        0.25,
        "t/t",
        f"{IPCC_2006}, ch. 6",
        "B0",
        within=(0.02, 0.5),
        spread=0.3,
        spread_source=f"{IPCC_2006}, table 6.10",
    )
    anaerobic_share: Share = parameter(
        0.0,
        SHARE,
        f"{ASSUMED}: no Chinese figure is known",
        "Removed COD that anaerobic plants take",
        spread=(0, 0.3),
    )
    aerobic_mcf: Share = parameter(
        0.0, SHARE, _TABLE_6_8, "MCF of well-run aerobic plants", spread=(0, 0.1), spread_source=_TABLE_6_8
    )
    anaerobic_mcf: Share = parameter(
        0.8, SHARE, _TABLE_6_8, "MCF of anaerobic plants", spread=(0.8, 1), spread_source=_TABLE_6_8
    )
    discharge_mcf: Share = parameter(
        0.1, SHARE, _TABLE_6_8, "MCF of rivers, lakes and the sea", spread=(0, 0.2), spread_source=_TABLE_6_8
    )
    sludge_removed_share: Share = parameter(
        0.0, SHARE, f"{IPCC_2006}, ch. 6", "Removed COD that leaves as sludge"
    )
    recovery_share: Share = parameter(
        0.0, SHARE, f"{IPCC_2006}, ch. 6", "Methane of the plants that is recovered"
    )


def _loads_t(activity: Loads) -> tuple[Value, Value]:
    """The COD that plants remove, and that which is discharged. Any two figures give the third."""
    load_t, removed_t = activity["industrial_cod"], activity["industrial_cod_removed"]
    discharged_t = first_known(activity["industrial_cod_discharged"], larger(load_t - removed_t, 0))
    return first_known(removed_t, larger(load_t - first_known(discharged_t, 0), 0)), discharged_t


@method(
    source=SECTOR,
    category="5.D.2",
    needs=("industrial_cod", "industrial_cod_removed", "industrial_cod_discharged"),
    proportional=True,
    citation=f"{IPCC_2006}, ch. 6",
    notes={
        "Only the discharged COD is known, so treatment is left out": lambda activity, _p: (
            ~known(_loads_t(activity)[0])
        ),
        "The discharged COD is unknown, so discharge is left out": lambda activity, _p: (
            ~known(_loads_t(activity)[1])
        ),
        "All treatment is taken as aerobic and well run, and so forms no methane": lambda activity, p: (
            known(_loads_t(activity)[0]) & (p.anaerobic_share + p.aerobic_mcf == 0)
        ),
    },
)
def industrial_wastewater(activity: Loads, p: IndustrySettings) -> Quantities:
    """removed = load − discharged, unless it is reported;
    in plants, CH4 = (removed − sludge) × B0 × MCF × (1 − recovery);
    after them, CH4 = discharged × B0 × MCF"""
    removed_t, discharged_t = (first_known(mass_t, 0) for mass_t in _loads_t(activity))
    mcf = p.anaerobic_share * p.anaerobic_mcf + (1 - p.anaerobic_share) * p.aerobic_mcf
    in_plants_t = removed_t * ((1 - p.sludge_removed_share) * p.ch4_t_per_t_cod * mcf)
    return {
        "ch4_emitted_t": in_plants_t * (1 - p.recovery_share)
        + discharged_t * (p.ch4_t_per_t_cod * p.discharge_mcf),
        "ch4_recovered_t": in_plants_t * p.recovery_share,
        "organics_t": removed_t + discharged_t,
        "sludge_removed_t": removed_t * p.sludge_removed_share,
    }
