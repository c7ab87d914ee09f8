"""From one result figure back to its formula, its parameters and the cells of its inputs."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from schemas.errors import WastegasError
from schemas.table import Table, columns, name_of
from schemas.tables import evidence, results
from schemas.tables.findings import Tables
from schemas.vocabulary.regions import Region, Regions
from schemas.wording import year_spans
from wastegas.methods.declaration import METHODS, SCENARIO, TraceLine
from wastegas.results.lineage import Row, inputs_of

TRACEABLE: dict[str, type[Table]] = {
    name_of(table): table
    for table in (
        results.LandfillMethane,
        results.WastewaterBiogas,
        results.WastewaterEmissions,
        results.SubstitutionRatios,
        results.Scenarios,
    )
}
_STEP = pl.Schema(dict.fromkeys(("kind", "name", "value", "unit", "source"), pl.String()))


@dataclass(frozen=True)
class Asked:
    view: str
    region: str
    year: int
    method: str | None = None
    """The method or, in the scenarios view, the scenario."""
    basis: str | None = None


def trace(meta: Row, tables: Tables, asked: Asked) -> pl.DataFrame:
    """Rows of kind result, interval, formula, parameter, deposit and input, in that order."""
    own_regions = [Region.model_validate(row) for row in meta["settings"]["regions"]]
    regions = Regions(own_regions, meta["settings"]["aliases"]["regions"])
    regions = regions.holding(set(tables[evidence.RegionRows]["region_code"]))
    code = regions.require(asked.region, "trace")
    result = _the_row(tables, asked, code)
    scenario = result.get("scenario")
    method = result.get("method") or next(it.name for it in METHODS.values() if it.remembers)
    # A method that was declared from outside may not be now. The release still knows its formula.
    declared = METHODS.get(method)
    names = [method, "substitution"] if "basis" in result else [method]
    methods = tables[evidence.Methods].filter(pl.col("method").is_in(names))
    sections = " ".join(methods["settings"]).split()
    if scenario:
        sections += ["scenarios.baseline", f"scenarios.{scenario}"]
    indicators, has_history = (
        methods.filter(method=method)["indicators"].item().split(),
        bool(declared and declared.remembers),
    )
    inputs = inputs_of(tables, regions, result, indicators, has_history).to_dicts()
    if "basis" in result:
        inputs += inputs_of(
            tables, regions, result | {"filled_share": 0}, [result["basis"]], False
        ).to_dicts()
    steps = [
        *_result(TRACEABLE[asked.view], result, meta["release_id"]),
        *_intervals(tables, result, SCENARIO + scenario if scenario else method),
        *(("formula", m["method"], m["formula"], None, m["citation"]) for m in methods.to_dicts()),
        *_parameters(tables, sections),
        *(declared.explain(tables, result) if declared else ()),
        *map(_input, inputs),
    ]
    return pl.DataFrame(steps, _STEP, orient="row")


def _the_row(tables: Tables, asked: Asked, code: str) -> Row:
    found = tables[TRACEABLE[asked.view]].filter(region_code=code)
    what = f"{asked.view} for {asked.region}"
    variant = "scenario" if "scenario" in found.columns else "method"
    for flag, name, wanted in (
        ("method", variant, asked.method),
        ("year", "year", asked.year),
        ("basis", "basis", asked.basis),
    ):
        if wanted is not None and name in found.columns:
            has = found[name].unique().sort().to_list()
            choices = (year_spans(has) if name == "year" else ", ".join(has)) or "nothing"
            if not (found := found.filter(pl.col(name) == wanted)).height:
                raise WastegasError(f"{what} has no {name} {wanted}. For --{flag} it has {choices}.")
    for flag, name in (("method", variant), ("basis", "basis")):
        if name in found.columns and found[name].n_unique() > 1:
            raise WastegasError(
                f"{what} has several figures. Add --{flag}: {', '.join(found[name].unique().sort())}."
            )
    return found.row(0, named=True)


def _result(table: type[Table], row: Row, release_id: int) -> Iterator[TraceLine]:
    where = f"release {release_id}, {name_of(table)}, {row['region_name']} {row['year']}"
    for column in columns(table):
        if not column.key and row[column.name] is not None:
            yield "result", column.name, _number(row[column.name]), column.unit or None, where


def _intervals(tables: Tables, row: Row, method: str) -> Iterator[TraceLine]:
    for found in (
        tables[results.Uncertainty]
        .filter(region_code=row["region_code"], year=row["year"], method=method)
        .to_dicts()
    ):
        if found["quantity"] in row or found["quantity"] == f"ratio_{row.get('basis')}":
            yield (
                "interval",
                found["quantity"],
                f"{found['p2_5']:.4g} to {found['p97_5']:.4g}",
                None,
                "95 %, Monte Carlo",
            )


def _parameters(tables: Tables, sections: list[str]) -> Iterator[TraceLine]:
    for row in tables[evidence.Parameters].to_dicts():
        # An override's key is only its number, and its description begins with its parameter.
        is_override = "overrides" in row["key"].split(".")
        names = (row["key"], row["description"].partition(" ")[0] * is_override)
        if any(f"{name}.".startswith(f"{section}.") for name in names for section in sections):
            source = row["source"] + f" ({row['description']})" * is_override
            yield "parameter", row["key"], row["value"], row["unit"], source


def _input(row: Row) -> TraceLine:
    place = ", ".join(filter(None, (row["file"], row["sheet"], row["cell"])))
    source = f"{place}: {row['printed']} {row['printed_unit'] or ''}".rstrip()
    source += f" ({row['origin']})" if row["origin"] != "user_file" else ""
    source += f"; corrected: {row['correction']}" if row["correction"] else ""
    return (
        "input",
        f"{row['indicator']} {row['region_name']} {row['year']}",
        _number(row["value"]),
        row["unit"],
        source,
    )


def _number(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"
