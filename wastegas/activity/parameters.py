"""Every parameter by region and year: its setting, with the overrides laid over it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, TypeVar, get_args

import numpy as np
from numpy.typing import NDArray

from schemas.errors import WastegasError
from schemas.parameters import Parameter, Section, sums_to_one
from schemas.settings import Settings
from schemas.settings.overrides import THIS_YEAR, Variable, row_of
from schemas.vocabulary.regions import Regions
from schemas.words import say
from wastegas.activity.frames import core
from wastegas.activity.series import Matrix

Path = tuple[str | int, ...]
# A region, a first year and a last year.
Scope = tuple[str, int, int]
_ALWAYS = (0, 9999)
T = TypeVar("T")
SectionT = TypeVar("SectionT", bound=Section)


def this_year(table: Mapping[int, T]) -> T:
    """In a formula: the value of a parameter that is tabled by year."""
    return table[THIS_YEAR]


def with_values(section: SectionT, values: Mapping[Path, Any], name: str) -> SectionT:
    """The section of this name, with columns, arrays or draws in place of some of its numbers."""
    for path, value in values.items():
        if path[0] == name:
            section = _with(section, path[1:], value)
    return section


def _with(table: Any, path: Path, value: Any) -> Any:
    if not path:
        return value
    if isinstance(table, Section):
        return table.model_copy(update={str(path[0]): _with(getattr(table, str(path[0])), path[1:], value)})
    return {**table, path[0]: _with(table.get(path[0], {}), path[1:], value)}


def _setting(table: Any, path: Path) -> Any:
    for name in path:
        table = getattr(table, str(name), None) if isinstance(table, Section) else table.get(name)
    return table


class Parameters:
    def __init__(self, settings: Settings, regions: Regions) -> None:
        self.settings, self.regions, self.variables = settings, regions, settings.variables()
        # The shares of one whole, for one region and period, act together.
        self.overrides: dict[str, dict[Scope, dict[str, float]]] = defaultdict(dict)
        for place, row in settings.all_overrides().items():
            where, variable = row_of(place), self.variables[row.parameter]
            scope = (regions.require(row.region, where), row.from_year or 0, row.to_year or 9999)
            values = self.overrides[variable.whole or variable.key].setdefault(scope, {})
            if row.parameter in values:
                raise WastegasError(
                    say("settings.override.twice", where=where, parameter=row.parameter, region=row.region)
                )
            # A word, such as a climate zone, is laid out as its number.
            is_word = isinstance(row.value, str)
            values[row.parameter] = (
                get_args(variable.annotation).index(row.value) if is_word else float(row.value)
            )
        for name, groups in self.overrides.items():
            self._check(name, groups)
            groups |= {scope: self.laid_out(name, values) for scope, values in groups.items()}

    @cached_property
    def in_force(self) -> dict[str, Parameter]:
        return self.settings.parameters_with_ranges()

    @cached_property
    def rows(self) -> dict[str, Parameter]:
        """Each variable with its range. One that is not set, or is tabled by year, has its table's."""
        return {key: self.in_force.get(key, variable.row) for key, variable in self.variables.items()}

    def laid_out(self, whole: str, shares: dict[str, float]) -> dict[str, float]:
        section: Section = (
            self.settings.section(whole.partition(".")[0]) if whole not in shares else self.settings
        )
        return section.as_laid_out(shares)

    def over(self, years: NDArray[np.int_], codes: Sequence[str]) -> "ParameterGrid":
        return ParameterGrid(self, years, codes)

    def _check(self, name: str, groups: dict[Scope, dict[str, float]]) -> None:
        periods = defaultdict(list)
        for (code, first, last), values in groups.items():
            where = say("settings.override.of", parameter=name, region=self.regions[code].name)
            if name not in values:
                try:
                    sums_to_one(values)
                except ValueError as error:
                    raise WastegasError(say("settings.fault", where=where, why=error.args[0])) from None
            if (first, last) != _ALWAYS:
                periods[where].append((first, last))
        for where, spans in periods.items():
            for one, other in combinations(sorted(spans), 2):
                if other[0] <= one[1]:
                    raise WastegasError(say("settings.override.overlap", where=where))


@dataclass(frozen=True)
class ParameterGrid:
    """Parameters as arrays by year and region. A smaller region wins; then a row with years wins."""

    parameters: Parameters
    years: NDArray[np.int_]
    codes: Sequence[str]

    def __getitem__(self, key: str) -> Matrix:
        """A share that is not set is 0, and any other number NaN."""
        variable = self.parameters.variables[key]
        return self.overridden(key, self._as_set(variable))

    def overridden(self, key: str, default: float | Matrix, follows: str = "") -> Matrix:
        """`default` with the overrides of `key`. One of what it `follows` beats a wider one of its own."""
        values = default = np.broadcast_to(default, (len(self.years), len(self.codes)))
        groups = self.parameters.overrides
        if scopes := list(groups.get(self.parameters.variables[key].whole or key, {}).items()):
            values, rivals = default.astype(float), [(scope, None) for scope in groups.get(follows, ())]
            for scope, group in sorted([*rivals, *scopes], key=lambda pair: self._rank(pair[0])):
                cells = self._cells(*scope)
                values[cells] = default[cells] if group is None else group.get(key, 0.0)
        return values

    def spread(self, key: str) -> Matrix:
        """Of a share of a whole: its `spread_setting` if set, else its own range, else its table's."""
        variable, rows = self.parameters.variables[key], self.parameters.in_force
        own: Any = variable.row.spread or 0
        if THIS_YEAR in variable.path:
            whole, _, part = key.rpartition(".")
            years = sorted(_setting(self.parameters.settings, variable.path[:-2]))
            ranged = [rows.get(f"{whole}.{year}.{part}") for year in years]
            by_year = np.interp(
                self.years, years, [r.high / r.value - 1 if r and r.high and r.value else own for r in ranged]
            )
            own = np.where(np.isnan(core(self.overridden(key, np.nan))), by_year[:, None], own)
        chosen = self[str(variable.row.spread_setting)]
        return np.broadcast_to(np.where(np.isnan(core(chosen)), own, core(chosen)), chosen.shape)

    def varying(self, *sections: str) -> dict[Path, Matrix]:
        """The numbers of these sections, or keys, that differ by region or year."""
        found = {}
        for variable in self.within(sections):
            if THIS_YEAR in variable.path or (variable.whole or variable.key) in self.parameters.overrides:
                values = self[variable.key]
                unused = variable.whole and THIS_YEAR not in variable.path and not values.any()
                if not unused or _setting(self.parameters.settings, variable.path):
                    found[variable.path] = values
        return found

    def section(self, name: str) -> Any:
        """A section of the settings, with an array for each number that varies."""
        return with_values(getattr(self.parameters.settings, name), self.varying(name), name)

    def within(self, sections: tuple[str, ...]) -> list[Variable]:
        starts = tuple(f"{section}." for section in sections)
        return [
            v
            for key, v in self.parameters.variables.items()
            if f"{key}.".startswith(starts) and v.row.description
        ]

    def _as_set(self, variable: Variable) -> float | Matrix:
        path, unset = variable.path, 0.0 if isinstance(variable.row.value, dict) else np.nan
        if THIS_YEAR not in path:
            value = _setting(self.parameters.settings, path)
            return unset if value is None else float(value)
        at = path.index(THIS_YEAR)
        table = sorted(_setting(self.parameters.settings, path[:at]).items())
        values = [entry for _, entry in table]
        if whole := variable.whole:
            named = ({f"{whole}.{part}": share for part, share in entry.items()} for entry in values)
            values = [self.parameters.laid_out(whole, shares).get(variable.key, 0) for shares in named]
        return np.asarray(np.interp(self.years, [year for year, _ in table], values)[:, None])

    def _rank(self, scope: Scope) -> tuple[int, bool]:
        return len(list(self.parameters.regions.above(scope[0]))), scope[1:] != _ALWAYS

    @cached_property
    def _columns_in(self) -> dict[str, list[int]]:
        columns = defaultdict(list)
        for column, code in enumerate(self.codes):
            for around in (code, *self.parameters.regions.above(code)):
                columns[around].append(column)
        return columns

    def _cells(self, code: str, first: int, last: int) -> tuple[NDArray[np.int_], ...]:
        years = np.flatnonzero((self.years >= first) & (self.years <= last))
        return np.ix_(years, np.array(self._columns_in.get(code, []), dtype=int))
