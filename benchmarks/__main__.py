"""Every speed target beside its yardstick, as a Markdown table. Each measurement is a process of its own."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

PYTHON = sys.executable
WASTEGAS = Path(PYTHON).with_name("wastegas")
BONSAI = Path(".venv/bonsai/bin/python")


@dataclass(frozen=True)
class Measure:
    seconds: float
    peak_mb: float


def run(*command: object, self_timed: bool = False) -> Measure:
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, encoding="utf-8") as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"Failed: {command}")
    seconds = float(printed.split()[-1]) if self_timed else time.perf_counter() - start
    return Measure(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def module(name: str, *arguments: object) -> Callable[[], Measure]:
    return lambda: run(PYTHON, "-m", f"benchmarks.{name}", *arguments, self_timed=True)


def in_turn(*works: Callable[[], Measure], times: int = 5) -> list[Measure]:
    """The median time and the greatest memory of each. They take turns, so that all meet the same noise."""
    rounds = [[work() for work in works] for _ in range(times)]
    return [
        Measure(median(m.seconds for m in its), max(m.peak_mb for m in its))
        for its in zip(*rounds, strict=True)
    ]


def report(
    work: str, ours: Measure, yardstick: str, theirs: Measure, most: float, most_mb: float | None = None
) -> bool:
    ratio = ours.seconds / theirs.seconds
    holds = ratio <= most and ours.peak_mb < (most_mb or float("inf"))
    memory, limit = (f", {ours.peak_mb:,.0f} MB", f", {most_mb:,} MB") if most_mb else ("", "")
    shown = (f"1/{1 / value:,.0f}" if value < 0.01 else f"{value:.3g}" for value in (ratio, most))
    cells = [
        work,
        f"{ours.seconds:.3g} s{memory}",
        f"{yardstick}: {float(format(theirs.seconds, '.3g')):,g} s",
        next(shown),
        next(shown) + limit,
    ]
    print(f"| {' | '.join(cells)} | {'yes' if holds else '**no**'} |", flush=True)
    return holds


def main(folder: Path) -> list[bool]:
    print("| Work | Measured | Yardstick | Ratio | Limit | Holds |\n| --- | --- | --- | --- | --- | --- |")
    baseline, decay, alone = in_turn(
        module("baseline"), module("decay", 10_000, 31), module("decay", 10_000, 31, 1)
    )
    tenfold, hundredfold = in_turn(module("decay", 10_000, 310), module("decay", 10_000, 3100), times=3)
    name = f"`baseline.py` ({baseline.peak_mb:,.0f} MB)"
    held = [
        report("Decay, 31 regions, 10,000 draws", decay, name, baseline, 0.4, 600),
        report("The same on one thread", alone, name, baseline, 0.4, 600),
        report("310 regions", tenfold, "31 regions", decay, 12, 2000),
        report("3,100 regions", hundredfold, "310 regions", tenfold, 12, 2000),
    ]
    if BONSAI.exists():
        once, piece = in_turn(
            module("decay", 0, 31),
            lambda: run(BONSAI, Path("benchmarks/bonsai.py"), self_timed=True),
            times=3,
        )
        held.append(
            report(
                "One run, no draws",
                once,
                "bonsai-ipcc, 217 × a slice",
                Measure(piece.seconds * 31 * 7, 0),
                1e-3,
            )
        )
    else:
        print("bonsai-ipcc is not installed; `make bench` does that.", file=sys.stderr)

    tables = sorted(Path(os.environ.get("WASTEGAS_REFERENCE_DIR", folder)).glob("data/tables/prov_*.csv"))
    if not tables:
        print(
            "WASTEGAS_REFERENCE_DIR holds no real tables, so the refresh has the starter figures alone.",
            file=sys.stderr,
        )
    fresh = (folder / f"{number}.duckdb" for number in count())
    imports, refresh = in_turn(
        lambda: run(PYTHON, "-c", "import polars, duckdb, pandera.polars"),
        lambda: run(WASTEGAS, "refresh", "--direct", "--warehouse", next(fresh), *tables),
        times=7,
    )
    held.append(
        report("`refresh --direct`, new warehouse", refresh, "importing polars, duckdb, pandera", imports, 8)
    )
    small, large = in_turn(module("ingest", 6_200), module("ingest", 62_000), times=3)
    held.append(report("Ingesting 62,000 rows", large, "6,200 rows", small, 12))
    prefect, help_page, query = in_turn(
        lambda: run(PYTHON, "-c", "from prefect import flow"),
        lambda: run(WASTEGAS, "--help"),
        lambda: run(WASTEGAS, "sql", "FROM landfill_methane LIMIT 5", "--warehouse", folder / "0.duckdb"),
    )
    held.append(report("`wastegas --help`", help_page, "importing Prefect", prefect, 0.5))
    return [*held, report("A small `wastegas sql`", query, "importing Prefect", prefect, 0.5)]


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        sys.exit(not all(main(Path(scratch))))
