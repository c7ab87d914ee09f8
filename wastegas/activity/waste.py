"""Where collected waste went, year by year: dumped, landfilled, burnt or treated biologically."""

import numpy as np
from numpy.typing import NDArray

from wastegas.activity.data import ROUNDING, Filling, series
from wastegas.activity.filling import Extension, Filled, FilledBy, nearest_end
from wastegas.activity.series import Activity, Matrix


@series("msw_collected")
def msw_collected(filling: Filling) -> Filled:
    return filling.fill("msw_collected", None, filling.with_urban_population)


@series("msw_collected", "msw_treated")
def msw_dumped(filling: Filling) -> Filled:
    activity, collected = filling.activity, filling["msw_collected"].values
    given = Filled.as_reported(np.maximum(activity["msw_collected"] - activity["msw_treated"], 0))
    extend = _back_cast(filling, collected, 1 - filling.grid["filling.treated_share"].T)
    return filling.fill(
        "msw_dumped", given, extend, _collected(filling) - np.nan_to_num(activity["msw_landfilled"])
    )


@series("msw_landfilled")
def msw_landfilled(filling: Filling) -> Filled:
    treated_t = filling["msw_collected"].values - filling["msw_dumped"].values
    extend = _back_cast(filling, treated_t, filling.grid["filling.landfilled_share"].T)
    return filling.fill(
        "msw_landfilled", None, extend, _treated(filling) - np.nan_to_num(filling.activity["msw_incinerated"])
    )


@series("msw_incinerated")
def msw_incinerated(filling: Filling) -> Filled:
    no_plant = _without_incinerator(filling.activity)
    given = Filled(
        np.where(no_plant, 0, filling.activity["msw_incinerated"]),
        (no_plant * FilledBy.NOT_OPERATING).astype(np.int8),
    )
    return filling.fill(
        "msw_incinerated", given, None, _treated(filling) - np.nan_to_num(filling["msw_landfilled"].values)
    )


@series("msw_biological", "msw_composted", "msw_treated", "msw_landfilled", "msw_incinerated")
def msw_biological(filling: Filling) -> Filled:
    """As reported; else composted, if that is sound; else treated but neither landfilled nor burnt."""
    activity, burnt, no_plant = (
        filling.activity,
        filling["msw_incinerated"],
        _without_incinerator(filling.activity),
    )
    treated_t, composted_t = activity["msw_treated"], activity["msw_composted"]
    rest_t = treated_t - activity["msw_landfilled"] - np.where(burnt.is_filled, np.nan, burnt.values)
    rest_t = np.where(no_plant & np.isnan(treated_t) & np.isnan(activity["msw_landfilled"]), 0, rest_t)
    is_copy = (composted_t == activity["msw_incinerated"]) & (composted_t > 0)
    is_sound = ~np.isnan(composted_t) & ~is_copy & ~(composted_t > rest_t + 0.01 * treated_t)
    # The rounding of three large figures is no tonnage.
    derived_t = np.where(is_sound, composted_t, np.where(rest_t <= ROUNDING * treated_t, 0, rest_t))
    given_t = np.where(np.isnan(activity["msw_biological"]), derived_t, activity["msw_biological"])
    return filling.fill("msw_biological", Filled.as_reported(given_t), None, _treated(filling))


def _collected(filling: Filling) -> Matrix:
    """A limit only for the regions that report it in some year: the others' is a guess."""
    reports = ~np.isnan(filling.activity["msw_collected"]).all(axis=1, keepdims=True)
    return np.where(reports, filling["msw_collected"].values, np.nan)


def _treated(filling: Filling) -> Matrix:
    reported_t = filling.activity["msw_treated"]
    return np.where(
        np.isnan(reported_t), _collected(filling) - np.nan_to_num(filling["msw_dumped"].values), reported_t
    )


def _without_incinerator(activity: Activity) -> NDArray[np.bool_]:
    """Yearbooks leave the cell blank for a region that has no plant."""
    burnt_t, treated_t = activity["msw_incinerated"], activity["msw_treated"]
    not_landfilled_t, in_table = treated_t - activity["msw_landfilled"], np.zeros(burnt_t.shape, dtype=bool)
    for row, code in enumerate(activity.codes):
        if children := activity.rows(activity.regions.children(code)):
            unexplained = burnt_t[row] * (1 - ROUNDING) > np.nansum(burnt_t[children], axis=0)
            covering = bool(activity.regions.parts(code))
            in_table[children] = ((~np.isnan(burnt_t[children])).mean(axis=0) >= 0.5) & ~(
                unexplained & covering
            )
    in_table &= ~np.isnan(activity["msw_collected"]) & ~(
        not_landfilled_t - np.nan_to_num(activity["msw_composted"]) > treated_t / 2
    )
    return np.asarray(np.isnan(burnt_t) & (in_table | (not_landfilled_t <= ROUNDING * treated_t)))


def _back_cast(filling: Filling, whole_t: Matrix, default: Matrix) -> Extension:
    """Before its first figure, a route takes a share of `whole_t` that follows its parent's, or the default.

    The region's own difference from that share fades, and is gone by the first year of filling.treated_share.
    """
    activity, start = filling.activity, min(filling.parameters.settings.filling.treated_share)
    treated_share = filling.grid["filling.treated_share"].T

    def extend(row: int, known: Matrix, parent_t: Matrix | None) -> Filled:
        plain, region, first = (
            filling.with_urban_population(row, known, parent_t),
            activity.regions[activity.codes[row]],
            nearest_end(known)[0],
        )
        if region.opened or region.level == "site" or not first:
            return plain
        if whole_t[row, first] > 0 and not np.isnan(whole_t[row, :first]).any():
            reference, parent = default[row], activity.row[region.parent or region.code]
            if parent_t is not None and (whole_t[parent] + parent_t * 0 > 0)[: first + 1].all():
                reference = reference + parent_t / whole_t[parent].clip(1e-9) - default[parent]
            own, years = known[first] / whole_t[row, first], activity.years
            fade = np.clip((years - start) / (years[first] - start), 0, 1) if years[first] > start else 1
            share = np.clip(reference + (own - reference[first]) * fade, 0, max(own, 1))
            plain.values[:first], plain.filled_by[:first] = (
                (whole_t[row] * share)[:first],
                FilledBy.EXTENDED_WITH_COLLECTED_WASTE,
            )
        elif plain.filled_by[0] != FilledBy.EXTENDED_WITH_PARENT:
            # Sanitary landfills spread as treatment did, also where the rest of the waste is unknown.
            plain.values[:first] *= treated_share[row, :first] / (treated_share[row, first] or 1)
        return plain

    return extend
