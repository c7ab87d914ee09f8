"""Reading, validating and storing one table of cities by year. Prints the seconds taken.

Usage: python -m benchmarks.ingest ROWS
"""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from schemas.settings import Settings
from schemas.settings.inputs import Hints
from tasks import ingest, validate
from warehouse.draft import drafting


def seconds(rows: int, folder: Path) -> float:
    cities = [{"code": f"C{i}", "name": f"城{i}市", "parent": "440000"} for i in range(rows // 20)]
    settings = Settings.model_validate({"regions": cities})
    lines = ["地区,年份,生活垃圾清运量(万吨),生活垃圾卫生填埋无害化处理量(万吨)"]
    lines += [
        f"{cities[i // 20]['name']},{2000 + i % 20},{50 + i / 100:.2f},{20 + i / 200:.3f}"
        for i in range(rows)
    ]
    (folder / "cities.csv").write_text("\n".join(lines), encoding="utf-8")
    with drafting(folder / "w.duckdb") as draft:
        start = time.perf_counter()
        batch = ingest.read_tables(draft, [str(folder / "cities.csv")], False, Hints(), settings)
        validate.validate_tables(batch, settings)
        assert ingest.store_observations(draft, batch).figures().height == 2 * rows
        return time.perf_counter() - start


if __name__ == "__main__":
    with TemporaryDirectory() as warm_up, TemporaryDirectory() as folder:
        # The first call pays for imports, which would flatter the ratio.
        seconds(100, Path(warm_up))
        print(f"{seconds(int(sys.argv[1]), Path(folder)):.4f}")
