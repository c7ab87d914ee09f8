"""The decay inventory: a filled history of both streams, ready to compute or to project."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from schemas.output import Finding
from schemas.regions import NATION, Regions
from schemas.settings import Settings
from wastegas.activity import Activity, Matrix
from wastegas.filling import TOLERANCE, Filled, Made, fill, urban_trend
from wastegas.landfill.case import DUMPED, SANITARY, Case, generated_t
from wastegas.landfill.case_builder import build_case
from wastegas.landfill.recovery import recovered_t
from wastegas.landfill.totals import Totals
from wastegas.wording import some, year_spans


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
        return None, _coverage(activity, totals, [])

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
    lacking_dumped = [code for code, has in zip(totals.leaves, has_dumped, strict=True) if not has]
    findings += _coverage(activity, totals, lacking_dumped)
    findings += _lost_totals(streams, waste_t[past], activity, totals)
    findings += _run_ahead(activity.regions, totals, made[:, SANITARY], last_year)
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


def _lost_totals(streams: list[Filled], waste_t: Matrix, activity: Activity, totals: Totals) -> list[Finding]:
    """A sum of parts takes the place of the region's own tonnage, so say where the two differ."""
    findings, rows, past = [], activity.rows(totals.codes), slice(len(waste_t))
    own_t = np.stack([stream.values[rows, past].T for stream in streams], axis=1)
    reported = np.stack([stream.made[rows, past].T == Made.REPORTED for stream in streams], axis=1)
    summed_t = totals(waste_t)
    apart = np.abs(summed_t - own_t) > TOLERANCE * np.nansum(own_t, axis=1, keepdims=True)
    lost = (apart & (reported | (summed_t == 0))).any(axis=1)
    for column in np.flatnonzero(lost.any(axis=0)):
        region, years = activity.regions[totals.codes[column]], activity.years[past][lost[:, column]]
        message = (
            f"{region.name} {year_spans(years.tolist())}: ipcc_fod adds up its parts, whose deposits "
            "differ from its own tonnage. Check their figures, and that they cover it in every year."
        )
        findings.append(Finding("warning", "parts_miss_total", message, region.code))
    return findings


def _run_ahead(regions: Regions, totals: Totals, made: NDArray[np.int8], last_year: int) -> list[Finding]:
    """One region's late figure carries all the others forward. A year's deposit acts from the next year."""
    extended = np.asarray((made[-2:] > Made.EXTENDED_WITH_PARENT).all(axis=0))
    if names := [regions[code].name for code, ahead in zip(totals.leaves, extended, strict=True) if ahead]:
        message = (
            f"ipcc_fod runs to {last_year}, but the tonnage of {some(names)} ends earlier and is extended. "
            "Give their later figures, or the total that they lie in."
        )
        return [Finding("warning", "extended_forward", message, None, last_year, "msw_landfilled")]
    return []


def _coverage(activity: Activity, totals: Totals, lacking_dumped: list[str]) -> list[Finding]:
    findings, regions, first_year = [], activity.regions, int(activity.years[0])
    if absent := [regions[code].name for code in regions.parts(NATION) if code not in totals.leaves_of]:
        message = (
            f"ipcc_fod has no result for {some(absent)}, and so none for the nation. Give each province's "
            "landfilled tonnage, or the national one with every province's urban population."
        )
        findings.append(Finding("info", "not_computed", message))
    if names := [regions[code].name for code in lacking_dumped if regions[code].level != "site"]:
        message = (
            f"ipcc_fod leaves out dumped waste in {some(names)}, so it is too low there. "
            "Give msw_collected and msw_treated."
        )
        findings.append(Finding("warning", "dumped_unknown", message))
    sites = [regions[code] for code in totals.leaves]
    if names := [site.name for site in sites if (site.opened or first_year) < first_year]:
        message = f"Deposits before {first_year} are left out at {some(names)}. Lower filling.first_year."
        findings.append(Finding("warning", "site_not_dated", message))
    if names := [site.name for site in sites if site.level == "site" and not site.opened]:
        message = (
            f"Deposits are filled back to the first year at {some(names)}. Give each site its `opened` year."
        )
        findings.append(Finding("warning", "site_not_dated", message))
    return findings
