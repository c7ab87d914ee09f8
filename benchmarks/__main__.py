"""Every speed target beside its yardstick, as a Markdown table. Each measurement is a process of its own.

Usage: python -m benchmarks [GROUP ...], with groups from GROUPS below. `make bench` fetches the yardsticks.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import inputs
from benchmarks.measuring import HEADER, Measure, in_turn, run, show

TODAY = Path(__file__).parents[1]
RELEASE = TODAY / ".venv/release"
BONSAI = TODAY / ".venv/bonsai/bin/python"
DATA = Path(os.environ.get("WASTEGAS_REFERENCE_DIR", "")).resolve() / "data"
Rows = Iterator[bool]


def wastegas(source: Path, *arguments: object) -> Measure:
    return run("-c", "from flows.cli import program; program()", *arguments, source=source)


def script(name: str, *arguments: object, source: Path = TODAY) -> Measure:
    return run("-m", f"benchmarks.{name}", *arguments, source=source, self_timed=True)


def against_release(
    work: str, measure: Callable[[Path], Measure], most: float, turns: int, most_mb: int = 0
) -> bool:
    ours, released = in_turn(partial(measure, TODAY), partial(measure, RELEASE), turns=turns)
    return show(work, ours, "the release", released, most, most_mb)


def warehouse(folder: Path, source: Path) -> Path:
    return folder / ("released.duckdb" if source == RELEASE else "today.duckdb")


def refresh(folder: Path, arguments: list[Path | str], source: Path) -> Measure:
    warehouse(folder, source).unlink(missing_ok=True)
    return wastegas(source, "refresh", "--direct", "--warehouse", warehouse(folder, source), *arguments)


def provinces(folder: Path) -> Rows:
    work = partial(refresh, folder, inputs.provinces(DATA))
    yield against_release("Refresh, real provincial tables", work, 0.75, turns=7)


def cities(folder: Path) -> Rows:
    def export(source: Path) -> Measure:
        shutil.rmtree(folder / "out", ignore_errors=True)
        return wastegas(source, "export", folder / "out", "--warehouse", warehouse(folder, source))

    work = partial(refresh, folder, inputs.cities(DATA, folder))
    yield against_release("Refresh with 348 real cities", work, 0.5, turns=3)
    yield against_release("Export of that release", export, 0.25, turns=2)


def counties(folder: Path) -> Rows:
    work = partial(refresh, folder, inputs.counties(DATA, folder))
    yield against_release("Refresh with 3,100 counties", work, 0.5, turns=2, most_mb=1500)


def reading(_: Path) -> Rows:
    def read(rows: int, source: Path) -> Measure:
        return run(TODAY / "benchmarks/reading.py", rows, source=source, self_timed=True)

    yield against_release("Reading 440,000 cells", partial(read, 20_000), 0.2, turns=5)
    large, small = in_turn(partial(read, 200_000, TODAY), partial(read, 20_000, TODAY), turns=5)
    yield show("Reading ten times the rows", large, "440,000 cells", small, 11)
    large, small = in_turn(partial(script, "ingest", 62_000), partial(script, "ingest", 6_200), turns=3)
    yield show("Reading and storing 62,000 rows", large, "6,200 rows", small, 12)


def decay(_: Path) -> Rows:
    draws = partial(script, "decay", 10_000)
    yield against_release("Decay draws, 31 regions", lambda source: draws(31, source=source), 1, turns=5)
    ours, plain = in_turn(partial(draws, 31), partial(script, "baseline"), turns=2)
    yield show("The same", ours, "plain NumPy", plain, 0.4, 600)
    large, small = in_turn(partial(draws, 3100), partial(draws, 310), turns=2)
    yield show("Decay draws, 3,100 regions", large, "310 regions", small, 12, 2000)
    if BONSAI.exists():
        once, piece = in_turn(partial(script, "decay", 0, 31), _bonsai, turns=2)
        yield show("Decay without draws", once, "bonsai-ipcc", Measure(piece.seconds * 31 * 7), 1e-3)


def _bonsai() -> Measure:
    return Measure(float(subprocess.check_output([BONSAI, TODAY / "benchmarks/bonsai.py"]).split()[-1]))


def starting(folder: Path) -> Rows:
    def query(source: Path) -> Measure:
        return wastegas(
            source, "sql", "FROM landfill_methane LIMIT 5", "--warehouse", warehouse(folder, source)
        )

    for source in (TODAY, RELEASE):
        refresh(folder, [], source)
    yield against_release("`wastegas --help`", lambda source: wastegas(source, "--help"), 1, turns=20)
    yield against_release("A small `wastegas sql`", query, 1, turns=60)


GROUPS = {it.__name__: it for it in (provinces, cities, counties, reading, decay, starting)}

if __name__ == "__main__":
    chosen = [GROUPS[name] for name in sys.argv[1:] or GROUPS]
    if not inputs.provinces(DATA):
        print("WASTEGAS_REFERENCE_DIR holds no real tables, so no refresh is timed.", file=sys.stderr)
        chosen = [group for group in chosen if group not in (provinces, cities, counties)]
    print(HEADER)
    with TemporaryDirectory() as scratch:
        held = [holds for group in chosen for holds in group(Path(scratch))]
    sys.exit(not all(held))
