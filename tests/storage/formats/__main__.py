"""Keep a sample of the current format. A released format's sample is never made again."""

import lzma
from contextlib import chdir
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from flows.cli import main
from tests.making import BEIJING, QUICK, series, write_figures
from tests.storage.formats import sample
from warehouse.connection import FORMAT_VERSION
from wastegas.inputs import ingest


def without_this_machines_path(*arguments, gather=ingest.gather):
    files, skipped = gather(*arguments)
    return [replace(file, location=file.name) for file in files], skipped


if __name__ == "__main__":
    with (
        TemporaryDirectory() as folder,
        chdir(folder),
        patch.object(ingest, "gather", without_this_machines_path),
    ):
        rows = series(BEIJING, "msw_landfilled", {2009: 900, 2010: 1000})
        rows += [(BEIJING, 2010, name, 500) for name in ("population", "urban_population", "gas_consumption")]
        small = ["--no-starter", "--set", "scenario_end_year=2012"]
        main(["refresh", *QUICK, *small, str(write_figures("sample.csv", rows))])
        main(["refresh", "--direct", *small, "--set", "uncertainty.draws=100", "--set", "gwp=AR6"])
        main(["lca", "--publish", "Changsha"])
        with sample(FORMAT_VERSION).open("xb") as file:
            file.write(lzma.compress(Path("data/wastegas.duckdb").read_bytes()))
