"""From an inventory to characterised, normalised and weighted impacts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from schemas.settings.lca_case import Case, Category
from wastegas.lca.inventory import BIOGENIC_CO2, Flow

NOT_ASSESSED = "not assessed"

# Each category's unit, the compartments that it counts, and the leachate analysis that it needs.
_CATEGORIES = {
    "warming": ("kg CO2-eq", ("air",), ()),
    "acidification": ("kg SO2-eq", ("air",), ()),
    "eutrophication": ("kg NO3-eq", ("air", "water"), ("COD", "NH3_N")),
    "ozone": ("kg C2H4-eq", ("air",), ()),
    "ecotoxicity": ("cm3 soil", ("water",), ("Cd", "Cr", "Cu", "Pb", "Hg", "Ni", "Zn")),
}


@dataclass(frozen=True)
class Impact:
    category: str
    unit: str
    status: str
    characterised: float | None = None
    normalised: float | None = None
    weighted: float | None = None
    note: str | None = None


def impacts(case: Case, flows: Sequence[Flow]) -> Iterator[Impact]:
    for name in _CATEGORIES:
        yield _impact(name, case, [flow for flow in flows if flow.counted_in(case)])
    if case.boundary == "full":
        kg = sum(flow.kg_per_person_year(case) for flow in flows if flow.substance == BIOGENIC_CO2)
        yield Impact("biogenic_co2", "kg CO2", "reported apart", kg)


def _impact(name: str, case: Case, flows: Sequence[Flow]) -> Impact:
    unit, compartments, needs = _CATEGORIES[name]
    analysed = case.leachate.mg_per_l if case.leachate else {}
    # The part that is known would pass for the whole, so give none.
    if missing := [pollutant for pollutant in needs if pollutant not in analysed]:
        return Impact(name, unit, NOT_ASSESSED, note=f"needs leachate.mg_per_l of {', '.join(missing)}")

    category: Category = getattr(case.impacts, name)
    factors = {str(substance): factor for substance, factor in category.factors.items()}
    factors[BIOGENIC_CO2] = factors.get("CO2", 0)
    reaching = (flow for flow in flows if flow.compartment in compartments)
    total = sum(flow.kg_per_person_year(case) * factors.get(flow.substance, 0) for flow in reaching)
    normalised = None if category.reference is None else total / category.reference
    if normalised is not None and category.weight is not None:
        return Impact(name, unit, "assessed", total, normalised, normalised * category.weight)
    lacking = " and ".join(key for key in ("reference", "weight") if getattr(category, key) is None)
    note = f"weighting {NOT_ASSESSED}: needs {lacking} in impacts.{name}"
    return Impact(name, unit, "characterised only", total, normalised, note=note)
