"""What decides the fate of sewage in a region and year."""

import numpy as np

from schemas.vocabulary.regions import NATION
from wastegas.activity.data import Filling, series
from wastegas.activity.filling import Filled, FilledBy, interpolated


@series("sewage_treatment_rate", "sewage_treated", "urban_sewage")
def sewage_untreated_share(filling: Filling) -> Filled:
    """Other years keep the region's distance from its parent, and the nation's from the default series."""
    activity, default = filling.activity, filling.grid["filling.sewage_treated_share"].T
    from_volumes = activity["sewage_treated"] / np.where(
        activity["urban_sewage"] > 0, activity["urban_sewage"], np.nan
    )
    own = np.where(
        np.isnan(activity["sewage_treatment_rate"]), from_volumes, activity["sewage_treatment_rate"]
    ).clip(0, 1)
    treated, filled_by = np.empty_like(own), np.empty(own.shape, dtype=np.int8)
    for row, region in enumerate(activity.regions):
        parent, known = activity.row[region.parent or NATION], np.flatnonzero(~np.isnan(own[row]))
        reference = default[row] + (treated[parent] - default[parent] if region.parent else 0)
        treated[row] = np.clip(reference + np.nan_to_num(interpolated(own[row] - reference)), 0, 1)
        has_figures_above = region.parent and (filled_by[parent] != FilledBy.DEFAULT_SERIES).any()
        filled_by[row] = FilledBy.EXTENDED_WITH_PARENT if has_figures_above else FilledBy.DEFAULT_SERIES
        filled_by[row, known] = FilledBy.REPORTED
    return Filled(1 - treated, filled_by)
