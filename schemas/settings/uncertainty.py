"""Settings of the intervals."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from schemas.parameters import ASSUMED, SHARE, NonNegative, Section, Share, parameter
from schemas.vocabulary.literature import IPCC_2006, IPCC_2019, TABLE_3_5, TABLE_6_7
from schemas.words import say

_RELATIVE = "± fraction"
Spread = Annotated[float, Field(ge=0, le=2)]

# The settings that hold a series' spread where it is reported, and where it is filled.
_SPREADS = {
    "msw_dumped": ("dumped", "filled"),
    "msw_biological": ("biological", "filled"),
    **{
        f"{kind}_incinerated": ("incinerated", "filled") for kind in ("msw", "hazardous", "medical", "sludge")
    },
    "ch4_recovered": ("recovered_metered", "filled"),
    **dict.fromkeys(("population", "urban_population"), ("population", "urban_filled")),
    "urban_sewage": ("sewage", "filled"),
    "sewage_untreated_share": ("sewage", "pathway_shares"),
    "dry_sludge": ("sludge", "filled"),
    **dict.fromkeys(
        ("domestic_cod", "industrial_cod", "industrial_cod_removed", "industrial_cod_discharged"),
        ("cod", "filled"),
    ),
    "wet_climate": (),
}


def spread_keys(series: str) -> list[str]:
    """Whatever is not listed counts as weighed, like landfilled waste."""
    return [f"uncertainty.{name}" for name in _SPREADS.get(series, ("landfilled", "filled"))]


class UncertaintySettings(Section):
    """Monte Carlo. Each spread is the half-width of a 95 % range, relative to the value."""

    draws: Annotated[int, Field(ge=0, le=1_000_000)] = parameter(
        10_000, "", ASSUMED, "Number of draws; 0 turns the intervals off"
    )
    seed: Annotated[int, Field(ge=0)] = parameter(1, "", ASSUMED, "Seed of the draws")
    landfilled: Spread = parameter(0.1, _RELATIVE, f"{TABLE_3_5} (weighed)", "Landfilled tonnage")
    dumped: Spread = parameter(0.3, _RELATIVE, f"{TABLE_3_5} (not weighed)", "Dumped tonnage")
    filled: Spread = parameter(1.0, _RELATIVE, f"{TABLE_3_5} (poor data: a factor of 2)", "Filled tonnage")
    filled_dumped: float = parameter(
        3.0,
        _RELATIVE,
        f"{ASSUMED}, from hiding real years",
        "Upper side of dumping filled between or within reported figures; the lower reaches 0",
        within=(0, 10),
    )
    common_share: Share = parameter(
        0.75, SHARE, ASSUMED, "Variance of activity data that all regions have in common"
    )
    incinerated: Spread = parameter(0.05, _RELATIVE, f"{IPCC_2006}, section 5.7", "Burnt tonnage")
    biological: Spread = parameter(0.3, _RELATIVE, ASSUMED, "Biologically treated tonnage")
    composition: Spread | None = parameter(
        None, _RELATIVE, TABLE_3_5, "Each share of the waste; by default its own range, else 0.3"
    )
    recovered_metered: Share = parameter(0.1, _RELATIVE, TABLE_3_5, "Reported recovery")
    recovered_estimated: Share = parameter(0.5, _RELATIVE, TABLE_3_5, "Recovery given as a share")
    oxidation: Share = parameter(0.5, _RELATIVE, ASSUMED, "Oxidation in the cover")
    population: Spread = parameter(0.05, _RELATIVE, TABLE_6_7, "Population")
    urban_filled: Spread = parameter(0.15, _RELATIVE, TABLE_6_7, "Filled population, urban or all")
    pathway_shares: Spread = parameter(
        0.3, _RELATIVE, f"{ASSUMED}, within the 3–50 % of {TABLE_6_7}", "Each pathway's share"
    )
    sewage: Spread = parameter(0.1, _RELATIVE, ASSUMED, "Urban sewage")
    sludge: Spread = parameter(0.3, _RELATIVE, f"{IPCC_2019}, table 6.7", "Dry sludge")
    cod: Spread = parameter(0.3, _RELATIVE, ASSUMED, "COD")
    gas_consumption: Spread = parameter(0.05, _RELATIVE, ASSUMED, "Gas consumed")
    ranges: dict[str, tuple[NonNegative, NonNegative]] = Field(
        {}, description="Your own 95 % range for a parameter, by its key"
    )

    @model_validator(mode="after")
    def _enough_draws(self) -> Self:
        if 0 < self.draws < 100:
            raise ValueError(say("settings.few_draws"))
        return self
