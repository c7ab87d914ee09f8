"""Futures for landfills: the history carried forward, with levers pulled."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from schemas.settings.energy import BASELINE
from schemas.tables.findings import Finding, LongTables, Output, stacked
from schemas.tables.results import GasUses, Scenarios
from schemas.vocabulary.categories import GASES
from schemas.vocabulary.ipcc import FRACTIONS
from schemas.words import say
from wastegas.activity.data import ActivityData
from wastegas.activity.frames import core, stack
from wastegas.activity.series import Matrix
from wastegas.landfill.gas_uses import gas_uses
from wastegas.landfill.history import History
from wastegas.landfill.landfills import DEGRADABLE, DUMPED, SANITARY, Landfills
from wastegas.landfill.methane import Methane, rows_of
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
        methane = baseline if name == BASELINE else _future(history, name, span)
        tables: LongTables = {
            table: [rows_of(table, partial(_named, name, frame_of), methane, baseline)]
            for table, frame_of in ((Scenarios, _against_baseline), (GasUses, gas_uses))
        }
        outputs.append(Output(long_tables=tables))
        samplings.append(methane.sampling(SCENARIO + name, data, with_ratios=False))
        if (start_year := scenario.start_year) and start_year < (first_year := years[history.past.stop]):
            message = say("findings.scenario_late", name=name, first=first_year, start=start_year)
            outputs.append(Output({}, [Finding("info", "not_computed", message)]))
    return stacked(outputs), samplings


def _named(name: str, frame_of: Callable[..., pl.DataFrame], *methanes: Methane) -> pl.DataFrame:
    return frame_of(*methanes).with_columns(scenario=pl.lit(name))


def _against_baseline(methane: Methane, baseline: Methane) -> pl.DataFrame:
    its, before = methane.by_leaf, baseline.by_leaf
    avoided_t = before["co2e_t"] - its["co2e_t"]
    return methane.frame(
        net_co2e_t=its["co2e_t"] + its["diverted_co2e_t"],
        co2e_avoided_vs_baseline_t=avoided_t,
        net_co2e_avoided_t=avoided_t - (its["diverted_co2e_t"] - before["diverted_co2e_t"]),
    )


def _future(history: History, scenario: str, span: slice) -> Methane:
    """The landfills' methane, with what the waste that they no longer get emits elsewhere."""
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
    methane = Methane.of(history, landfills, span)
    # Of the streams, the scenarios' tables need no more than this.
    by_stream = {"ch4_generated_t": methane.by_stream["ch4_generated_t"]}
    return replace(methane, by_stream=by_stream, by_leaf=methane.by_leaf | diverted)


def projected(history: History, scenario: str) -> tuple[Landfills, Matrix]:
    """A scenario moves each lever from where the baseline left it. Gives the waste burnt instead too."""
    it, grid, years = history.landfills, history.grid, history.grid.years[:, None]
    first_year = int(grid.years[history.past.stop])
    growth = burnt = diverted = np.zeros(years.shape)
    capture, cover = core(it.recovery_share), core(it.oxidation[:, SANITARY])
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
        cover = np.maximum(cover, _moved(cover, grid[f"{key}cover_oxidation"], ramp))
    left, capture, cover, burnt = (
        np.broadcast_to(a, it.zone.shape) for a in (1 - diverted, capture, cover, burnt)
    )
    oxidation = stack([cover, it.oxidation[:, DUMPED]])
    kept = stack([left if name == "food" else it.kept[:, i] for i, name in enumerate(FRACTIONS)])
    grown_t = it.waste_t * np.cumprod(1 + growth, axis=0)[:, None]
    landfills = replace(
        it, waste_t=grown_t * (1 - burnt)[:, None], kept=kept, recovery_share=capture, oxidation=oxidation
    )
    return landfills, grown_t.sum(axis=1) * burnt


def _moved(path: Matrix, target: Matrix, ramp: Matrix) -> Matrix:
    path, target = core(path), core(target)
    return np.where(np.isnan(target), path, path * (1 - ramp) + target * ramp)
