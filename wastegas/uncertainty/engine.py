"""Running draws over a tree of regions, a few regions at a time.

A total's interval comes from the sum of its parts' draws. Only the sums of the regions that are
still open are kept, so memory does not grow with the number of regions.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from wastegas.uncertainty.draws import Draws, Sample
from wastegas.uncertainty.percentiles import mean_and_percentiles
from wastegas.uncertainty.yearly import Yearly, applied

# By label, then by quantity.
Drawn = dict[str, dict[str, Yearly]]
# The same, as arrays by year and draw.
Summed = dict[str, dict[str, Sample]]
# The parts of totals are added up this many at a time. It is fixed, since the order of adding shows in the
# last digits, and large, since each chunk's sums are tens of megabytes.
_PARTS_AT_ONCE = 16


class RegionJob(Protocol):
    @property
    def code(self) -> str: ...

    @property
    def adds_to(self) -> str | None:
        """The total that it is a part of."""

    @property
    def has_parts(self) -> bool: ...

    def draw(self, draws: Draws, parts: Summed) -> Drawn:
        """The region's draws, given the sums of its parts'."""

    def samples(self, drawn: Drawn, draws: Draws) -> list[Yearly]:
        """What is to have a mean and percentiles."""


@dataclass
class Summary:
    figures: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    """By region: the mean and the percentiles of its samples' years, end to end."""
    asked: set[str] = field(default_factory=set)
    """The names of the shared draws."""


class Sums:
    """The draws of the totals that are still open."""

    def __init__(self) -> None:
        self.of: dict[str, Summed] = defaultdict(dict)

    def add(self, total: str, drawn: Drawn) -> None:
        for label, quantities in drawn.items():
            sums = self.of[total].setdefault(label, {})
            for name, yearly in quantities.items():
                if name not in sums:
                    sums[name] = np.zeros((len(yearly), len(yearly[0][0])), dtype=np.float32)
                for summed, (draws, factor) in zip(sums[name], yearly, strict=True):
                    if factor:
                        summed += applied(draws, factor)

    def take_over(self, other: "Sums") -> None:
        for total, summed in other.of.items():
            for label, quantities in summed.items():
                sums = self.of[total].setdefault(label, {})
                for name, draws in quantities.items():
                    sums[name] = np.add(sums[name], draws, out=sums[name]) if name in sums else draws

    def finish(self, job: RegionJob, draws: Draws) -> Drawn:
        """Draw a region whose parts are all done, and add it to its own total."""
        drawn = job.draw(draws, self.of.pop(job.code, {}))
        if job.adds_to:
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
    if samples := job.samples(drawn, own):
        summary.figures[job.code] = mean_and_percentiles([year for sample in samples for year in sample])
    summary.asked |= own.asked
    return drawn


@dataclass(frozen=True)
class Runner:
    """`in_order` starts chunks on threads, in processes or on a cluster, and gives their results in order."""

    in_order: Callable[[list[Chunk]], Iterable[tuple[Summary, Sums]]]
    chunk_regions: int
    """Of those that are neither a part nor a total."""

    def start(
        self, jobs: Sequence[RegionJob], draws: Draws, advance: Callable[[int], None] = lambda _: None
    ) -> Callable[[], tuple[Summary, Drawn]]:
        """`jobs` come with every part before its total. Gives a function that gathers their results, and
        the draws of the last total."""
        alone = [job for job in jobs if not job.has_parts and not job.adds_to]
        joined = [job for job in jobs if job.has_parts or job.adds_to]
        chunks = [
            its[i : i + size]
            for its, size in ((alone, self.chunk_regions), (joined, _PARTS_AT_ONCE))
            for i in range(0, len(its), size)
        ]
        results = self.in_order(
            [partial(run_chunk, [job for job in chunk if not job.has_parts], draws) for chunk in chunks]
        )

        def gather() -> tuple[Summary, Drawn]:
            summary, sums, last = Summary(), Sums(), Drawn()
            for chunk, (done, added) in zip(chunks, results, strict=True):
                summary.figures |= done.figures
                summary.asked |= done.asked
                sums.take_over(added)
                for job in chunk:
                    if job.has_parts:
                        last = _finish(job, draws, summary, sums)
                advance(len(chunk))
            return summary, last

        return gather
