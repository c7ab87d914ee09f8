"""Findings about what the decay inventory lacks, or had to assume."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from schemas.tables.findings import Finding
from schemas.vocabulary.regions import NATION
from schemas.wording import by_code, some, year_spans
from schemas.words import joined, say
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


def _where(activity: Activity, code: str, years: Matrix) -> dict[str, str]:
    spans = year_spans(activity.years[np.flatnonzero(years)].tolist())
    return {"region": activity.regions[code].name, "years": spans}


def coverage(activity: Activity, totals: Totals) -> list[Finding]:
    absent, findings = [region for region in activity.regions if region.code not in totals.leaves_of], []
    if names := [region.name for region in absent if region.parent == NATION]:
        findings.append(Finding("info", "not_computed", say("findings.no_result", regions=some(names))))
    if NATION in totals.leaves:
        mix = (
            say("findings.zone_share", share=share, zone=by_code("parameter", zone))
            for code, zone, share in zip(totals.leaves, totals.zones, totals.weights, strict=True)
            if code == NATION
        )
        findings.append(
            Finding("info", "assumed", say("findings.national_zones", mix=joined(mix, "comma")), NATION)
        )
    if names := [region.name for region in absent if region.parent not in (None, NATION)]:
        findings.append(Finding("info", "not_computed", say("findings.no_local_result", regions=some(names))))
    return findings


def dumped_unknown(activity: Activity, totals: Totals, has_dumped: NDArray[np.bool_]) -> list[Finding]:
    is_site = np.array([activity.regions[code].level == "site" for code in totals.leaves])
    if not (names := _names(activity, totals, ~has_dumped & ~is_site)):
        return []
    return [Finding("warning", "dumped_unknown", say("findings.dumped_unknown", regions=some(names)))]


def site_dates(activity: Activity, totals: Totals, first_year: int) -> list[Finding]:
    findings = []
    sites = [activity.regions[code] for code in totals.leaves]
    if names := [site.name for site in sites if site.level == "site" and not site.opened]:
        message = say("findings.not_opened", year=first_year, sites=some(names))
        findings.append(Finding("warning", "site_not_dated", message))
    if names := [site.name for site in sites if (site.opened or first_year) < first_year]:
        message = say("findings.opened_earlier", year=first_year, sites=some(names))
        findings.append(Finding("warning", "site_not_dated", message))
    for site in sites:
        buried = activity["msw_landfilled"][activity.row[site.code]] > 0
        if (outside := buried & ~operating(site, activity.years)).any():
            message = say("findings.not_open", **_where(activity, site.code, outside))
            findings.append(Finding("warning", "site_not_dated", message, site.code))
    return findings


def above_parent(activity: Activity, landfilled: Filled) -> list[Finding]:
    """The quality checks compare reported figures. This compares them with a parent's filled ones."""
    findings = []
    parents = activity.rows([region.parent or region.code for region in activity.regions])
    above = activity["msw_landfilled"] > landfilled.values[parents] * (1 + TOLERANCE)
    above &= landfilled.filled_by[parents] != FilledBy.REPORTED
    for row in np.flatnonzero(above.any(axis=1)):
        if (region := activity.regions[activity.codes[row]]).parent and not region.covers_parent:
            where = _where(activity, region.code, above[row])
            message = say("findings.above_parent", **where, parent=activity.regions[region.parent].name)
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
    return [
        Finding(
            "warning",
            "parts_miss_total",
            say("findings.parts_differ", **_where(activity, code, np.pad(years, (past.start, 0)))),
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
    message = say("findings.extended_forward", year=last_year, regions=some(names))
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
    share = early_t[short].sum() / all_t[short].sum()
    message = say(
        "findings.short_history", regions=some(names), year=first_year, share=share, since=_STATISTICS_BEGIN
    )
    return [Finding("warning", "short_history", message, None, None, "msw_landfilled")]
