"""Settings of the wastewater methods."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, Field, model_validator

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
from schemas.vocabulary.ipcc import ch4_density, ipcc_defaults
from schemas.vocabulary.literature import IPCC_2006, IPCC_2019, TABLE_6_7, XU

_CHAPTER_6 = f"{IPCC_2006}, ch. 6"

Plant = Literal["aerobic_plant", "overloaded_plant", "anaerobic_reactor", "deep_lagoon", "shallow_lagoon"]
Sewered = Literal[Plant, "flowing_sewer", "stagnant_sewer"]
Pathway = Literal[Sewered, "septic", "latrine_family", "latrine_communal", "latrine_wet", "discharge"]
PLANTS: tuple[Pathway, ...] = get_args(Plant)
SEWERED: tuple[Pathway, ...] = get_args(Sewered)
PathwayShares = Annotated[dict[Pathway, Share], AfterValidator(sums_to_one)]


class BiogasSettings(Section):
    """What the wastewater methods share."""

    ch4_share: Annotated[float, Field(gt=0, le=1)] = parameter(
        0.56, SHARE, XU, "Methane in biogas", spread=0.1
    )
    ch4_kg_per_m3: Positive = ch4_density()
    recoverable_share: Share = parameter(0.5, SHARE, ASSUMED, "Gas that could be collected")


class PopulationBodSettings(BiogasSettings):
    """The IPCC check method."""

    bod_g_per_person_day: Positive = parameter(
        60.0, "g/person/day", XU, "Organic load", spread=0.3, spread_source=TABLE_6_7
    )
    settling_share: Share = parameter(0.5, SHARE, XU, "BOD that settles readily", spread=0.3)
    ch4_g_per_g_bod: Positive = parameter(
        0.6, "g/g", XU, "Methane from BOD", spread=0.3, spread_source=TABLE_6_7
    )
    anaerobic_share: Share = parameter(0.8, SHARE, XU, "Settled BOD that decays without oxygen", spread=0.2)


class SludgeSettings(BiogasSettings):
    """Digesting the sludge of urban sewage."""

    dry_solids_t_per_m3: Positive = parameter(1.6e-4, "t/m3", XU, "Dry solids from sewage", spread=0.3)
    moisture: Annotated[float, Field(ge=0, lt=1)] = parameter(0.94, SHARE, XU, "Water in the sludge")
    biogas_m3_per_m3: Positive = parameter(12.0, "m3/m3", XU, "Biogas from wet sludge", spread=0.3)
    use_dry_sludge: bool = parameter(True, "", ASSUMED, "Prefer reported dry sludge to the sewage volume")
    recoverable_share: Share = parameter(0.95, SHARE, ASSUMED, "Gas that a closed digester collects")


class PathwaySettings(BiogasSettings):
    """Domestic wastewater by treatment and discharge pathway."""

    edition: Literal["ipcc2006", "ipcc2019"] = parameter("ipcc2006", "", IPCC_2006, "Equations and MCFs")
    bod_g_per_person_day: Positive = parameter(
        40.0, "g/person/day", f"{_CHAPTER_6} (Asia)", "Organic load", spread=0.3, spread_source=TABLE_6_7
    )
    ch4_t_per_t_bod: Positive = parameter(
        0.6, "t/t", _CHAPTER_6, "B0 for BOD", spread=0.3, spread_source=TABLE_6_7
    )
    ch4_t_per_t_cod: Positive = parameter(
        0.25, "t/t", _CHAPTER_6, "B0 for COD", spread=0.3, spread_source=TABLE_6_7
    )
    industrial_factor: Annotated[float, Field(ge=1)] = parameter(
        1.25, "ratio", _CHAPTER_6, "I, industrial BOD in sewers", spread=0.2, spread_source=TABLE_6_7
    )
    mcf: dict[Pathway, Share] = parameter({}, SHARE, "", "Methane correction factor")
    urban: PathwayShares = parameter({}, SHARE, "", "Share of urban people on each pathway")
    rural: PathwayShares = parameter({}, SHARE, "", "Share of rural people on each pathway")
    recovery_share: dict[Pathway, Share] = parameter({}, SHARE, "", "Methane recovered on a pathway")
    sludge_removed_share: Share = parameter(
        0.0, SHARE, _CHAPTER_6, "Organics removed as sludge, where no dry sludge is reported"
    )
    bod_t_per_t_sludge: Positive = parameter(
        0.8, "t/t", f"{IPCC_2019}, table 6.6a", "Krem", spread=0.25, spread_source=f"{IPCC_2019}, table 6.7"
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

    def idle(self) -> Mapping[str, str]:
        only_2019 = ("septic_emptied_share", "septic_removal_share", "plant_removal_share")
        return dict.fromkeys(only_2019, 'edition = "ipcc2006"') if self.edition == "ipcc2006" else {}

    def tabled_defaults(self) -> Mapping[str, Parameter]:
        return ipcc_defaults("ipcc_pathways", self.edition)
