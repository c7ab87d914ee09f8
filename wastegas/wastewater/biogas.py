"""The two quick estimates of biogas potential compared by Xu, Jing, Liang and Zeng."""

from schemas.parameters import ASSUMED, SHARE, Share, parameter
from schemas.vocabulary.literature import TABLE_6_7, XU
from wastegas.methods.annual import method
from wastegas.methods.arithmetic import Loads, Quantities, first_known
from wastegas.wastewater.gas import WASTEWATER, BiogasSettings, biogas


class PopulationBodSettings(BiogasSettings):
    """The IPCC check method, for urban and rural people alike."""

    bod_g_per_person_day: float = parameter(
        60.0, "g/person/day", XU, "Organic load", within=(5, 250), spread=0.3, spread_source=TABLE_6_7
    )
    settling_share: Share = parameter(0.5, SHARE, XU, "BOD that settles readily", spread=0.3)
    ch4_g_per_g_bod: float = parameter(
        0.6, "g/g", XU, "Methane from BOD", within=(0.05, 1.2), spread=0.3, spread_source=TABLE_6_7
    )
    anaerobic_share: Share = parameter(0.8, SHARE, XU, "Settled BOD that decays without oxygen", spread=0.2)


@method(source=WASTEWATER, needs=("population",), proportional=True, citation=XU)
def population_bod(activity: Loads, p: PopulationBodSettings) -> Quantities:
    """CH4 = population × BOD × settling share × CH4 per BOD × anaerobic share × 365;
    biogas = CH4 ÷ density ÷ methane share"""
    bod_t = activity["population"] * (p.bod_g_per_person_day * 365 / 1e6)
    return biogas(bod_t * (p.settling_share * p.anaerobic_share * p.ch4_g_per_g_bod), p)


class SludgeSettings(BiogasSettings):
    """Digesting the sludge of urban sewage. Rural sewage is not counted."""

    dry_solids_t_per_m3: float = parameter(
        1.6e-4, "t/m3", XU, "Dry solids from sewage", within=(1e-6, 5e-3), spread=0.3
    )
    moisture: float = parameter(0.94, SHARE, XU, "Water in the sludge", within=(0, 0.999))
    biogas_m3_per_m3: float = parameter(
        12.0, "m3/m3", XU, "Biogas from wet sludge", within=(0.1, 800), spread=0.3
    )
    use_dry_sludge: bool = parameter(True, "", ASSUMED, "Prefer reported dry sludge to the sewage volume")
    recoverable_share: Share = parameter(0.95, SHARE, ASSUMED, "Gas that a closed digester collects")


@method(
    source=WASTEWATER,
    needs=("dry_sludge", "urban_sewage"),
    proportional=True,
    switches={"dry_sludge": "use_dry_sludge"},
    citation=XU,
)
def sludge_ratio(activity: Loads, p: SludgeSettings) -> Quantities:
    """dry solids = dry sludge, or sewage × dry solids per m3;
    biogas = dry solids ÷ (1 − moisture) × biogas per m3; CH4 = biogas × methane share"""
    dry_solids_t = first_known(activity["dry_sludge"], activity["urban_sewage"] * p.dry_solids_t_per_m3)
    # A cubic metre of wet sludge weighs a tonne.
    biogas_m3 = dry_solids_t / (1 - p.moisture) * p.biogas_m3_per_m3
    return biogas(biogas_m3 * (p.ch4_share * p.ch4_kg_per_m3 / 1000), p)
