"""From the cells that name each row's or column's region to its code."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import combinations, groupby
from typing import NamedTuple

from schemas.text import fold
from schemas.vocabulary.regions import NATION
from schemas.words import say
from wastegas.yearbook.cells import is_missing
from wastegas.yearbook.headings import CHINESE
from wastegas.yearbook.kinds import Kinds
from wastegas.yearbook.namesakes import Rank, settle
from wastegas.yearbook.places import SUBTOTAL, XINJIANG, Options, is_region
from wastegas.yearbook.report import fact_name

# Rows that the user asked to pass over.
IGNORED = " ignored"
Names = tuple[str, ...]


class Named(NamedTuple):
    """A region's code or a kind from `places`, and the name that it was read from."""

    code: str
    text: str


class Unplaced(NamedTuple):
    """`level` counts among the cells of the key. `unknown` is a name that no region has."""

    level: int
    cause: str
    unknown: str | None = None


class RegionKeys:
    """A key may have several cells: a code, a name, a translation, a province and its city."""

    def __init__(self, kinds: Kinds) -> None:
        self._places, self._ignored = kinds.places, kinds.ignored
        self._explained: dict[str, str] = {}

    def read(self, keys: list[Names], ranks: list[Rank | None]) -> list[Named | Unplaced]:
        """All the keys of an axis in order, since neighbours tell what an ambiguous name means."""
        runs = [(names, len(list(run))) for names, run in groupby(keys)]
        distinct = dict.fromkeys(keys)
        translations = self._translations(list(distinct), ranks)
        coded = [level for level in range(len(ranks)) if self._holds_city_codes(distinct, level)]
        narrowed = {names: self._narrowed(names, translations, coded) for names in distinct}
        named = [level for level in range(len(ranks)) if not keys[0][level].strip().isdigit()] if keys else []
        beside_province = not translations and "province" in (ranks[level] for level in named)
        unsaid: Rank | None = "below province" if beside_province else None
        levels = [
            settle([narrowed[names][level] for names, _ in runs], rank or unsaid, self._places)
            for level, rank in enumerate(ranks)
        ]
        joined: dict[tuple[Names, tuple[str | None, ...]], Named | Unplaced] = {}
        found = []
        for (names, length), codes in zip(runs, zip(*levels, strict=True), strict=True):
            if (names, codes) not in joined:
                options = [options for options, _ in narrowed[names]]
                region = self._joined(names, options, list(codes), translations)
                joined[names, codes] = _code_against_name(region, names, codes, ranks) or region
            found += [joined[names, codes]] * length
        return found

    def _holds_city_codes(self, keys: Iterable[Names], level: int) -> bool:
        codes = (self._places.code(key[level]) for key in keys if key[level].strip().isdigit())
        return any(code and len(self._places.regions.above(code)) > 1 for code in codes)

    def _translations(self, keys: list[Names], ranks: list[Rank | None]) -> dict[int, int]:
        """For each level in English that repeats one in Chinese, that level."""
        found = {}
        for one, other in combinations(range(len(ranks)), 2):
            for english, chinese in ((one, other), (other, one)):
                pairs = {(key[english], key[chinese]) for key in keys if key[english] and key[chinese]}
                told = Counter(self._relation(*pair) for pair in pairs)
                apart = {ranks[english], ranks[chinese]} - {None}
                finer = told["finer"] > told["same"] / 10 or (len(apart) == 2 and "province" in apart)
                if told["same"] and told["same"] >= len(pairs) / 2 and not finer:
                    found[english] = chinese
        return found

    def _relation(self, english: str, chinese: str) -> str | None:
        if not re.search("[A-Za-z]{2}", english) or CHINESE.search(english) or not CHINESE.search(chinese):
            return None
        one, other = self._places.options(english), self._places.options(chinese)
        if set(one) & set(other):
            return "same"
        return "finer" if any(self._places.nested(a, b) for a in one for b in other) else None

    def _narrowed(
        self, names: Names, translations: dict[int, int], coded: list[int]
    ) -> list[tuple[Options, bool]]:
        """Each cell's options that fit the other cells, and whether it may still mean a district."""
        places = self._places
        every = [places.key_options(text) if text else () for text in names]
        for english, chinese in translations.items():
            # Yearbooks spell a translation freely, and a slip may hit another city's name.
            of_a_city = any(map(places.regions.is_built_in_city, every[chinese]))
            if of_a_city or every[english] == (SUBTOTAL,):
                every[english] = () if every[chinese] else every[english]
        narrowed = []
        for level, options in enumerate(every):
            others = [other for i, other in enumerate(every) if i != level and other and is_region(other[0])]
            fitting = tuple(
                code
                for code in options
                if all(any(places.nested(code, o) for o in other) for other in others)
            )
            # Where cities have their codes, a province's code is the row's own and not that of its parent.
            own = tuple(code for i in coded for code in every[i] if code in fitting)
            fitting = (
                own
                if own and is_region(own[0]) and self._places.regions[own[0]].parent == NATION
                else fitting
            )
            vouched = fitting and any(
                not places.namesake(text) and text and i != level and every[i] for i, text in enumerate(names)
            )
            narrowed.append(
                (fitting or options, bool(options and places.namesake(names[level]) and not vouched))
            )
        return narrowed

    def _joined(
        self, names: Names, options: list[Options], codes: list[str | None], translations: dict[int, int]
    ) -> Named | Unplaced:
        """The smallest of the regions that the cells name, which must lie in one another."""
        if skipped := next((text for text in names if text and fold(text) in self._ignored), None):
            return Named(IGNORED, skipped)
        exact = {choices[0] for choices in options if len(choices) == 1}
        found = []
        for level, (text, code) in enumerate(zip(names, codes, strict=True)):
            if code:
                found.append(Named(code, text))
            elif options[level] and (len(options[level]) == 1 or exact.isdisjoint(options[level])):
                return Unplaced(level, self._ambiguous(text))
            elif options[level] or is_missing(text) or (level in translations and names[translations[level]]):
                continue
            elif re.search("增[长加减速]|growth|change", text, re.I):
                return Named(SUBTOTAL, text)
            else:
                return Unplaced(level, self._unknown(text), text)
        if not found:
            return Unplaced(0, say("reading.key.blank", fact=fact_name("region")))
        best = found[0]
        for other in found[1:]:
            if other.code == SUBTOTAL or self._places.lies_in(other.code, best.code):
                best = other
            elif (
                best.code == SUBTOTAL
                or self._places.nested(best.code, other.code)
                or self._is_outer(other.code, best.code)
            ):
                continue
            elif self._is_outer(best.code, other.code):
                best = other
            else:
                return Unplaced(0, _different(best.text, other.text))
        return best

    def _is_outer(self, outer: str, inner: str) -> bool:
        """The 兵团 may stand under 新疆, and its cities under it."""
        corps = [code.startswith(" corps") for code in (outer, inner)]
        return (
            all(corps)
            or (corps[1] and outer == XINJIANG)
            or (corps[0] and self._places.lies_in(inner, XINJIANG))
        )

    def _ambiguous(self, text: str) -> str:
        name = " ".join(text.split())
        meanings = self._places.regions.meanings(self._places.options(text), self._places.namesake(text))
        return say("reading.key.ambiguous", name=name, meanings=meanings)

    def _unknown(self, text: str) -> str:
        text = " ".join(text.split())
        if text not in self._explained:
            # A suggestion compares the name with every region, which is too slow for thousands of each.
            few = len(self._explained) < 40
            plain = say("regions.unknown", name=text, hint="")
            self._explained[text] = self._places.regions.explain_unknown(text) if few else plain
        return self._explained[text]


def _code_against_name(
    region: Named | Unplaced, names: Names, codes: tuple[str | None, ...], ranks: list[Rank | None]
) -> Unplaced | None:
    """A city's code beside a province's name is a slip, unless the name is headed as the province."""
    if not isinstance(region, Named) or not is_region(region.code) or not region.text.strip().isdigit():
        return None
    named = [(text, code, rank) for text, code, rank in zip(names, codes, ranks, strict=True) if code]
    named = [(text, code, rank) for text, code, rank in named if not text.strip().isdigit()]
    level = names.index(region.text)
    if not named or any(code == region.code for _, code, _ in named):
        return None
    if ranks[level] != "province" and all(rank not in (None, ranks[level]) for _, _, rank in named):
        return None
    return Unplaced(level, _different(region.text, named[0][0]))


def _different(one: str, other: str) -> str:
    return say("reading.key.different_regions", one=one.strip(), other=other.strip())
