"""The report's words and numbers, in English or Chinese."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from schemas.vocabulary.indicators import INDICATORS
from schemas.wording import year_spans
from schemas.words import Lang, phrases
from wastegas.methods.declaration import SCENARIO
from wastegas.report.release import TOTAL, Figure, Measure

# Chinese counts in steps of 10⁴. National methane is read in 万吨, so 亿吨 begins at 10⁸ t.
_UNITS: dict[Lang, dict[str, dict[float, str]]] = {
    "en": {
        "t": {1: "t", 1e3: "kt", 1e6: "Mt"},
        "person": {1e-3: "kg per person"},
        "m3": {1: "m³", 1e6: "million m³", 1e9: "billion m³"},
    },
    "zh": {
        "t": {1: "吨", 1e4: "万吨", 1e8: "亿吨"},
        "person": {1e-3: "千克/人"},
        "m3": {1: "立方米", 1e4: "万立方米", 1e8: "亿立方米"},
    },
}


def resource(name: str) -> str:
    return files("wastegas.report").joinpath(name).read_text(encoding="utf-8")


def digits(value: float) -> str:
    """Three significant digits, or all the whole ones. Only zero prints as 0."""
    if value == 0:
        return "0"
    return f"{value:,.{max(2 - math.floor(math.log10(abs(float(f'{value:.3g}')))), 0)}f}"


def share(fraction: float) -> str:
    """A whole percentage. Only none is 0%, and only all is 100%."""
    fraction = round(fraction, 9)
    return "<1%" if 0 < fraction < 0.01 else ">99%" if 0.99 < fraction < 1 else f"{fraction:.0%}"


def fine_share(fraction: float) -> str:
    """With one decimal below 10%."""
    return "<0.1%" if 0 < fraction < 0.001 else f"{fraction:.1%}" if fraction < 0.1 else share(fraction)


@dataclass(frozen=True)
class Unit:
    size: float
    name: str

    def scaled(self, value: float | None) -> float | None:
        """For placing a mark. What is printed comes from the unrounded value."""
        return None if value is None else float(f"{value / self.size:.6g}")

    def number(self, value: float) -> str:
        return digits(value / self.size)

    def amount(self, value: float) -> str:
        return self.number(value) + self._suffix

    def interval(self, figure: Figure) -> str | None:
        if figure.low is None or figure.high is None:
            return None
        return f"{self.number(figure.low)}–{self.number(figure.high)}{self._suffix}"

    @property
    def _suffix(self) -> str:
        return self.name if self.name == "%" else f"\N{NO-BREAK SPACE}{self.name}"


PERCENT = Unit(0.01, "%")


@dataclass(frozen=True)
class Language:
    code: Lang
    place: str = ""
    """The region that the report is about. Any phrase can name it."""

    @property
    def _phrases(self) -> dict[str, str]:
        return phrases("report", self.code)

    def __call__(self, key: str, /, **values: Any) -> str:
        return self._phrases[key].format(place=self.place, **values)

    def name(self, group: str, code: str) -> str:
        """A method, indicator or the like that has no phrase yet goes by its code."""
        return self._phrases.get(f"{group}.{code}", code)

    def about(self, group: str, method: str) -> str | None:
        """What is to be said of a method in this place, if anything."""
        return self._phrases.get(f"{group}.{method}")

    def method(self, method: str) -> str:
        if not method.startswith(SCENARIO):
            return self.name("method", method)
        # The quotes keep a user's name apart from the shipped ones.
        name = method.removeprefix(SCENARIO)
        return self._phrases.get(f"scenario.{name}", f"“{name}”")

    def label(self, method: str) -> str:
        """The method's name where it stands first."""
        name = self.method(method)
        return name[0].upper() + name[1:]

    def measure(self, measure: Measure) -> str:
        what = self.name(f"measure.{measure.source}", measure.quantity)
        if measure.source == TOTAL.source:
            return what
        return self("bracketed", text=what, aside=self.method(measure.method))

    def region(self, row: Mapping[str, Any]) -> str:
        return str(row["region_name" if self.code == "zh" else "region_name_en"])

    def category(self, code: str) -> str:
        return f"{code} {self(f'category.{code}')}"

    def methods(self, names: str) -> str:
        """What the methods of a left_out column estimate."""
        return self.listed(self.about("emission", name) or self.method(name) for name in names.split())

    def indicator(self, code: str) -> str:
        """Or a series that is made from indicators."""
        if code not in INDICATORS:
            return self.name("series", code)
        return INDICATORS[code].name if self.code == "zh" else INDICATORS[code].name_en

    def listed(self, items: Iterable[str]) -> str:
        return self("comma").join(items)

    def years(self, years: Iterable[int]) -> str:
        return self.listed(year_spans(years).split(", "))

    def sentences(self, *sentences: str | None) -> str:
        return self("space").join(filter(None, sentences))

    def unit(self, quantity: str, values: Iterable[float]) -> Unit:
        """The largest unit that the largest value fills."""
        if quantity.startswith("ratio"):
            return PERCENT
        units, largest = _UNITS[self.code][quantity.rpartition("_")[2]], max([1, *values])
        size = max(size for size in units if size <= largest)
        return Unit(size, units[size])

    def amount(self, quantity: str, value: float) -> str:
        return self.unit(quantity, [value]).amount(value)

    def stated(self, unit: Unit, figure: Figure) -> str:
        """A figure in a sentence, with its interval."""
        amount, interval = unit.amount(figure.value), unit.interval(figure)
        return self("with_interval", amount=amount, interval=interval) if interval else amount

    def note(self, note: str | None) -> str | None:
        return note and self("semicolon").join(self.name("note", part) for part in note.split("; "))
