"""Running a formula on drawn inputs and parameters."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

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
    own_years: NDArray[np.bool_]
    """Those in which the formula runs. The inputs and numbers hold no others."""
    inputs: dict[str, tuple[Matrix, ActivityError]]
    numbers: list[_Number]
    like: int
    """The first region with the same numbers."""
    weights: dict[str, tuple[Matrix, Matrix]]
    """For each quantity and year: the factor on the parts' draws, and that on the region's own."""

    def __call__(self, draws: Draws, parts: Mapping[str, Sample]) -> dict[str, Sample]:
        own, shape, drawn = {}, (len(self.own_years), draws.count), dict[str, Sample]()
        if self.own_years.any():
            settings = draws.remembered((*self.sections, self.like), lambda: self._drawn_settings(draws))
            own = self.compute(self._loads(draws), *settings)
        for name, (on_parts, on_own) in self.weights.items():
            if name in own and name not in parts and (on_own == 1).all():
                drawn[name] = np.broadcast_to(np.asarray(own[name], dtype=np.float32), shape)
                continue
            drawn[name] = np.zeros(shape, dtype=np.float32)
            if name in own:
                drawn[name][self.own_years] = own[name] * on_own[self.own_years, None]
            if name in parts:
                drawn[name] += parts[name] * on_parts[:, None]
        return drawn

    def _loads(self, draws: Draws) -> Loads:
        values = {
            name: np.float32("nan")
            if np.isnan(given).all()
            else given[:, None].astype(np.float32) * error(draws)
            for name, (given, error) in self.inputs.items()
        }
        return Loads(values, dict.fromkeys(values, False))

    def _drawn_settings(self, draws: Draws) -> list[Section]:
        drawn, wholes = {}, defaultdict(list)
        for it in self.numbers:
            if it.whole and it.spreads is not None:
                wholes[it.whole].append(it)
            else:
                drawn[it.path] = by_year(lambda value: draws.parameter(it.key, it.row, value), it.values)  # noqa: B023
        for shares in wholes.values():
            moved = draws.shares({it.key: (it.values, np.asarray(it.spreads)) for it in shares})
            drawn |= {it.path: moved[it.key] for it in shares}
        return [with_values(section, drawn, name) for name, section in self.sections.items()]


def sections_of(keys: tuple[str, ...]) -> list[str]:
    return list(dict.fromkeys(key.partition(".")[0] for key in keys))


def samplers(
    compute: Callable[..., Quantities],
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
    def numbers_of(column: int) -> list[_Number]:
        at = own_years[:, column], column
        return [
            _Number(v.path, v.key, v.whole, rows[v.key], values[at], None if spreads is None else spreads[at])
            for v, values, spreads in numbers
        ]

    def sampler_of(code: str) -> Sampler | None:
        if (column := columns.get(code)) is None:
            return None
        at = own_years[:, column], column
        return _Sampler(
            compute,
            sections,
            own_years[:, column],
            {name: (given.values[at], errors[name].at(*at, code)) for name, given in inputs.items()},
            numbers_of(like[column]),
            like[column],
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
