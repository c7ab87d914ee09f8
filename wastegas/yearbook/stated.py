"""The region and year of figures whose rows and columns give none: from the title, else from a hint."""

from typing import TypeVar

from schemas.settings.inputs import Hints
from schemas.wording import at
from schemas.words import joined, say
from wastegas.yearbook.namesakes import settle
from wastegas.yearbook.places import Places
from wastegas.yearbook.report import Report, fact_name, quoted
from wastegas.yearbook.series import Series, Setting
from wastegas.yearbook.titles import Title

_HintT = TypeVar("_HintT")


class Stated:
    def __init__(self, hints: Hints, places: Places, report: Report) -> None:
        self._hints, self._places, self._report = hints, places, report
        # The names that titles, lines and sheets gave to figures of interest, and where.
        self._titled: dict[str, str] = {}

    def year(self, title: Title, series: Series, setting: Setting) -> int | None:
        return title.year or self._hinted("year", self._hints.year, series, setting)

    def region(self, title: Title, series: Series, setting: Setting) -> str | None:
        name = title.region or self._hinted("region", self._hints.region, series, setting)
        if name is None:
            return None
        if not (code := self._places.only(name)):
            cause = self._places.regions.explain_unknown(name)
            like = ("stated region", quoted(name))
            self._report.fault(("region", name), at(setting.place, cause), matters=series.matters, like=like)
        elif series.indicator and title.region:
            self._titled.setdefault(name, setting.place)
        elif series.indicator and title.other_place and len(self._places.regions.above(code)) < 2:
            text = say("reading.key.title_speaks_of", other=title.other_place, name=name)
            self._report.warn((setting.place, title.other_place), at(setting.place, text))
        return code

    def check_names(self) -> None:
        """A sheet named 吉林 was read as the province. Among the sheets of cities, that may be wrong."""
        places = self._places
        codes = settle([(places.options(name), False) for name in self._titled], None, places)
        for (name, where), code in zip(self._titled.items(), codes, strict=True):
            if code != places.only(name):
                meanings = places.regions.meanings(places.options(name))
                text = say("reading.key.ambiguous_title", name=name, meanings=meanings)
                self._report.fault(("region", name), at(where, text))

    def _hinted(self, fact: str, hint: _HintT | None, series: Series, setting: Setting) -> _HintT | None:
        self._report.hints_used.add(fact)
        if hint is None:
            text = joined([say("reading.key.unsaid", fact=fact_name(fact)), self._report.how_to_give(fact)])
            like = (fact, setting.place_in_file)
            self._report.fault(
                (setting.place, fact), at(setting.place, text), matters=series.matters, like=like
            )
        return hint
