"""Formulas of organic matter, and the gas that they give (Buswell's equation)."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from schemas.errors import WastegasError
from schemas.settings.site_yield import G_PER_MOL
from schemas.words import say

CH4_G_PER_MOL = 16
CO2_G_PER_MOL = 44
L_PER_MOL = 22.4

_TERM = re.compile(r"([CHONS])(\d+(?:\.\d+)?)?")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789", " ")


@dataclass(frozen=True)
class Digestion:
    """What a kilogram of dry organic matter gives when all of it turns to gas."""

    ch4_mol: float
    co2_mol: float

    @property
    def carbon_kg(self) -> float:
        return (self.ch4_mol + self.co2_mol) * G_PER_MOL["C"] / 1000

    @property
    def cod_kg(self) -> float:
        """The oxygen demand passes wholly to the methane, which needs two O2 to burn."""
        return self.ch4_mol * 4 * G_PER_MOL["O"] / 1000


def atoms(formula: str) -> dict[str, float]:
    """The count of each element, such as {"C": 6, "H": 10, "O": 5, "N": 0, "S": 0} for C6H10O5."""
    text = formula.translate(_SUBSCRIPTS)
    counts = dict.fromkeys(G_PER_MOL, 0.0)
    for element, count in _TERM.findall(text):
        counts[element] += float(count or 1)
    if _TERM.sub("", text) or not counts["C"] or not counts["H"]:
        raise WastegasError(say("yield.no_formula", formula=formula))
    return counts


def molar_mass_g(counts: Mapping[str, float]) -> float:
    return sum(G_PER_MOL[element] * count for element, count in counts.items())


def buswell(formula: str) -> Digestion:
    n = atoms(formula)
    ch4 = n["C"] / 2 + n["H"] / 8 - n["O"] / 4 - 3 * n["N"] / 8 - n["S"] / 4
    if not 0 < ch4 <= n["C"]:
        raise WastegasError(say("yield.impossible_formula", formula=formula, ch4=ch4, carbon=n["C"]))
    mol_per_kg = 1000 / molar_mass_g(n)
    return Digestion(ch4 * mol_per_kg, (n["C"] - ch4) * mol_per_kg)
