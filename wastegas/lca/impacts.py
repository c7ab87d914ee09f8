"""From an inventory to characterised, normalised and weighted impacts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from schemas.settings.lca_case import Case, Category
from schemas.words import joined, named, say
from wastegas.lca.inventory import BIOGENIC_CO2, Flow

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
        yield _impact(say(f"lca.code.{name}"), case, [flow for flow in flows if flow.counted_in(case)])
    if case.boundary == "full":
        kg = sum(flow.kg_per_person_year(case) for flow in flows if flow.substance == BIOGENIC_CO2)
        yield Impact(say("lca.code.biogenic_co2"), "kg CO2", say("lca.status.apart"), kg)


def _impact(name: str, case: Case, flows: Sequence[Flow]) -> Impact:
    unit, compartments, needs = _CATEGORIES[name]
    analysed = case.leachate.mg_per_l if case.leachate else {}
    # The part that is known would pass for the whole, so give none.
    if missing := [pollutant for pollutant in needs if pollutant not in analysed]:
        return Impact(
            name,
            unit,
            say("lca.status.not_assessed"),
            note=say("lca.needs_leachate", missing=joined(missing, "comma")),
        )

    category: Category = getattr(case.impacts, name)
    factors = {str(substance): factor for substance, factor in category.factors.items()}
    factors[BIOGENIC_CO2] = factors.get("CO2", 0)
    reaching = (flow for flow in flows if flow.compartment in compartments)
    total = sum(flow.kg_per_person_year(case) * factors.get(flow.substance, 0) for flow in reaching)
    normalised = None if category.reference is None else total / category.reference
    if normalised is not None and category.weight is not None:
        return Impact(name, unit, say("lca.status.assessed"), total, normalised, normalised * category.weight)
    keys = [key for key in ("reference", "weight") if getattr(category, key) is None]
    lacking = named(" and ".join(keys), " 和 ".join(keys))
    note = say("lca.unweighted", lacking=lacking, category=str(name))
    return Impact(name, unit, say("lca.status.characterised"), total, normalised, note=note)
