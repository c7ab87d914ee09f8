"""Settings of first-order decay."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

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
from schemas.settings.inputs import Year
from schemas.settings.overrides import Override
from schemas.vocabulary.ipcc import (
    FRACTIONS,
    Component,
    Fraction,
    SiteClass,
    ch4_density,
    ipcc_defaults,
)
from schemas.vocabulary.literature import IPCC_2006, TABLE_3_5, WEI
from schemas.vocabulary.regions import Zone

STREAMS = ("sanitary", "dumped")

DelayMonths = Annotated[float, Field(ge=0, le=12)]
DecayRate = Annotated[float, Field(gt=0, le=5)]
Composition = Annotated[dict[Component, Share], AfterValidator(sums_to_one)]
SiteShares = Annotated[dict[SiteClass, Share], AfterValidator(sums_to_one)]


class Stream(Section):
    """Where a stream of waste lies."""

    only_as_override = {"mcf": Share}  # noqa: RUF012

    sites: SiteShares = parameter({}, SHARE, ASSUMED, "Share of the deposit in each site class")
    oxidation: Share = parameter(0.0, SHARE, f"{IPCC_2006}, table 3.2", "Oxidised in the cover")


class DecaySettings(Section):
    """First-order decay. The preset fills in every table that is not given."""

    only_as_override = {"climate_zone": Zone} | {f"k.{name}": DecayRate for name in FRACTIONS}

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
        {},
        SHARE,
        "",
        "Share of wet mass by deposit year; your years replace all of the preset's",
        spread_setting="uncertainty.composition",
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
    ch4_kg_per_m3: float = ch4_density()
    recoverable_share: Share = parameter(
        0.5, SHARE, ASSUMED, "Sanitary landfills' gas that wells could collect"
    )
    overrides: list[Override] = Field([], description="As overrides, with ipcc_fod left out of the keys")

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
