"""What the single-landfill tools return: an `Analysis`, and the tables that it can hold."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import polars as pl

from schemas.lca_tables import LcaComparison, LcaImpacts, LcaInventory, LcaSteps
from schemas.parameters import Parameter
from schemas.table import Table, amount, column, from_rows, validate
from schemas.words import Text

Kind = Literal["yield", "site", "fit", "predict", "lca"]
_UNIT = "the row's unit"


def _site() -> Any:
    return column("The site's name; null if the file names none", key=True, nullable=True)


class SiteYield(Table):
    """Methane from a tonne of wet waste over its whole life. Null where a model's inputs are missing."""

    model: str = column("Yield model", key=True)
    ch4_t_per_t: float = amount("Methane before any correction", "t/t", nullable=True)
    ch4_m3_per_t: float = amount("Methane before any correction; use it as l0", "m3/t", nullable=True)
    gas_m3_per_t: float = amount("Methane and CO2 before any correction", "m3/t", nullable=True)
    leachate_factor: float = amount("Share of the gas left after leachate's loss", "fraction", nullable=True)
    ch4_generated_m3_per_t: float = amount("Methane after the loss in leachate", "m3/t", nullable=True)
    ch4_collected_m3_per_t: float = amount("Of that, methane collected", "m3/t", nullable=True)
    ch4_emitted_m3_per_t: float = amount("Of that, methane not collected or oxidised", "m3/t", nullable=True)
    note: str = column("Why a figure is missing", nullable=True)

    class Config:
        name = "site_yield"


class SiteGas(Table):
    """Gas of one landfill by model and year. Volumes are at 0 °C, except those of landgem, at 20 °C."""

    model: str = column("Rate model", key=True)
    year: int = column("Calendar year", "year", key=True)
    waste_t: float = amount("Waste buried; null after the input's last year", "t", nullable=True)
    ch4_generated_t: float = amount("Methane generated", "t")
    ch4_generated_m3: float = amount("Methane generated", "m3")
    gas_generated_m3: float = amount("Landfill gas generated", "m3")
    gas_collected_m3: float = amount("Landfill gas collected", "m3")
    ch4_collected_m3: float = amount("Methane collected", "m3")
    ch4_collected_t: float = amount("Methane collected", "t")
    ch4_emitted_t: float = amount("Methane neither burnt nor oxidised", "t")
    power_kw: float = amount("Electric power that the collected methane supports all year", "kW")
    baseline_co2e_t: float = amount("Baseline of cdm_tool04, at its gwp_set", "t CO2e", nullable=True)
    site: str = _site()

    class Config:
        name = "site_gas"


class SiteSummary(Table):
    """Each model's peak, total and generating capacity for one landfill."""

    model: str = column("Rate model", key=True)
    peak_year: int = column("First year of the greatest methane generation", "year", nullable=True)
    peak_ch4_t: float = amount("Methane generated in the peak year", "t")
    peak_ch4_m3: float = amount("Methane generated in the peak year", "m3")
    total_ch4_t: float = amount("Methane generated up to and including the year `until`", "t")
    until: int = column("Last year of the total", "year")
    peak_power_kw: float = amount("Power in the best year", "kW")
    firm_power_kw: float = amount("Largest plant that the gas keeps at full load for plant_years", "kW")
    firm_from_year: int = column("First year of that run", "year", nullable=True)
    site: str = _site()

    class Config:
        name = "site_summary"


class SiteEstimates(Table):
    """Parameters fitted to measured gas. A parameter that the data cannot determine has no estimate."""

    model: str = column("Rate model", key=True)
    parameter: str = column("Parameter, or a product of parameters that cannot be separated", key=True)
    estimate: float = amount("Least-squares estimate", _UNIT, nullable=True)
    low: float = amount("Lower end of the confidence interval", _UNIT, nullable=True)
    high: float = amount("Upper end of the confidence interval", _UNIT, nullable=True)
    unit: str = column("Unit of the parameter")
    confidence: float = amount("Confidence level of the interval", "fraction")
    status: str = column("determined, poorly determined, no interval, at a limit, or not identifiable")
    site: str = _site()

    class Config:
        name = "site_estimates"


class SiteResiduals(Table):
    """Measured and fitted gas by year. A period of another length stands at its middle, as a year's worth."""

    model: str = column("Rate model", key=True)
    year: int = column("Calendar year", "year", key=True)
    quantity: str = column("What was measured: a column of site_gas, whose name ends in its unit")
    measured: float = amount("Measured; null in a year without a measurement", "see quantity", nullable=True)
    fitted: float = amount("What the fitted model gives", "see quantity")
    residual: float = column("Measured less fitted", "see quantity", nullable=True)
    relative_residual: float = column("Residual over fitted", "fraction", nullable=True)
    site: str = _site()

    class Config:
        name = "site_residuals"


class SitePrediction(Table):
    """Gas, power and emissions of a landfill by year: the median, with the ends of an 80 % band."""

    site: str = column("The site's name, or the file's if it names none", key=True)
    year: int = column("Calendar year", "year", key=True)
    ch4_collected_m3: float = amount("Methane collected; as metered, where it was", "m3")
    ch4_collected_low_m3: float = amount("Its 10th percentile", "m3")
    ch4_collected_high_m3: float = amount("Its 90th percentile", "m3")
    gas_collected_m3: float = amount("Landfill gas that holds this methane", "m3")
    power_kw: float = amount("Electric power that the collected methane supports all year", "kW")
    power_low_kw: float = amount("Its 10th percentile", "kW")
    power_high_kw: float = amount("Its 90th percentile", "kW")
    ch4_generated_m3: float = amount("Methane generated", "m3")
    ch4_generated_low_m3: float = amount("Its 10th percentile", "m3")
    ch4_generated_high_m3: float = amount("Its 90th percentile", "m3")
    ch4_emitted_t: float = amount("Methane neither burnt nor oxidised", "t")
    ch4_emitted_low_t: float = amount("Its 10th percentile", "t")
    ch4_emitted_high_t: float = amount("Its 90th percentile", "t")
    co2e_t: float = amount("Emitted methane at gwp_set", "t CO2e")
    waste_t: float = amount("Waste buried; null after the last deposit", "t", nullable=True)
    metered_share: float = amount("Share of the year in which the gas was metered", "fraction")

    class Config:
        name = "site_prediction"


class SitePlant(Table):
    """The plant that a landfill's gas supports, and the decay rate and yield behind its prediction."""

    site: str = column("The site's name, or the file's if it names none", key=True)
    plant_p50_kw: float = amount("Largest plant at full load in every year of the run, 50 % confidence", "kW")
    plant_p90_kw: float = amount("The same with 90 % confidence", "kW")
    from_year: int = column("First year of the run", "year")
    to_year: int = column("Last year of the run", "year")
    measurements: int = column("Measurements that the prediction learnt from", "count", ge=0)
    k: float = amount("Decay rate, given the priors and the measurements", "1/year")
    l0: float = amount("Yield, given the priors and the measurements", "m3/t")
    collection_efficiency: float = amount("Share of the gas collected in from_year", "fraction")
    zone: str = column("Climate zone behind the prior of k; null if unknown", nullable=True)

    class Config:
        name = "site_plant"


class SiteBacktest(Table):
    """Each measurement beside what was predicted without it, and beside repeating the one before."""

    site: str = column("The site's name, or the file's if it names none", key=True)
    year: int = column("Year in the middle of the time metered", "year", key=True)
    quantity: str = column("What was measured: ch4_collected_m3 or ch4_generated_m3")
    from_year: int = column("Last measurement known; null for the priors alone", "year", nullable=True)
    measured_m3: float = amount("Measured methane, as a year's worth", "m3")
    predicted_m3: float = amount("Median of the prediction", "m3")
    low_m3: float = amount("Its 10th percentile", "m3")
    high_m3: float = amount("Its 90th percentile", "m3")
    in_band: bool = column("The measurement lies between the two")
    error: float = column("Predicted over measured, less 1", "fraction")
    repeat_error: float = column(
        "The last known measurement over this one, less 1", "fraction", nullable=True
    )

    class Config:
        name = "site_backtest"


class SiteFailures(Table):
    """The sites of a file that gave no result."""

    site: str = column("The site's name", key=True)
    fault: str = column("What is wrong, and how to mend it")

    class Config:
        name = "site_failures"


class SiteParameters(Table):
    """Every parameter behind a yield, a forecast, a fit, a prediction or an assessment."""

    model: str = column("The model it belongs to, or yield, predict or lca", key=True)
    parameter: str = column("Its key, as --set takes it", key=True)
    value: str = column("Its value, as text; null if it is not set", _UNIT, nullable=True)
    unit: str = column("Its unit")
    source: str = column("Where the value comes from")
    description: str = column("What it means")

    class Config:
        name = "site_parameters"


ANALYSIS_TABLES: tuple[type[Table], ...] = (
    SiteYield,
    SiteGas,
    SiteSummary,
    SiteEstimates,
    SiteResiduals,
    SitePrediction,
    SitePlant,
    SiteBacktest,
    SiteFailures,
    SiteParameters,
    LcaImpacts,
    LcaComparison,
    LcaInventory,
    LcaSteps,
)

ParametersByModel = Mapping[str, Mapping[str, Parameter]]


@dataclass(frozen=True)
class Analysis:
    """The result of one tool.

    `inputs` holds the data and every parameter, and can be written as JSON. `tables` has the main
    table first. `remarks` are what a person should know before using the figures.
    """

    kind: Kind
    inputs: dict[str, Any]
    tables: dict[type[Table], pl.DataFrame]
    remarks: list[str]
    cell_texts: Mapping[tuple[str, str], Text] = field(default_factory=dict, repr=False)
    """The tables are in English. By column and cell, these can be worded in another language."""


def build_analysis(
    kind: Kind,
    inputs: Mapping[str, Any],
    parameters: ParametersByModel,
    rows: Mapping[type[Table], Sequence[Mapping[str, Any]]],
    remarks: Iterable[str],
) -> Analysis:
    """Validate the tables, keeping their rows in the order given, and record the parameters."""
    tables = {table: from_rows(table, its_rows) for table, its_rows in rows.items()}
    tables[SiteParameters] = parameter_table(parameters)
    for table, frame in tables.items():
        validate(table, frame)
    recorded = {
        model: {key: {"value": p.value, "unit": p.unit, "source": p.source} for key, p in its.items()}
        for model, its in parameters.items()
    }
    cells = (cell for its_rows in rows.values() for row in its_rows for cell in row.items())
    texts = {(name, str(cell)): cell for name, cell in cells if isinstance(cell, Text)}
    return Analysis(kind, {**inputs, "parameters": recorded}, tables, list(remarks), texts)


def parameter_table(parameters: ParametersByModel) -> pl.DataFrame:
    rows = (
        vars(p) | {"model": model, "parameter": key, "value": _as_text(p.value)}
        for model, its in parameters.items()
        for key, p in its.items()
    )
    return from_rows(SiteParameters, rows)


def _as_text(value: Any) -> str | None:
    if isinstance(value, bool):
        return str(value).lower()
    return None if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
