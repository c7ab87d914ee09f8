"""The nation, its 31 provinces, and the regions that a user declares below them."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from pydantic import Field, field_validator

from schemas.errors import WastegasError, did_you_mean
from schemas.parameters import Section
from schemas.text import fold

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
    """The tree of regions, iterated with each parent before its children."""

    def __init__(self, declared: Iterable[Region] = (), aliases: Mapping[str, str] | None = None) -> None:
        self._by_code: dict[str, Region] = {}
        self._children: dict[str | None, list[str]] = {}
        self._names: dict[str, set[str]] = {}
        for region in _built_in():
            self._add(region)
        self._add_declared(list(declared))
        for alias, target in (aliases or {}).items():
            self._names[fold(alias)] = {self.require(target, f'aliases.regions."{alias}"')}

    def __getitem__(self, code: str) -> Region:
        return self._by_code[code]

    def __iter__(self) -> Iterator[Region]:
        return self.below(NATION)

    def below(self, code: str) -> Iterator[Region]:
        """The region and all that lie in it, depth first."""
        yield self[code]
        for child in self.children(code):
            yield from self.below(child)

    def children(self, code: str) -> list[str]:
        return self._children.get(code, [])

    def parts(self, code: str) -> list[str]:
        """The children, if together they make up the whole region. Only these may be summed."""
        children = self.children(code)
        return children if children and self[children[0]].covers_parent else []

    def wholes(self, code: str) -> Iterator[str]:
        """The regions whose totals this one is a part of, smallest first."""
        while self[code].covers_parent and (parent := self[code].parent):
            yield (code := parent)

    def find(self, name: str) -> str | None:
        """The code of the one region with this code, name or alias."""
        codes = self._names.get(fold(name), set())
        return next(iter(codes)) if len(codes) == 1 else None

    def require(self, name: str, where: str) -> str:
        if (code := self.find(name)) is None:
            raise WastegasError(f"{where}: {self.explain_unknown(name)}")
        return code

    def explain_unknown(self, name: str) -> str:
        """Why `find` gave nothing, and what to do."""
        if codes := self._names.get(fold(name)):
            return f'"{name}" is the name of several regions ({", ".join(sorted(codes))}). Use the code.'
        hint = did_you_mean(name, (n for region in self for n in (region.name, region.name_en or "")))
        return f'"{name}" is not a known region.{hint} Correct it, add an alias or declare the region.'

    def _add(self, region: Region) -> None:
        self._by_code[region.code] = region
        self._children.setdefault(region.parent, []).append(region.code)
        for name in filter(None, (region.code, region.name, region.name_en, *region.aliases)):
            taken = self._names.setdefault(fold(name), set())
            # 吉林 stays the province when a user declares the city of that name.
            if not any(self[code].level in ("nation", "province") for code in taken):
                taken.add(region.code)

    def _add_declared(self, waiting: list[Region]) -> None:
        while waiting:
            later = []
            for region in waiting:
                if parent := self.find(region.parent or ""):
                    self._add(self._placed(region, self[parent]))
                else:
                    later.append(region)
            if len(later) == len(waiting):
                fix = "Give the code of a province or of another declared region."
                raise WastegasError(
                    *(
                        f'Region {r.code}: its parent "{r.parent}" is unknown or lies in it. {fix}'
                        for r in later
                    )
                )
            waiting = later

    def _placed(self, region: Region, parent: Region) -> Region:
        siblings = self.children(parent.code)
        fault = None
        if region.code in self._by_code:
            fault = f"the code is already that of {self[region.code].name}. Give it another."
        elif parent.code == NATION:
            fault = "it would be counted beside the 31 provinces. Give a province as its parent."
        elif region.level in ("nation", "province"):
            fault = f'the level "{region.level}" is reserved. Use city, county, site or the like.'
        elif siblings and self[siblings[0]].covers_parent != region.covers_parent:
            fault = f"covers_parent differs from that of {siblings[0]}. Set it for all siblings or for none."
        elif region.opened and region.closed and region.closed < region.opened:
            fault = "it is closed before it is opened. Correct the years."
        if fault:
            raise WastegasError(f"Region {region.code}: {fault}")
        zone = region.climate_zone or parent.climate_zone
        return region.model_copy(update={"parent": parent.code, "belt": parent.belt, "climate_zone": zone})
