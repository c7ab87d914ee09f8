"""The settings of a refresh. Each method adds a section of its own."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from schemas.parameters import ASSUMED, Parameter, Section, merge, nest, parameter
from schemas.settings.energy import BASELINE, SHIPPED_SCENARIOS, EnergySettings, GasUseSettings, Scenario
from schemas.settings.filling import FillingSettings
from schemas.settings.inputs import Aliases, DownloadSettings, SourceEntry, Year
from schemas.settings.overrides import Override, Variable, variables
from schemas.settings.quality import Correction, QualitySettings
from schemas.settings.run import RunSettings
from schemas.settings.uncertainty import UncertaintySettings
from schemas.vocabulary.ipcc import GWP_CH4, GWP_N2O, GwpSet
from schemas.vocabulary.regions import Region, Regions, regions_with
from schemas.words import say


class Settings(Section):
    """Everything that `--config` can set. docs/settings.md lists every key."""

    gwp: GwpSet = parameter(
        "AR5",
        "",
        "IPCC assessment reports, from secondary sources",
        "100-year warming potentials of CH4 and N2O",
    )
    inventory_first_year: Year = parameter(1990, "year", ASSUMED, "First year of the inventory view")
    scenario_end_year: Year = parameter(2060, "year", ASSUMED, "Last year of the scenarios")
    regions: list[Region] = Field([], description="Your own regions: rows, or a table's path")
    corrections: list[Correction] = Field([], description="Corrections: rows, or a table's path")
    overrides: list[Override] = Field(
        [], description="Parameters by region and year: rows, or a table's path"
    )
    sources: list[SourceEntry] = Field([], description="What some files do not state")
    aliases: Aliases = Aliases()
    download: DownloadSettings = DownloadSettings()
    quality: QualitySettings = QualitySettings()
    filling: FillingSettings = FillingSettings()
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
                raise ValueError(say("settings.range.none", key=key))
            rows[key] = rows[key].ranging(low, high, f'uncertainty.ranges."{key}"')
        return rows

    def section(self, method: str) -> Any:
        return getattr(self, method)

    def variables(self) -> dict[str, Variable]:
        """By key. The checks' thresholds are no part of an estimate."""
        return {variable.key: variable for variable in variables(self) if variable.path[0] != "quality"}

    def all_overrides(self) -> dict[str, Override]:
        """By their place in the settings, with full keys. A section's own rows may leave its name out."""
        found = {}
        for prefix, section in [*((f"{name}.", section) for name, section in self), ("", self)]:
            for number, row in enumerate(getattr(section, "overrides", ()), start=1):
                key = prefix + row.parameter.removeprefix(prefix)
                found[f"{prefix}overrides.{number}"] = row.model_copy(update={"parameter": key})
        return found

    @property
    def gwp_ch4(self) -> float:
        return GWP_CH4[self.gwp]

    @property
    def gwp_by_gas(self) -> dict[str, float]:
        """Biogenic CO2 has none: it enters no total."""
        return {"CO2": 1.0, "CH4": float(self.gwp_ch4), "N2O": float(GWP_N2O[self.gwp])}

    @property
    def baseline(self) -> Scenario:
        return self.scenarios[BASELINE]

    def region_tree(self) -> Regions:
        return regions_with(self.regions, self.aliases.regions)

    def deciding(self) -> dict[str, Any]:
        """The settings that decide a release. Those for reading are recorded with each source."""
        return self.model_dump(mode="json", exclude={"run", "download", "sources"})
