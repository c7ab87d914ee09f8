"""Parameters of `predict`. A spread is the standard deviation of a natural logarithm."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from schemas.parameters import ASSUMED, SHARE, parameter
from schemas.settings.site import Composition, Rate, Year, Yield
from schemas.settings.site_models import FixedGas
from schemas.vocabulary.ipcc import GwpSet
from schemas.vocabulary.literature import LANDFILL_GAS_STUDY
from schemas.vocabulary.regions import Zone
from schemas.words import say

_US_SITES = "US EPA LMOP sites, cross-validated by site"
_LOG = "log"


class Prediction(FixedGas):
    k: Rate = parameter(
        0.06, "1/year", f"{ASSUMED}, within the IPCC's bulk rates", "Prior decay rate, if no climate is known"
    )
    l0: Yield = parameter(60.0, "m3/t", LANDFILL_GAS_STUDY, "Prior yield, if no composition is known")
    zone: Zone | None = parameter(None, "", "", "Climate zone, in place of the file's; it sets the prior k")
    composition: Composition = parameter({}, SHARE, "", "Share of wet mass; it sets the priors of k and l0")
    closure_year: Year | None = parameter(None, "year", "", "The last year's intake goes on until then")
    plant_from: Year | None = parameter(
        None, "year", "", "The plant's first year; else the best run after the last measurement"
    )
    gwp_set: GwpSet = parameter("AR5", "", ASSUMED, "Warming potential of methane")

    k_spread: Annotated[float, Field(ge=0, le=1)] = parameter(0.5, _LOG, ASSUMED, "Of k's prior; 0 holds k")
    level_spread: Annotated[float, Field(ge=0.01, le=2)] = parameter(
        0.75, _LOG, f"{_US_SITES}, and rounded up", "Of the prior of yield × collection efficiency"
    )
    wander: Annotated[float, Field(ge=0, le=0.5)] = parameter(
        0.11, f"{_LOG}/√year", _US_SITES, "Lasting change of the gas against its curve"
    )
    scatter: Annotated[float, Field(ge=0.001, le=0.5)] = parameter(
        0.08, _LOG, _US_SITES, "Passing change of one year's gas, and the meter's error"
    )

    @model_validator(mode="after")
    def _composition_has_an_effect(self) -> Self:
        if self.composition and {"k", "l0"} <= self.model_fields_set:
            raise ValueError(say("site.settings.idle_composition"))
        return self
