"""Timing a command, and showing it beside a yardstick."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

HEADER = "| Work | Measured | Yardstick | Ratio | Limit | Holds |\n| --- | --- | --- | --- | --- | --- |"


@dataclass(frozen=True)
class Measure:
    seconds: float
    peak_mb: float = 0


def run(*command: object, source: Path, self_timed: bool = False) -> Measure:
    """Python with these arguments, on the code in `source`. A `self_timed` one prints its seconds last."""
    environment = os.environ | {"PYTHONPATH": str(source)}
    start, ended, shared_mb = time.perf_counter(), threading.Event(), [0.0]
    arguments = [sys.executable, *map(str, command)]
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment, cwd=source
    ) as process:
        threading.Thread(target=_watch, args=(psutil.Process(process.pid), ended, shared_mb)).start()
        printed = process.stdout.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    ended.set()
    if status:
        raise SystemExit(f"Failed: {command}\n{printed}")
    alone_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Measure(float(printed.split()[-1]) if self_timed else seconds, max(alone_mb, *shared_mb))


def _watch(process: psutil.Process, ended: threading.Event, sizes_mb: list[float]) -> None:
    """The memory of a process with its workers, in which a page that they share counts once."""
    while not ended.wait(2):
        with suppress(psutil.Error, AttributeError):
            if workers := process.children():
                sizes_mb.append(sum(it.memory_full_info().pss for it in (process, *workers)) / 2**20)


def in_turn(*works: Callable[[], Measure], turns: int) -> list[Measure]:
    """The best time and the greatest memory of each. They take turns, so that all meet the same noise."""
    rounds = [[work() for work in works] for _ in range(turns)]
    return [
        Measure(min(it.seconds for it in its), max(it.peak_mb for it in its))
        for its in zip(*rounds, strict=True)
    ]


def show(work: str, ours: Measure, yardstick: str, theirs: Measure, most: float, most_mb: int = 0) -> bool:
    """Print a row of the table, and say whether it holds."""
    ratio = ours.seconds / theirs.seconds
    holds = ratio <= most and (not most_mb or ours.peak_mb < most_mb)

    def measure(it: Measure) -> str:
        memory = f", {it.peak_mb:,.0f} MB" if most_mb and it.peak_mb else ""
        return f"{float(f'{it.seconds:.3g}'):,g} s{memory}"

    found, limit = (f"1/{1 / value:,.0f}" if value < 0.01 else f"{value:.2g}" for value in (ratio, most))
    limit += f", {most_mb:,} MB" if most_mb else ""
    cells = [
        work,
        measure(ours),
        f"{yardstick}: {measure(theirs)}",
        found,
        limit,
        "yes" if holds else "**no**",
    ]
    print(f"| {' | '.join(cells)} |", flush=True)
    return holds
