"""What is drawn for each region: its methods' results, their ratios, and the inventory's sums."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from schemas.settings import Settings
from schemas.vocabulary.categories import ENERGY, GASES, INVENTORY
from wastegas.activity.data import ActivityData
from wastegas.activity.series import Matrix
from wastegas.methods.declaration import SCENARIO, Estimate, Sampler, Sampling
from wastegas.methods.errors import by_year
from wastegas.results.substitution import ratio_per_m3
from wastegas.uncertainty.draws import Draws
from wastegas.uncertainty.engine import Drawn, Series


@dataclass(frozen=True)
class _Result:
    """One series of a region, and how it follows from a drawn quantity."""

    label: str
    drawn_as: str
    kept: NDArray[np.bool_]
    years: NDArray[np.int_]
    factors: dict[str, Matrix]
    divisor: tuple[str, Matrix] | None = None
    """For a ratio: the indicator below the line, and its spread by year."""


@dataclass(frozen=True)
class _Sum:
    """A category or a total of the inventory in one region: the sum of its methods' draws."""

    label: str
    quantity: str
    years: NDArray[np.int_]
    terms: list[tuple[_Result, Matrix]]
    """Each with its CO2 equivalent per drawn unit, by year."""

    def of(self, drawn: Drawn, count: int) -> Series:
        summed = np.zeros((len(self.years), count), dtype=np.float32)
        for result, factor in self.terms:
            sample, rows = drawn[result.label][result.drawn_as], np.flatnonzero(result.kept)
            shown = result.years >= self.years[0]
            into = _span(np.searchsorted(self.years, result.years[shown]))
            summed[into] += sample[_span(rows[shown])] * factor[shown, None].astype(np.float32)
        return Series(self.label, {self.quantity: np.ones(len(self.years))}, self.years, summed)


def _span(rows: NDArray[np.int_]) -> slice | NDArray[np.int_]:
    """A slice where the rows follow one another, as that saves copying them."""
    return slice(rows[0], rows[-1] + 1) if len(rows) and rows[-1] - rows[0] == len(rows) - 1 else rows


@dataclass(frozen=True)
class RegionDraws:
    code: str
    adds_to: str | None
    has_parts: bool
    samplers: dict[str, Sampler]
    results: list[_Result]
    sums: list[_Sum]

    def draw(self, draws: Draws, parts: Drawn) -> Drawn:
        return {label: sampler(draws, parts.get(label, {})) for label, sampler in self.samplers.items()}

    def without_scenarios(self) -> "RegionDraws":
        samplers = {label: it for label, it in self.samplers.items() if not label.startswith(SCENARIO)}
        return replace(
            self, samplers=samplers, results=[it for it in self.results if it.label in samplers], sums=[]
        )

    def series(self, drawn: Drawn, draws: Draws) -> Iterator[Series]:
        for it in self.results:
            sample = drawn[it.label][it.drawn_as]
            sample = sample[_span(np.flatnonzero(it.kept))]
            if it.divisor:
                basis, spreads = it.divisor
                sample = sample / by_year(lambda spread: draws.factor(basis, spread, self.code), spreads)  # noqa: B023
            yield Series(it.label, it.factors, it.years, sample)
        yield from (it.of(drawn, draws.count) for it in self.sums)


def region_draws(estimates: list[Estimate], data: ActivityData) -> list[RegionDraws]:
    """Every part comes before its total, so the nation is last."""
    samplings = [it for estimate in estimates for it in estimate.samplings]
    categories = {
        it.method.name: category for it in estimates if (category := it.method.category_under(data.settings))
    }
    regions, results = data.reported.regions, [(it, *plan) for it in samplings for plan in _plans(it, data)]
    jobs: list[RegionDraws] = []
    for column, region in reversed(list(enumerate(regions))):
        its = [
            _Result(
                it.label,
                drawn_as,
                kept,
                it.years[kept],
                {name: factor[kept, column] for name, factor in factors.items()},
                divisor and (divisor[0], divisor[1][kept, column]),
            )
            for it, drawn_as, factors, divisor in results
            if (kept := ~np.isnan(next(iter(factors.values()))[:, column])).any()
        ]
        samplers = {it.label: it.samplers[region.code] for it in samplings if region.code in it.samplers}
        total = next(regions.wholes(region.code), None)
        jobs.append(
            RegionDraws(
                region.code,
                total,
                bool(regions.parts(region.code)),
                samplers,
                its,
                _sums(its, categories, data.settings),
            )
        )
    return jobs


def _sums(results: list[_Result], categories: dict[str, str], settings: Settings) -> list[_Sum]:
    groups = defaultdict(list)
    for it in results:
        for gas, gwp in settings.gwp_by_gas.items():
            if (category := categories.get(it.label)) and GASES[gas] in it.factors:
                keys = [(INVENTORY, "co2e_t"), *[(INVENTORY, "waste_sector_co2e_t")] * (category != ENERGY)]
                for key in (*keys, (f"{INVENTORY}:{category}", "co2e_t")):
                    groups[key].append((it, it.factors[GASES[gas]] * gwp))
    years = {key: np.unique(np.concatenate([it.years for it, _ in terms])) for key, terms in groups.items()}
    years = {key: its[its >= settings.inventory_first_year] for key, its in years.items()}
    return [_Sum(*key, years[key], terms) for key, terms in groups.items() if years[key].size]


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
