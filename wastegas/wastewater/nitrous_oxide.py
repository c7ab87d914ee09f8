"""Nitrous oxide from domestic wastewater (IPCC 2006 and 2019, vol. 5, equations 6.7–6.10)."""

from typing import Annotated

from pydantic import Field

from schemas.parameters import ASSUMED, SHARE, Section, Share, parameter
from schemas.settings.inputs import ByYear
from schemas.vocabulary.literature import IPCC_2006, IPCC_2019
from wastegas.activity.parameters import this_year
from wastegas.methods.annual import method
from wastegas.methods.arithmetic import Loads, Quantities, Value, larger, ratio, smaller
from wastegas.methods.sector import N2O_PER_NITROGEN, SECTOR
from wastegas.wastewater.pathways import shares_on_pathways
from wastegas.wastewater.settings import PLANTS, SEWERED, PathwaySettings

_2006, _FACTORS, _REMOVAL = (
    f"{IPCC_2006}, table 6.11",
    f"{IPCC_2019}, table 6.8a",
    f"{IPCC_2019}, table 6.10c",
)
_N = "kg N2O-N/kg N"


class NitrogenSettings(Section):
    """The edition is that of ipcc_pathways. A key that ends in a year acts in that edition alone."""

    protein_g_per_person_day: ByYear[Annotated[float, Field(ge=10, le=250)]] = parameter(
        {1980: 53.5, 1990: 65.2, 2000: 84.8, 2005: 87.8, 2009: 93.5, 2010: 95.0, 2013: 98.0},
        "g/person/day",
        "FAO, from secondary sources; from 2010 its edition of 2017, which has no break",
        "Protein supply",
    )
    protein_factor: float = parameter(
        1.0,
        "ratio",
        ASSUMED,
        "Error of the supply",
        within=(0.1, 3),
        spread=(0.9, 1.3),
        spread_source="covers the 124.9 g of FAO's current edition",
    )
    nitrogen_share: Share = parameter(
        0.16, SHARE, _2006, "Nitrogen in protein", spread=(0.15, 0.17), spread_source=_2006
    )
    industrial_factor: float = parameter(
        1.25, "ratio", _2006, "F_IND-COM", within=(1, 5), spread=(1, 1.5), spread_source=_2006
    )
    non_consumed_factor_2006: float = parameter(
        1.1, "ratio", _2006, "F_NON-CON", within=(1, 3), spread=(1, 1.5), spread_source=_2006
    )
    effluent_factor_2006: float = parameter(
        0.005, _N, _2006, "N2O from effluent", within=(0, 0.4), spread=(0.0005, 0.25), spread_source=_2006
    )
    plant_users_share_2006: Share = parameter(
        0.0, SHARE, _2006, "T_PLANT, people served by plants that remove nitrogen"
    )
    plant_n2o_g_per_person_2006: float = parameter(
        3.2, "g/person", _2006, "N2O of such plants", within=(0, 100), spread=(2, 8), spread_source=_2006
    )
    sludge_nitrogen_share_2006: Share = parameter(0.0, SHARE, _2006, "Nitrogen removed with sludge")
    consumed_share_2019: Share = parameter(0.86, SHARE, f"{IPCC_2019}, table 6.10a", "Protein that is eaten")
    household_factor_2019: float = parameter(
        1.1, "ratio", f"{IPCC_2019}, equation 6.10", "N_HH", within=(1, 3)
    )
    non_consumed_factor_2019: float = parameter(
        1.0, "ratio", f"{IPCC_2019}, ch. 6", "F_NON-CON", within=(1, 3)
    )
    effluent_factor_2019: float = parameter(
        0.005,
        _N,
        _FACTORS,
        "N2O from effluent",
        within=(0, 0.4),
        spread=(0.0005, 0.075),
        spread_source=_FACTORS,
    )
    plant_factor_2019: float = parameter(
        0.016,
        _N,
        _FACTORS,
        "N2O of aerobic plants",
        within=(0, 0.4),
        spread=(0.00016, 0.045),
        spread_source=_FACTORS,
    )
    plant_removal_2019: Share = parameter(
        0.4,
        SHARE,
        f"{_REMOVAL} (secondary treatment)",
        "Nitrogen that plants remove",
        spread=(0.35, 0.55),
        spread_source=_REMOVAL,
    )
    septic_removal_2019: Share = parameter(
        0.15, SHARE, _REMOVAL, "Nitrogen that septic tanks remove", spread=(0.1, 0.25), spread_source=_REMOVAL
    )
    latrine_removal_2019: Share = parameter(
        0.12, SHARE, _REMOVAL, "Nitrogen that latrines remove", spread=(0.07, 0.21), spread_source=_REMOVAL
    )


@method(
    source=SECTOR,
    category="5.D.1",
    needs=("population",),
    reads=("urban_population", "sewage_untreated_share"),
    borrows=("ipcc_pathways.edition", "ipcc_pathways.urban", "ipcc_pathways.rural"),
    citation=f"{IPCC_2006}, ch. 6; {IPCC_2019}, ch. 6",
)
def domestic_n2o(activity: Loads, p: NitrogenSettings, pathways: PathwaySettings) -> Quantities:
    """2006: N = people × protein × 0.16 × F_NON-CON × F_IND-COM − N in sludge − N lost in plants;
    N2O = N × EF × 44/28 + people served × F_IND-COM × plant factor;
    2019: for each pathway, N = people × protein × 0.86 × 0.16 × N_HH × F_NON-CON × F_IND-COM;
    N2O = Σ N × (EF of the pathway + (1 − removal) × EF) × 44/28"""
    people, protein_t = activity["population"], this_year(p.protein_g_per_person_day) * 365 / 1e6
    nitrogen_t = people * protein_t * (p.protein_factor * p.nitrogen_share)
    plants_t: Value = 0
    if pathways.edition == "ipcc2006":
        plants_t = people * (
            p.plant_users_share_2006 * p.industrial_factor * p.plant_n2o_g_per_person_2006 / 1e6
        )
        nitrogen_t = nitrogen_t * (
            p.non_consumed_factor_2006 * p.industrial_factor * (1 - p.sludge_nitrogen_share_2006)
        )
        in_effluent_t, factor = larger(nitrogen_t - plants_t / N2O_PER_NITROGEN, 0), p.effluent_factor_2006
    else:
        nitrogen_t = nitrogen_t * (
            p.consumed_share_2019 * p.household_factor_2019 * p.non_consumed_factor_2019
        )
        in_effluent_t, factor = 0, p.effluent_factor_2019
        urban_share = smaller(ratio(activity["urban_population"], people), 1)
        for (_, pathway), share in shares_on_pathways(activity, pathways, urban_share).items():
            # The Refinement prints F_IND-COM as 0 outside sewers, which would erase their nitrogen.
            coming_in_t = nitrogen_t * share * (p.industrial_factor if pathway in SEWERED else 1)
            in_effluent_t = in_effluent_t + coming_in_t * (1 - _removal(pathway, p))
            if pathway in ("aerobic_plant", "overloaded_plant"):
                plants_t = plants_t + coming_in_t * (p.plant_factor_2019 * N2O_PER_NITROGEN)
    effluent_t = in_effluent_t * (factor * N2O_PER_NITROGEN)
    return {
        "n2o_emitted_t": plants_t + effluent_t,
        "n2o_plants_t": plants_t,
        "n2o_effluent_t": effluent_t,
        "nitrogen_in_effluent_t": in_effluent_t,
    }


def _removal(pathway: str, p: NitrogenSettings) -> Value:
    if pathway in PLANTS:
        return p.plant_removal_2019
    return {"septic": p.septic_removal_2019, "latrine": p.latrine_removal_2019}.get(
        pathway.partition("_")[0], 0
    )
