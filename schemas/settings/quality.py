"""Settings of corrections and checks."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from schemas.parameters import ASSUMED, NonNegative, Section, Share, parameter
from schemas.settings.inputs import Year
from schemas.tables.findings import Rule
from schemas.vocabulary.indicators import INDICATORS

Factor = Annotated[float, Field(gt=1, le=1e12)]
# A Chinese finding calls an indicator by its Chinese name, so that is all that its reader knows.
_CODES = {it.name: it.code for it in INDICATORS.values()}
CodeOrName = Annotated[str, AfterValidator(lambda given: _CODES.get(given, given))]


class Correction(Section):
    """Overrides or drops one reported figure. Both values are in the unit that the file prints."""

    region: str
    year: Year
    indicator: CodeOrName
    old_value: float | str
    new_value: NonNegative | Literal["drop"]
    reason: str = Field(min_length=1)
    file: str | None = Field(None, description="Only in the files whose name matches this pattern")


class Accepted(Section):
    """Warnings that have been looked into. They stay in the findings, as info."""

    rule: Rule
    reason: str = Field(min_length=1)
    region: str | None = None
    year: Year | None = None
    indicator: CodeOrName | None = None


class QualitySettings(Section):
    """Thresholds of the checks."""

    jump_steady: Factor = parameter(3.0, "ratio", ASSUMED, "Suspect change of people, sewage or collection")
    jump_treatment: Factor = parameter(8.0, "ratio", ASSUMED, "Suspect change of treated or landfilled waste")
    jump_emerging: Factor = parameter(
        100.0, "ratio", ASSUMED, "Suspect change of what can start from nothing"
    )
    total_tolerance: Share = parameter(
        1e-5, "fraction", ASSUMED, "Gap between a whole and its parts that is accepted beyond rounding"
    )
    accept: list[Accepted] = Field([], description="Warnings that have been looked into")
