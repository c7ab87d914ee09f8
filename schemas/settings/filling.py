"""Settings of filling."""

from typing import Annotated

from pydantic import Field

from schemas.parameters import ASSUMED, Section, parameter
from schemas.vocabulary.literature import NBS


class FillingSettings(Section):
    """Filling the history of deposits."""

    first_year: Annotated[int, Field(ge=1900, le=1978)] = parameter(
        1978, "year", f"{ASSUMED}: the first year of the urban population series", "First year of deposits"
    )
    urban_growth_per_year: Annotated[float, Field(ge=0, le=0.5)] = parameter(
        0.045, "1/year", f"{NBS}: mean of 1978–2004", "Growth of the urban population before it is known"
    )
