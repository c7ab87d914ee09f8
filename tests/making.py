"""Small inputs, and short ways to run the methods on them."""

from contextlib import ExitStack
from pathlib import Path

import duckdb
import polars as pl

from schemas.parameters import nest
from schemas.table import name_of
from schemas.tables.findings import stacked
from schemas.vocabulary.indicators import INDICATORS
from schemas.vocabulary.regions import NATION, Regions
from tasks import compute as steps
from tasks import drawing
from wastegas import notebook
from wastegas.activity.data import activity_data
from wastegas.inputs.config import parse_settings
from wastegas.methods.declaration import methods_of

PROVINCES = Regions().parts(NATION)
BEIJING, TIANJIN, GUANGDONG, TIBET = "110000", "120000", "440000", "540000"
QUICK = ("--direct", "--set", "uncertainty.draws=0", "--set", "run.report=false")


def settings(changes=None):
    return parse_settings(nest(changes or {}), "test")


def series(region, indicator, values):
    return [(region, year, indicator, float(value)) for year, value in values.items()]


def everywhere(indicator, year, value):
    return [(code, year, indicator, float(value)) for code in PROVINCES]


def frame(rows):
    schema = {"region_code": pl.String, "year": pl.Int64, "indicator": pl.String, "value": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row")


def compute(rows, changes=None, method=None):
    """The result tables by name, and "findings". Intervals are drawn only if draws are set.

    Naming a `method` saves the time of the others.
    """
    chosen = settings({"uncertainty.draws": 0} | (changes or {}))
    observations = rows if isinstance(rows, pl.DataFrame) else frame(rows)
    methods = [it for it in methods_of(chosen) if method in (None, it.name)]
    data = activity_data(observations, chosen, (name for it in methods for name in it.fills))
    estimates = [it.estimate(data) for it in methods]
    futures = steps.project_scenarios(estimates, data)
    with ExitStack() as running:
        ranges = drawing.draw_intervals(drawing.start_draws(estimates, futures, data, running))
    own = estimates[0].output if method else notebook.results(data, estimates)
    output = stacked([own, *(it.output for it in futures), ranges])
    return {name_of(table): found for table, found in output.whole().items()} | {"findings": output.findings}


def one(table, **key):
    (row,) = table.filter(**key).to_dicts()
    return row


def by_year(table, column, **key):
    return dict(table.filter(**key).select("year", column).sort("year").rows())


def write_figures(path, rows):
    """A file in long form and base units."""
    lines = [f"{region},{year},{name},{value},{INDICATORS[name].unit}" for region, year, name, value in rows]
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(
        "\n".join(["region_code,year,indicator,value,unit", *lines]) + "\n", encoding="utf-8"
    )
    return Path(path)


def select(query, path="data/wastegas.duckdb"):
    """Rows as an outside DuckDB client sees them."""
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{path}' AS w (READ_ONLY); USE w")
        return connection.execute(query).fetchall()


def unwrapped(summary):
    """A summary as one line, so that a test need not know where its lines break."""
    return " ".join(summary.split())
