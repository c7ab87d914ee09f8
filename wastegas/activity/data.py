"""The step before the methods: activity data as reported and as filled, and the parameters."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl

from schemas.settings import Settings
from wastegas.activity.filling import Filled, FilledBy, UrbanTrend, fill, urban_trend
from wastegas.activity.parameters import Parameters
from wastegas.activity.series import Activity


@dataclass(frozen=True)
class ActivityData:
    observations: pl.DataFrame
    reported: Activity
    filled: dict[str, Filled]
    parameters: Parameters

    @property
    def settings(self) -> Settings:
        return self.parameters.settings


def activity_data(observations: pl.DataFrame, settings: Settings, to_fill: Iterable[str]) -> ActivityData:
    regions = settings.region_tree().holding(set(observations["region_code"]))
    activity = Activity(observations, regions, settings.filling.first_year)
    parameters = Parameters(settings, activity.regions)
    growth = parameters.over(activity.years, activity.codes)["filling.urban_growth_per_year"].T
    urban = urban_trend(activity, growth)
    filled = {name: _filled(name, activity, urban) for name in dict.fromkeys(to_fill)}
    return ActivityData(observations, activity, filled, parameters)


def _filled(name: str, activity: Activity, urban: UrbanTrend) -> Filled:
    if name == "msw_dumped":
        return fill(np.maximum(activity["msw_collected"] - activity["msw_treated"], 0), activity, urban)
    if name == "urban_population":
        gaps = np.isnan(activity[name]) & (activity[name] > 0).any(axis=1, keepdims=True)
        return Filled(
            np.where(gaps, urban.persons, activity[name]), (gaps * FilledBy.INTERPOLATED).astype(np.int8)
        )
    return fill(activity[name], activity, urban)
