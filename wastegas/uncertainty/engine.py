"""Running draws over a tree of regions, a few regions at a time.

A total's interval comes from the sum of its parts' draws. Only the sums of the regions that are
still open are kept, so memory does not grow with the number of regions.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, Protocol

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

    regions: dict[str, "_Figures"] = field(default_factory=dict)
    asked: set[tuple[str, str]] = field(default_factory=set)

    def add(self, code: str, results: Iterable[Series]) -> None:
        if not (results := list(results)):
            return
        figures, start, rows = mean_and_percentiles([it.draws for it in results]), 0, []
        for it in results:
            own = figures[:, start : (start := start + len(it.years))]
            rows += [((it.label, name), it.years, own * by) for name, by in it.quantities.items()]
        names, years, values = zip(*rows, strict=True)
        self.regions[code] = _Figures(
            names,
            list(map(len, years)),
            np.concatenate(years, dtype=np.int16),
            np.concatenate(values, axis=1),
        )

    def frame(self, codes: Iterable[str]) -> pl.DataFrame:
        chosen = {code: self.regions[code] for code in codes}
        names = [(code, *name) for code, it in chosen.items() for name in it.names]
        row = np.repeat(np.arange(len(names)), [count for it in chosen.values() for count in it.year_counts])
        years = np.concatenate([it.years for it in chosen.values()], dtype=np.int64)
        values = np.concatenate([it.values for it in chosen.values()], axis=1)
        keys = pl.DataFrame(names, ["region_code", "label", "quantity"], orient="row")[row]
        return keys.hstack(
            pl.DataFrame({"year": years} | dict(zip(("mean", *PERCENTILES), values, strict=True)))
        )


class _Figures(NamedTuple):
    """Of one region: the series end to end, each with its label and quantity."""

    names: tuple[tuple[str, str], ...]
    year_counts: list[int]
    years: NDArray[np.int16]
    values: NDArray[np.float64]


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


Chunk = Callable[[], tuple[Summary, Sums]]


def run_chunk(jobs: list[RegionJob], draws: Draws) -> tuple[Summary, Sums]:
    summary, sums = Summary(), Sums()
    for job in jobs:
        _finish(job, draws, summary, sums)
    return summary, sums


def _finish(job: RegionJob, draws: Draws, summary: Summary, sums: Sums) -> Drawn:
    own = draws.for_a_region()
    drawn = sums.finish(job, own)
    summary.add(job.code, job.series(drawn, own))
    summary.asked |= own.asked
    return drawn


@dataclass(frozen=True)
class Runner:
    """`in_order` runs chunks on threads, in processes or on a cluster, and gives their results in order."""

    in_order: Callable[[list[Chunk]], Iterable[tuple[Summary, Sums]]]
    chunk_regions: int

    def run(
        self, jobs: Sequence[RegionJob], draws: Draws, advance: Callable[[int], None] = lambda _: None
    ) -> tuple[Summary, Drawn]:
        """`jobs` come with every part before its total. Gives the draws of the last total too."""
        summary, sums, last = Summary(), Sums(), Drawn()
        chunks = [jobs[i : i + self.chunk_regions] for i in range(0, len(jobs), self.chunk_regions)]
        works: list[Chunk] = [
            partial(run_chunk, [j for j in chunk if not j.has_parts], draws) for chunk in chunks
        ]
        for chunk, (done, added) in zip(chunks, self.in_order(works), strict=True):
            summary.regions |= done.regions
            summary.asked |= done.asked
            for code, drawn in added.of.items():
                sums.add(code, drawn)
            for job in chunk:
                if job.has_parts:
                    last = _finish(job, draws, summary, sums)
            advance(len(chunk))
        return summary, last
