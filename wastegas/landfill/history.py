"""The history of deposits in both streams, ready to decay or to be carried forward."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from schemas.tables.findings import Finding
from wastegas.activity.data import ActivityData
from wastegas.activity.filling import FilledBy
from wastegas.activity.frames import stack
from wastegas.activity.parameters import ParameterGrid
from wastegas.activity.series import Matrix
from wastegas.landfill import cautions
from wastegas.landfill.decay import Form
from wastegas.landfill.landfills import COMPONENTS, DUMPED, SANITARY, Landfills, generated_t, lay_out
from wastegas.landfill.recovery import recovered_t
from wastegas.landfill.totals import Totals
from wastegas.methods.errors import ActivityError

STREAM_SERIES = ("msw_landfilled", "msw_dumped")


@dataclass(frozen=True)
class History:
    """`landfills` and `grid` repeat the last deposits up to the scenarios' end. `past` cuts that off."""

    landfills: Landfills
    grid: ParameterGrid
    past: slice
    form: Form
    totals: Totals
    has_dumped: NDArray[np.bool_]
    """By leaf. Where it is false the dumped stream is unknown, and the results leave it out."""

    def among(self, codes: Collection[str]) -> tuple["History", list[int]]:
        """What the results of these regions need, and which of the leaves that is."""
        totals, leaves = self.totals.among(codes)
        grid, landfills = replace(self.grid, codes=totals.leaves), self.landfills.of_leaves(leaves)
        return History(landfills, grid, self.past, self.form, totals, self.has_dumped[leaves]), leaves

    @cached_property
    def errors(self) -> list[ActivityError]:
        """Of each stream's tonnage."""
        return [
            ActivityError.of(name, self.landfills.filled_by[:, i], self.grid)
            for i, name in enumerate(STREAM_SERIES)
        ]

    @cached_property
    def composition_spreads(self) -> Matrix:
        return stack([self.grid.spread(f"ipcc_fod.composition.{name}") for name in COMPONENTS])

    @cached_property
    def fractions(self) -> NDArray[np.bool_]:
        """By fraction and leaf: whether the waste ever has it."""
        return np.asarray(self.landfills.shares.any(axis=0))


def build_history(
    data: ActivityData, among: Collection[str] | None = None
) -> tuple[History | None, list[Finding]]:
    """Up to the last year with a landfilled tonnage, for the regions, or those `among` them, with one."""
    activity, settings = data.reported, data.settings
    reporting = activity.years[~np.isnan(activity["msw_landfilled"]).all(axis=0)]
    if not reporting.size:
        return None, []
    first_year, last_year = min(settings.filling.first_year, reporting[0]), int(reporting[-1])
    span = slice(first_year - activity.years[0], last_year - activity.years[0] + 1)
    streams = [data.filled[name] for name in STREAM_SERIES]
    complete = ~np.isnan(streams[SANITARY].values[:, span]).any(axis=1)
    own, with_data = settings.section("ipcc_fod"), {activity.codes[row] for row in np.flatnonzero(complete)}
    totals = Totals(activity.regions, with_data.intersection(among or with_data), own.zone_shares)
    if not totals.leaves:
        return None, cautions.coverage(activity, totals)

    rows = activity.rows(totals.leaves)
    waste_t = np.stack([stream.values[rows, span].T for stream in streams], axis=1) * totals.weights
    filled_by = np.stack([stream.filled_by[rows, span].T for stream in streams], axis=1)
    has_dumped = np.asarray(~np.isnan(waste_t[:, DUMPED]).any(axis=0))
    waste_t[:, DUMPED, ~has_dumped] = 0

    years, past = (
        np.arange(first_year, max(last_year, settings.scenario_end_year) + 1),
        slice(0, len(waste_t)),
    )
    ahead = ((0, len(years) - past.stop), (0, 0), (0, 0))
    closed = np.array([activity.regions[code].closed or 9999 for code in totals.leaves])
    waste_t = np.pad(waste_t, ahead, mode="edge") * (years[:, None, None] <= np.maximum(closed, last_year))
    grid = data.parameters.over(years, totals.leaves)
    landfills = lay_out(
        waste_t, np.pad(filled_by, ahead, constant_values=FilledBy.HELD_CONSTANT), grid, totals.zones
    )
    history, findings = _with_recovery(
        History(landfills, grid, past, own.form, totals, has_dumped), data, span
    )
    findings += cautions.coverage(activity, totals) + cautions.dumped_unknown(activity, totals, has_dumped)
    findings += cautions.site_dates(activity, totals, first_year) + cautions.above_parent(
        activity, streams[SANITARY]
    )
    findings += cautions.lost_totals(activity, totals, streams, waste_t[past], span)
    findings += cautions.run_ahead(activity, totals, filled_by[:, SANITARY], last_year)
    findings += cautions.short_history(activity, totals, streams[SANITARY], landfills[past], span, own.form)
    return history, findings


def _with_recovery(history: History, data: ActivityData, span: slice) -> tuple[History, list[Finding]]:
    activity, landfills, past = data.reported, history.landfills, history.past
    if np.isnan(activity.reported("ch4_recovered")).all():
        return history, []
    sanitary_t = generated_t(landfills[past], history.form)[:, SANITARY].sum(axis=1)
    mass_t, share = landfills.recovered_t.copy(), landfills.recovery_share.copy()
    mass_t[past], findings = recovered_t(activity, history.totals, sanitary_t, span)
    # The future keeps the share that the last reported mass stands for, unless an override changes it.
    last = past.stop - 1
    implied = np.minimum(mass_t[last] / np.where(sanitary_t[last] > 0, sanitary_t[last], np.nan), 1)
    keep = ~np.isnan(implied) & (share[past.stop :] == share[last])
    share[past.stop :] = np.where(keep, implied, share[past.stop :])
    metered = landfills.metered.copy()
    metered[past] = ~np.isnan(
        activity.reported("ch4_recovered")[activity.rows(history.totals.leaves), span].T
    )
    landfills = replace(landfills, recovered_t=mass_t, metered=metered, recovery_share=share)
    return replace(history, landfills=landfills), findings
