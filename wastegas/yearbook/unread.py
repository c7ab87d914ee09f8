"""Headings that were not read, though they may be an indicator's."""

import re
from dataclasses import dataclass, field

from schemas.vocabulary.indicators import Indicator
from wastegas.yearbook.report import Report

_BRACKET = re.compile(r"\(([^()]{1,12})\)$")


@dataclass
class Unread:
    """`suspects` come likeliest first. `years` are those in which the heading has figures."""

    label: str
    suspects: list[Indicator]
    place: str
    years: set[tuple[str | None, int]] = field(default_factory=set)


def warn_of_unread(unread: list[Unread], read: set[tuple[str | None, int, str]], report: Report) -> None:
    """`read` holds sheet, year and indicator. What the sheet gives under another heading is not lost."""
    for heading in unread:
        for indicator in heading.suspects:
            if heading.years and all((*when, indicator.code) in read for when in heading.years):
                continue
            alias = f'"{heading.label}" = "{indicator.code}"'
            advice = f"correct the heading or add {alias} under [aliases.indicators]"
            if bracket := _BRACKET.search(heading.label):
                advice += f'. If "{bracket[1]}" is a unit, say which under [aliases.units]'
            report.warn(
                heading.label,
                f'{heading.place}: "{heading.label}" resembles {indicator.code} but was not read. '
                f"If it is the same, {advice}.",
                like=("unread", f'"{heading.label}" ({indicator.code})'),
            )
            break
