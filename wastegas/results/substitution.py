"""Methane as a substitute for natural gas."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from schemas.table import from_rows, shaped
from schemas.tables.findings import Output
from schemas.tables.results import SubstitutionRatios
from schemas.vocabulary.indicators import BASES
from schemas.vocabulary.literature import LANDFILL_GAS_STUDY
from wastegas.activity.data import ActivityData
from wastegas.activity.frames import long_frame
from wastegas.activity.parameters import ParameterGrid
from wastegas.activity.series import Matrix
from wastegas.methods.declaration import Estimate

# Its row in the methods view.
SUBSTITUTION = {
    "method": "substitution",
    "formula": "ratio = CH4 m3 × net heat of methane ÷ net heat of natural gas ÷ gas consumed",
    "citation": LANDFILL_GAS_STUDY,
    "indicators": "",
    "settings": "energy.ch4_kj_per_m3 energy.natural_gas_kj_per_m3",
}


def ratio_per_m3(data: ActivityData, grid: ParameterGrid) -> dict[str, Matrix]:
    """For each basis: the share of it that a cubic metre of methane replaces. No consumption gives NaN."""
    equivalent = grid["energy.ch4_kj_per_m3"] / grid["energy.natural_gas_kj_per_m3"]
    return {basis: equivalent / _consumed_m3(data, basis, grid) for basis in BASES}


def _consumed_m3(data: ActivityData, basis: str, grid: ParameterGrid) -> Matrix:
    consumed_m3 = data.reported[basis][:, np.isin(data.reported.years, grid.years)].T
    return np.where(consumed_m3 > 0, consumed_m3, np.nan)


def substitution_ratios(estimates: Iterable[Estimate], data: ActivityData) -> Output:
    """Each methane estimate against each gas indicator at hand."""
    grid = data.parameters.over(data.reported.years, data.reported.codes)
    consumption = long_frame(
        {"basis": BASES, "year": grid.years, "region_code": grid.codes},
        consumption_m3=np.array([_consumed_m3(data, basis, grid) for basis in BASES]),
        per_m3=np.array(list(ratio_per_m3(data, grid).values())),
    ).drop_nulls()
    frames = [
        estimate.output.tables[source.tables[0]]
        .join(consumption, on=["region_code", "year"])
        .with_columns(
            source=pl.lit(source.name),
            ratio=pl.col(source.gas_m3) * pl.col("per_m3"),
            recoverable_ratio=pl.col("ch4_recoverable_m3") * pl.col("per_m3"),
        )
        .with_columns(
            gas_equivalent_m3=pl.col("ratio") * pl.col("consumption_m3"),
            recoverable_gas_equivalent_m3=pl.col("recoverable_ratio") * pl.col("consumption_m3"),
        )
        for estimate in estimates
        if (source := estimate.method.source).gas_m3 and source.tables[0] in estimate.output.tables
    ]
    shown = (shaped(SubstitutionRatios, frame) for frame in frames)
    return Output({SubstitutionRatios: pl.concat([from_rows(SubstitutionRatios), *shown])})
