"""Composting and digestion (IPCC 2006, vol. 5, ch. 4)."""

from schemas.parameters import ASSUMED, SHARE, Section, Share, parameter
from schemas.vocabulary.literature import IPCC_2006
from wastegas.methods.annual import method
from wastegas.methods.arithmetic import Loads, Quantities
from wastegas.methods.sector import SECTOR

_TABLE = f"{IPCC_2006}, table 4.1"


class BiologicalSettings(Section):
    """The factors are per kg of wet waste."""

    digested_share: Share = parameter(
        0.0, SHARE, f"{ASSUMED}: the statistics do not say", "Digested, not composted"
    )
    composting_ch4_g_per_kg: float = parameter(
        4.0, "g/kg", _TABLE, "CH4 of composting", within=(0, 50), spread=(0.03, 8), spread_source=_TABLE
    )
    composting_n2o_g_per_kg: float = parameter(
        0.24, "g/kg", _TABLE, "N2O of composting", within=(0, 5), spread=(0.06, 0.6), spread_source=_TABLE
    )
    digestion_ch4_g_per_kg: float = parameter(
        0.8,
        "g/kg",
        _TABLE,
        "CH4 of digestion, net of recovery",
        within=(0, 50),
        spread=(0, 8),
        spread_source=_TABLE,
    )
    moisture: Share = parameter(0.6, SHARE, _TABLE, "Water in the waste, for the reporting tables")


@method(
    source=SECTOR,
    category="5.B",
    needs=("msw_biological",),
    proportional=True,
    citation=f"{IPCC_2006}, ch. 4",
)
def biological_treatment(activity: Loads, p: BiologicalSettings) -> Quantities:
    """mass = as reported, else composted if that is sound, else treated − landfilled − burnt;
    CH4 = composted × factor + digested × factor; N2O = composted × factor"""
    digested_t, composted_t = (
        activity["msw_biological"] * share for share in (p.digested_share, 1 - p.digested_share)
    )
    from_digestion_t = digested_t * (p.digestion_ch4_g_per_kg / 1000)
    return {
        "ch4_emitted_t": composted_t * (p.composting_ch4_g_per_kg / 1000) + from_digestion_t,
        "n2o_emitted_t": composted_t * (p.composting_n2o_g_per_kg / 1000),
        "ch4_digestion_t": from_digestion_t,
        "composted_dry_t": composted_t * (1 - p.moisture),
        "digested_dry_t": digested_t * (1 - p.moisture),
    }
