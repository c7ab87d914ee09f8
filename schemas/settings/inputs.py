"""Settings that say how files are read."""

from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from schemas.errors import did_you_mean
from schemas.parameters import Positive, Section
from schemas.vocabulary.indicators import INDICATORS
from schemas.vocabulary.units import find_unit
from schemas.words import joined, say

Year = Annotated[int, Field(ge=1900, le=2100)]


def _known_indicator(code: str) -> str:
    if code not in INDICATORS:
        hint = did_you_mean(code, INDICATORS) or say(
            "settings.use_one_of", choices=joined(INDICATORS, "comma")
        )
        raise ValueError(say("settings.not_an_indicator", hint=hint))
    return code


IndicatorCode = Annotated[str, AfterValidator(_known_indicator)]


def _known_unit(text: str) -> str:
    if not find_unit(text):
        raise ValueError(say("settings.not_a_unit"))
    return text


class Hints(Section):
    """Facts that a file does not state. They never overrule what it does state."""

    indicator: str | None = Field(None, description="Indicator of a table that names none")
    unit: str | None = Field(None, description="Unit of figures printed without one, such as 万吨")
    year: Year | None = Field(None, description="Year of a table that names none")
    region: str | None = Field(None, description="Region of a table that names none, such as 全国")
    units: dict[IndicatorCode, str] = Field({}, description="Unit for each indicator, where they differ")
    ignore: list[str] = Field([], description="Headings and names of regions to pass over, as printed")


class SourceEntry(Hints):
    """Hints for the files whose name or path matches a pattern."""

    match: str = Field(description="File name or pattern, such as nat_msw_*.csv")


class Aliases(Section):
    """More names for regions, indicators and units."""

    regions: dict[str, str] = Field({}, description="Printed name = code or name of a region")
    indicators: dict[str, IndicatorCode] = Field({}, description="Printed heading = indicator")
    units: dict[Annotated[str, Field(pattern=r"\S")], Annotated[str, AfterValidator(_known_unit)]] = Field(
        {}, description="Printed unit = known unit, such as wt = 万吨"
    )


class DownloadSettings(Section):
    """Limits on fetching an http(s) source."""

    timeout_s: Positive = Field(30, description="Longest wait for the server")
    retries: int = Field(2, ge=0, le=10, description="Further tries after a passing fault")
    max_mb: Positive = Field(100, description="Largest file")


def _for_all_years(given: Any) -> Any:
    return given if isinstance(given, dict) else {2000: given}


NumberT = TypeVar("NumberT")
# Interpolated between its years and held beyond them. One number stands for all years.
ByYear = Annotated[dict[Year, NumberT], Field(min_length=1), BeforeValidator(_for_all_years)]
