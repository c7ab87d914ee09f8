"""From the headings of a cell to its indicator and unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from schemas.errors import did_you_mean
from schemas.settings.inputs import Hints
from schemas.vocabulary.indicators import INDICATORS, Indicator
from schemas.vocabulary.spellings import plain
from schemas.vocabulary.units import OTHER, Unit, find_unit
from schemas.wording import at, indicator_name
from schemas.words import joined, say
from wastegas.yearbook.headings import Heading, read_heading
from wastegas.yearbook.meaning import Vocabulary, is_total, ruled_out
from wastegas.yearbook.report import Report, quoted
from wastegas.yearbook.titles import Title, names_quantity
from wastegas.yearbook.unread import Unread

OF_NO_INTEREST = say("reading.passed.of_no_interest")
AS_ASKED = say("reading.passed.as_asked")
_USUAL_UNITS = {"t": "万吨", "m3": "亿立方米", "person": "万人", "fraction": "%"}


@dataclass(frozen=True)
class Series:
    """What a run of cells measures. An indicator without a unit is a fault that has been reported."""

    label: str
    indicator: Indicator | None = None
    printed_unit: str | None = None
    unit: Unit | None = None
    unnamed: bool = False
    unread: Unread | None = None

    @property
    def matters(self) -> bool:
        return self.indicator is not None or self.unnamed

    @cached_property
    def fields(self) -> tuple[str | None, str, str | None, str | None, float | None]:
        """Those of `Figure` that all its figures share."""
        if self.indicator and self.unit:
            return self.indicator.code, self.label, self.indicator.unit, self.printed_unit, self.unit.factor
        return None, self.label, None, self.printed_unit, None


@dataclass(frozen=True)
class Setting:
    """What surrounds a table: the words of its header, the notes of its sheet, and where it starts."""

    header: str
    notes: str
    place: str
    place_in_file: str


class Resolver:
    def __init__(self, hints: Hints, vocabulary: Vocabulary, report: Report) -> None:
        self.unread: dict[str, Unread] = {}
        self._hints, self._vocabulary, self._report = hints, vocabulary, report
        self._ignored = {plain(read_heading((name,)).label) for name in hints.ignore} - {""}

    def series(self, heading: Heading, title: Title, setting: Setting, place: str) -> Series:
        """`place` is the first cell of the series, for messages."""
        context = f"{title.text}\n{setting.header}"
        hinted = False
        if is_total(heading):
            subject, hinted = self._subject(title, context)
            if subject is None:
                text = joined([say("reading.heading.unsaid"), self._report.how_to_give("indicator")])
                self._report.fault((setting.place, "indicator"), at(place, text))
                return Series(heading.label, printed_unit=_first(heading.units, title.units), unnamed=True)
            heading = Heading(
                subject.chinese, subject.english, heading.units or (subject.units if hinted else ())
            )
        other = Series(heading.label, printed_unit=_first(heading.units, title.units))
        if self._ignored and not self._ignored.isdisjoint(map(plain, (heading.label, *heading.parts))):
            self._report.pass_over(AS_ASKED, heading.label)
            return other
        candidates = self._candidates(heading, title, context)
        reasons = [ruled_out(indicator, heading, title.text, setting.notes) for indicator in candidates]
        allowed = [indicator for indicator, reason in zip(candidates, reasons, strict=True) if not reason]
        if allowed and (series := self._measured(allowed[0], heading, title, place)):
            return series
        if candidates and not allowed:
            self._report.pass_over(say("reading.passed.other_topic", word=reasons[0]), heading.label)
            return other
        if hinted and not candidates:
            self._report.hints_used.add("unit")
            other = replace(other, printed_unit=other.printed_unit or self._hints.unit)
            every = say("reading.heading.indicators", codes=joined(INDICATORS, "comma"))
            hint = did_you_mean(heading.label, INDICATORS) or every
            self._report.warn(
                "hint", at(place, say("reading.heading.no_indicator", label=heading.label, hint=hint))
            )
        elif not candidates or heading.units:
            other = replace(other, unread=self._suspect(heading, title, setting, place))
        self._report.pass_over(OF_NO_INTEREST, heading.label)
        return other

    def _subject(self, title: Title, context: str) -> tuple[Heading | None, bool]:
        """What a table without headings of its own is about, and whether the user said so."""
        known = {
            found[0].code: subject
            for subject in reversed(title.subjects)
            if (found := self._vocabulary.find(subject.parts, context))
        }
        if len(known) == 1:
            return known.popitem()[1], False
        if self._hints.indicator and not names_quantity(title):
            self._report.hints_used.add("indicator")
            return read_heading((self._hints.indicator,)), True
        # A sheet's name alone, such as Sheet1 or 数据, does not say that the figures are of no interest.
        stated = [subject for subject in title.subjects if subject != title.sheet_subject]
        return (stated[0] if stated and not known else None), False

    def _candidates(self, heading: Heading, title: Title, context: str) -> list[Indicator]:
        # 人口数 under the title 城镇人口 is the urban population.
        for subject in title.subjects:
            if self._vocabulary.find(subject.parts, context) and (
                found := self._vocabulary.find((subject.label + heading.label,), context)
            ):
                return found
        # Under a title such as 老年人口 it is not everyone.
        peoples = [s for s in title.subjects if re.search("人口|population", s.label, re.I)]
        if re.fullmatch("人口数?|population", heading.label, re.I) and peoples:
            everyone = any(self._vocabulary.find(subject.parts) for subject in peoples)
            return self._vocabulary.find(heading.parts, context) if everyone else []
        return self._vocabulary.find(heading.parts, context)

    def _measured(self, indicator: Indicator, heading: Heading, title: Title, place: str) -> Series | None:
        """None if the printed unit shows that the figures are something else, such as a share."""
        series = Series(heading.label, indicator)
        printed = heading.units or title.units
        units = {unit: text for text in reversed(printed) if (unit := find_unit(text))}
        fitting = [unit for unit in units if unit.base == indicator.unit] or list(
            filter(indicator.takes, units)
        )
        # A title may list the units of several columns.
        if len(fitting) > 1 or (fitting and heading.units and len(units) > 1):
            both = say("joined", parts=list(units.values()), by=say("reading.between.both"))
            self._report.fault(place, at(place, say("reading.unit.two", label=heading.label, units=both)))
            return series
        if fitting:
            return replace(series, printed_unit=units[fitting[0]], unit=fitting[0])
        if not indicator.adds_up and not heading.units:
            # The title's unit, or the one given for the whole file, is that of the amounts beside a rate.
            return self._with_hinted_unit(series, indicator, place)
        if units:
            if any(unit.base not in (OTHER, "fraction") for unit in units):
                text = say(
                    "reading.unit.misfit",
                    label=heading.label,
                    printed=printed[0],
                    indicator=indicator_name(indicator.code),
                    unit=say(f"reading.base_unit.{indicator.unit}"),
                )
                self._report.warn((heading.label, printed), at(place, text))
            return None
        if printed:
            example = _USUAL_UNITS[indicator.unit]
            text = say("reading.unit.unknown", printed=printed[0], example=example, unit=indicator.unit)
            self._report.fault(printed, at(place, text))
            return series
        return self._with_hinted_unit(series, indicator, place)

    def _with_hinted_unit(self, series: Series, indicator: Indicator, place: str) -> Series | None:
        text = self._hints.units.get(indicator.code) or self._hints.unit
        unit = find_unit(text) if text else None
        self._report.hints_used.add("unit")
        if unit and indicator.takes(unit):
            return replace(series, printed_unit=text, unit=unit)
        label, code, example = series.label, indicator.code, _USUAL_UNITS[indicator.unit]
        if not indicator.adds_up and code not in self._hints.units:
            self._report.warn(
                (label, "unit"), at(place, say("reading.unit.none_for_rate", label=label, code=code))
            )
            return None
        cause = "hint_misfit" if unit else "hint_unknown" if text else "none"
        sentences = [
            say(f"reading.unit.{cause}", label=label, text=text, indicator=indicator_name(code)),
            self._report.how_to_give("unit", example),
            text and say("reading.unit.each", code=code, example=example),
        ]
        self._report.fault(
            (label, "unit"), at(place, joined(sentences)), like=(("unit", text), quoted(label))
        )
        return series

    def _suspect(self, heading: Heading, title: Title, setting: Setting, place: str) -> Unread | None:
        printed = heading.units or title.units
        units = [unit for unit in map(find_unit, printed) if unit]
        suspects = [
            indicator
            for indicator in self._vocabulary.suspects(heading, units, f"{title.text}\n{setting.header}")
            if not ruled_out(indicator, heading, title.text, setting.notes)
        ]
        return (
            self.unread.setdefault(heading.label, Unread(heading.label, suspects, place))
            if suspects
            else None
        )


def _first(*choices: Sequence[str]) -> str | None:
    return next((units[0] for units in choices if units), None)
