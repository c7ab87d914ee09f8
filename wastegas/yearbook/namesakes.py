"""Which place a name such as 吉林, 恩施 or Suzhou means, going by its heading and its neighbours."""

import re
from collections.abc import Callable, Iterator
from typing import Literal

from schemas.text import fold
from schemas.vocabulary.regions import NATION
from wastegas.yearbook.places import MUNICIPALITIES, Options, Places, is_region

Rank = Literal["province", "prefecture", "county", "city", "below province"]
_RANKS: dict[Rank, str] = {
    "county": "县级市|county-?level",
    "prefecture": "地级|地[市州]|市州|州市|盟市|prefecture",
    "province": "省|prov",
    "city": "市|cit(y|ies)",
}
# A column headed 地区 beside one headed 省份 may repeat the province or name its cities.
_UNSAID = (None, "below province")
_PROVINCE, _PREFECTURE, _COUNTY = 1, 2, 3


def rank_of(heading: str) -> Rank | None:
    """What kind of region a column's heading promises."""
    return next((rank for rank, words in _RANKS.items() if re.search(words, fold(heading))), None)


def settle(names: list[tuple[Options, bool]], rank: Rank | None, places: Places) -> list[str | None]:
    """The code of each name of a column, or None where nothing decides.

    Each name comes as its options, and whether it may mean a district that is none of them.
    """
    if all(len(options) < 2 and not doubt for options, doubt in names):
        return [options[0] if options else None for options, _ in names]
    return list(_Column(names, rank, places).settled())


class _Column:
    def __init__(self, names: list[tuple[Options, bool]], rank: Rank | None, places: Places) -> None:
        self._names, self._rank, self._places = names, rank, places
        self._sure = [
            options[0]
            if len(options) == 1 and not doubt and is_region(options[0]) and options[0] != NATION
            else None
            for options, doubt in names
        ]
        self._all = set(filter(None, self._sure))
        # Beijing stands among cities as well as among provinces, so it tells nothing.
        self._depth = {code: self._depth_of(code) for code in self._all if code not in MUNICIPALITIES}
        self._previous = list(_latest(self._sure))
        self._next = list(_latest(self._sure[::-1]))[::-1]
        self._section: str | None = None
        self._in_outline = True
        self._at = 0

    def settled(self) -> Iterator[str | None]:
        for self._at, (options, doubt) in enumerate(self._names):  # noqa: B020 - the rules read the position
            code = options[0] if options else None
            if len(options) > 1 or doubt:
                code = self._choose(options, doubt)
            if code and is_region(code) and code != NATION:
                if self._depth_of(code) == _PROVINCE:
                    self._section = code
                elif not self._in_section(code):
                    self._in_outline = False
            yield code

    def _depth_of(self, code: str) -> int:
        return len(self._places.regions.above(code))

    def _province_of(self, code: str | None) -> str | None:
        return [code, *self._places.regions.above(code)][-2] if code and code != NATION else None

    def _in_section(self, code: str) -> bool:
        """Whether it lies in the province that was last named above it."""
        return self._section is not None and self._places.lies_in(code, self._section)

    def _choose(self, options: Options, doubt: bool) -> str | None:
        others = {code: depth for code, depth in self._depth.items() if code not in options}
        cities = {code for code, depth in others.items() if depth > _PROVINCE}
        if self._depth_of(options[0]) <= _PROVINCE:
            province, options = options[0], options[1:]
            means_province = self._means_province(province, options, cities, len(others) > len(cities))
            if means_province is not False:
                return province if means_province else None
        if doubt and not (cities or self._in_section(options[0]) or self._rank in ("city", "prefecture")):
            return None
        for fits in self._marks_of_the_city(cities):
            options = tuple(filter(fits, options)) or options
        return options[0] if len(options) == 1 else None

    def _means_province(
        self, province: str, options: Options, cities: set[str], among_provinces: bool
    ) -> bool | None:
        if not cities:
            if among_provinces or self._rank in (None, "province"):
                return True
            return None if self._rank == "below province" else False
        before, after = self._previous[self._at], self._next[self._at]
        heads_its_cities = self._province_of(after) == province != self._section
        city_is_named = not self._all.isdisjoint(options)
        if among_provinces:
            if city_is_named != (province in self._all):
                return city_is_named
            if any(map(self._in_section, options)):
                return False
            between_provinces = all(code is None or code not in cities for code in (before, after))
            return heads_its_cities or between_provinces or self._in_outline or None
        # Among cities alone it is a city too, unless it may be the total of the cities beside it.
        all_its_own = all(self._province_of(city) == province for city in cities)
        if not any(self._province_of(option) == province for option in options):
            return True if all_its_own else None if heads_its_cities and self._rank in _UNSAID else False
        if all_its_own and city_is_named:
            return True
        first = before is None and self._rank in (*_UNSAID, "province") and province not in self._all
        return None if all_its_own and first else False

    def _marks_of_the_city(self, cities: set[str]) -> Iterator[Callable[[str], bool]]:
        """Tests that the right city passes, strongest first."""
        regions = self._places.regions
        yield lambda code: not regions.is_built_in_city(code)
        yield self._in_section
        provinces = {self._province_of(city) for city in cities}
        if len(provinces) == 1 and len(cities) > 1:
            yield lambda code: self._province_of(code) in provinces
        around = {self._province_of(side[self._at]) for side in (self._previous, self._next)}
        if len(around) == 1:
            yield lambda code: self._province_of(code) in around
        counties = sum(self._depth[city] >= _COUNTY for city in cities)
        if self._rank == "prefecture" or (self._rank != "county" and cities and counties <= len(cities) / 50):
            yield lambda code: self._depth_of(code) == _PREFECTURE
        elif self._rank == "county" or cities:
            # The housing ministry lists cities of both ranks, but no autonomous prefecture or league.
            only_cities = self._rank == "county" or not any(map(self._is_no_city, cities))
            yield lambda code: only_cities and not self._is_no_city(code)

    def _is_no_city(self, code: str) -> bool:
        return self._places.regions[code].name.endswith(("自治州", "地区", "盟"))


def _latest(codes: list[str | None]) -> Iterator[str | None]:
    """For each position, the last code before it."""
    last = None
    for code in codes:
        yield last
        last = code or last
