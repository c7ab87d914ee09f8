"""The decay inventory: a filled history of both streams, ready to compute or to project."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from schemas.settings import Settings
from schemas.tables.findings import Finding
from wastegas.activity.filling import Made, fill, urban_trend
from wastegas.activity.series import Activity
from wastegas.landfill import cautions
from wastegas.landfill.case import DUMPED, SANITARY, Case, generated_t
from wastegas.landfill.case_builder import build_case
from wastegas.landfill.recovery import recovered_t
from wastegas.landfill.totals import Totals


@dataclass(frozen=True)
class Inventory:
    """`case` runs on to the scenarios' end, repeating the last deposits. `past` cuts that off."""

    case: Case
    years: NDArray[np.int_]
    past: slice
    totals: Totals
    made: NDArray[np.int8]
    """By past year, stream and leaf."""
    has_dumped: NDArray[np.bool_]
    """By leaf. Where it is false the dumped stream is unknown, and the results leave it out."""


def build_inventory(activity: Activity, settings: Settings) -> tuple[Inventory | None, list[Finding]]:
    """The inventory up to the last year with a landfilled tonnage, if any region can have one."""
    reporting = activity.years[~np.isnan(activity["msw_landfilled"]).all(axis=0)]
    if not reporting.size:
        return None, []
    activity, last_year = activity.since(min(settings.filling.first_year, reporting[0])), int(reporting[-1])
    past = slice(0, last_year - int(activity.years[0]) + 1)
    urban = urban_trend(activity, settings.filling)
    dumped_t = np.maximum(activity["msw_collected"] - activity["msw_treated"], 0)
    streams = [fill(reported_t, activity, urban) for reported_t in (activity["msw_landfilled"], dumped_t)]
    complete = ~np.isnan(streams[SANITARY].values[:, past]).any(axis=1)
    totals = Totals(activity.regions, {activity.codes[row] for row in np.flatnonzero(complete)})
    if not totals.leaves:
        return None, cautions.coverage(activity, totals)

    rows = activity.rows(totals.leaves)
    waste_t = np.stack([stream.values[rows, past].T for stream in streams], axis=1)
    made = np.stack([stream.made[rows, past].T for stream in streams], axis=1)
    has_dumped = np.asarray(~np.isnan(waste_t[:, DUMPED]).any(axis=0))
    waste_t[:, DUMPED, ~has_dumped] = 0

    years = np.arange(activity.years[0], max(last_year, settings.scenario_end_year) + 1)
    ahead = ((0, len(years) - past.stop), (0, 0), (0, 0))
    closed = np.array([activity.regions[code].closed or 9999 for code in totals.leaves])
    waste_t = np.pad(waste_t, ahead, mode="edge") * (years[:, None, None] <= np.maximum(closed, last_year))
    filled = np.pad(made >= Made.SHARED_FROM_TOTAL, ahead, constant_values=True)
    case = build_case(waste_t, filled, years, totals.leaves, activity.regions, settings.ipcc_fod)
    case, findings = _with_recovery(case, past, activity, totals, settings)
    findings += cautions.coverage(activity, totals) + cautions.dumped_unknown(activity, totals, has_dumped)
    findings += cautions.site_dates(activity, totals) + cautions.above_parent(activity, streams[SANITARY])
    findings += cautions.lost_totals(activity, totals, streams, waste_t[past])
    findings += cautions.run_ahead(activity, totals, made[:, SANITARY], last_year)
    return Inventory(case, years, past, totals, made, has_dumped), findings


def _with_recovery(
    case: Case, past: slice, activity: Activity, totals: Totals, settings: Settings
) -> tuple[Case, list[Finding]]:
    if np.isnan(activity.reported("ch4_recovered")).all():
        return case, []
    own = settings.ipcc_fod
    sanitary_t = generated_t(case[past], own.ch4_share, own.form)[:, SANITARY].sum(axis=1)
    mass_t, share = case.recovered_t.copy(), case.recovery_share.copy()
    mass_t[past], findings = recovered_t(activity, totals, sanitary_t)
    # The future keeps the share that the last reported mass stands for, unless an override changes it.
    last = past.stop - 1
    implied = np.minimum(mass_t[last] / np.where(sanitary_t[last] > 0, sanitary_t[last], np.nan), 1)
    keep = ~np.isnan(implied) & (share[past.stop :] == share[last])
    share[past.stop :] = np.where(keep, implied, share[past.stop :])
    metered = case.metered.copy()
    metered[past] = ~np.isnan(activity.reported("ch4_recovered")[activity.rows(totals.leaves), past].T)
    return replace(case, recovered_t=mass_t, metered=metered, recovery_share=share), findings
