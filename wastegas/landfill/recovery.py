"""Reported masses of recovered methane, placed on the regions that decay is computed for."""

import numpy as np

from schemas.tables.findings import Finding
from schemas.vocabulary.regions import Region
from schemas.wording import by_code, year_spans
from schemas.words import say
from wastegas.activity.series import Activity, Matrix
from wastegas.landfill.totals import Totals


def capped(method: str, region: Region, year: int) -> Finding:
    message = say("findings.recovery_capped", region=region.name, year=year, method=by_code("method", method))
    return Finding("warning", "recovery_exceeds_generation", message, region.code, year, "ch4_recovered")


def recovered_t(
    activity: Activity, totals: Totals, generated_t: Matrix, span: slice
) -> tuple[Matrix, list[Finding]]:
    """Recovery by year and leaf, NaN where none is reported. `generated_t` is the sanitary landfills'.

    What a total reports beyond its parts goes to the parts that report none, by their generation.
    """
    reported, years = activity.reported("ch4_recovered")[:, span].T, activity.years[span]
    mass_t = np.where(np.array(totals.weights) < 1, np.nan, reported[:, activity.rows(totals.leaves)])
    findings = []
    for code in reversed(totals.codes):
        leaves, own_t = totals.leaves_of[code], reported[:, activity.row[code]]
        for year in np.flatnonzero(~np.isnan(own_t)):
            if own_t[year] > generated_t[year, leaves].sum():
                findings.append(capped("ipcc_fod", activity.regions[code], int(years[year])))
            silent = [leaf for leaf in leaves if np.isnan(mass_t[year, leaf])]
            rest_t, weight = max(own_t[year] - np.nansum(mass_t[year, leaves]), 0), generated_t[year, silent]
            mass_t[year, silent] = rest_t * weight / (weight.sum() or 1)
    for code in totals.codes:
        began = np.cumsum(reported[:, activity.row[code]] > 0) > 0
        lapsed = began & np.isnan(mass_t[:, totals.leaves_of[code]]).all(axis=1)
        if lapsed.any():
            spans = year_spans(years[lapsed].tolist())
            message = say("findings.recovery_gap", region=activity.regions[code].name, years=spans)
            findings.append(Finding("warning", "recovery_gap", message, code, None, "ch4_recovered"))
    return mass_t, findings
