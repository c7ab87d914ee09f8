"""Settings of filling."""

from typing import Annotated

from pydantic import Field

from schemas.parameters import ASSUMED, SHARE, Section, Share, parameter
from schemas.settings.inputs import ByYear
from schemas.vocabulary.literature import NBS, SECONDARY


class FillingSettings(Section):
    """What stands in where the statistics say nothing."""

    first_year: Annotated[int, Field(ge=1900, le=1978)] = parameter(
        1950, "year", f"{ASSUMED}: the first year of the urban population series", "First year of deposits"
    )
    urban_growth_per_year: Annotated[float, Field(ge=0, le=0.5)] = parameter(
        0.045, "1/year", f"{NBS}: mean of 1978–2004", "Growth of the urban population before it is known"
    )
    treated_share: ByYear[Share] = parameter(
        {1990: 0.02, 2002: 0.54},
        SHARE,
        SECONDARY,
        "China's collected waste that was treated; 1990 is an upper limit",
    )
    landfilled_share: ByYear[Share] = parameter(
        {2002: 0.893}, SHARE, SECONDARY, "China's treated waste that was landfilled"
    )
    sewage_treated_share: ByYear[Share] = parameter(
        {1996: 0.23, 2013: 0.8921, 2019: 0.9681, 2021: 0.9789, 2022: 0.9811},
        SHARE,
        SECONDARY,
        "Sewage of China's cities that was treated",
    )
