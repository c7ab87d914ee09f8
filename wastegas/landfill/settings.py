"""Settings of first-order decay."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, Field, model_validator

from schemas.parameters import (
    ASSUMED,
    SHARE,
    Parameter,
    Section,
    Share,
    flatten,
    merge,
    nest,
    parameter,
    sums_to_one,
)
from schemas.settings.inputs import ByYear, Year
from schemas.settings.overrides import Override
from schemas.vocabulary.ipcc import (
    FRACTIONS,
    Component,
    Fraction,
    SiteClass,
    ch4_density,
    ipcc_defaults,
)
from schemas.vocabulary.literature import IPCC_2006, NBS, TABLE_3_5, WEI
from schemas.vocabulary.regions import Zone

Preset = Literal["ipcc2006", "ipcc2019", "wei2009", "china"]
PRESETS: tuple[Preset, ...] = get_args(Preset)
UNSORTED = "inert_with_plastics"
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

    preset: Preset = parameter("ipcc2006", "", IPCC_2006, "Source of the default DOCf, composition and form")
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
        spread=0.3,
        spread_setting="uncertainty.composition",
    )
    default_plastics: ByYear[Share] = parameter(
        {}, SHARE, "", "Plastics within `inert`, where a composition names none"
    )
    zone_shares: Annotated[dict[Zone, Share], AfterValidator(sums_to_one)] = parameter(
        {"temperate_dry": 0.491, "temperate_wet": 0.344, "tropical_wet": 0.165},
        SHARE,
        f"{NBS}: waste landfilled or dumped in 2004–2019",
        "Climate of the nation's waste, where provinces have no figures",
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
        known = preset if preset in PRESETS else "ipcc2006"
        filled = merge(nest({key: row.value for key, row in _preset_defaults(known).items()}), given)
        # Shares make up a whole, so the user's replace the preset's and are not laid over them.
        filled |= {name: given[name] for name in ("composition", "default_plastics") if name in given}
        for stream in STREAMS:
            if isinstance(given.get(stream), dict) and "sites" in given[stream]:
                filled[stream]["sites"] = given[stream]["sites"]
        return filled

    def tabled_defaults(self) -> Mapping[str, Parameter]:
        rows = _preset_defaults(self.preset)
        composition = {key: row.value for key, row in rows.items() if key.startswith("composition.")}
        # A composition of the user's own does not inherit the ranges of the preset's.
        is_own = dict(flatten(self.composition, "composition")) != composition
        return {key: row for key, row in rows.items() if not (is_own and key in composition)}

    def as_laid_out(self, shares: dict[str, float]) -> dict[str, float]:
        """Where plastics are not named, they lie within `inert`, and burning has to know."""
        if "ipcc_fod.composition.plastics" in shares:
            return shares
        return {key.replace(".inert", f".{UNSORTED}"): share for key, share in shares.items()}


def _preset_defaults(preset: str) -> dict[str, Parameter]:
    form = {"form": Parameter("continuous", "", f"{WEI}, equation 3")} if preset == "wei2009" else {}
    return ipcc_defaults("ipcc_fod", preset) | form
