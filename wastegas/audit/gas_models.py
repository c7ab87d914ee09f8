"""The figures of the review of gas models (Huang, Peng and Yan 2006)."""

from typing import Any

from schemas.settings.site_models import Gardner, Marticorena
from schemas.site_tables import SiteYield
from schemas.vocabulary.literature import HUANG
from wastegas.audit.figure import Figure
from wastegas.site import estimate_yield
from wastegas.site.chemistry import L_PER_MOL, buswell
from wastegas.site.models import gas_by_year

_TYPICAL_WASTE = "C99H149O59N"
_ONE_TONNE, _LONG_AFTER = {2000: 1.0}, 3000


def figures() -> list[Figure]:
    waste, sugar = buswell(_TYPICAL_WASTE), buswell("C6H12O6")
    gardner = Gardner(cd=0.1, ch4_share=0.5)
    pure_carbon = _yield("biodegradable_carbon", carbon=1, water=0, degradable_share=1)
    return [
        Figure(HUANG, "IPCC yield at 15 % DOC (t/t)", "0.077", _yield("ipcc", doc=0.15)["ch4_t_per_t"]),
        Figure(
            HUANG,
            f"Methane of {_TYPICAL_WASTE} at 50 % water (L/kg)",
            "259",
            _yield("buswell", formula=_TYPICAL_WASTE, water=0.5)["ch4_m3_per_t"],
            note="The volume is at 0 °C, though the review says ordinary temperature.",
        ),
        Figure(HUANG, f"Carbon of {_TYPICAL_WASTE} at 50 % water (%)", "26", 100 * waste.carbon_kg * 0.5),
        Figure(HUANG, "Methane from COD (L/g)", "0.35", waste.ch4_mol * L_PER_MOL / waste.cod_kg / 1000),
        Figure(
            HUANG,
            "Gas from carbon (m3/kg)",
            "1.867",
            (waste.ch4_mol + waste.co2_mol) * L_PER_MOL / waste.carbon_kg / 1000,
        ),
        Figure(
            HUANG,
            "Equation 4 for a kilogram of degradable carbon (L/kg)",
            "1.867",
            pure_carbon["gas_m3_per_t"],
            corrected="1867",
            note="The equation gives m3/kg, and is labelled L/kg.",
        ),
        Figure(
            HUANG,
            "Carbon in leachate COD of 12 % of wet mass (%)",
            "4.5",
            12 * sugar.carbon_kg / sugar.cod_kg,
        ),
        Figure(
            HUANG,
            "Equation 8 summed over time, per unit of Cd × X (kg CH4/kg)",
            "",
            gas_by_year("gardner", gardner, _ONE_TONNE, _LONG_AFTER)["ch4_generated_t"].sum() / (0.1 * 0.5),
            corrected="1.333",
            note="As printed it is a rate of carbon: methane needs the factor 16/12.",
        ),
        Figure(
            HUANG,
            "Equation 9 summed over time, for one Chinese sample (m3/t)",
            "85",
            gas_by_year("marticorena", Marticorena(), _ONE_TONNE, _LONG_AFTER)["ch4_generated_m3"].sum(),
            checkable=False,
            note="The model's input: a laboratory result that the landfill-gas study quotes.",
        ),
    ]


def _yield(model: str, **settings: Any) -> dict[str, float]:
    rows = estimate_yield(settings=settings).tables[SiteYield].to_dicts()
    return next(row for row in rows if row["model"] == model)
