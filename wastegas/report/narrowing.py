"""How much each table would narrow a region's interval, if it replaced the filled values that it covers.

The activity data alone are drawn again, with their errors as they are and as they would be. The variance that
goes is taken off the stored interval of each category, and that off the stored interval of the total.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from schemas.tables.results import LandfillStreams
from schemas.vocabulary.categories import GASES, INVENTORY
from wastegas.activity.filling import FilledBy
from wastegas.activity.parameters import ParameterGrid, Parameters
from wastegas.activity.series import Matrix
from wastegas.landfill.explaining import StoredDeposits
from wastegas.landfill.history import STREAM_SERIES
from wastegas.landfill.landfills import ch4_potential_t
from wastegas.landfill.settings import STREAMS
from wastegas.methods.annual import AnnualMethod
from wastegas.methods.annual_sampler import sections_of
from wastegas.methods.arithmetic import Loads
from wastegas.methods.declaration import methods_of
from wastegas.methods.errors import ActivityError
from wastegas.report.release import RegionalRelease, Release
from wastegas.report.yearbook_tables import OWN_RECORDS, indicators_of, table_of
from wastegas.uncertainty.draws import Z_95, Draws, Sample

_DRAWS = 4000
_MOST_PROVINCES = 16
Percentiles = tuple[float, float, float]


@dataclass(frozen=True)
class Gain:
    table: str
    years: dict[str, set[int]]
    """The filled years that it would replace, by series."""
    of_total: float
    """The share of the interval's width that would go."""
    of_categories: dict[str, float]


@dataclass(frozen=True)
class _Term:
    """One method's emission in one region, as it follows from the errors of its inputs."""

    category: str
    grid: ParameterGrid
    filled_by: dict[str, Matrix]
    """By series and year. A year that has no bearing on the emission counts as reported."""
    co2e_t: Callable[[dict[str, Sample]], Sample]

    def drawn(self, draws: Draws, replaced: dict[str, Matrix]) -> Sample:
        errors = {}
        for series, how in self.filled_by.items():
            how = np.where(replaced.get(series, False), FilledBy.REPORTED, how).astype(np.int8)
            error = ActivityError.of(series, how[:, None], self.grid).at(slice(None), 0, self.grid.codes[0])
            errors[series] = np.broadcast_to(error(draws), (len(how), draws.count))
        return np.asarray(self.co2e_t(errors), dtype=float).ravel()


def table_gains(release: Release) -> list[Gain]:
    """The tables that would narrow the interval of a region's latest total, best first."""
    if not isinstance(release, RegionalRelease) or not release.total:
        return []
    year = release.total.year
    stored = {
        method.partition(":")[2]: ends
        for (code, method), ends in release.co2e_percentiles(year).items()
        if code == release.code and method.startswith(INVENTORY) and ends[2] > ends[0]
    }
    if not (total := stored.pop("", None)):
        return []
    settings, draws = release.settings, Draws(_DRAWS, release.settings.uncertainty.seed)
    regions = settings.region_tree().holding({release.code, *release.inputs["region_code"]})
    parameters = Parameters(settings, regions)
    terms = [*_decay_terms(release, parameters, year), *_annual_terms(release, parameters, year)]
    now: dict[str, Sample] = defaultdict(partial(np.zeros, _DRAWS))
    moves: dict[str, dict[str, Sample]] = defaultdict(lambda: defaultdict(partial(np.zeros, _DRAWS)))
    years: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    blanks = _blanks(release)
    for term in (term for term in terms if term.category in stored):
        now[term.category] += (before := term.drawn(draws, {}))
        for table, replaced in _replaceable(term, blanks).items():
            moves[table][term.category] += term.drawn(draws, replaced) - before
            for series, at in replaced.items():
                years[table][series].update(term.grid.years[at].tolist())
    found = []
    for table, moved in moves.items():
        after = {name: _narrowed(stored[name], now[name], now[name] + move) for name, move in moved.items()}
        shares = {name: _narrowing(stored[name], *ends) for name, ends in after.items()}
        of_total = _narrowing(total, *_of_total(total, [(stored[name], after[name]) for name in after]))
        found.append(Gain(table, years[table], of_total, {c: it for c, it in shares.items() if it > 0}))
    return sorted((gain for gain in found if gain.of_total > 0), key=lambda gain: -gain.of_total)


def _narrowed(stored: Percentiles, before: Sample, after: Sample) -> tuple[float, float]:
    """Errors multiply, so their variances add on a log scale. Each side is taken by itself."""
    (low, median, high), (was, left) = stored, (np.log1p(it.var() / it.mean() ** 2) for it in (before, after))
    down, up = (
        np.sqrt(max(np.log(max(end / median, 1e-9)) ** 2 - Z_95**2 * (was - left), Z_95**2 * left))
        for end in (low, high)
    )
    # The errors have a mean of 1, so the median rises as they shrink.
    median *= np.exp((was - left) / 2)
    return float(median * np.exp(-down)), float(median * np.exp(up))


def _of_total(
    total: Percentiles, changed: list[tuple[Percentiles, tuple[float, float]]]
) -> tuple[float, float]:
    """The categories' distances from their medians add as squares (IPCC equation 3.2)."""
    low, median, high = total
    down = (median - low) ** 2 - sum((was[1] - was[0]) ** 2 - (was[1] - now[0]) ** 2 for was, now in changed)
    up = (high - median) ** 2 - sum((was[2] - was[1]) ** 2 - (now[1] - was[1]) ** 2 for was, now in changed)
    return median - max(down, 0) ** 0.5, median + max(up, 0) ** 0.5


def _narrowing(stored: Percentiles, low: float, high: float) -> float:
    return 1 - (high - low) / (stored[2] - stored[0])


def _blanks(release: RegionalRelease) -> set[tuple[str, int]]:
    """Indicators and years that most provinces have. The release has that table, so a gap is the table's."""
    return set(release.reported.filter(pl.col("provinces") >= _MOST_PROVINCES)["indicator", "year"].rows())


def _replaceable(term: _Term, blanks: set[tuple[str, int]]) -> dict[str, dict[str, Matrix]]:
    """For each table and series, which of the term's years it would turn from filled to reported."""
    region, years = term.grid.parameters.regions[term.grid.codes[0]], term.grid.years
    found: dict[str, dict[str, Matrix]] = defaultdict(dict)
    for series, how in term.filled_by.items():
        filled, table = how >= FilledBy.SHARED_FROM_TOTAL, table_of(series, region)
        places = {OWN_RECORDS: filled}
        if table:
            is_blank = np.array([all((name, y) in blanks for name in indicators_of(series)) for y in years])
            is_blank &= region.level == "province"
            printed = filled & (years >= table.first_year)
            places = {table.name: printed & ~is_blank, OWN_RECORDS: printed & is_blank}
        for name, at in places.items():
            if at.any():
                found[name][series] = at
    return found


def _decay_terms(release: RegionalRelease, parameters: Parameters, year: int) -> Iterator[_Term]:
    """Decay is linear: each year's deposit has its own part in the emission."""
    own = release.streams.filter(region_code=release.code, year=year)
    if own.is_empty():
        return
    deposits = StoredDeposits.of({LandfillStreams: release.streams}, release.settings, release.code, year)
    it, co2e_per_t = deposits.landfills, np.zeros(len(STREAMS))
    per_t = (ch4_potential_t(1, 1, it.shares, it.doc, it.docf) * deposits.released()).sum(axis=1)
    generated_t = it.waste_t * it.mcf * (per_t * it.ch4_share[-1])[:, None]
    for stream, formed_t, emitted_t in own["stream", "ch4_generated_t", "ch4_emitted_t"].rows():
        co2e_per_t[STREAMS.index(stream)] = release.settings.gwp_by_gas["CH4"] * emitted_t / (formed_t or 1)
    made = {row[:3]: row[3] for row in release.streams["region_code", "stream", "year", "waste_from"].rows()}
    for leaf, code in enumerate(deposits.leaves):
        parts_t = dict(zip(STREAM_SERIES, (generated_t[..., leaf] * co2e_per_t).T, strict=True))
        filled_by = {
            series: np.array([_how(made.get((code, stream, y), "reported")) for y in deposits.years])
            * (per_t[:, leaf] > 0)
            for stream, series in zip(STREAMS, STREAM_SERIES, strict=True)
        }
        grid = parameters.over(np.array(deposits.years), [code])
        yield _Term("5.A", grid, filled_by, partial(_weighted, parts_t))


def _weighted(parts_t: dict[str, Matrix], errors: dict[str, Sample]) -> Sample:
    return np.asarray(sum(parts_t[series] @ error for series, error in errors.items()))


def _annual_terms(release: RegionalRelease, parameters: Parameters, year: int) -> Iterator[_Term]:
    inputs: dict[tuple[str, str], dict[str, tuple[float, int]]] = defaultdict(dict)
    for code, _, name, series, value, how in release.inputs.filter(year=year).rows():
        inputs[name, code][series] = value, _how(how)

    def leaves(name: str, code: str) -> list[str]:
        """A region whose parts all have a result is their sum."""
        below = [leaves(name, part) for part in parameters.regions.parts(code)]
        return (
            [leaf for its in below for leaf in its]
            if below and all(below)
            else [code] * ((name, code) in inputs)
        )

    for method in methods_of(release.settings):
        if isinstance(method, AnnualMethod) and (category := method.category_under(release.settings)):
            for code in leaves(method.name, release.code):
                given, grid = inputs[method.name, code], parameters.over(np.array([year]), [code])
                values = {series: value for series, (value, _) in given.items()}
                filled_by = {series: np.array([how]) for series, (_, how) in given.items()}
                yield _Term(category, grid, filled_by, partial(_by_formula, method, grid, values))


def _by_formula(
    method: AnnualMethod, grid: ParameterGrid, values: dict[str, float], errors: dict[str, Sample]
) -> Sample:
    loads = dict.fromkeys((*method.needs, *method.reads), np.full(_DRAWS, np.nan))
    loads |= {series: values[series] * error[0] for series, error in errors.items()}
    sections = map(grid.section, sections_of((method.name, *method.borrows)))
    gases = method.compute(Loads(loads, dict.fromkeys(loads, False)), *sections)
    gwp = grid.parameters.settings.gwp_by_gas
    return np.asarray(sum(gases.get(GASES[gas], 0) * factor for gas, factor in gwp.items()))


def _how(word: str) -> int:
    return FilledBy[word.upper()]
