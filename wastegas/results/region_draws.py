"""What is drawn for each region: its methods' results, their ratios, and the inventory's sums."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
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
from wastegas.methods.errors import by_year
from wastegas.results.substitution import ratio_per_m3
from wastegas.uncertainty.draws import Draws, Sample
from wastegas.uncertainty.engine import Drawn, Summary
from wastegas.uncertainty.percentiles import PERCENTILES


@dataclass(frozen=True, slots=True)
class Series:
    label: str
    years: NDArray[np.int_]
    factors: dict[str, Matrix]
    """The results that are multiples of its draws, with each year's factor."""


@dataclass(frozen=True, slots=True)
class _Result(Series):
    """A method's series, and how it follows from a drawn quantity."""

    drawn_as: str
    rows: NDArray[np.int_]
    divisor: tuple[str, Matrix] | None
    """For a ratio: the indicator below the line, and its spread by year."""

    def of(self, drawn: Drawn, draws: Draws, code: str) -> Sample:
        sample = drawn[self.label][self.drawn_as][_span(self.rows)]
        if not self.divisor:
            return sample
        basis, spreads = self.divisor
        return sample / by_year(lambda spread: draws.factor(basis, spread, code), spreads)


@dataclass(frozen=True, slots=True)
class _Sum(Series):
    """A category or a total of the inventory: the sum of its methods' draws."""

    terms: list[tuple[_Result, Matrix]]
    """Each with its CO2 equivalent per drawn unit, by year."""

    def of(self, drawn: Drawn, draws: Draws, _code: str) -> Sample:
        summed = np.zeros((len(self.years), draws.count), dtype=np.float32)
        for result, factor in self.terms:
            sample, shown = drawn[result.label][result.drawn_as], result.years >= self.years[0]
            into = _span(np.searchsorted(self.years, result.years[shown]))
            summed[into] += sample[_span(result.rows[shown])] * factor[shown, None].astype(np.float32)
        return summed


@dataclass(frozen=True)
class _Inventory:
    categories: dict[str, str]
    """By method."""
    gwp_by_gas: Mapping[str, float]
    first_year: int

    def sums(self, results: list[_Result]) -> Iterator[_Sum]:
        groups = defaultdict(list)
        for it, (gas, gwp) in product(results, self.gwp_by_gas.items()):
            if (category := self.categories.get(it.label)) and GASES[gas] in it.factors:
                keys = [(INVENTORY, "co2e_t"), *[(INVENTORY, "waste_sector_co2e_t")] * (category != ENERGY)]
                for key in (*keys, (f"{INVENTORY}:{category}", "co2e_t")):
                    groups[key].append((it, it.factors[GASES[gas]] * gwp))
        for (label, quantity), terms in groups.items():
            if years := sorted({y for it, _ in terms for y in it.years.tolist() if y >= self.first_year}):
                yield _Sum(label, np.array(years), {quantity: np.ones(len(years))}, terms)


def _span(rows: NDArray[np.int_]) -> slice | NDArray[np.int_]:
    """A slice where the rows follow one another, as that saves copying them."""
    return slice(rows[0], rows[-1] + 1) if len(rows) and rows[-1] - rows[0] == len(rows) - 1 else rows


@dataclass(frozen=True)
class RegionDraws:
    code: str
    adds_to: str | None
    has_parts: bool
    samplers: Mapping[str, SamplerOf]
    """By label."""
    results: list[_Result]
    inventory: _Inventory

    def draw(self, draws: Draws, parts: Drawn) -> Drawn:
        made = {label: sampler_of(self.code) for label, sampler_of in self.samplers.items()}
        return {label: sampler(draws, parts.get(label, {})) for label, sampler in made.items() if sampler}

    def __getstate__(self) -> dict[str, Any]:
        """Another machine is sent this region's samplers, and not the data of all regions."""
        made = {label: {self.code: sampler_of(self.code)}.get for label, sampler_of in self.samplers.items()}
        return vars(self) | {"samplers": made}

    def without_scenarios(self) -> "RegionDraws":
        samplers = {label: it for label, it in self.samplers.items() if not label.startswith(SCENARIO)}
        return replace(self, samplers=samplers, results=[it for it in self.results if it.label in samplers])

    def series(self) -> list[_Result | _Sum]:
        return [*self.results, *self.inventory.sums(self.results)]

    def samples(self, drawn: Drawn, draws: Draws) -> list[Sample]:
        return [it.of(drawn, draws, self.code) for it in self.series()]


def region_draws(estimates: list[Estimate], data: ActivityData) -> list[RegionDraws]:
    """Every part comes before its total, so the nation is last."""
    settings, samplings = data.settings, [it for estimate in estimates for it in estimate.samplings]
    categories = {it.method.name: name for it in estimates if (name := it.method.category_under(settings))}
    inventory = _Inventory(categories, settings.gwp_by_gas, settings.inventory_first_year)
    regions, results = data.reported.regions, defaultdict(list)
    for it in samplings:
        for drawn_as, factors, divisor in _plans(it, data):
            known = ~np.isnan(next(iter(factors.values())))
            like = first_alike([known, *factors.values(), *(divisor[1:] if divisor else ())], known.shape[1])
            made: dict[int, _Result] = {}
            for column in np.flatnonzero(known.any(axis=0)).tolist():
                if like[column] not in made:
                    rows = np.flatnonzero(known[:, column])
                    own = {name: factor[rows, column] for name, factor in factors.items()}
                    below = divisor and (divisor[0], divisor[1][rows, column])
                    made[like[column]] = _Result(it.label, it.years[rows], own, drawn_as, rows, below)
                results[column].append(made[like[column]])
    samplers = {it.label: it.sampler_of for it in samplings}
    jobs = [
        RegionDraws(
            region.code,
            next(regions.wholes(region.code), None),
            bool(regions.parts(region.code)),
            samplers,
            results[column],
            inventory,
        )
        for column, region in reversed(list(enumerate(regions)))
    ]
    # Those that stand alone go first. The others then share few chunks, each of which returns large sums.
    return sorted(jobs, key=lambda job: job.has_parts or job.adds_to is not None)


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
