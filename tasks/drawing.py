"""The steps of the Monte Carlo. It runs while the other results are made, checked and stored."""

from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack

from schemas.tables.findings import Output
from schemas.words import say
from tasks.progress import progress_bar
from tasks.workers import runner
from wastegas.activity.data import ActivityData
from wastegas.methods.declaration import Estimate
from wastegas.results.intervals import MonteCarlo

_PROGRESS_EVERY_S = 0.1


class Drawing:
    """Draws under way. Closing `running` stops them."""

    def __init__(self, monte_carlo: MonteCarlo, running: ExitStack) -> None:
        jobs, draws = monte_carlo.jobs, monte_carlo.draws
        self.regions, self.regions_done = len(jobs), 0
        # The threads are waited for last, since one ends only when the workers do.
        beside = running.enter_context(ThreadPoolExecutor(2))
        workers = running.enter_context(runner(monte_carlo.data.settings.run, draws.count * len(jobs)))
        gather, probed = workers.start(jobs, draws, self._advance), beside.submit(monte_carlo.probed)
        self.ranges = beside.submit(lambda: monte_carlo.tables(*gather(), probed.result()))

    def _advance(self, regions: int) -> None:
        self.regions_done += regions


def start_draws(
    estimates: list[Estimate], futures: list[Estimate], data: ActivityData, running: ExitStack
) -> Drawing | None:
    if not data.settings.uncertainty.draws or not data.reported.codes:
        return None
    return Drawing(MonteCarlo([*estimates, *futures], data), running)


def draw_intervals(drawing: Drawing | None) -> Output:
    if drawing is None:
        return Output()
    with progress_bar(say("steps.drawing")) as progress:
        waiting = True
        while waiting:
            waiting = not wait([drawing.ranges], _PROGRESS_EVERY_S).done
            progress(drawing.regions_done, drawing.regions)
    return drawing.ranges.result()
