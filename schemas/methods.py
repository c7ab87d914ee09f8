"""What `trace` says of each method. A release keeps its own copy, in the methods view."""

from schemas.vocabulary.literature import IPCC_2006, IPCC_2019, LANDFILL_GAS_STUDY, WEI, XU

_CO2E = "co2e = emitted × GWP"

METHODS = [
    {
        "method": "mass_balance",
        "formula": "generated = landfilled × ch4_m3_per_t, or landfilled × MCF × DOC × DOCf × F × 16/12; "
        f"emitted = (generated − recovered) × (1 − OX); {_CO2E}",
        "citation": LANDFILL_GAS_STUDY,
        "indicators": "msw_landfilled ch4_recovered",
        "settings": "mass_balance gwp energy.ch4_kg_per_kwh",
    },
    {
        "method": "ipcc_fod",
        "formula": "for each stream and fraction, D = waste × share × DOC × DOCf × MCF; "
        "decomposed(T) = a·stock − b·D(T−1) + c·D(T), with a = 1 − e^(−k), b and c from form and delay; "
        "generated = Σ decomposed × F × 16/12; "
        f"emitted = (generated − recovered) × (1 − OX) + flared × (1 − flare efficiency); {_CO2E}",
        "citation": f"{IPCC_2006}, ch. 3; {WEI}",
        "indicators": "msw_landfilled msw_collected msw_treated ch4_recovered urban_population",
        "settings": "ipcc_fod filling gwp energy.ch4_kg_per_kwh",
    },
    {
        "method": "population_bod",
        "formula": "CH4 = population × BOD × settling share × CH4 per BOD × anaerobic share × 365; "
        "biogas = CH4 ÷ density ÷ methane share",
        "citation": XU,
        "indicators": "population",
        "settings": "population_bod gwp",
    },
    {
        "method": "sludge_ratio",
        "formula": "dry solids = dry sludge, or sewage × dry solids per m3; "
        "biogas = dry solids ÷ (1 − moisture) × biogas per m3; CH4 = biogas × methane share",
        "citation": XU,
        "indicators": "urban_sewage dry_sludge",
        "settings": "sludge_ratio gwp",
    },
    {
        "method": "ipcc_pathways",
        "formula": "for each area and pathway, organics = people × BOD × 365 × share × I, or COD × share; "
        f"generated = (organics − sludge) × B0 × MCF; emitted = generated × (1 − recovery); {_CO2E}",
        "citation": f"{IPCC_2006}, ch. 6; {IPCC_2019}, ch. 6",
        "indicators": "population urban_population domestic_cod dry_sludge",
        "settings": "ipcc_pathways gwp filling.urban_growth_per_year",
    },
    {
        "method": "substitution",
        "formula": "ratio = CH4 m3 × net heat of methane ÷ net heat of natural gas ÷ gas consumed",
        "citation": LANDFILL_GAS_STUDY,
        "indicators": "",
        "settings": "energy.ch4_kj_per_m3 energy.natural_gas_kj_per_m3",
    },
]
