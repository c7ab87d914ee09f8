"""Settings of the landfill methods."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, TypeAdapter, ValidationError, model_validator

from schemas.errors import did_you_mean
from schemas.parameters import (
    ASSUMED,
    SHARE,
    Parameter,
    Positive,
    Section,
    Share,
    merge,
    nest,
    parameter,
    sums_to_one,
)
from schemas.settings.inputs import Year
from schemas.vocabulary.ipcc import (
    FRACTIONS,
    SITE_CLASSES,
    Component,
    Fraction,
    SiteClass,
    ch4_density,
    ipcc_defaults,
)
from schemas.vocabulary.literature import IPCC_2006, LANDFILL_GAS_STUDY, NBS, TABLE_3_5, WEI
from schemas.vocabulary.regions import Zone

STREAMS = ("sanitary", "dumped")

DelayMonths = Annotated[float, Field(ge=0, le=12)]
DecayRate = Annotated[float, Field(gt=0, le=5)]
Composition = Annotated[dict[Component, Share], AfterValidator(sums_to_one)]
SiteShares = Annotated[dict[SiteClass, Share], AfterValidator(sums_to_one)]


class MassBalanceSettings(Section):
    """All of a year's methane is counted in the year of burial."""

    yield_from: Literal["fixed", "formula"] = parameter(
        "fixed", "", LANDFILL_GAS_STUDY, "Use ch4_m3_per_t, or MCF × DOC × DOCf × F × 16/12"
    )
    ch4_m3_per_t: Positive = parameter(
        60.0,
        "m3/t",
        LANDFILL_GAS_STUDY,
        "Methane from a tonne of waste",
        spread=(30, 70),
        spread_source=f"{WEI}; that it is a 95 % range is {ASSUMED}",
    )
    mcf: Share = parameter(
        1.0, SHARE, LANDFILL_GAS_STUDY, "Methane correction factor", spread=(0.9, 1), spread_source=TABLE_3_5
    )
    doc: Share = parameter(
        0.09, SHARE, LANDFILL_GAS_STUDY, "Degradable organic carbon", spread=0.2, spread_source=TABLE_3_5
    )
    docf: Share = parameter(
        0.77, SHARE, LANDFILL_GAS_STUDY, "Share of DOC that decomposes", spread=0.2, spread_source=TABLE_3_5
    )
    ch4_share: Share = parameter(
        0.5, SHARE, LANDFILL_GAS_STUDY, "F, methane in the gas", spread=0.05, spread_source=TABLE_3_5
    )
    oxidation: Share = parameter(0.0, SHARE, f"{IPCC_2006}, table 3.2", "Oxidised in the cover", spread=0.5)
    ch4_kg_per_m3: Positive = parameter(16 / 22.4, "kg/m3", LANDFILL_GAS_STUDY, "Density of methane")
    recoverable_share: Share = parameter(0.5, SHARE, ASSUMED, "Gas that wells could collect")

    def idle(self) -> Mapping[str, str]:
        unused = ["mcf", "doc", "docf", "ch4_share"] if self.yield_from == "fixed" else ["ch4_m3_per_t"]
        return dict.fromkeys(unused, f'yield_from = "{self.yield_from}"')


class Stream(Section):
    """Where a stream of waste lies."""

    sites: SiteShares = parameter({}, SHARE, ASSUMED, "Share of the deposit in each site class")
    oxidation: Share = parameter(0.0, SHARE, f"{IPCC_2006}, table 3.2", "Oxidised in the cover")


_OVERRIDABLE: dict[str, Any] = {
    "climate_zone": Zone,
    "delay_months": DelayMonths,
    "recovery_share": Share,
    "flared_share": Share,
    **{f"k.{name}": DecayRate for name in FRACTIONS},
    **{f"{table}.{name}": Share for table in ("doc", "docf") for name in FRACTIONS},
    **{f"composition.{name}": Share for name in (*FRACTIONS, "inert")},
    **{f"{stream}.{name}": Share for stream in STREAMS for name in ("mcf", "oxidation")},
    **{f"{stream}.sites.{name}": Share for stream in STREAMS for name in SITE_CLASSES},
}
_CHECKS = {kind: TypeAdapter(kind) for kind in set(_OVERRIDABLE.values())}


class Override(Section):
    """One decay parameter for a region and all in it, over some years or all."""

    region: str
    parameter: str
    value: float | str
    from_year: Year | None = None
    to_year: Year | None = None
    source: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _typed(cls, row: Any) -> Any:
        if not isinstance(row, dict) or "value" not in row or "parameter" not in row:
            return row
        row, name = dict(row), str(row["parameter"])
        if "year" in row and not {"from_year", "to_year"} & row.keys():
            row["from_year"] = row["to_year"] = row.pop("year")
        if name not in _OVERRIDABLE:
            hint = did_you_mean(name, _OVERRIDABLE) or " docs/decay.md lists those that can"
            raise ValueError(f'"{name}" cannot be overridden.{hint}')
        try:
            return row | {"value": _CHECKS[_OVERRIDABLE[name]].validate_python(row["value"])}
        except ValidationError as error:
            hint = ". Give a share as a fraction: 0.5, not 50" if _OVERRIDABLE[name] is Share else ""
            raise ValueError(f"{name} cannot be {row['value']}: {error.errors()[0]['msg']}{hint}") from None

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.from_year and self.to_year and self.to_year < self.from_year:
            raise ValueError("to_year is before from_year")
        return self


class DecaySettings(Section):
    """First-order decay. The preset fills in every table that is not given."""

    preset: Literal["ipcc2006", "ipcc2019", "wei2009"] = parameter(
        "ipcc2006", "", IPCC_2006, "Source of the default DOCf, composition and form"
    )
    form: Literal["workbook", "continuous"] = parameter(
        "workbook", "", "IPCC waste workbook", "Waste is buried on 1 July, or evenly through the year"
    )
    delay_months: DelayMonths = parameter(6.0, "month", f"{IPCC_2006}, ch. 3", "From burial to first methane")
    doc: dict[Fraction, Share] = parameter({}, SHARE, "", "Degradable organic carbon, of wet mass")
    docf: dict[Fraction, Share] = parameter({}, SHARE, "", "Share of DOC that decomposes")
    k: dict[Zone, dict[Fraction, DecayRate]] = parameter({}, "1/year", "", "Decay rate")
    mcf: dict[SiteClass, Share] = parameter({}, SHARE, "", "Methane correction factor")
    composition: Annotated[dict[Year, Composition], Field(min_length=1)] = parameter(
        {}, SHARE, "", "Share of wet mass by deposit year; your years replace all of the preset's"
    )
    sanitary: Stream
    dumped: Stream
    ch4_share: Share = parameter(
        0.5, SHARE, f"{IPCC_2006}, ch. 3", "F, methane in the gas", spread=0.05, spread_source=TABLE_3_5
    )
    recovery_share: Share = parameter(
        0.0, SHARE, f"{IPCC_2006}, ch. 3", "Sanitary landfills' methane recovered, where no mass is reported"
    )
    flared_share: Share = parameter(0.0, SHARE, ASSUMED, "Share of the recovered methane that is flared")
    flare_efficiency: Share = parameter(0.9, SHARE, ASSUMED, "Share of flared methane that burns")
    ch4_kg_per_m3: Positive = ch4_density()
    recoverable_share: Share = parameter(
        0.5, SHARE, ASSUMED, "Sanitary landfills' gas that wells could collect"
    )
    overrides: list[Override] = Field([], description="Values by region and year: rows, or a table's path")

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        preset = given.get("preset", "ipcc2006")
        known = preset if preset in ("ipcc2019", "wei2009") else "ipcc2006"
        filled = merge(nest({key: row.value for key, row in _preset_defaults(known).items()}), given)
        # Shares make up a whole, so the user's replace the preset's and are not laid over them.
        filled["composition"] = given.get("composition", filled["composition"])
        for stream in STREAMS:
            if isinstance(given.get(stream), dict) and "sites" in given[stream]:
                filled[stream]["sites"] = given[stream]["sites"]
        return filled

    def tabled_defaults(self) -> Mapping[str, Parameter]:
        return _preset_defaults(self.preset)


def _preset_defaults(preset: str) -> dict[str, Parameter]:
    form = {"form": Parameter("continuous", "", f"{WEI}, equation 3")} if preset == "wei2009" else {}
    return ipcc_defaults("ipcc_fod", preset) | form


class FillingSettings(Section):
    """Filling the history of deposits."""

    first_year: Annotated[int, Field(ge=1900, le=1978)] = parameter(
        1978, "year", f"{ASSUMED}: the first year of the urban population series", "First year of deposits"
    )
    urban_growth_per_year: Annotated[float, Field(ge=0, le=0.5)] = parameter(
        0.045, "1/year", f"{NBS}: mean of 1978–2004", "Growth of the urban population before it is known"
    )
