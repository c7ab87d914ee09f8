"""Headings that were not read, though they may be an indicator's."""

import re
from dataclasses import dataclass, field

from schemas.vocabulary.indicators import Indicator
from schemas.wording import at, indicator_name
from schemas.words import joined, say
from wastegas.yearbook.report import Report, quoted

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
            label, code, name = heading.label, indicator.code, indicator_name(indicator.code)
            text = say("reading.heading.resembles", label=label, indicator=name, code=code)
            if bracket := _BRACKET.search(label):
                text = joined([text, say("reading.heading.bracket", text=bracket[1])])
            report.warn(label, at(heading.place, text), like=("unread", quoted(label, name)))
            break
