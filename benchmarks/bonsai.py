"""A slice of one plain run in bonsai-ipcc: one region, one fraction, 71 years. Prints the seconds taken.

It runs in an environment of its own, which `make bench` builds.
"""

import logging
import time
import warnings

import bonsai_ipcc
import pandas as pd

YEARS = range(1980, 2051)


def table(key: dict[str, str], value: float, unit: str) -> pd.DataFrame:
    columns = {"year": YEARS, "region": "CN"} | key | {"property": "def"}
    return pd.DataFrame(columns | {"value": value, "unit": unit}).set_index(list(columns))


if __name__ == "__main__":
    landfills = bonsai_ipcc.IPCC().waste.swd
    logging.disable()
    warnings.simplefilter("ignore")
    given = landfills.parameter
    given.urb_population = table({}, 1e6, "cap")
    given.msw_gen_rate = table({}, 0.37, "t/cap/yr")
    given.msw_frac_to_swds = table({}, 0.9, "kg/kg")
    given.msw_type_frac = table({"product": "msw_food"}, 0.55, "kg/kg")
    given.swdstype_frac = table({"activity": "managed"}, 1.0, "kg/kg")
    given.r_swd = table({"activity": "managed"}, 0.0, "kg/yr")
    start = time.perf_counter()
    # The first year has no earlier deposit, which bonsai-ipcc does not accept.
    for year in YEARS[1:]:
        steps = landfills.sequence.tier1_ch4(year, "CN", "msw_food", "wet", year - YEARS[0], "managed", "def")
    assert steps.ch4_generated.value > 0
    print(f"{time.perf_counter() - start:.4f}")
