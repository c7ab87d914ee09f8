"""Reading a table for a refresh, when 95 % of its figures are of no interest. Prints the seconds taken.

Usage: python benchmarks/reading.py ROWS [wide|long|xlsx]

`wide` is a CSV of 22 columns, so 20,000 rows are 440,000 cells, and `xlsx` the same as a workbook. `long` has
four columns, of which one names the indicator. PYTHONPATH may point to the source of an earlier release.
"""

import csv
import inspect
import random
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from schemas.settings import Settings
from tasks import ingest
from warehouse.draft import drafting

YEARS = range(2001, 2021)
HEADINGS = ["生活垃圾卫生填埋无害化处理量(万吨)", *(f"{n}号行业产值(万元)" for n in range(1, 20))]


def table(rows: int, shape: str) -> list[list[Any]]:
    draw = random.Random(1).uniform
    keys = [[f"城{row // len(YEARS)}市", YEARS[row % len(YEARS)]] for row in range(rows)]
    if shape == "long":
        body = [
            [*key, name, round(draw(1, 9e4), 2)] for key in keys[: rows // len(HEADINGS)] for name in HEADINGS
        ]
        return [["地区", "年份", "指标", "数值"], *body]
    return [
        ["地区", "年份", *HEADINGS],
        *([*key, *(round(draw(1, 9e4), 2) for _ in HEADINGS)] for key in keys),
    ]


def write(rows: list[list[Any]], path: Path) -> None:
    if path.suffix == ".csv":
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        return
    import xlsxwriter

    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def seconds(rows: int, shape: str, folder: Path) -> float:
    path, cells = folder / f"{rows}.{'xlsx' if shape == 'xlsx' else 'csv'}", table(rows, shape)
    write(cells, path)
    names = dict.fromkeys(row[0] for row in cells[1:])
    del cells
    settings = Settings.model_validate(
        {"regions": [{"code": f"C{i}", "name": name, "parent": "440000"} for i, name in enumerate(names)]}
    )
    with ExitStack() as stack:
        arguments: list[Any] = [[str(path)], False, vars(ingest)["Hints"](), settings]
        # The first release read without looking into the warehouse.
        if "draft" in inspect.signature(ingest.read_tables).parameters:
            draft = stack.enter_context(drafting(path.with_suffix(".duckdb")))
            # Making a new warehouse is no part of reading.
            draft.wait_for_views()
            arguments.insert(0, draft)
        start = time.perf_counter()
        batch = ingest.read_tables(*arguments)
        taken = time.perf_counter() - start
    assert not batch.faults, batch.faults
    assert batch.sources[0].figures["indicator"].count() == (
        rows // len(HEADINGS) if shape == "long" else rows
    )
    return taken


if __name__ == "__main__":
    shape = sys.argv[2] if len(sys.argv) > 2 else "wide"
    with TemporaryDirectory() as folder:
        # The first call pays for imports, which would flatter the ratio.
        seconds(40, shape, Path(folder))
        print(f"{seconds(int(sys.argv[1]), shape, Path(folder)):.4f}")
