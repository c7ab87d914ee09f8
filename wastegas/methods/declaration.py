"""What a method is. Everything else asks these declarations, and names no method."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import polars as pl
from numpy.typing import NDArray

from schemas.parameters import Section
from schemas.settings import Settings
from schemas.settings.energy import EnergySettings
from schemas.table import Table
from schemas.tables.findings import Output, Tables
from wastegas.activity.data import ActivityData, activity_data
from wastegas.activity.series import Matrix
from wastegas.methods.arithmetic import Quantities, Value
from wastegas.uncertainty.draws import Draws, Sample
from wastegas.uncertainty.yearly import Yearly

# Begins the label of a scenario, where that stands for a method.
SCENARIO = "scenario:"
# A result column, with the column that it is a multiple of and the factor.
Multiples = dict[str, tuple[str, Value]]
# A line of `trace`: kind, name, value, unit and source.
TraceLine = tuple[str | None, ...]


@dataclass(frozen=True)
class Source:
    """What methods estimate: the tables that their results go to, and the columns that follow from them."""

    name: str
    tables: tuple[type[Table], ...]
    """A method fills each table whose columns it has."""
    multiples: Callable[[Any, EnergySettings, Settings], Multiples]
    with_intervals: tuple[str, ...]
    """The first that a method has is its headline."""
    gas_m3: str | None = None
    """The column that could replace natural gas."""
    settings: tuple[str, ...] = ()
    """The keys outside a method's own section that `multiples` reads."""

    def headline(self, quantities: Iterable[str]) -> str:
        return next(name for name in self.with_intervals if name in quantities)

    def completed(self, quantities: Quantities, multiples: Multiples) -> Quantities:
        return quantities | {
            name: quantities[of] * by for name, (of, by) in multiples.items() if of in quantities
        }


class Sampler(Protocol):
    """One region's share of a method's Monte Carlo. It may be sent to another process."""

    def __call__(self, draws: Draws, parts: Mapping[str, Sample]) -> dict[str, Yearly]:
        """Each quantity's draws. `parts` has their sums over the region's parts, by year and draw."""


# Gives a region's sampler, or None if it has no result. Made all at once, they would fill the memory.
SamplerOf = Callable[[str], Sampler | None]


@dataclass(frozen=True)
class Sampling:
    """What the intervals need of one method, or of one of its scenarios."""

    source: Source
    label: str
    years: NDArray[np.int_]
    estimates: dict[str, Matrix]
    """By year and region, in the order of the activity data. NaN where there is no result."""
    multiples: dict[str, tuple[str, float]]
    """The quantities that are not drawn themselves, with their usual factors."""
    sampler_of: SamplerOf


@dataclass(frozen=True)
class Explanation:
    used: set[str]
    """The keys of the method's own section that the figure rests on."""
    lines: list[TraceLine]


@dataclass(frozen=True)
class Estimate:
    method: "Method"
    output: Output
    samplings: list[Sampling]
    emissions: pl.DataFrame | None = None
    """For the inventory: region_code, year, a column for each gas, filled_share, note and is_absent."""


@dataclass(frozen=True, kw_only=True)
class Method(ABC):
    name: str
    """Also the name of its section in the settings."""
    source: Source
    citation: str
    formula: str
    """In words, for `trace`."""
    settings: type[Section]
    needs: tuple[str, ...]
    """A result takes one of these indicators, and rests on the first that is known."""
    reads: tuple[str, ...] = ()
    """The indicators that it uses where they are known."""
    fills: tuple[str, ...] = ()
    """Those that it takes with their gaps filled."""
    category: str | None = None
    """The category of the inventory that it gives. A method without one is an alternative, or a potential."""

    caveat: str | None = None
    """What to say wherever its figure stands beside the inventory's."""
    borrows: tuple[str, ...] = ()
    """Keys in the sections of other methods that it reads."""

    def category_under(self, settings: Settings) -> str | None:
        """A method's own setting `category` moves it."""
        return getattr(settings.section(self.name), "category", self.category)

    @abstractmethod
    def estimate(self, data: ActivityData) -> Estimate: ...

    def project(self, estimate: Estimate, data: ActivityData) -> Estimate | None:
        """The scenarios, for a method that has them."""
        return None

    def under_presets(self, data: ActivityData) -> dict[str, pl.DataFrame]:
        """For a method that has presets: under each, the gases of the nation and the provinces by year."""
        return {}

    def explain(self, tables: Tables, settings: Settings, code: str, year: int) -> Explanation | None:
        """For a method whose results do not show how a figure came about."""
        return None

    @property
    def remembers(self) -> bool:
        """Whether a year's result rests on earlier years, as that of a method with scenarios does."""
        return type(self).project is not Method.project


METHODS: dict[str, Method] = {}


def declare(method: Method) -> None:
    """Settings that are loaded from now on have the method's section, and a refresh with them its results."""
    if method.name in METHODS or method.name in Settings.model_fields:
        raise ValueError(f'"{method.name}" is taken. Give the method another name.')
    METHODS[method.name] = method


def methods_of(settings: Settings) -> list[Method]:
    """Those of one source stand together, and those that only the inventory has come last."""
    declared = (method for name, method in METHODS.items() if name in type(settings).model_fields)
    return sorted(declared, key=lambda method: not method.source.tables)


def fill_for_methods(observations: pl.DataFrame, settings: Settings) -> ActivityData:
    return activity_data(
        observations, settings, (name for method in methods_of(settings) for name in method.fills)
    )
