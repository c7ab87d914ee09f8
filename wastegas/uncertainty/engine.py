"""Running a method's draws over the tree of regions, a few regions at a time.

A total's interval comes from the sum of its parts' draws. Only the sums of the regions that are
still open are kept, so memory does not grow with the number of regions.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Protocol

import numpy as np
import polars as pl
from numpy.typing import NDArray

from schemas.vocabulary.regions import NATION
from wastegas.uncertainty.draws import Sample

_PERCENTILES = {"p2_5": 0.025, "p50": 0.5, "p97_5": 0.975}


@dataclass(frozen=True)
class Series:
    """Draws by year. `quantities` names the result columns that are fixed multiples of them."""

    quantities: dict[str, float]
    years: NDArray[np.int_]
    draws: Sample


@dataclass(frozen=True)
class Unit:
    """One region's work. `inputs` are the model's own business."""

    code: str
    inputs: Any
    adds_to: tuple[str, ...] = ()
    """The totals that it is a part of."""
    is_total: bool = False


class Model(Protocol):
    def contribution(self, unit: Unit) -> Sample | None:
        """The draws that this region adds to itself and to its totals."""

    def results(self, unit: Unit, summed: Sample) -> Iterator[Series]:
        """The region's results from its summed contributions. The first is the headline."""


@dataclass
class Summary:
    """Percentiles so far, and the draws of the nation's latest headline figure."""

    rows: list[tuple[str, str, NDArray[np.int_], NDArray[np.float64]]] = field(default_factory=list)
    headline: Series | None = None

    def add(self, code: str, results: Iterable[Series]) -> None:
        for series in results:
            if not series.years.size:
                continue
            if code == NATION and self.headline is None:
                self.headline = Series(series.quantities, series.years[-1:], series.draws[-1].copy())
            figures = _mean_and_percentiles(series.draws)
            self.rows += [
                (code, name, series.years, figures * scale) for name, scale in series.quantities.items()
            ]

    def frame(self) -> pl.DataFrame:
        codes, quantities, years, figures = zip(*self.rows, strict=True)
        row = np.repeat(np.arange(len(codes)), [len(span) for span in years])
        keys = {"region_code": pl.Series(codes).gather(row), "quantity": pl.Series(quantities).gather(row)}
        values = dict(zip(("mean", *_PERCENTILES), np.concatenate(figures, axis=1), strict=True))
        return pl.DataFrame(keys | {"year": np.concatenate(years)} | values)


def _mean_and_percentiles(draws: Sample) -> NDArray[np.float64]:
    """By statistic and year. A percentile is the draw of the nearest rank."""
    means = draws.mean(axis=1).astype(float)
    # Selecting percentiles is the dear part. A multiple of the year before can scale its ones.
    growth = (means[1:] / np.where(means[:-1] > 0, means[:-1], 1)).astype(np.float32)[:, None]
    repeats = np.concatenate([[False], _equal(draws[1:, :8], draws[:-1, :8] * growth)])
    suspects = np.flatnonzero(repeats)
    repeats[suspects] = _equal(draws[suspects], draws[suspects - 1] * growth[suspects - 1]) & (
        means[suspects - 1] > 0
    )
    distinct = draws[~repeats]
    # One rank at a time, because only then does NumPy select with SIMD.
    low, middle, high = (round(share * (draws.shape[1] - 1)) for share in _PERCENTILES.values())
    distinct.partition(middle)
    distinct[:, :middle].partition(low)
    distinct[:, middle + 1 :].partition(high - middle - 1)
    source = np.cumsum(~repeats) - 1
    scale = np.divide(means, means[~repeats][source], out=np.ones_like(means), where=repeats & (means > 0))
    return np.vstack([means, distinct[:, [low, middle, high]][source].T * scale * (means > 0)])


def _equal(one: Sample, other: Sample) -> NDArray[np.bool_]:
    """For each row, whether the two are the same but for float32's rounding."""
    return np.asarray((np.abs(one - other) <= 1e-6 * one).all(axis=1))


Sums = dict[str, NDArray[np.float64]]
Submit = Callable[..., "Future[tuple[Summary, Sums]]"]


def _add(sums: Sums, code: str, draws: NDArray[Any]) -> None:
    # Float32 draws have 29 bits to spare in a float64 sum, so the order of adding does not show.
    if code in sums:
        sums[code] += draws
    else:
        sums[code] = draws.astype(np.float64)


def run_chunk(model: Model, units: list[Unit]) -> tuple[Summary, Sums]:
    summary, sums = Summary(), Sums()
    for unit in units:
        if (draws := model.contribution(unit)) is None:
            continue
        for total in (*unit.adds_to, unit.code) if unit.is_total else unit.adds_to:
            _add(sums, total, draws)
        if not unit.is_total:
            summary.add(unit.code, model.results(unit, draws))
    return summary, sums


@dataclass(frozen=True)
class Runner:
    """Where chunks run: `submit` is that of a thread pool or of a Dask client."""

    submit: Submit
    workers: int
    chunk_regions: int

    def run(
        self, model: Model, units: list[Unit], advance: Callable[[int], None] = lambda _: None
    ) -> Summary:
        """`units` come with every part before its total."""
        summary, sums = Summary(), Sums()
        chunks = (units[i : i + self.chunk_regions] for i in range(0, len(units), self.chunk_regions))
        started = ((chunk, self.submit(run_chunk, model, chunk)) for chunk in chunks)
        running = deque(islice(started, self.workers + 1))
        while running:
            chunk, future = running.popleft()
            done, partial_sums = future.result()
            running.extend(islice(started, 1))
            summary.rows += done.rows
            summary.headline = summary.headline or done.headline
            for code, draws in partial_sums.items():
                _add(sums, code, draws)
            for unit in chunk:
                if unit.is_total and unit.code in sums:
                    summary.add(unit.code, model.results(unit, sums.pop(unit.code).astype(np.float32)))
            advance(len(chunk))
        return summary
