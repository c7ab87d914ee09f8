"""Futures for landfills: the history carried forward, with levers pulled."""

from dataclasses import replace

import numpy as np
import polars as pl

from schemas.settings.energy import BASELINE
from schemas.table import shaped
from schemas.tables.findings import Finding, Output, Tables, stacked
from schemas.tables.results import GasUses, Scenarios
from schemas.vocabulary.categories import GASES
from schemas.vocabulary.ipcc import FRACTIONS
from wastegas.activity.data import ActivityData
from wastegas.activity.series import Matrix
from wastegas.landfill.gas_uses import gas_uses
from wastegas.landfill.history import History
from wastegas.landfill.landfills import DEGRADABLE, SANITARY, Landfills
from wastegas.landfill.methane import Methane
from wastegas.methods.arithmetic import Loads
from wastegas.methods.declaration import SCENARIO, Sampling
from wastegas.treatment.biological import biological_treatment
from wastegas.treatment.burning import municipal_burning


def scenarios(history: History, data: ActivityData) -> tuple[Output, list[Sampling]]:
    years, outputs, samplings = history.grid.years, [], []
    # Scenarios begin at the last inventory year, so that their curves join it.
    span = slice(history.past.stop - 1, None)
    if history.past.stop == len(years):
        return Output(), []
    baseline = _future(history, BASELINE, span)
    for name, scenario in data.settings.scenarios.items():
        if not scenario.enabled:
            continue
        methane, diverted = baseline if name == BASELINE else _future(history, name, span)
        avoided_t = baseline[0].by_leaf["co2e_t"] - methane.by_leaf["co2e_t"]
        added_t = diverted["diverted_co2e_t"] - baseline[1]["diverted_co2e_t"]
        frame = methane.frame(
            **diverted,
            net_co2e_t=methane.by_leaf["co2e_t"] + diverted["diverted_co2e_t"],
            co2e_avoided_vs_baseline_t=avoided_t,
            net_co2e_avoided_t=avoided_t - added_t,
        )
        tables: Tables = {Scenarios: frame, GasUses: gas_uses(methane, baseline[0], added_t)}
        outputs.append(
            Output(
                {table: shaped(table, it.with_columns(scenario=pl.lit(name))) for table, it in tables.items()}
            )
        )
        samplings.append(methane.sampling(SCENARIO + name, data, with_ratios=False))
        if (start_year := scenario.start_year) and start_year < (first_year := years[history.past.stop]):
            message = (
                f"Scenario {name} acts from {first_year}, not {start_year}: inventory years never change."
            )
            outputs.append(Output({}, [Finding("info", "not_computed", message)]))
    return stacked(outputs), samplings


def _future(history: History, scenario: str, span: slice) -> tuple[Methane, dict[str, Matrix]]:
    """The landfills' methane, and what the waste that they no longer get emits elsewhere."""
    landfills, burnt_t = projected(history, scenario)
    it, grid = landfills[span], replace(history.grid, years=history.grid.years[span])
    composted_t = it.waste_t.sum(axis=1) * (it.composition[:, DEGRADABLE] - it.shares).sum(axis=1)
    loads = Loads({"msw_incinerated": burnt_t[span], "msw_biological": composted_t}, {})
    gases = [
        municipal_burning(loads, grid.section("municipal_burning"), grid.section("ipcc_fod")),
        biological_treatment(loads, grid.section("biological_treatment")),
    ]
    gwp = grid.parameters.settings.gwp_by_gas
    co2e_t = np.sum([its[GASES[gas]] * gwp[gas] for its in gases for gas in gwp if GASES[gas] in its], axis=0)
    diverted = {"burnt_t": burnt_t[span], "composted_t": composted_t, "diverted_co2e_t": co2e_t}
    return Methane.of(history, landfills, span), diverted


def projected(history: History, scenario: str) -> tuple[Landfills, Matrix]:
    """A scenario moves each lever from where the baseline left it. Gives the waste burnt instead too."""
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
    grown_t = it.waste_t * np.cumprod(1 + growth, axis=0)[:, None]
    landfills = replace(
        it, waste_t=grown_t * (1 - burnt)[:, None], kept=kept, recovery_share=capture, oxidation=oxidation
    )
    return landfills, grown_t.sum(axis=1) * burnt


def _moved(path: Matrix, target: Matrix, ramp: Matrix) -> Matrix:
    return np.where(np.isnan(target), path, path * (1 - ramp) + target * ramp)
