"""What the settings of all the single-landfill tools share."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, Field, model_validator

from schemas.errors import WastegasError
from schemas.parameters import (
    ASSUMED,
    SHARE,
    Parameter,
    Section,
    Share,
    flatten,
    nest,
    parameter,
    parse,
    sums_to_one,
)
from schemas.vocabulary.ipcc import FRACTIONS, Component, Fraction, ch4_density
from schemas.vocabulary.literature import IPCC_2006, LANDFILL_GAS_STUDY
from schemas.words import say

ILLUSTRATIVE = "illustrative"

Portion = Annotated[float, Field(gt=0, le=1)]
# The upper bounds are those of the possible. They catch per cent for a fraction, and days for years.
Rate = Annotated[float, Field(gt=0, le=3)]
Age = Annotated[float, Field(ge=0, le=500)]
Duration = Annotated[float, Field(gt=0, le=500)]
Year = Annotated[int, Field(ge=1900, le=2500)]
# A tonne of pure fat gives about 1000 m3, so a larger yield is a mistake of unit.
Yield = Annotated[float, Field(gt=0, le=1000)]
Density = Annotated[float, Field(ge=0.3, le=0.9)]
# A kilogram of methane holds 13.9 kWh.
EngineUse = Annotated[float, Field(ge=0.072, le=2)]
Composition = Annotated[dict[Component, Share], AfterValidator(sums_to_one)]
SectionT = TypeVar("SectionT", bound=Section)


class WithTables(Section):
    """Settings with tables of defaults. A key changes one entry; a plain number sets every entry."""

    @model_validator(mode="before")
    @classmethod
    def _lay_over_defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        filled = dict(given)
        for name, field in cls.model_fields.items():
            if name in given and isinstance(table := field.default, dict) and table:
                value = given[name]
                filled[name] = table | value if isinstance(value, dict) else dict.fromkeys(table, value)
        return filled

    def tabled_defaults(self) -> Mapping[str, Parameter]:
        return {
            key: Parameter(value, row.unit, row.source)
            for name, field in type(self).model_fields.items()
            for row in field.metadata
            if isinstance(row, Parameter) and isinstance(row.value, dict)
            for key, value in flatten(row.value, name)
        }


class Recovery(WithTables):
    """What becomes of the methane."""

    collection_efficiency: Share = parameter(0.5, SHARE, ILLUSTRATIVE, "Gas that the wells collect")
    oxidation: Share = parameter(
        0.1, SHARE, f"{IPCC_2006}, table 3.2 (covered site)", "Uncollected methane oxidised in the cover"
    )


class Site(Recovery):
    """What every rate model needs besides its curve."""

    ch4_kg_per_m3: Density = ch4_density()
    collection_from: Year | None = parameter(
        None, "year", ASSUMED, "First year of collection, if later than the first gas"
    )
    flare_efficiency: Portion = parameter(
        1.0, SHARE, f"{ASSUMED}; the EPA's SWEET takes 0.98", "Collected methane that flares and engines burn"
    )
    ch4_kg_per_kwh: EngineUse = parameter(0.2, "kg/kWh", LANDFILL_GAS_STUDY, "Methane that an engine burns")
    plant_years: Annotated[int, Field(ge=1, le=50)] = parameter(
        10, "year", ILLUSTRATIVE, "Years at full load that the firm capacity must last"
    )


def ch4_share() -> Any:
    return parameter(0.5, SHARE, f"{IPCC_2006}, ch. 3", "F, methane in the gas by volume")


def fractions_present(given: Mapping[str, Any], bulk_keys: Iterable[str]) -> list[Fraction]:
    """The degradable fractions of the composition. Refuses a setting that would have no effect."""
    composition = given.get("composition")
    present = [name for name in FRACTIONS if isinstance(composition, dict) and name in composition]
    if composition and (key := next((key for key in bulk_keys if key in given), None)):
        raise ValueError(say("site.settings.bulk_only", key=key))
    if isinstance(given.get("fractions"), dict) and (idle := given["fractions"].keys() - present):
        raise ValueError(say("site.settings.absent_fraction", fraction=min(idle)))
    return present


def dotted(settings: Mapping[str, Any] | None) -> dict[str, Any]:
    """Settings by dotted key, whether they came so or nested."""
    flat = dict(flatten(dict(settings or {})))
    for key in flat:
        if inner := next((other for other in flat if other.startswith(f"{key}.")), None):
            raise WastegasError(say("site.settings.both_set", key=key, inner=inner))
    return flat


def parse_dotted(section: type[SectionT], settings: Mapping[str, Any], where: str) -> SectionT:
    return parse(section, nest(dotted(settings)), where)


def in_force(section: Section) -> dict[str, Parameter]:
    """The parameters that have a value."""
    return {key: row for key, row in section.parameters().items() if row.value is not None}


def illustrative(parameters: Mapping[str, Parameter]) -> list[str]:
    """The names that still hold a value without a source. A table is named once."""
    keys = (key for key, row in parameters.items() if row.source.startswith(ILLUSTRATIVE))
    return list(dict.fromkeys(key.removeprefix("fractions.").partition(".")[0] for key in keys))
