"""Parameters of the rate models. Ages are in years from 1 January after the deposit."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.parameters import (
    ASSUMED,
    SHARE,
    Parameter,
    Section,
    Share,
    merge,
    nest,
    parameter,
    sums_to_one,
)
from schemas.settings.site import (
    ILLUSTRATIVE,
    Age,
    Composition,
    Density,
    Duration,
    Portion,
    Rate,
    Site,
    Yield,
    ch4_share,
    fractions_present,
)
from schemas.vocabulary.ipcc import Fraction, GwpSet, ipcc_defaults
from schemas.vocabulary.literature import HUANG, IPCC_2006, LANDFILL_GAS_STUDY
from schemas.vocabulary.regions import Zone
from schemas.words import joined, say

_LANDGEM = "US EPA LandGEM, from secondary sources"
_TOOL_04 = "CDM Tool 04, from secondary sources"
_L0 = "Methane that a tonne of waste gives in all"
_DOC = "Degradable organic carbon, of wet mass"
_DOCF = "Share of DOC that decomposes"

# A phase of a curve may be over in weeks, which no decay of the whole waste is.
Steepness = Annotated[float, Field(gt=0, le=20)]
WasteClass = Literal["rapid", "moderate", "slow"]
ClassShares = Annotated[dict[WasteClass, Share], AfterValidator(sums_to_one)]

_BULK_K = {"temperate_dry": 0.05, "temperate_wet": 0.09, "tropical_dry": 0.065, "tropical_wet": 0.17}
_LANDGEM_K_L0 = {
    "caa": (0.05, 170.0),
    "caa_arid": (0.02, 170.0),
    "inventory": (0.04, 100.0),
    "inventory_arid": (0.02, 100.0),
    "inventory_wet": (0.7, 96.0),
}


def _by_class(rapid: float, moderate: float, slow: float, unit: str, description: str) -> Any:
    return parameter({"rapid": rapid, "moderate": moderate, "slow": slow}, unit, ILLUSTRATIVE, description)


def _class_shares() -> Any:
    return _by_class(0.6, 0.3, 0.1, SHARE, "Share of the methane that a class of waste gives")


class FixedGas(Site):
    """A model of methane alone, which takes the gas to be of one composition throughout."""

    ch4_share: Portion = ch4_share()


class FixedYield(FixedGas):
    l0: Yield = parameter(60.0, "m3/t", LANDFILL_GAS_STUDY, _L0)


class ZeroOrder(FixedYield):
    d: Duration = parameter(20.0, "year", ILLUSTRATIVE, "How long the gas lasts")


class SchollCanyon(FixedYield):
    k: Rate = parameter(0.09, "1/year", f"{IPCC_2006}, table 3.3 (bulk, temperate wet)", "Decay rate")


class Marticorena(FixedYield):
    l0: Yield = parameter(85.0, "m3/t", f"{LANDFILL_GAS_STUDY} (one laboratory sample)", _L0)
    d: Duration = parameter(10.0, "year", ILLUSTRATIVE, "Time in which the rate falls by a factor of e")


class PalosVerdes(FixedYield):
    share: ClassShares = _class_shares()
    half_life: dict[WasteClass, Duration] = _by_class(2, 6, 20, "year", "Age at the peak, half the gas given")
    k_rise: dict[WasteClass, Steepness] = _by_class(
        1, 0.4, 0.1, "1/year", "Growth of the rate up to the peak"
    )
    k_fall: dict[WasteClass, Steepness] = _by_class(1.15, 0.44, 0.115, "1/year", "Decay after the peak")


class MgmEmcon(FixedYield):
    lag: Age = parameter(0.5, "year", ILLUSTRATIVE, "Age at the first gas")
    peak: Age = parameter(4.0, "year", ILLUSTRATIVE, "Age at the highest rate")
    end: Duration = parameter(25.0, "year", ILLUSTRATIVE, "Age at the last gas")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.lag <= self.peak <= self.end or self.lag == self.end:
            raise ValueError(say("site.settings.triangle", lag=self.lag, peak=self.peak, end=self.end))
        return self


class Findikakis(FixedYield):
    share: ClassShares = _class_shares()
    t0: dict[WasteClass, Age] = _by_class(0, 0.5, 1, "year", "Age at the first gas")
    t1: dict[WasteClass, Duration] = _by_class(2, 4, 8, "year", "Age at the highest rate")
    t2: dict[WasteClass, Duration] = _by_class(3, 6, 12, "year", "Age at the rising branch's asymptote")
    alpha: dict[WasteClass, Steepness] = _by_class(0.5, 0.25, 0.1, "1/year", "Steepness of the rise")
    lam: dict[WasteClass, Rate] = _by_class(0.2, 0.07, 0.03, "1/year", "λ, decay after the peak")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for name in self.share:
            if not self.t0[name] < self.t1[name] < self.t2[name]:
                raise ValueError(
                    say("site.settings.ages", name=name, t0=self.t0[name], t1=self.t1[name], t2=self.t2[name])
                )
        return self


class Gardner(FixedGas):
    cd: Portion = parameter(0.075, SHARE, ILLUSTRATIVE, "Cd, carbon that decomposes, of wet mass")
    share: ClassShares = _class_shares()
    k: dict[WasteClass, Rate] = parameter(
        {"rapid": 0.185, "moderate": 0.06, "slow": 0.03},
        "1/year",
        f"{IPCC_2006}, table 3.3 (food, paper and wood, temperate wet)",
        "Decay rate",
    )
    lag: Age = parameter(0.0, "year", ILLUSTRATIVE, "Age at the first gas")


class Pool(Section):
    """Waste that decays at one rate."""

    doc: Portion = parameter(None, SHARE, "", _DOC)
    docf: Portion = parameter(None, SHARE, "", _DOCF)
    k: Rate = parameter(None, "1/year", "", "Decay rate")


class CarbonDecay(FixedGas):
    """First-order decay of bulk waste (`doc`, `docf`, `k`), or of each fraction of a composition."""

    doc: Portion | None = parameter(None, SHARE, "", _DOC)
    docf: Portion | None = parameter(None, SHARE, "", _DOCF)
    k: Rate | None = parameter(None, "1/year", "", "Decay rate")
    mcf: Share = parameter(1.0, SHARE, f"{IPCC_2006}, table 3.1 (managed anaerobic)", "Methane correction")
    zone: Zone = parameter("temperate_wet", "", ILLUSTRATIVE, "Climate zone, which sets the default k")
    edition: Literal["ipcc2006", "ipcc2019"] = parameter("ipcc2006", "", ASSUMED, "Source of fractions' DOCf")
    composition: Composition = parameter({}, SHARE, "", "Share of wet mass")
    fractions: dict[Fraction, Pool] = Field({})

    @model_validator(mode="before")
    @classmethod
    def _fill_from_tables(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        composition, present = given.get("composition"), fractions_present(given, bulk_keys=("doc", "k"))
        if composition and "zone" not in given:
            raise ValueError(say("site.settings.no_zone", bulk_k=joined(_BULK_K, "comma")))
        tabled = _decay_defaults(
            str(given.get("zone")), str(given.get("edition")), bool(composition), present
        )
        defaults = {key: row.value for key, row in tabled.items()}
        if "docf" in given:
            defaults |= {f"fractions.{name}.docf": given["docf"] for name in present}
        return merge(nest(defaults), given)

    def tabled_defaults(self) -> Mapping[str, Parameter]:
        rows = _decay_defaults(self.zone, self.edition, bool(self.composition), list(self.fractions))
        if self.k and self.k != _BULK_K[self.zone]:
            rows["zone"] = Parameter(self.zone, "", "not used, as k is set")
        return rows

    def pools(self) -> list[tuple[float, float]]:
        """Each pool's decomposable carbon (t per tonne of waste) and decay rate."""
        if self.doc and self.docf and self.k:
            return [(self.doc * self.docf * self.mcf, self.k)]
        return [
            (self.composition[name] * f.doc * f.docf * self.mcf, f.k) for name, f in self.fractions.items()
        ]


def _decay_defaults(
    zone: str, edition: str, by_fraction: bool, present: list[Fraction]
) -> dict[str, Parameter]:
    # A zone or edition that is absent or mistyped stands in here; validation refuses the latter.
    zone = zone if zone in _BULK_K else "temperate_wet"
    if not by_fraction:
        return {
            "doc": Parameter(0.15, SHARE, f"{HUANG}, after the IPCC (developing countries)"),
            "docf": Parameter(0.5, SHARE, f"{IPCC_2006}, ch. 3"),
            "k": Parameter(_BULK_K[zone], "1/year", f"{IPCC_2006}, table 3.3 (bulk, {zone})"),
        }
    table = ipcc_defaults("ipcc_fod", edition if edition == "ipcc2019" else "ipcc2006")
    prefixes = {"doc": "doc", "docf": "docf", "k": f"k.{zone}"}
    return {
        f"fractions.{f}.{key}": table[f"{prefix}.{f}"] for f in present for key, prefix in prefixes.items()
    }


class IpccFod(CarbonDecay):
    delay_months: Annotated[float, Field(ge=0, le=12)] = parameter(
        6.0, "month", f"{IPCC_2006}, ch. 3", "From burial to first methane"
    )
    form: Literal["workbook", "continuous"] = parameter(
        "workbook", "", "IPCC waste workbook", "Waste is buried on 1 July, or evenly through the year"
    )


class CdmTool04(CarbonDecay):
    phi: Portion = parameter(0.75, SHARE, f"{_TOOL_04} (0.75 to 0.85)", "φ, model correction of the baseline")
    baseline_captured_share: Share = parameter(0.0, SHARE, ASSUMED, "f, methane destroyed in the baseline")
    gwp_set: GwpSet = parameter("AR5", "", ASSUMED, "Warming potential of methane in the baseline")


class LandGem(FixedGas):
    preset: Literal["caa", "caa_arid", "inventory", "inventory_arid", "inventory_wet"] = parameter(
        "caa", "", _LANDGEM, "Source of the default k and l0; caa is the Clean Air Act's"
    )
    l0: Yield = parameter(170.0, "m3/t", _LANDGEM, _L0)
    k: Rate = parameter(0.05, "1/year", _LANDGEM, "Decay rate")
    first_section_age: Annotated[float, Field(ge=0, le=0.1)] = parameter(
        0.0, "year", ASSUMED, "Age of the youngest tenth in its first year of gas: 0 or 0.1"
    )
    ch4_kg_per_m3: Density = parameter(0.667, "kg/m3", f"{_LANDGEM} (20 °C)", "Density of methane")

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, given: Any) -> Any:
        if not isinstance(given, dict) or str(given.get("preset")) not in _LANDGEM_K_L0:
            return given
        k, l0 = _LANDGEM_K_L0[given["preset"]]
        return {"k": k, "l0": l0} | given

    def tabled_defaults(self) -> Mapping[str, Parameter]:
        (k, l0), source = _LANDGEM_K_L0[self.preset], f"{_LANDGEM} ({self.preset})"
        return {"k": Parameter(k, "1/year", source), "l0": Parameter(l0, "m3/t", source)}
