"""All the settings of a refresh."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from schemas.energy_settings import BASELINE, SHIPPED_SCENARIOS, EnergySettings, GasUseSettings, Scenario
from schemas.input_settings import Aliases, DownloadSettings, SourceEntry, Year
from schemas.ipcc import GWP_CH4, GwpSet
from schemas.landfill_settings import DecaySettings, FillingSettings, MassBalanceSettings
from schemas.literature import IPCC_2019, TABLE_3_5, TABLE_6_7
from schemas.output import Rule
from schemas.parameters import ASSUMED, NonNegative, Parameter, Section, merge, nest, parameter
from schemas.regions import Region, Regions
from schemas.wastewater_settings import PathwaySettings, PopulationBodSettings, SludgeSettings

_RELATIVE = "± fraction"
Spread = Annotated[float, Field(ge=0, le=2)]
Factor = Annotated[float, Field(gt=1)]
BoundedSpread = Annotated[float, Field(ge=0, le=1)]


class Correction(Section):
    """Overrides or drops one reported figure. Both values are in the unit that the file prints."""

    region: str
    year: Year
    indicator: str
    old_value: float | str
    new_value: NonNegative | Literal["drop"]
    reason: str = Field(min_length=1)
    file: str | None = Field(None, description="Only in the files whose name matches this pattern")


class Accepted(Section):
    """Warnings that have been looked into. They stay in the findings, as info."""

    rule: Rule
    reason: str = Field(min_length=1)
    region: str | None = None
    year: Year | None = None
    indicator: str | None = None


class QualitySettings(Section):
    """Thresholds of the checks."""

    jump_steady: Factor = parameter(3.0, "ratio", ASSUMED, "Suspect change of people, sewage or collection")
    jump_treatment: Factor = parameter(8.0, "ratio", ASSUMED, "Suspect change of treated or landfilled waste")
    jump_emerging: Factor = parameter(
        100.0, "ratio", ASSUMED, "Suspect change of what can start from nothing"
    )
    total_tolerance: BoundedSpread = parameter(
        1e-5, "fraction", ASSUMED, "Gap between a whole and its parts that is accepted beyond rounding"
    )
    accept: list[Accepted] = Field([], description="Warnings that have been looked into")


class UncertaintySettings(Section):
    """Monte Carlo. Each spread is the half-width of a 95 % range, relative to the value."""

    draws: Annotated[int, Field(ge=0, le=1_000_000)] = parameter(
        10_000, "", ASSUMED, "Number of draws; 0 turns the intervals off"
    )
    seed: Annotated[int, Field(ge=0)] = parameter(1, "", ASSUMED, "Seed of the draws")
    landfilled: Spread = parameter(0.1, _RELATIVE, f"{TABLE_3_5} (weighed)", "Landfilled tonnage")
    dumped: Spread = parameter(0.3, _RELATIVE, f"{TABLE_3_5} (not weighed)", "Dumped tonnage")
    filled: Spread = parameter(1.0, _RELATIVE, f"{TABLE_3_5} (poor data: a factor of 2)", "Filled tonnage")
    composition: Spread = parameter(0.3, _RELATIVE, TABLE_3_5, "Each share of the waste")
    recovered_metered: BoundedSpread = parameter(0.1, _RELATIVE, TABLE_3_5, "Reported recovery")
    recovered_estimated: BoundedSpread = parameter(0.5, _RELATIVE, TABLE_3_5, "Recovery given as a share")
    oxidation: BoundedSpread = parameter(0.5, _RELATIVE, ASSUMED, "Oxidation in the cover")
    population: Spread = parameter(0.05, _RELATIVE, TABLE_6_7, "Population")
    urban_filled: Spread = parameter(0.15, _RELATIVE, TABLE_6_7, "Filled urban population")
    pathway_shares: Spread = parameter(
        0.3, _RELATIVE, f"{ASSUMED}, within the 3–50 % of {TABLE_6_7}", "Each pathway's share"
    )
    sewage: Spread = parameter(0.1, _RELATIVE, ASSUMED, "Urban sewage")
    sludge: Spread = parameter(0.3, _RELATIVE, f"{IPCC_2019}, table 6.7", "Dry sludge")
    cod: Spread = parameter(0.3, _RELATIVE, ASSUMED, "Domestic COD")
    gas_consumption: Spread = parameter(0.05, _RELATIVE, ASSUMED, "Gas consumed")
    ranges: dict[str, tuple[NonNegative, NonNegative]] = Field(
        {}, description="Your own 95 % range for a parameter, by its key"
    )

    @model_validator(mode="after")
    def _enough_draws(self) -> Self:
        if 0 < self.draws < 100:
            raise ValueError("draws must be 0, or at least 100 for a 95 % interval to mean anything")
        return self


class RunSettings(Section):
    """How a run is carried out. Nothing here changes a figure."""

    strict: bool = Field(False, description="Stop at any warning")
    workers: int = Field(2, ge=1, description="Threads for the Monte Carlo chunks")
    chunk_regions: int = Field(8, ge=1, description="Regions in a chunk")
    dask_address: str | None = Field(None, description="Run the chunks on this Dask scheduler")
    notify_block: str | None = Field(None, description="Prefect block told of a failure: type-slug/name")
    report: bool = Field(True, description="Write the HTML report")
    report_lang: Literal["en", "zh"] = Field("en", description="Language of the report")


class Settings(Section):
    """Everything that `--config` can set. docs/settings.md lists every key."""

    gwp: GwpSet = parameter(
        "AR5", "", "IPCC assessment reports, from secondary sources", "100-year warming potential of methane"
    )
    scenario_end_year: Year = parameter(2060, "year", ASSUMED, "Last year of the scenarios")
    regions: list[Region] = Field([], description="Your own regions: rows, or a table's path")
    corrections: list[Correction] = Field([], description="Corrections: rows, or a table's path")
    sources: list[SourceEntry] = Field([], description="What some files do not state")
    aliases: Aliases = Aliases()
    download: DownloadSettings = DownloadSettings()
    quality: QualitySettings = QualitySettings()
    mass_balance: MassBalanceSettings = MassBalanceSettings()
    ipcc_fod: DecaySettings = DecaySettings.model_validate({})
    filling: FillingSettings = FillingSettings()
    population_bod: PopulationBodSettings = PopulationBodSettings()
    sludge_ratio: SludgeSettings = SludgeSettings()
    ipcc_pathways: PathwaySettings = PathwaySettings()
    energy: EnergySettings = EnergySettings()
    scenarios: dict[Annotated[str, Field(pattern=r"^[\w-]+$")], Scenario] = Field(
        {}, description="Scenarios by name, added to or changing the shipped ones"
    )
    gas_uses: GasUseSettings = GasUseSettings()
    uncertainty: UncertaintySettings = UncertaintySettings()
    run: RunSettings = RunSettings()

    @model_validator(mode="before")
    @classmethod
    def _add_shipped_scenarios(cls, given: Any) -> Any:
        shipped = nest({f"scenarios.{key}": row.value for key, row in SHIPPED_SCENARIOS.items()})
        return merge(shipped, given) if isinstance(given, dict) else given

    @model_validator(mode="after")
    def _ranges_fit_parameters(self) -> Self:
        self.parameters_with_ranges()
        return self

    def tabled_defaults(self) -> Mapping[str, Parameter]:
        return {f"scenarios.{key}": row for key, row in SHIPPED_SCENARIOS.items()}

    def parameters_with_ranges(self) -> dict[str, Parameter]:
        """Every parameter in force, with the user's own ranges in place of the default ones."""
        rows = self.parameters()
        for key, (low, high) in self.uncertainty.ranges.items():
            if key not in rows or rows[key].range_source is None:
                raise ValueError(f'uncertainty.ranges: "{key}" is not a parameter that has a range')
            rows[key] = rows[key].ranging(low, high, f'uncertainty.ranges."{key}"')
        return rows

    @property
    def gwp_ch4(self) -> float:
        return GWP_CH4[self.gwp]

    @property
    def baseline(self) -> Scenario:
        return self.scenarios[BASELINE]

    def region_tree(self) -> Regions:
        return Regions(self.regions, self.aliases.regions)

    def deciding(self) -> dict[str, Any]:
        """The settings that decide a release. Those for reading are recorded with each source."""
        return self.model_dump(mode="json", exclude={"run", "download", "sources"})
