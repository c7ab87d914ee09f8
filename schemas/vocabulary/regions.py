"""The nation, its 31 provinces, their cities, and the regions that a user declares."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from difflib import SequenceMatcher, get_close_matches
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, Literal

from pydantic import Field, field_validator

from schemas.errors import WastegasError
from schemas.parameters import Section
from schemas.text import fold
from schemas.vocabulary.cities import City, cities, cities_named, namesake_of, predecessors
from schemas.wording import at
from schemas.words import say

NATION = "000000"
Zone = Literal["temperate_dry", "temperate_wet", "tropical_dry", "tropical_wet"]


class Region(Section):
    """One row of the region table."""

    code: str = Field(min_length=1)
    name: str = Field(min_length=1)
    parent: str | None
    name_en: str | None = None
    level: str = "local"
    belt: str | None = None
    climate_zone: Zone | None = None
    aliases: tuple[str, ...] = ()
    covers_parent: bool = Field(False, description="With its siblings, it makes up the whole parent")
    opened: int | None = Field(None, description="A site's first year of deposits")
    closed: int | None = Field(None, description="A site's last year of deposits")

    @field_validator("aliases", mode="before")
    @classmethod
    def _split_aliases(cls, value: Any) -> Any:
        return value.split("|") if isinstance(value, str) else value


@cache
def _built_in() -> tuple[Region, ...]:
    lines = files("schemas.vocabulary").joinpath("regions.csv").read_text(encoding="utf-8").splitlines()
    rows = ({key: value or None for key, value in row.items()} for row in csv.DictReader(lines))
    return tuple(Region.model_validate(row | {"covers_parent": True}) for row in rows)


class Regions:
    """The tree of regions, iterated with each parent before its children.

    Every built-in city can be looked up, but is part of the tree only once it is held: see `holding`.
    """

    def __init__(self, declared: Iterable[Region] = (), aliases: Mapping[str, str] | None = None) -> None:
        self._by_code: dict[str, Region] = {}
        self._names: dict[str, list[str]] = {}
        self._aliases: dict[str, str] = {}
        # Built-in cities that a declared region stands for, and those whose code means something else.
        self._replaced: dict[str, str | None] = {}
        self._first_child: dict[str, Region] = {}
        for region in _built_in():
            self._add(region)
        self._add_declared(list(declared))
        self._children = self._tree(())
        for alias, target in (aliases or {}).items():
            self._aliases[fold(alias)] = self.require(target, f'aliases.regions."{alias}"')

    def holding(self, codes: Iterable[str]) -> "Regions":
        """The tree with the built-in cities among `codes`, and those that they lie in."""
        held = copy(self)
        held._children = self._tree(sorted(filter(self.is_built_in_city, set(codes))))
        return held

    def __getitem__(self, code: str) -> Region:
        if code in self._by_code:
            return self._by_code[code]
        if code in self._replaced:
            raise KeyError(code)
        above = cities()[code].parent
        if above in self._replaced:
            above = self._replaced[above] or cities()[above].parent
        return _city(code, above, self[above].belt, self[above].climate_zone)

    def __iter__(self) -> Iterator[Region]:
        return self.below(NATION)

    def knows(self, code: str) -> bool:
        """Whether the code is a region's, be it in the tree or not."""
        return code in self._by_code or self.is_built_in_city(code)

    def is_built_in_city(self, code: str) -> bool:
        return code not in self._by_code and code not in self._replaced and code in cities()

    def below(self, code: str) -> Iterator[Region]:
        """The region and all that lie in it, depth first."""
        yield self[code]
        for child in self.children(code):
            yield from self.below(child)

    def above(self, code: str) -> list[str]:
        """The regions that this one lies in, smallest first."""
        parent = self[code].parent
        return [parent, *self.above(parent)] if parent else []

    def children(self, code: str) -> list[str]:
        return self._children.get(code, [])

    def parts(self, code: str) -> list[str]:
        """The children that together make up the whole region. Only these may be summed."""
        return [child for child in self.children(code) if self[child].covers_parent]

    def wholes(self, code: str) -> Iterator[str]:
        """The regions whose totals this one is a part of, smallest first."""
        while self[code].covers_parent and (parent := self[code].parent):
            yield (code := parent)

    def in_year(self, code: str, year: int) -> str:
        """The city that had this one's name in that year: 巢湖市 was a prefecture before it was a county."""
        before = predecessors().get(code)
        if before and year <= (before.until or 0) and all(map(self.is_built_in_city, (code, before.code))):
            return before.code
        return code

    def candidates(self, name: str) -> tuple[str, ...]:
        """Every region that goes by this code, name or alias. Provinces come first, then declared regions."""
        if alias := self._aliases.get(folded := fold(name)):
            return (alias,)
        built_in = (self._replaced.get(code, code) for code in cities_named(name))
        return tuple(dict.fromkeys([*self._names.get(folded, ()), *filter(None, built_in)]))

    def namesake(self, name: str) -> str | None:
        """The district that this name may mean, unless the user has given the name a meaning."""
        district = namesake_of(name)
        return None if not district or fold(name) in self._aliases or fold(name) in self._names else district

    def find(self, name: str) -> str | None:
        """The code of the one region that a name means by itself. 吉林 is the province."""
        codes = self.candidates(name)
        if codes and self[codes[0]].parent in (None, NATION):
            return codes[0]
        codes = tuple(code for code in codes if code in self._by_code) or codes
        return codes[0] if len(codes) == 1 and not self.namesake(name) else None

    def require(self, name: str, where: str) -> str:
        if (code := self.find(name)) is None:
            raise WastegasError(at(where, self.explain_unknown(name)))
        return code

    def meanings(self, codes: Iterable[str], namesake: str | None = None) -> str:
        """What an ambiguous name may stand for, to be put in a sentence."""
        named = [say("reading.with_aside", text=self._full_name(code), aside=code) for code in codes]
        return _either(filter(None, [*named, namesake]))

    def explain_unknown(self, name: str) -> str:
        """Why `find` gave nothing, and what to do."""
        if codes := self.candidates(name):
            meanings = self.meanings(codes, self.namesake(name))
            return say("regions.several", name=name, meanings=meanings)
        close = _either(say("reading.quoted", text=other) for other in self._close_to(name))
        return say("regions.unknown", name=name, hint=close and say("regions.did_you_mean", names=close))

    def _full_name(self, code: str) -> str:
        region = self[code]
        return region.aliases[0] if region.parent == NATION else region.name

    def _close_to(self, name: str) -> list[str]:
        """Every name that is about as close as the closest, so that no single guess misleads."""
        # 长沙县 is no slip for 长沙市, but another place.
        if re.search("[县区镇乡旗场厂]$|county$|district$|^[0-9]+$", fold(name)):
            return []
        everywhere: list[City | Region] = [*cities().values(), *self._by_code.values()]
        names = {
            fold(text): (text, region.code)
            for region in everywhere
            for text in (region.name, region.name_en)
            if text
        }
        close = get_close_matches(fold(name), names, n=10, cutoff=0.7)
        scores = [SequenceMatcher(None, other, fold(name)).ratio() for other in close]
        best = [names[other] for other, score in zip(close, scores, strict=True) if score > scores[0] - 0.2]
        own = [text for text, code in best if code in self._by_code]
        texts = own + [text for text, _ in best[:1] if text not in own] if own else [text for text, _ in best]
        return texts if len(texts) <= 4 else []

    def _tree(self, held: Iterable[str]) -> dict[str | None, list[str]]:
        # The user's regions come first, so that their order does not depend on which cities have figures.
        codes = dict.fromkeys([*self._by_code, *held])
        for code in list(codes):
            if self[code].parent not in codes:
                codes |= dict.fromkeys(self.above(code))
        children: dict[str | None, list[str]] = {}
        for code in codes:
            children.setdefault(self[code].parent, []).append(code)
        return children

    def _add(self, region: Region) -> None:
        self._by_code[region.code] = region
        for name in _names_of(region):
            self._names.setdefault(name, []).append(region.code)

    def _add_declared(self, waiting: list[Region]) -> None:
        while waiting:
            later = []
            to_come = {name: region for region in waiting for name in _names_of(region)}
            to_come |= {code: region for name, region in to_come.items() for code in cities_named(name)}
            for region in waiting:
                parent = self.find(region.parent or "")
                # A parent's name means the user's own region, even one that is declared further down.
                if parent and self.is_built_in_city(parent):
                    rivals = (
                        to_come.get(name)
                        for name in (fold(region.parent or ""), parent, self[parent].parent or "")
                    )
                    parent = None if any(rival not in (None, region) for rival in rivals) else parent
                inside = (
                    parent
                    and self.is_built_in_city(region.code)
                    and region.code in (parent, *self.above(parent))
                )
                if parent and not inside:
                    self._declare(self._placed(region, self[parent]))
                else:
                    later.append(region)
            if len(later) == len(waiting):
                raise WastegasError(*(_refused(r, "no_parent", parent=r.parent) for r in later))
            waiting = later

    def _declare(self, region: Region) -> None:
        """A region with the name of a built-in city, and with its code or its parent, is that city."""
        above = self.above(region.parent or NATION)
        named = {code for name in (region.name, *region.aliases) for code in cities_named(name)}
        same = [
            code
            for code in filter(self.is_built_in_city, named)
            if code == region.code or (region.parent in self.above(code) and code not in above)
        ]
        if self.is_built_in_city(region.code):
            self._replaced[region.code] = region.code if region.code in same else None
        elif len(same) == 1:
            self._replaced[same[0]] = region.code
        self._first_child.setdefault(region.parent or NATION, region)
        self._add(region)

    def _placed(self, region: Region, parent: Region) -> Region:
        sibling = self._first_child.get(parent.code, region)
        fault = None
        if region.code in self._by_code:
            fault = _refused(region, "code_taken", name=self[region.code].name)
        elif parent.code == NATION:
            fault = _refused(region, "beside_provinces")
        elif region.level in ("nation", "province"):
            fault = _refused(region, "reserved_level", level=region.level)
        elif sibling.covers_parent != region.covers_parent:
            fault = _refused(region, "covers_parent", sibling=sibling.code)
        elif region.opened and region.closed and region.closed < region.opened:
            fault = _refused(region, "closed_early")
        if fault:
            raise WastegasError(fault)
        zone = region.climate_zone or parent.climate_zone
        return region.model_copy(update={"parent": parent.code, "belt": parent.belt, "climate_zone": zone})


def regions_with(declared: Iterable[Region], aliases: Mapping[str, str]) -> Regions:
    """As `Regions`. A run asks for the same tree many times, and it never changes."""
    return _remembered(tuple(declared), tuple(aliases.items()))


@lru_cache(maxsize=4)
def _remembered(declared: tuple[Region, ...], aliases: tuple[tuple[str, str], ...]) -> Regions:
    return Regions(declared, dict(aliases))


def _either(names: Iterable[str]) -> str:
    return say("joined", parts=list(names), by=say("regions.either"))


def _refused(region: Region, why: str, **facts: Any) -> str:
    return say("regions.declared.fault", code=region.code, fault=say(f"regions.declared.{why}", **facts))


def _names_of(region: Region) -> set[str]:
    return {fold(name) for name in (region.code, region.name, region.name_en, *region.aliases) if name}


@cache
def _city(code: str, parent: str, belt: str | None, zone: Zone | None) -> Region:
    city = cities()[code]
    return Region(
        code=code,
        name=city.name,
        name_en=city.name_en,
        level="city",
        parent=parent,
        belt=belt,
        climate_zone=zone,
    )
