"""Parameters of the yield models."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from schemas.parameters import ASSUMED, SHARE, Parameter, Section, Share, merge, nest, parameter
from schemas.settings.site import ILLUSTRATIVE, Composition, Portion, Recovery, ch4_share, fractions_present
from schemas.vocabulary.ipcc import Fraction, ipcc_defaults
from schemas.vocabulary.literature import CHEN, HUANG, IPCC_2006
from schemas.words import say

_WATER = {"food": 0.6, "garden": 0.6, "paper": 0.1, "wood": 0.15, "textiles": 0.2, "nappies": 0.6}
# Percent of dry mass that is C, H, O, N and S. The rest is ash.
_ELEMENTS = {
    "food": (48.0, 6.4, 37.6, 2.6, 0.4),
    "paper": (43.5, 6.0, 44.0, 0.3, 0.2),
    "textiles": (55.0, 6.6, 31.2, 4.6, 0.15),
    "wood": (49.0, 6.0, 42.7, 1.8, 0.1),
}
_ANALYSED_AS = {"garden": "food", "nappies": "paper"}
# Whole numbers, as in the IPCC's 16/12 and in the studies.
G_PER_MOL = {"C": 12, "H": 1, "O": 16, "N": 14, "S": 32}


class Material(Section):
    """What is known of a waste, or of one fraction. `doc`, `carbon` and `cod` default to the formula's."""

    formula: str | None = parameter(None, "", "", "Formula of the organic matter")
    water: Annotated[float, Field(ge=0, lt=1)] | None = parameter(None, SHARE, "", "Water, of wet mass")
    organic_share: Portion | None = parameter(None, SHARE, "", "Volatile solids, of dry mass")
    degradable_share: Share | None = parameter(None, SHARE, "", "Organic matter that can degrade")
    doc: Share | None = parameter(None, SHARE, "", "Degradable organic carbon, of wet mass")
    carbon: Share | None = parameter(None, SHARE, "", "Organic carbon, of dry mass")
    # Methane itself needs 4 kg of oxygen per kg.
    cod: Annotated[float, Field(gt=0, le=4)] | None = parameter(None, "kg/kg", "", "COD of organic matter")

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if self.doc and self.water and self.doc > 1 - self.water:
            raise ValueError(say("site.settings.doc_above_dry"))
        if self.carbon and self.organic_share and self.carbon > self.organic_share:
            raise ValueError(say("site.settings.carbon_above_organic"))
        return self


class YieldSettings(Recovery, Material):
    """Bulk waste, described by the fields of `Material`, or a composition of fractions."""

    composition: Composition = parameter({}, SHARE, "", "Share of wet mass")
    fractions: dict[Fraction, Material] = Field({})
    mcf: Share = parameter(1.0, SHARE, f"{IPCC_2006}, table 3.1 (managed anaerobic)", "Methane correction")
    docf: Share = parameter(
        0.77, SHARE, f"{HUANG}, equation 1 (for DOC without lignin)", "Share of DOC that decomposes"
    )
    ch4_share: Portion = ch4_share()
    ch4_m3_per_kg_cod: Annotated[float, Field(gt=0, le=0.5)] = parameter(
        0.35, "m3/kg", f"{HUANG}, equation 3", "Methane from COD"
    )
    gas_m3_per_kg_carbon: Annotated[float, Field(gt=0, le=2.5)] = parameter(
        1.867, "m3/kg", f"{HUANG}, equation 4", "Gas from carbon"
    )
    vs_ch4_l_per_kg_cod: Annotated[float, Field(ge=1, le=500)] = parameter(
        351.0, "L/kg", f"{HUANG}, equation 5", "Methane from COD"
    )
    cod_kg_per_kg_vs: Annotated[float, Field(gt=0, le=4)] = parameter(
        1.5, "kg/kg", f"{HUANG}, equation 5", "COD of volatile solids"
    )
    leachate_carbon: Share = parameter(
        0.045, SHARE, f"{HUANG}, after one study", "Carbon that leachate takes away, of wet mass"
    )

    @model_validator(mode="before")
    @classmethod
    def _fill_from_tables(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        present = fractions_present(given, bulk_keys=Material.model_fields)
        defaults = _defaults(present, has_formula="formula" in given)
        return merge(nest({key: row.value for key, row in defaults.items()}), given)

    def tabled_defaults(self) -> Mapping[str, Parameter]:
        return _defaults(list(self.fractions), has_formula=self.formula is not None)

    def materials(self) -> list[tuple[float, Material]]:
        """Each degradable material with its share of the wet mass."""
        if not self.composition:
            return [(1, self)]
        return [(self.composition[name], material) for name, material in self.fractions.items()]


def _defaults(present: list[Fraction], *, has_formula: bool) -> dict[str, Parameter]:
    if has_formula:
        whole = Parameter(1.0, SHARE, f"{ASSUMED}: a formula stands for all the dry mass, and all degrades")
        return {"organic_share": whole, "degradable_share": whole}
    rows = {f"fractions.{name}.{key}": row for name in present for key, row in _of_fraction(name).items()}
    if present:
        rows["docf"] = Parameter(0.5, SHARE, f"{IPCC_2006}, ch. 3 (for table 2.4, whose DOC includes lignin)")
    return rows


def _of_fraction(name: Fraction) -> dict[str, Parameter]:
    ipcc = ipcc_defaults("ipcc_fod", "ipcc2019")
    docf = ipcc[f"docf.{name}"]
    rows = {
        "doc": ipcc[f"doc.{name}"],
        "degradable_share": Parameter(docf.value, SHARE, f"{ASSUMED}: the DOCf of {docf.source}"),
    }
    if name == "sludge":
        return rows | {
            "formula": Parameter("C5H7O2N", "", ILLUSTRATIVE),
            "water": Parameter(0.8, SHARE, ILLUSTRATIVE),
            "organic_share": Parameter(0.5, SHARE, ILLUSTRATIVE),
        }
    percent = _ELEMENTS[_ANALYSED_AS.get(name, name)]
    source = f"{CHEN}, table 6" + (f" ({ASSUMED}: as {_ANALYSED_AS[name]})" if name in _ANALYSED_AS else "")
    terms = (
        f"{element}{share / g:.5f}" for (element, g), share in zip(G_PER_MOL.items(), percent, strict=True)
    )
    return rows | {
        "formula": Parameter("".join(terms), "", source),
        "water": Parameter(_WATER[name], SHARE, f"{IPCC_2006}, table 2.4"),
        "organic_share": Parameter(round(sum(percent) / 100, 4), SHARE, source),
    }
