"""What is drawn for each region: its methods' results, their ratios, and the inventory's sums."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from schemas.vocabulary.categories import ENERGY, GASES, INVENTORY
from wastegas.activity.data import ActivityData
from wastegas.activity.frames import first_alike
from wastegas.activity.series import Matrix
from wastegas.methods.declaration import SCENARIO, Estimate, SamplerOf, Sampling
from wastegas.results.substitution import ratio_per_m3
from wastegas.uncertainty.draws import Draws
from wastegas.uncertainty.engine import Drawn, Summary, Summed
from wastegas.uncertainty.percentiles import PERCENTILES
from wastegas.uncertainty.yearly import Scaled, Yearly, sums_by_year


@dataclass(frozen=True, slots=True, eq=False)
class Series:
    label: str
    years: NDArray[np.int_]
    factors: dict[str, Matrix]
    """The results that are multiples of its draws, with each year's factor."""


@dataclass(frozen=True, slots=True, eq=False)
class _Result(Series):
    """A method's series, and how it follows from a drawn quantity."""

    drawn_as: str
    rows: NDArray[np.int_]
    divisor: tuple[str, Matrix] | None
    """For a ratio: the indicator below the line, and its spread by year."""

    def of(self, drawn: Drawn, draws: Draws, code: str) -> Yearly:
        yearly = list(map(drawn[self.label][self.drawn_as].__getitem__, self.rows.tolist()))
        if not self.divisor:
            return yearly
        (basis, spreads), rows = self.divisor, {id(row): row for row, _ in yearly}
        error = cache(lambda spread: draws.factor(basis, spread, code))
        ratio = cache(lambda row_id, spread: rows[row_id] / error(spread))
        return [(ratio(id(row), it), size) for (row, size), it in zip(yearly, spreads.tolist(), strict=True)]


@dataclass(frozen=True, slots=True, eq=False)
class _Sum(Series):
    """A category of the inventory, which adds up methods, or a total, which adds up categories."""

    terms: list[tuple[Series, Matrix]]
    """Each with its CO2 equivalent per drawn unit, by year."""

    def of(self, made: Mapping[Series, Yearly]) -> Yearly:
        terms: dict[int, list[Scaled]] = defaultdict(list)
        for it, factors in self.terms:
            for year, (row, size), factor in zip(it.years.tolist(), made[it], factors.tolist(), strict=True):
                terms[year].append((row, size * factor))
        return sums_by_year(terms[year] for year in self.years.tolist())


@dataclass(frozen=True, eq=False)
class _Inventory:
    categories: dict[str, str]
    """By method."""
    gwp_by_gas: Mapping[str, float]
    first_year: int

    def sums(self, *results: _Result) -> list[_Sum]:
        terms: dict[str, list[tuple[Series, Matrix]]] = defaultdict(list)
        for it, (gas, gwp) in product(results, self.gwp_by_gas.items()):
            if GASES[gas] in it.factors and it.years[-1] >= self.first_year:
                terms[self.categories[it.label]].append((it, it.factors[GASES[gas]] * gwp))
        categories = {name: self._sum(f"{INVENTORY}:{name}", "co2e_t", its) for name, its in terms.items()}
        whole = {name: (it, it.factors["co2e_t"]) for name, it in categories.items()}
        totals: dict[str, list[tuple[Series, Matrix]]] = {
            "co2e_t": list(whole.values()),
            "waste_sector_co2e_t": [term for name, term in whole.items() if name != ENERGY],
        }
        return [
            *categories.values(),
            *(self._sum(INVENTORY, name, its) for name, its in totals.items() if its),
        ]

    def _sum(self, label: str, quantity: str, terms: list[tuple[Series, Matrix]]) -> _Sum:
        years = np.unique(np.concatenate([it.years for it, _ in terms]))
        years = years[years >= self.first_year]
        return _Sum(label, years, {quantity: np.ones(len(years))}, terms)


@dataclass(frozen=True)
class RegionDraws:
    code: str
    adds_to: str | None
    has_parts: bool
    samplers: Mapping[str, SamplerOf]
    """By label."""
    results: list[_Result]
    sums: list[_Sum]

    def draw(self, draws: Draws, parts: Summed) -> Drawn:
        made = {label: sampler_of(self.code) for label, sampler_of in self.samplers.items()}
        return {label: sampler(draws, parts.get(label, {})) for label, sampler in made.items() if sampler}

    def __getstate__(self) -> dict[str, Any]:
        """Another machine is sent this region's samplers, and not the data of all regions."""
        made = {label: {self.code: sampler_of(self.code)}.get for label, sampler_of in self.samplers.items()}
        return vars(self) | {"samplers": made}

    def without_scenarios(self) -> "RegionDraws":
        samplers = {label: it for label, it in self.samplers.items() if not label.startswith(SCENARIO)}
        return replace(self, samplers=samplers, results=[it for it in self.results if it.label in samplers])

    def series(self) -> list[Series]:
        return [*self.results, *self.sums]

    def by_series(self, drawn: Drawn, draws: Draws) -> dict[Series, Yearly]:
        made: dict[Series, Yearly] = {it: it.of(drawn, draws, self.code) for it in self.results}
        for it in self.sums:
            made[it] = it.of(made)
        return made

    def samples(self, drawn: Drawn, draws: Draws) -> list[Yearly]:
        return list(self.by_series(drawn, draws).values())


def region_draws(estimates: list[Estimate], data: ActivityData) -> list[RegionDraws]:
    """Every part comes before its total, so the nation is last."""
    settings, samplings = data.settings, [it for estimate in estimates for it in estimate.samplings]
    categories = {it.method.name: name for it in estimates if (name := it.method.category_under(settings))}
    inventory = _Inventory(categories, settings.gwp_by_gas, settings.inventory_first_year)
    regions, results = data.reported.regions, defaultdict(list)
    for it in samplings:
        for drawn_as, factors, divisor in _plans(it, data):
            known = ~np.isnan(next(iter(factors.values())))
            # A factor is a quotient, whose last bits differ from region to region.
            rounded = (factor.astype(np.float32) for factor in factors.values())
            like = first_alike([known, *rounded, *(divisor[1:] if divisor else ())], known.shape[1])
            made: dict[int, _Result] = {}
            for column in np.flatnonzero(known.any(axis=0)).tolist():
                if like[column] not in made:
                    rows = np.flatnonzero(known[:, column])
                    own = {name: factor[rows, column] for name, factor in factors.items()}
                    below = divisor and (divisor[0], divisor[1][rows, column])
                    made[like[column]] = _Result(it.label, it.years[rows], own, drawn_as, rows, below)
                results[column].append(made[like[column]])
    samplers, sums = {it.label: it.sampler_of for it in samplings}, cache(inventory.sums)
    return [
        RegionDraws(
            region.code,
            next(regions.wholes(region.code), None),
            bool(regions.parts(region.code)),
            samplers,
            results[column],
            sums(*(it for it in results[column] if it.label in categories)),
        )
        for column, region in reversed(list(enumerate(regions)))
    ]


def interval_rows(regions: list[RegionDraws], summary: Summary) -> pl.DataFrame:
    """The mean and percentiles by region_code, method, quantity and year."""
    names, years, values = [], [], []
    for region in regions:
        start = 0
        for it in region.series():
            figures = summary.figures[region.code][:, start : (start := start + len(it.years))]
            for quantity, factor in it.factors.items():
                names.append((region.code, it.label, quantity))
                years.append(it.years)
                values.append(figures * factor)
    keys = pl.DataFrame(names, ["region_code", "method", "quantity"], orient="row")
    columns = dict(zip(("mean", *PERCENTILES), np.concatenate(values, axis=1), strict=True))
    repeated = keys[np.repeat(np.arange(len(years)), list(map(len, years)))]
    return repeated.hstack(pl.DataFrame({"year": np.concatenate(years)} | columns))


def _plans(
    sampling: Sampling, data: ActivityData
) -> Iterator[tuple[str, dict[str, Matrix], tuple[str, Matrix] | None]]:
    """Each drawn quantity with the factors of its multiples by year and region, and then the ratios."""
    factors: dict[str, dict[str, Matrix]] = {}
    for name in (name for name in sampling.source.with_intervals if name in sampling.estimates):
        drawn_as, usual = sampling.multiples.get(name, (name, 1.0))
        estimate, base = sampling.estimates[name], sampling.estimates[drawn_as]
        factors.setdefault(drawn_as, {})[name] = np.divide(
            estimate, base, out=base * 0 + usual, where=base > 0
        )
    yield from ((drawn_as, its, None) for drawn_as, its in factors.items())
    grid = data.parameters.over(sampling.years, data.reported.codes)
    for drawn_as, its in factors.items():
        if (volume := sampling.source.gas_m3) in its:
            for basis, per_m3 in ratio_per_m3(data, grid).items():
                yield (
                    drawn_as,
                    {f"ratio_{basis}": its[volume] * per_m3},
                    (basis, grid["uncertainty.gas_consumption"]),
                )
