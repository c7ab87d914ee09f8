"""Running draws over a tree of regions, a few regions at a time.

A total's interval comes from the sum of its parts' draws. Only the sums of the regions that are
still open are kept, so memory does not grow with the number of regions.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from itertools import islice
from typing import Protocol

import numpy as np
import polars as pl
from numpy.typing import NDArray

from wastegas.uncertainty.draws import Draws, Sample
from wastegas.uncertainty.percentiles import PERCENTILES, mean_and_percentiles

# By label, then by quantity: draws by year.
Drawn = dict[str, dict[str, Sample]]


@dataclass(frozen=True)
class Series:
    """Draws by year. `quantities` names the results that are multiples of them, with each year's factor."""

    label: str
    quantities: Mapping[str, NDArray[np.float64]]
    years: NDArray[np.int_]
    draws: Sample


class RegionJob(Protocol):
    @property
    def code(self) -> str: ...

    @property
    def adds_to(self) -> str | None:
        """The total that it is a part of."""

    @property
    def has_parts(self) -> bool: ...

    def draw(self, draws: Draws, parts: Drawn) -> Drawn:
        """The region's draws, given the sums of its parts'."""

    def series(self, drawn: Drawn, draws: Draws) -> Iterator[Series]: ...


@dataclass
class Summary:
    """The mean and percentiles of each region, label and quantity, and what was drawn for them."""

    rows: list[tuple[str, str, str, NDArray[np.int_], NDArray[np.float64]]] = field(default_factory=list)
    asked: set[tuple[str, str]] = field(default_factory=set)

    def add(self, code: str, results: Iterable[Series]) -> None:
        before = None
        for series in results:
            if before is None or not _same(series.draws, before):
                before, figures = series.draws, mean_and_percentiles(series.draws)
            self.rows += [
                (code, series.label, name, series.years, figures * by)
                for name, by in series.quantities.items()
            ]

    def frame(self) -> pl.DataFrame:
        *names, years, figures = zip(*self.rows, strict=True)
        row = np.repeat(np.arange(len(years)), [len(span) for span in years])
        keys = {
            key: pl.Series(its).gather(row)
            for key, its in zip(("region_code", "label", "quantity"), names, strict=True)
        }
        values = dict(zip(("mean", *PERCENTILES), np.concatenate(figures, axis=1), strict=True))
        return pl.DataFrame(keys | {"year": np.concatenate(years)} | values)


def _same(one: Sample, other: Sample) -> bool:
    return np.array_equal(one[:, :8], other[:, :8]) and np.array_equal(one, other)


class Sums:
    """The draws of the totals that are still open."""

    def __init__(self) -> None:
        self.of: dict[str, Drawn] = defaultdict(dict)

    def add(self, total: str | None, drawn: Drawn) -> None:
        # Float32 draws have 29 bits to spare in a float64 sum, so the order of adding does not show.
        for label, quantities in drawn.items() if total else ():
            sums = self.of[str(total)].setdefault(label, {})
            for name, draws in quantities.items():
                if name in sums:
                    sums[name] += draws
                else:
                    sums[name] = draws.astype(np.float64)

    def finish(self, job: RegionJob, draws: Draws) -> Drawn:
        """Draw a region whose parts are all done, and add it to its own total."""
        sums = self.of.pop(job.code, {})
        drawn = job.draw(
            draws, {label: {n: d.astype(np.float32) for n, d in its.items()} for label, its in sums.items()}
        )
        self.add(job.adds_to, drawn)
        return drawn


def run_chunk(jobs: list[RegionJob], draws: Draws) -> tuple[Summary, Sums]:
    summary, sums = Summary(), Sums()
    for job in jobs:
        summary.add(job.code, job.series(sums.finish(job, draws), draws))
    summary.asked = draws.asked.copy()
    return summary, sums


@dataclass(frozen=True)
class Runner:
    """Where chunks run: `submit` is that of a thread pool or of a Dask client."""

    submit: Callable[..., "Future[tuple[Summary, Sums]]"]
    workers: int
    chunk_regions: int

    def run(
        self, jobs: Sequence[RegionJob], draws: Draws, advance: Callable[[int], None] = lambda _: None
    ) -> tuple[Summary, list[Series]]:
        """`jobs` come with every part before its total. Gives the series of the last total too."""
        summary, sums, last = Summary(), Sums(), list[Series]()
        chunks = (jobs[i : i + self.chunk_regions] for i in range(0, len(jobs), self.chunk_regions))
        started = (
            (chunk, self.submit(run_chunk, [j for j in chunk if not j.has_parts], draws)) for chunk in chunks
        )
        running = deque(islice(started, self.workers + 1))
        while running:
            chunk, future = running.popleft()
            done, partial = future.result()
            running.extend(islice(started, 1))
            summary.rows += done.rows
            summary.asked |= done.asked
            for code, drawn in partial.of.items():
                sums.add(code, drawn)
            for job in chunk:
                if job.has_parts:
                    summary.add(job.code, last := list(job.series(sums.finish(job, draws), draws)))
            advance(len(chunk))
        summary.asked |= draws.asked
        return summary, last
