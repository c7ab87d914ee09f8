"""Running a formula on drawn inputs and parameters."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from schemas.parameters import Parameter, Section
from schemas.settings.overrides import Variable
from wastegas.activity.filling import Filled
from wastegas.activity.frames import first_alike
from wastegas.activity.parameters import ParameterGrid, Path, with_values
from wastegas.activity.series import Matrix
from wastegas.methods.arithmetic import Loads, Quantities
from wastegas.methods.declaration import Sampler, SamplerOf
from wastegas.methods.errors import ActivityError, by_year
from wastegas.methods.totals import AddedUp
from wastegas.uncertainty.draws import Draws, Sample
from wastegas.uncertainty.yearly import Scaled, Yearly, applied, as_yearly


@dataclass(frozen=True)
class _Number:
    """A parameter of one region, by year."""

    path: Path
    key: str
    whole: str | None
    row: Parameter
    values: Matrix
    spreads: Matrix | None


@dataclass(frozen=True)
class _Sampler:
    compute: Callable[..., Quantities]
    sections: dict[str, Section]
    proportional: bool
    own_years: NDArray[np.bool_]
    """Those in which the formula runs. The inputs and numbers hold no others."""
    inputs: dict[str, tuple[Matrix, ActivityError]]
    numbers: list[_Number]
    like: int
    """The first region with the same numbers."""
    like_years: list[int]
    """For each year, the first with the same numbers."""
    weights: dict[str, tuple[Matrix, Matrix]]
    """For each quantity and year: the factor on the parts' draws, and that on the region's own."""

    def __call__(self, draws: Draws, parts: Mapping[str, Sample]) -> dict[str, Yearly]:
        own, drawn = self._own(draws), dict[str, Yearly]()
        for name, (on_parts, on_own) in self.weights.items():
            drawn[name] = [(np.zeros(draws.count, dtype=np.float32), 0.0)] * len(on_own)
            for year, (row, size) in own.get(name, {}).items():
                drawn[name][year] = row, size * on_own.item(year)
            if name in parts:
                own_part = np.array([applied(*year) for year in drawn[name]])
                drawn[name] = as_yearly(own_part + parts[name] * on_parts[:, None])
        return drawn

    def _own(self, draws: Draws) -> dict[str, dict[int, Scaled]]:
        """By quantity and year. The formula runs once for the years that differ only in size."""
        given = np.array([values for values, _ in self.inputs.values()])
        sizes = np.nansum(np.abs(given), axis=0) if self.proportional else np.ones(given.shape[1])
        given = (given / np.where(sizes > 0, sizes, 1)).astype(np.float32)
        widths = (error.widths for _, error in self.inputs.values())
        alike = first_alike([given, np.array(self.like_years), *widths], len(sizes))
        shown = np.flatnonzero(sizes).tolist()
        if not (run := sorted({alike[i] for i in shown})):
            return {}
        like_years = [self.like_years[i] for i in run]
        settings = draws.remembered(
            (*self.sections, self.like, *like_years), lambda: self._drawn_settings(draws, like_years)
        )
        results, own = self.compute(self._loads(draws, given, run), *settings), {}
        years = np.flatnonzero(self.own_years).tolist()
        for name in self.weights:
            sample = np.broadcast_to(np.asarray(results[name], dtype=np.float32), (len(run), draws.count))
            rows = dict(zip(run, sample, strict=True))
            own[name] = {years[i]: (rows[alike[i]], sizes.item(i)) for i in shown}
        return own

    def _loads(self, draws: Draws, given: Sample, years: list[int]) -> Loads:
        values = {
            name: np.float32("nan") if np.isnan(its).all() else its[:, None] * error(draws, years)
            for (name, (_, error)), its in zip(self.inputs.items(), given[:, years], strict=True)
        }
        return Loads(values, dict.fromkeys(values, False), are_drawn=True)

    def _drawn_settings(self, draws: Draws, years: list[int]) -> list[Section]:
        drawn, wholes = {}, defaultdict(list)
        for it in self.numbers:
            if it.whole and it.spreads is not None:
                wholes[it.whole].append(it)
            else:
                drawn[it.path] = by_year(partial(draws.parameter, it.key, it.row), it.values[years])
        for shares in wholes.values():
            moved = draws.shares({it.key: (it.values[years], np.asarray(it.spreads)[years]) for it in shares})
            drawn |= {it.path: moved[it.key] for it in shares}
        return [with_values(section, drawn, name) for name, section in self.sections.items()]


def sections_of(keys: tuple[str, ...]) -> list[str]:
    return list(dict.fromkeys(key.partition(".")[0] for key in keys))


def samplers(
    compute: Callable[..., Quantities],
    proportional: bool,
    keys: tuple[str, ...],
    quantities: list[str],
    inputs: dict[str, Filled],
    varying: dict[Path, Matrix],
    totals: AddedUp,
    grid: ParameterGrid,
) -> SamplerOf:
    sections = {name: grid.parameters.settings.section(name) for name in sections_of(keys)}
    if not grid.parameters.settings.uncertainty.draws:
        return lambda _code: None
    numbers: list[tuple[Variable, Matrix, Matrix | None]] = []
    rows = grid.parameters.rows
    for variable in grid.within(keys):
        row = rows[variable.key]
        if variable.path in varying or (
            (row.range_source or row.spread_setting) and isinstance(row.value, float)
        ):
            numbers.append(
                (variable, grid[variable.key], grid.spread(variable.key) if row.spread_setting else None)
            )
    weights = {quantity: _weights(totals, quantity) for quantity in quantities}
    errors = {
        indicator: ActivityError.of(indicator, given.filled_by, grid) for indicator, given in inputs.items()
    }
    own_years = np.any([on_own > 0 for _, on_own in weights.values()], axis=0)
    arrays = [own_years, *(array for _, *both in numbers for array in both if array is not None)]
    like, has_result = (
        first_alike(arrays, len(grid.codes)),
        ~np.isnan(totals.amounts[quantities[0]]).all(axis=0),
    )
    columns = {grid.codes[column]: column for column in np.flatnonzero(has_result).tolist()}

    @cache
    def numbers_of(column: int) -> tuple[list[_Number], list[int]]:
        at = own_years[:, column], column
        its = [
            _Number(v.path, v.key, v.whole, rows[v.key], values[at], None if spreads is None else spreads[at])
            for v, values, spreads in numbers
        ]
        by_years = (array for it in its for array in (it.values, it.spreads) if array is not None)
        return its, first_alike(by_years, own_years[:, column].sum())

    def sampler_of(code: str) -> Sampler | None:
        if (column := columns.get(code)) is None:
            return None
        at = own_years[:, column], column
        its, like_years = numbers_of(like[column])
        return _Sampler(
            compute,
            sections,
            proportional,
            own_years[:, column],
            {name: (given.values[at], errors[name].at(*at, code)) for name, given in inputs.items()},
            its,
            like[column],
            like_years,
            {quantity: (its[0][:, column], its[1][:, column]) for quantity, its in weights.items()},
        )

    return sampler_of


def _weights(totals: AddedUp, quantity: str) -> tuple[Matrix, Matrix]:
    """A total's draws are those of its parts, scaled to its estimate, and its own for what they leave."""
    estimate, own, of_parts = totals.amounts[quantity], totals.own[quantity], totals.of_parts[quantity]
    has_result = ~np.isnan(estimate)
    from_parts = has_result & ~totals.apart & (totals.complete | ((of_parts >= estimate) & (of_parts > 0)))
    on_parts = np.where(from_parts, _quotient(estimate, of_parts), has_result & ~totals.apart)
    on_own = np.where(has_result & ~from_parts, _quotient(estimate - on_parts * of_parts, own), 0)
    return on_parts.astype(np.float32), on_own.astype(np.float32)


def _quotient(part: Matrix, whole: Matrix) -> Matrix:
    return np.asarray(np.divide(part, whole, out=np.ones(whole.shape), where=whole > 0))
