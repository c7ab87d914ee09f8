"""Settings of the pathways of domestic wastewater."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, model_validator

from schemas.parameters import (
    ASSUMED,
    SHARE,
    Parameter,
    Share,
    merge,
    nest,
    parameter,
    sums_to_one,
)
from schemas.vocabulary.ipcc import ipcc_defaults
from schemas.vocabulary.literature import IPCC_2006, IPCC_2019, TABLE_6_7
from schemas.words import say
from wastegas.wastewater.gas import BiogasSettings

_CHAPTER_6 = f"{IPCC_2006}, ch. 6"
_SPREAD = "uncertainty.pathway_shares"
_OPEN_WATER = ("discharge", "flowing_sewer", "stagnant_sewer")

Plant = Literal["aerobic_plant", "overloaded_plant", "anaerobic_reactor", "deep_lagoon", "shallow_lagoon"]
Sewered = Literal[Plant, "flowing_sewer", "stagnant_sewer"]
Pathway = Literal[Sewered, "septic", "latrine_family", "latrine_communal", "latrine_wet", "discharge"]
PLANTS: tuple[Pathway, ...] = get_args(Plant)
UNTREATED = "untreated_sewage"
SEWERED: tuple[str, ...] = (*get_args(Sewered), UNTREATED)
# `sewer` leads to an aerobic plant as far as sewage is treated in the region and year.
PathwayShares = Annotated[dict[Literal[Pathway, "sewer"], Share], AfterValidator(sums_to_one)]


class PathwaySettings(BiogasSettings):
    """Domestic wastewater by treatment and discharge pathway."""

    edition: Literal["ipcc2006", "ipcc2019"] = parameter("ipcc2006", "", IPCC_2006, "Equations and MCFs")
    bod_g_per_person_day: float = parameter(
        40.0,
        "g/person/day",
        f"{_CHAPTER_6} (Asia)",
        "Organic load",
        spread=0.3,
        spread_source=TABLE_6_7,
        within=(5, 250),
    )
    ch4_t_per_t_bod: float = parameter(
        0.6, "t/t", _CHAPTER_6, "B0 for BOD", spread=0.3, spread_source=TABLE_6_7, within=(0.05, 1.2)
    )
    ch4_t_per_t_cod: float = parameter(
        0.25, "t/t", _CHAPTER_6, "B0 for COD", spread=0.3, spread_source=TABLE_6_7, within=(0.02, 0.5)
    )
    industrial_factor: float = parameter(
        1.25,
        "ratio",
        _CHAPTER_6,
        "I, industrial BOD in sewers",
        spread=0.2,
        spread_source=TABLE_6_7,
        within=(1, 5),
    )
    mcf: dict[Pathway, Share] = parameter({}, SHARE, "", "Methane correction factor")
    urban: PathwayShares = parameter(
        {}, SHARE, "", "Share of urban people on each pathway", spread_setting=_SPREAD
    )
    rural: PathwayShares = parameter(
        {}, SHARE, "", "Share of rural people on each pathway", spread_setting=_SPREAD
    )
    recovery_share: dict[Pathway, Share] = parameter({}, SHARE, "", "Methane recovered on a pathway")
    wet_latrine_share: Share = parameter(
        0.0,
        SHARE,
        ASSUMED,
        "Latrines in wet climates that reach groundwater or are flushed",
        spread=(0, 1),
        spread_source="no Chinese figure is known",
    )
    sludge_removed_share: Share = parameter(
        0.0, SHARE, _CHAPTER_6, "Organics removed as sludge, where no dry sludge is reported"
    )
    bod_t_per_t_sludge: float = parameter(
        0.8,
        "t/t",
        f"{IPCC_2019}, table 6.6a",
        "Krem",
        spread=0.25,
        spread_source=f"{IPCC_2019}, table 6.7",
        within=(0.05, 3),
    )
    septic_emptied_share: Share = parameter(
        0.5, SHARE, f"{IPCC_2019}, ch. 6", "F, septic tanks emptied as instructed; 2019 only"
    )
    septic_removal_share: Share = parameter(
        0.5, SHARE, f"{IPCC_2019}, ch. 6", "Organics that emptying takes out; 2019 only"
    )
    plant_removal_share: Share = parameter(
        0.85,
        SHARE,
        f"{IPCC_2019}, table 6.6b",
        "Organics that a plant keeps out of its effluent; 2019 only",
        spread=(0.8, 0.9),
        spread_source=f"{IPCC_2019}, table 6.6b",
    )
    recoverable_share: Share = parameter(
        0.5, SHARE, ASSUMED, "Gas of treatment plants that could be collected"
    )

    @model_validator(mode="before")
    @classmethod
    def _fill_from_edition(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        edition = "ipcc2019" if given.get("edition") == "ipcc2019" else "ipcc2006"
        defaults = nest({key: row.value for key, row in ipcc_defaults("ipcc_pathways", edition).items()})
        # Shares make up a whole, so the user's replace the defaults and are not laid over them.
        return merge(defaults, given) | {area: given[area] for area in ("urban", "rural") if area in given}

    def impossible(self, key: str, value: float) -> str | None:
        if value and key.removeprefix("recovery_share.") in _OPEN_WATER:
            return say("settings.override.open_water")
        return None

    def idle(self) -> Mapping[str, str]:
        only_2019 = ("septic_emptied_share", "septic_removal_share", "plant_removal_share")
        return dict.fromkeys(only_2019, 'edition = "ipcc2006"') if self.edition == "ipcc2006" else {}

    def tabled_defaults(self) -> Mapping[str, Parameter]:
        return ipcc_defaults("ipcc_pathways", self.edition)
