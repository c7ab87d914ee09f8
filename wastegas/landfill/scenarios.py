"""Futures for landfills: the history carried forward, with levers pulled."""

from dataclasses import replace

import numpy as np
import polars as pl

from schemas.settings.energy import BASELINE
from schemas.table import shaped
from schemas.tables.findings import Finding, Output, stacked
from schemas.tables.results import GasUses, Scenarios
from schemas.vocabulary.ipcc import FRACTIONS
from wastegas.activity.data import ActivityData
from wastegas.activity.series import Matrix
from wastegas.landfill.gas_uses import gas_uses
from wastegas.landfill.history import History
from wastegas.landfill.landfills import SANITARY, Landfills
from wastegas.landfill.methane import Methane
from wastegas.methods.declaration import SCENARIO, Sampling


def scenarios(history: History, data: ActivityData) -> tuple[Output, list[Sampling]]:
    years, outputs, samplings = history.grid.years, [], []
    # Scenarios begin at the last inventory year, so that their curves join it.
    span = slice(history.past.stop - 1, None)
    for name, scenario in data.settings.scenarios.items() if history.past.stop < len(years) else ():
        if not scenario.enabled:
            continue
        methane = Methane.of(history, projected(history, name), span)
        frame = methane.frame().with_columns(scenario=pl.lit(name))
        uses = gas_uses(methane).with_columns(scenario=pl.lit(name))
        outputs.append(Output({Scenarios: shaped(Scenarios, frame), GasUses: shaped(GasUses, uses)}))
        samplings.append(methane.sampling(SCENARIO + name, data, with_ratios=False))
        if (start_year := scenario.start_year) and start_year < (first_year := years[history.past.stop]):
            message = (
                f"Scenario {name} acts from {first_year}, not {start_year}: inventory years never change."
            )
            outputs.append(Output({}, [Finding("info", "not_computed", message)]))
    return stacked(outputs), samplings


def projected(history: History, scenario: str) -> Landfills:
    """A scenario moves each lever from where the baseline left it."""
    it, grid, years = history.landfills, history.grid, history.grid.years[:, None]
    first_year = int(grid.years[history.past.stop])
    growth = burnt = diverted = np.zeros(years.shape)
    capture, oxidation = it.recovery_share, it.oxidation.copy()
    for name in dict.fromkeys((BASELINE, scenario)):
        layer, key = grid.parameters.settings.scenarios[name], f"scenarios.{name}."
        start = layer.start_year or first_year
        # Reported years are never changed, whatever the start.
        active = years >= max(start, first_year)
        ramp = active * np.clip((years - start + 1) / max((layer.target_year or start) - start + 1, 1), 0, 1)
        growth = _moved(growth, grid[f"{key}growth_per_year"], active * 1.0)
        burnt = _moved(burnt, grid[f"{key}shift_to_incineration"], ramp)
        diverted = _moved(diverted, grid[f"{key}food_diverted"], ramp)
        # A region that already does better than the target keeps what it has.
        capture = np.maximum(capture, _moved(capture, grid[f"{key}gas_capture"], ramp))
        cover = oxidation[:, SANITARY]
        oxidation[:, SANITARY] = np.maximum(cover, _moved(cover, grid[f"{key}cover_oxidation"], ramp))
    kept = it.kept.copy()
    kept[:, FRACTIONS.index("food")] = 1 - diverted
    waste_t = it.waste_t * (np.cumprod(1 + growth, axis=0) * (1 - burnt))[:, None]
    return replace(it, waste_t=waste_t, kept=kept, recovery_share=capture, oxidation=oxidation)


def _moved(path: Matrix, target: Matrix, ramp: Matrix) -> Matrix:
    return np.where(np.isnan(target), path, path * (1 - ramp) + target * ramp)
