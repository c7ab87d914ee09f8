"""Findings about what the decay inventory lacks, or had to assume."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from schemas.tables.findings import Finding
from schemas.vocabulary.regions import NATION
from schemas.wording import some, year_spans
from wastegas.activity.filling import TOLERANCE, Filled, FilledBy, operating
from wastegas.activity.series import Activity, Matrix
from wastegas.landfill.decay import Form
from wastegas.landfill.landfills import Landfills, generated_t
from wastegas.landfill.totals import Totals

# The first year of the NBS's table of waste treatment. No user can be asked for more.
_STATISTICS_BEGIN = 2004


def _names(activity: Activity, totals: Totals, chosen: Matrix) -> list[str]:
    return list(
        dict.fromkeys(activity.regions[totals.leaves[leaf]].name for leaf in reversed(np.flatnonzero(chosen)))
    )


def _where(activity: Activity, code: str, years: Matrix) -> str:
    return f"{activity.regions[code].name} {year_spans(activity.years[np.flatnonzero(years)].tolist())}"


def coverage(activity: Activity, totals: Totals) -> list[Finding]:
    absent, findings = [region for region in activity.regions if region.code not in totals.leaves_of], []
    if names := [region.name for region in absent if region.parent == NATION]:
        message = (
            f"ipcc_fod has no result for {some(names)}. Give each province's "
            "landfilled tonnage, or the national one with every province's urban population."
        )
        findings.append(Finding("info", "not_computed", message))
    if NATION in totals.leaves:
        mix = ", ".join(
            f"{w:.0%} {z}"
            for code, z, w in zip(totals.leaves, totals.zones, totals.weights, strict=True)
            if code == NATION
        )
        message = (
            f"Not every province has figures, so the nation's waste decays in ipcc_fod.zone_shares: {mix}."
        )
        findings.append(Finding("info", "assumed", message, NATION))
    if names := [region.name for region in absent if region.parent not in (None, NATION)]:
        message = f"ipcc_fod has no result for {some(names)}. Give a landfilled tonnage for each."
        findings.append(Finding("info", "not_computed", message))
    return findings


def dumped_unknown(activity: Activity, totals: Totals, has_dumped: NDArray[np.bool_]) -> list[Finding]:
    is_site = np.array([activity.regions[code].level == "site" for code in totals.leaves])
    if not (names := _names(activity, totals, ~has_dumped & ~is_site)):
        return []
    message = f"ipcc_fod leaves out dumped waste in {some(names)}, so it is too low there."
    return [Finding("warning", "dumped_unknown", f"{message} Give msw_collected and msw_treated.")]


def site_dates(activity: Activity, totals: Totals, first_year: int) -> list[Finding]:
    findings = []
    sites = [activity.regions[code] for code in totals.leaves]
    if names := [site.name for site in sites if site.level == "site" and not site.opened]:
        message = f"Deposits are filled back to {first_year} at {some(names)}. Give each its `opened` year."
        findings.append(Finding("warning", "site_not_dated", message))
    if names := [site.name for site in sites if (site.opened or first_year) < first_year]:
        message = f"Deposits before {first_year} are left out at {some(names)}. Lower filling.first_year."
        findings.append(Finding("warning", "site_not_dated", message))
    for site in sites:
        buried = activity["msw_landfilled"][activity.row[site.code]] > 0
        if (outside := buried & ~operating(site, activity.years)).any():
            message = f"{_where(activity, site.code, outside)}: waste is reported while it is not open."
            findings.append(
                Finding("warning", "site_not_dated", f"{message} It is counted; check the years.", site.code)
            )
    return findings


def above_parent(activity: Activity, landfilled: Filled) -> list[Finding]:
    """The quality checks compare reported figures. This compares them with a parent's filled ones."""
    findings = []
    for row, region in enumerate(activity.regions):
        if region.parent and not region.covers_parent:
            parent = activity.row[region.parent]
            above = activity["msw_landfilled"][row] > landfilled.values[parent] * (1 + TOLERANCE)
            if (above := above & (landfilled.filled_by[parent] != FilledBy.REPORTED)).any():
                message = (
                    f"{_where(activity, region.code, above)}: it landfills more than is filled in for "
                    f"{activity.regions[region.parent].name}. Check it, or give that region's own figure."
                )
                findings.append(
                    Finding("warning", "part_exceeds_whole", message, region.code, None, "msw_landfilled")
                )
    return findings


def lost_totals(
    activity: Activity, totals: Totals, streams: list[Filled], waste_t: Matrix, past: slice
) -> list[Finding]:
    """A sum of parts takes the place of the region's own tonnage, so say where the two differ."""
    rows = activity.rows(totals.codes)
    own_t = np.stack([stream.values[rows, past].T for stream in streams], axis=1)
    reported = np.stack([stream.filled_by[rows, past].T == FilledBy.REPORTED for stream in streams], axis=1)
    summed_t = totals(waste_t)
    apart = np.abs(summed_t - own_t) > TOLERANCE * np.nansum(own_t, axis=1, keepdims=True)
    # The filling step has told of a reported landfilled tonnage that its parts miss.
    lost = np.where(reported, apart & (np.arange(2) > 0)[:, None], apart & (summed_t == 0)).any(axis=1)
    text = (
        "ipcc_fod adds up its parts, whose deposits differ from its own tonnage. "
        "Check their figures, and that they cover it in every year."
    )
    return [
        Finding(
            "warning",
            "parts_miss_total",
            f"{_where(activity, code, np.pad(years, (past.start, 0)))}: {text}",
            code,
        )
        for code, years in zip(totals.codes, lost.T, strict=True)
        if years.any()
    ]


def run_ahead(
    activity: Activity, totals: Totals, filled_by: NDArray[np.int8], last_year: int
) -> list[Finding]:
    """One region's late figure carries all the others forward."""
    extended = filled_by[-2:] > FilledBy.EXTENDED_WITH_PARENT
    if not (names := _names(activity, totals, extended[-1])):
        return []
    message = (
        f"ipcc_fod runs to {last_year}, but the tonnage of {some(names)} ends earlier and is extended. "
        "Give their later figures, or the total that they lie in."
    )
    # A deposit gives little or no methane in its own year, so one extended year hardly matters.
    matters = extended.all(axis=0).any()
    return [
        Finding(
            "warning" if matters else "info", "extended_forward", message, None, last_year, "msw_landfilled"
        )
    ]


def short_history(
    activity: Activity, totals: Totals, landfilled: Filled, landfills: Landfills, past: slice, form: Form
) -> list[Finding]:
    """Where most of the latest methane comes from years of which no figure tells, here or around it."""
    known = (landfilled.filled_by <= FilledBy.INTERPOLATED) & ~np.isnan(landfilled.values)
    around = (activity.rows([code, *activity.regions.above(code)]) for code in totals.leaves)
    before = np.array([np.cumsum(known[rows, past].any(axis=0)) == 0 for rows in around]).T
    before &= before[activity.years[past] == _STATISTICS_BEGIN].any(axis=0)
    if not before.any():
        return []
    early = replace(landfills, waste_t=landfills.waste_t * before[:, None])
    early_t, all_t = (generated_t(it, form)[-1].sum(axis=(0, 1)) for it in (early, landfills))
    dated = np.array([bool(activity.regions[code].opened) for code in totals.leaves])
    if not (names := _names(activity, totals, short := (early_t > all_t / 2) & ~dated)):
        return []
    first_year = activity.years[past][before[:, short].sum(axis=0).max()]
    message = (
        f"The landfilled tonnage of {some(names)} begins too late, in {first_year}: "
        f"{early_t[short].sum() / all_t[short].sum():.0%} of the latest methane comes from a guess at "
        "earlier years, which cannot know when landfilling peaked. Add collected, treated and landfilled "
        f"waste from {_STATISTICS_BEGIN} on, if only the nation's, as the starter figures have it."
    )
    return [Finding("warning", "short_history", message, None, None, "msw_landfilled")]
