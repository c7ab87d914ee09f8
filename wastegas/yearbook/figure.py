"""One cell as a figure in base units."""

from functools import lru_cache
from typing import NamedTuple

from schemas.vocabulary.units import Unit
from wastegas.yearbook.cells import number_text
from wastegas.yearbook.series import Series


class Figure(NamedTuple):
    """A row of `schemas.tables.readings.Readings`. The fields that go together are next to each other."""

    region_code: str
    year: int
    sheet: str | None
    cell: str
    printed: str
    value: float | None
    rounding: float | None
    fault: str | None
    indicator: str | None
    label: str
    unit: str | None
    printed_unit: str | None
    unit_factor: float | None


def measure(
    text: str, decimal_mark: str | None, unit: Unit | None
) -> tuple[float | None, float | None, str | None]:
    """The value, its rounding and its fault. Without a unit the value is as printed, and may be negative."""
    try:
        digits = number_text(text, decimal_mark)
    except ValueError as error:
        return None, None, str(error)
    if digits is None:
        return None, None, None
    shift = unit.exponent if unit else 0
    # Moving the decimal point in the text is exact: 6857.11 times 1e4 in floats is not 68571100.
    value = float(f"{digits}e{shift}") + 0.0
    if unit and value < 0:
        return None, None, f'"{text.strip()}" is negative'
    return value, _half_digit(shift - len(digits.partition(".")[2])), None


def describe(series: Series) -> tuple[str | None, str, str | None, str | None, float | None]:
    """The fields that all figures of a series share."""
    if series.indicator and series.unit:
        return series.indicator.code, series.label, series.unit.base, series.printed_unit, series.unit.factor
    return None, series.label, None, series.printed_unit, None


@lru_cache(maxsize=256)
def _half_digit(exponent: int) -> float:
    return float(f"5e{exponent - 1}")
