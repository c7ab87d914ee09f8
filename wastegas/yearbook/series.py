"""From the headings of a cell to its indicator and unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from schemas.errors import did_you_mean
from schemas.settings.inputs import Hints
from schemas.vocabulary.indicators import INDICATORS, Indicator
from schemas.vocabulary.units import OTHER, Unit, find_unit
from wastegas.yearbook.headings import Heading, read_heading
from wastegas.yearbook.meaning import Vocabulary, is_total, ruled_out
from wastegas.yearbook.report import Report
from wastegas.yearbook.titles import Title, names_quantity

_USUAL_UNITS = {"t": "万吨", "m3": "亿立方米", "person": "万人", "fraction": "%"}


@dataclass(frozen=True)
class Series:
    """What a run of cells measures. An indicator without a unit is a fault that has been reported."""

    label: str
    indicator: Indicator | None = None
    printed_unit: str | None = None
    unit: Unit | None = None
    unnamed: bool = False

    @property
    def matters(self) -> bool:
        return self.indicator is not None or self.unnamed


@dataclass(frozen=True)
class Setting:
    """What surrounds a table: the words of its header, the notes of its sheet, and where it starts."""

    header: str
    notes: str
    place: str


class Resolver:
    def __init__(self, hints: Hints, vocabulary: Vocabulary, report: Report) -> None:
        self._hints, self._vocabulary, self._report = hints, vocabulary, report

    def series(self, heading: Heading, title: Title, setting: Setting, place: str) -> Series:
        """`place` is the first cell of the series, for messages."""
        context = f"{title.text}\n{setting.header}"
        hinted = False
        if is_total(heading):
            subject, hinted = self._subject(title, context)
            if subject is None:
                self._report.fault(
                    (setting.place, "indicator"),
                    f"{place}: the table does not say what its figures measure. "
                    f"{self._report.how_to_give('indicator')}",
                )
                return Series(heading.label, printed_unit=_first(heading.units, title.units), unnamed=True)
            heading = Heading(
                subject.chinese, subject.english, heading.units or (subject.units if hinted else ())
            )
        candidates = self._candidates(heading, title, context)
        reasons = [ruled_out(indicator, heading, title.text, setting.notes) for indicator in candidates]
        allowed = [indicator for indicator, reason in zip(candidates, reasons, strict=True) if not reason]
        other = Series(heading.label, printed_unit=_first(heading.units, title.units))
        if allowed and (series := self._measured(allowed[0], heading, title, place)):
            return series
        if candidates and not allowed:
            self._report.pass_over(f'headings of a table that speaks of "{reasons[0]}"', heading.label)
            return other
        if hinted and not candidates:
            self._report.hints_used.add("unit")
            other = replace(other, printed_unit=other.printed_unit or self._hints.unit)
            hint = did_you_mean(heading.label, INDICATORS) or f" The indicators are {', '.join(INDICATORS)}."
            self._report.warn("hint", f'{place}: "{heading.label}" is not an indicator.{hint}')
        elif not candidates:
            self._warn_if_close(heading, title, setting, place)
        self._report.pass_over("columns of no interest", heading.label)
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
        fitting = [unit for unit in units if unit.base == indicator.unit]
        # A title may list the units of several columns.
        if len(fitting) > 1 or (fitting and heading.units and len(units) > 1):
            both = " and ".join(units.values())
            self._report.fault(place, f'{place}: "{heading.label}" has two units, {both}. Keep one.')
            return series
        if fitting:
            return replace(series, printed_unit=units[fitting[0]], unit=fitting[0])
        if units:
            if any(unit.base not in (OTHER, "fraction") for unit in units):
                self._report.warn(
                    (heading.label, printed),
                    f'{place}: "{heading.label}" is in {printed[0]}, but {indicator.code} is in '
                    f"{indicator.unit}, so it was not read. If the unit is misprinted, correct it.",
                )
            return None
        if printed:
            self._report.fault(
                printed,
                f'{place}: "{printed[0]}" is not a known unit. '
                f"Write it in the file like {_USUAL_UNITS[indicator.unit]} or {indicator.unit}.",
            )
            return series
        return self._with_hinted_unit(series, indicator, place)

    def _with_hinted_unit(self, series: Series, indicator: Indicator, place: str) -> Series:
        text = self._hints.units.get(indicator.code) or self._hints.unit
        unit = find_unit(text) if text else None
        self._report.hints_used.add("unit")
        if unit and unit.base == indicator.unit:
            return replace(series, printed_unit=text, unit=unit)
        example = _USUAL_UNITS[indicator.unit]
        cause = f'the table does not give the unit of "{series.label}"'
        advice = self._report.how_to_give("unit", example)
        if text:
            cause += f', and "{text}" is not {f"a unit of {indicator.code}" if unit else "a known unit"}'
            advice += f' Where units differ, write units = {{ {indicator.code} = "{example}" }} there.'
        self._report.fault((series.label, "unit"), f"{place}: {cause}. {advice}")
        return series

    def _warn_if_close(self, heading: Heading, title: Title, setting: Setting, place: str) -> None:
        close = self._vocabulary.resembles(heading, f"{title.text}\n{setting.header}")
        if close is None or ruled_out(close, heading, title.text, setting.notes):
            return
        bases = {unit.base for unit in map(find_unit, heading.units or title.units) if unit}
        if not bases or close.unit in bases:
            self._report.warn(
                heading.label,
                f'{place}: "{heading.label}" resembles {close.code} but was not read. If it is the same, '
                f'correct the heading or add "{heading.label}" = "{close.code}" under [aliases.indicators].',
            )


def _first(*choices: Sequence[str]) -> str | None:
    return next((units[0] for units in choices if units), None)
