"""One cell as a figure in base units."""

import re
from collections import defaultdict
from decimal import Decimal
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

from schemas.vocabulary.units import Unit
from schemas.words import say
from wastegas.yearbook.cells import number_text

_LAST_ZEROS = re.compile(r"[.,．]\d*?([0０]+)[^\d.,．]*$")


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
    region_name: str
    """As printed. It is no column of the table."""


def measure(
    text: str, decimal_mark: str | None, unit: Unit | None
) -> tuple[float | None, float | None, str | None]:
    """The value, its rounding and its fault. Without a unit the value is as printed, and may be negative."""
    try:
        digits = number_text(text, decimal_mark)
    except ValueError as error:
        return None, None, error.args[0]
    if digits is None:
        return None, None, None
    shift = unit.exponent if unit else 0
    # Moving the decimal point in the text is exact: 6857.11 times 1e4 in floats is not 68571100.
    value = float(f"{digits}e{shift}") + 0.0
    if unit and value < 0:
        return None, None, say("reading.cell.negative", text=text.strip())
    return value, _half_digit(shift - len(digits.partition(".")[2])), None


def without_padding(figures: list[Figure]) -> list[Figure]:
    """The figures, with the rounding of 797.5 for one that a program has filled up to 797.50000.

    A last digit is 0 once in ten. Where it is so in most figures of a series, it was never measured.
    """
    series: defaultdict[tuple[str | None, str, float], list[int]] = defaultdict(list)
    facts = attrgetter("sheet", "label", "printed", "rounding", "unit_factor")
    for i, (sheet, label, printed, rounding, factor) in enumerate(map(facts, figures)):
        if rounding and rounding < (factor or 1) / 2 and "E" not in printed and "e" not in printed:
            series[sheet, label, rounding].append(i)
    figures = list(figures)
    for (_, _, rounding), members in series.items():
        ends = (i for i in members if figures[i].printed[-1] not in "123456789")
        zeros = {i: len(found[1]) for i in ends if (found := _LAST_ZEROS.search(figures[i].printed))}
        usual = len(zeros) > max(1, len(members) / 2)
        for i, count in zeros.items():
            if usual or count > 2:
                figures[i] = figures[i]._replace(rounding=float(Decimal(repr(rounding)).scaleb(count)))
    return figures


@lru_cache(maxsize=256)
def _half_digit(exponent: int) -> float:
    return float(f"5e{exponent - 1}")
