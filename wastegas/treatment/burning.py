"""Burning municipal, hazardous and medical waste, and sewage sludge (IPCC 2006, vol. 5, ch. 5)."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import polars as pl
from pydantic import model_validator

from schemas.parameters import SHARE, Parameter, Section, Share, merge, nest, parameter
from schemas.tables.findings import Finding
from schemas.vocabulary.categories import ENERGY
from schemas.vocabulary.ipcc import Combustible, ipcc_defaults
from schemas.vocabulary.literature import IPCC_2006
from schemas.words import say
from wastegas.activity.data import ActivityData
from wastegas.activity.parameters import this_year
from wastegas.landfill.settings import UNSORTED, DecaySettings
from wastegas.methods.annual import method
from wastegas.methods.arithmetic import Loads, Quantities, Value, smaller
from wastegas.methods.sector import CO2_PER_CARBON, SECTOR

_CHAPTER, _TABLE_5_2, _RANGES = (f"{IPCC_2006}, {place}" for place in ("ch. 5", "table 5.2", "section 5.7"))
_DEFAULT_PLASTICS = "The composition names no plastics, so the preset's share is used"


def _n2o_factor(g_per_t: float) -> Any:
    table = f"{IPCC_2006}, table 5.6"
    return parameter(
        g_per_t, "g/t", table, "N2O from wet waste", within=(1, 10_000), spread=1.0, spread_source=_RANGES
    )


def _carbon_share(share: float) -> Any:
    return parameter(share, SHARE, _TABLE_5_2, "Carbon in the waste", spread=0.4, spread_source=_RANGES)


def _co2(fossil_carbon_t: Value, carbon_t: Value, oxidised: Value) -> Quantities:
    fossil_t = fossil_carbon_t * (oxidised * CO2_PER_CARBON)
    return {
        "co2_fossil_t": fossil_t,
        "co2_biogenic_t": (carbon_t - fossil_carbon_t) * (oxidised * CO2_PER_CARBON),
    }


class MunicipalSettings(Section):
    """A continuous stoker. The composition is that of ipcc_fod in the year of burning."""

    category: Literal["1.A.1.a", "5.C"] = parameter(
        ENERGY, "", f"{_CHAPTER}: with energy recovery", "Where it counts: under Energy, or under Waste"
    )
    dry_matter: dict[Combustible, Share] = parameter({}, SHARE, "", "Dry matter, of wet mass")
    carbon_share: dict[Combustible, Share] = parameter({}, SHARE, "", "Carbon, of dry mass")
    fossil_share: dict[Combustible, Share] = parameter({}, SHARE, "", "Fossil carbon, of all carbon")
    oxidised_share: Share = parameter(1.0, SHARE, _TABLE_5_2, "Carbon that burns")
    ch4_g_per_t: float = parameter(
        0.2,
        "g/t",
        f"{IPCC_2006}, table 5.3",
        "CH4 from wet waste",
        within=(0, 10_000),
        spread=1.0,
        spread_source=_RANGES,
    )
    n2o_g_per_t: float = _n2o_factor(50.0)

    @model_validator(mode="before")
    @classmethod
    def _fill_tables(cls, given: Any) -> Any:
        tables = nest({key: row.value for key, row in ipcc_defaults("municipal_burning", "").items()})
        return merge(tables, given) if isinstance(given, dict) else given

    def tabled_defaults(self) -> Mapping[str, Parameter]:
        return ipcc_defaults("municipal_burning", "")


def _shares(waste: DecaySettings) -> dict[str, Value]:
    return {str(name): share for name, share in this_year(waste.composition).items()}


def _cautions(rows: pl.DataFrame, _data: ActivityData) -> Iterator[Finding]:
    if (rows[_DEFAULT_PLASTICS] > 0).any():
        yield Finding("info", "assumed", say("findings.default_plastics"), indicator="msw_incinerated")


@method(
    source=SECTOR,
    category=ENERGY,
    needs=("msw_incinerated",),
    proportional=True,
    borrows=("ipcc_fod.composition", "ipcc_fod.default_plastics"),
    citation=_CHAPTER,
    notes={
        _DEFAULT_PLASTICS: lambda activity, _p, waste: (
            activity["msw_incinerated"] * _shares(waste)[UNSORTED] > 0
        )
    },
    cautions=_cautions,
)
def municipal_burning(activity: Loads, p: MunicipalSettings, waste: DecaySettings) -> Quantities:
    """fossil CO2 = mass × Σ share × dry matter × carbon × fossil share × OF × 44/12;
    biogenic CO2 = the same with 1 − fossil share; CH4, N2O = mass × factor"""
    mass_t, shares = activity["msw_incinerated"], _shares(waste)
    assumed = smaller(shares[UNSORTED], this_year(waste.default_plastics))
    shares |= {
        "plastics": shares["plastics"] + assumed,
        "inert": shares["inert"] + shares[UNSORTED] - assumed,
    }
    carbon = {name: shares[name] * (p.dry_matter[name] * p.carbon_share[name]) for name in p.carbon_share}
    fossil = sum(share * p.fossil_share[name] for name, share in carbon.items())
    return _co2(mass_t * fossil, mass_t * sum(carbon.values()), p.oxidised_share) | {
        "ch4_emitted_t": mass_t * (p.ch4_g_per_t / 1e6),
        "n2o_emitted_t": mass_t * (p.n2o_g_per_t / 1e6),
    }


class MedicalSettings(Section):
    """The IPCC's carbon is of dry mass. Applied to the reported tonnage, it gives China's reported CO2."""

    carbon_share: Share = _carbon_share(0.6)
    fossil_share: Share = parameter(0.4, SHARE, _TABLE_5_2, "Fossil carbon, of all carbon")
    oxidised_share: Share = parameter(1.0, SHARE, _TABLE_5_2, "Carbon that burns")
    n2o_g_per_t: float = _n2o_factor(100.0)


class HazardousSettings(MedicalSettings):
    """With the IPCC's figures for industrial waste."""

    carbon_share: Share = _carbon_share(0.5)
    fossil_share: Share = parameter(0.9, SHARE, _TABLE_5_2, "Fossil carbon, of all carbon")
    oxidised_share: Share = parameter(
        0.97, SHARE, "inferred from China's first Biennial Transparency Report", "Carbon that burns"
    )


def _burnt(mass_t: Value, p: MedicalSettings) -> Quantities:
    carbon_t = mass_t * p.carbon_share
    return _co2(carbon_t * p.fossil_share, carbon_t, p.oxidised_share) | {
        "n2o_emitted_t": mass_t * (p.n2o_g_per_t / 1e6)
    }


@method(source=SECTOR, category="5.C", needs=("hazardous_incinerated",), proportional=True, citation=_CHAPTER)
def hazardous_burning(activity: Loads, p: HazardousSettings) -> Quantities:
    """fossil CO2 = mass × carbon × fossil share × OF × 44/12; N2O = mass × factor"""
    return _burnt(activity["hazardous_incinerated"], p)


@method(source=SECTOR, category="5.C", needs=("medical_incinerated",), proportional=True, citation=_CHAPTER)
def medical_burning(activity: Loads, p: MedicalSettings) -> Quantities:
    """fossil CO2 = mass × carbon × fossil share × OF × 44/12; N2O = mass × factor"""
    return _burnt(activity["medical_incinerated"], p)


class SludgeBurningSettings(Section):
    """Its carbon is biogenic."""

    n2o_g_per_t: float = _n2o_factor(900.0)


@method(source=SECTOR, category="5.C", needs=("sludge_incinerated",), proportional=True, citation=_CHAPTER)
def sludge_burning(activity: Loads, p: SludgeBurningSettings) -> Quantities:
    """N2O = wet mass × factor"""
    return {"n2o_emitted_t": activity["sludge_incinerated"] * (p.n2o_g_per_t / 1e6)}
