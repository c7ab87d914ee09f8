"""All the settings of a refresh."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from schemas.landfill_settings import DecaySettings, FillingSettings, MassBalanceSettings
from schemas.parameters import ASSUMED, Parameter, Section, merge, nest, parameter
from schemas.settings.energy import BASELINE, SHIPPED_SCENARIOS, EnergySettings, GasUseSettings, Scenario
from schemas.settings.inputs import Aliases, DownloadSettings, SourceEntry, Year
from schemas.settings.quality import Correction, QualitySettings
from schemas.settings.run import RunSettings
from schemas.settings.uncertainty import UncertaintySettings
from schemas.vocabulary.ipcc import GWP_CH4, GwpSet
from schemas.vocabulary.regions import Region, Regions
from schemas.wastewater_settings import PathwaySettings, PopulationBodSettings, SludgeSettings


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
