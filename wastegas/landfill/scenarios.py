"""Futures for landfills: the inventory carried forward, with levers pulled."""

from dataclasses import replace

import numpy as np
import polars as pl

from schemas.settings import Settings
from schemas.settings.energy import BASELINE, Scenario
from schemas.table import shaped
from schemas.tables.findings import Finding, Output
from schemas.tables.results import GasUses, Scenarios
from schemas.vocabulary.ipcc import FRACTIONS
from wastegas.activity.series import Matrix
from wastegas.landfill.case import SANITARY, Case
from wastegas.landfill.gas_uses import gas_uses
from wastegas.landfill.inventory import Inventory
from wastegas.landfill.ipcc_fod import both_streams, methane_by_stream


def scenario_cases(inventory: Inventory, settings: Settings) -> dict[str, Case]:
    """The case of each enabled scenario, from the first deposit to the scenarios' end."""
    if inventory.past.stop == len(inventory.years):
        return {}
    return {
        name: _project(inventory, [settings.baseline] if name == BASELINE else [settings.baseline, scenario])
        for name, scenario in settings.scenarios.items()
        if scenario.enabled
    }


def published_span(inventory: Inventory) -> slice:
    """Scenarios begin at the last inventory year, so that their curves join it."""
    return slice(inventory.past.stop - 1, None)


def scenarios(inventory: Inventory, settings: Settings) -> Output:
    output, span = Output(), published_span(inventory)
    for name, case in scenario_cases(inventory, settings).items():
        by_stream = methane_by_stream(case, settings.ipcc_fod)
        # Recovered gas would partly have been oxidised anyway, so only the rest counts as avoided.
        by_stream["ch4_kept_from_air_t"] = by_stream["ch4_recovered_t"] * (1 - case.oxidation)
        frame = both_streams(by_stream, inventory, span, settings).with_columns(scenario=pl.lit(name))
        output += Output({Scenarios: shaped(Scenarios, frame), GasUses: gas_uses(frame, settings)})
        first_year, start_year = (
            int(inventory.years[inventory.past.stop]),
            settings.scenarios[name].start_year,
        )
        if start_year and start_year < first_year:
            message = (
                f"Scenario {name} acts from {first_year}, not {start_year}: inventory years never change."
            )
            output += Output({}, [Finding("info", "not_computed", message)])
    return output


def _project(inventory: Inventory, layers: list[Scenario]) -> Case:
    """Each layer moves a lever from where the layers before it left it."""
    case, years = inventory.case, inventory.years[:, None]
    first_year = int(inventory.years[inventory.past.stop])
    growth = burnt = diverted = np.zeros(years.shape)
    capture, oxidation = case.recovery_share, case.oxidation.copy()
    for layer in layers:
        start = layer.start_year or first_year
        # Reported years are never changed, whatever the start.
        active = years >= max(start, first_year)
        ramp = active * np.clip((years - start + 1) / max((layer.target_year or start) - start + 1, 1), 0, 1)
        growth = _moved(growth, layer.growth_per_year, active * 1.0)
        burnt = _moved(burnt, layer.shift_to_incineration, ramp)
        diverted = _moved(diverted, layer.food_diverted, ramp)
        # A region that already does better than the target keeps what it has.
        capture = np.maximum(capture, _moved(capture, layer.gas_capture, ramp))
        cover = oxidation[:, SANITARY]
        oxidation[:, SANITARY] = np.maximum(cover, _moved(cover, layer.cover_oxidation, ramp))
    kept = case.kept.copy()
    kept[:, FRACTIONS.index("food")] = 1 - diverted
    waste_t = case.waste_t * (np.cumprod(1 + growth, axis=0) * (1 - burnt))[:, None]
    return replace(case, waste_t=waste_t, kept=kept, recovery_share=capture, oxidation=oxidation)


def _moved(path: Matrix, target: float | None, ramp: Matrix) -> Matrix:
    return path if target is None else path * (1 - ramp) + target * ramp
