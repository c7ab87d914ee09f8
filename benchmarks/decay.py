"""Decay of 7 fractions over 71 years, by the code that a refresh runs. Prints the seconds taken.

Usage: python -m benchmarks.decay DRAWS REGIONS [WORKERS]. With 0 draws it is one plain run, with its tables.
Beyond 31, the regions are cities that make up the provinces, so their totals are worked out too.
"""

import sys
import time

import numpy as np
import polars as pl

from benchmarks.baseline import SHARE, YEARS
from schemas.vocabulary.ipcc import FRACTIONS
from schemas.vocabulary.regions import NATION, Regions
from tasks.workers import runner
from wastegas.activity.data import activity_data
from wastegas.activity.frames import long_frame
from wastegas.inputs.config import parse_settings
from wastegas.methods.declaration import METHODS
from wastegas.results.region_draws import interval_rows, region_draws
from wastegas.uncertainty.draws import Draws


def seconds(draws: int, regions: int, workers: int = 2) -> float:
    provinces = Regions().parts(NATION)
    cities = [
        {"code": f"C{i}", "name": f"C{i}", "parent": provinces[i % 31], "covers_parent": True}
        for i in range(regions if regions > 31 else 0)
    ]
    composition = dict(zip(FRACTIONS, SHARE, strict=True)) | {"inert": 1 - SHARE.sum()}
    settings = parse_settings(
        {"regions": cities, "uncertainty": {"draws": draws}, "scenario_end_year": 2000}
        | {"filling": {"first_year": 1978}, "run": {"workers": workers}}
        | {"ipcc_fod": {"preset": "ipcc2019", "composition": {2000: composition}}}
    )
    codes, age = [city["code"] for city in cities] or provinces, np.arange(len(YEARS))
    waste_t = (500 + 100 * np.arange(regions))[:, None] * np.minimum(
        1.06**age, 1.06**37 * 0.9 ** (age - 37.0)
    )
    observations = long_frame({"region_code": codes, "year": (1978 + age).tolist()}, value=waste_t)

    start = time.perf_counter()
    decay = METHODS["ipcc_fod"]
    data = activity_data(observations.with_columns(indicator=pl.lit("msw_landfilled")), settings, decay.fills)
    estimate = decay.estimate(data)
    if not draws:
        return time.perf_counter() - start
    jobs = region_draws([estimate], data)
    with runner(settings.run, draws * regions) as chunks:
        summary, _ = chunks.start(jobs, Draws(draws, settings.uncertainty.seed))()
    table = interval_rows(jobs, summary)
    assert table.filter(quantity="ch4_generated_t").height == len(YEARS) * (len(cities) + 32)
    return time.perf_counter() - start


if __name__ == "__main__":
    print(f"{seconds(*map(int, sys.argv[1:])):.4f}")
