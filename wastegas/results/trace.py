"""From one result figure back to its formula, its parameters and the cells of its inputs."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import polars as pl

from schemas.errors import WastegasError
from schemas.settings import Settings
from schemas.settings.overrides import Override
from schemas.table import Table, columns, name_of
from schemas.tables import evidence, inventory, results
from schemas.tables.findings import Tables
from schemas.vocabulary.categories import INVENTORY
from schemas.vocabulary.regions import Region, Regions
from schemas.wording import as_declared, by_code, filled_by, indicator_name, year_spans
from schemas.words import joined, say
from wastegas.inputs.config import parse_settings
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
        inventory.Inventory,
    )
}


@dataclass(frozen=True)
class Asked:
    view: str
    region: str
    year: int
    method: str | None = None
    """The method or, in the scenarios view, the scenario."""
    basis: str | None = None
    category: str | None = None
    gas: str | None = None


def trace(meta: Row, tables: Tables, asked: Asked) -> list[TraceLine]:
    """Each line has a kind, a name, a value, a unit and a source.

    The kinds are result, interval, formula, parameter, the method's own, and input.
    """
    own_regions = [Region.model_validate(row) for row in meta["settings"]["regions"]]
    regions = Regions(own_regions, meta["settings"]["aliases"]["regions"])
    regions = regions.holding(set(tables[evidence.RegionRows]["region_code"]))
    result = _the_row(tables, asked, regions.require(asked.region, "trace"))
    scenario, category = result.get("scenario"), result.get("category")
    methods = (result.get("method") or result.get("methods") or "").split()
    if scenario:
        methods = [it.name for it in METHODS.values() if it.remembers]
    label = SCENARIO + scenario if scenario else f"{INVENTORY}:{category}" if category else methods[0]
    steps = [*_result(TRACEABLE[asked.view], result, meta["release_id"]), *_intervals(tables, result, label)]
    settings = None
    # A release may have settings that are now refused, or a method that is now not declared.
    with suppress(WastegasError):
        settings = parse_settings(meta["settings"])
    for method in methods:
        steps += _method(method, tables, regions, settings, result)
    return list(dict.fromkeys(steps))


def _method(
    name: str, tables: Tables, regions: Regions, settings: Settings | None, result: Row
) -> Iterator[TraceLine]:
    code, year, declared = result["region_code"], result["year"], METHODS.get(name)
    stored = tables[evidence.Methods].filter(
        pl.col("method").is_in([name, "substitution"] if "basis" in result else [name])
    )
    yield from (("formula", m["method"], m["formula"], None, m["citation"]) for m in stored.to_dicts())
    sections = " ".join(stored["settings"]).split()
    if scenario := result.get("scenario"):
        sections += ["scenarios.baseline", f"scenarios.{scenario}"]
    if not result["filled_share"] and "sewage_treated" not in " ".join(stored["indicators"]):
        sections = [section for section in sections if section != "filling"]
    remembers = bool(declared and declared.remembers)
    explanation = declared.explain(tables, settings, code, year) if declared and settings else None
    for row in tables[evidence.Parameters].to_dicts():
        key, source = row["key"], as_declared("source", row["source"])
        if is_override := "overrides" in key.split("."):
            # An override's key is only its number, and its description begins with its parameter.
            prefix = key.rpartition("overrides")[0]
            source = say("trace.override", source=source, about=row["description"])
            key = prefix + row["description"].partition(" ")[0].removeprefix(prefix)
        if (
            is_override
            and settings
            and not _applies(settings.all_overrides()[row["key"]], regions, code, year, remembers)
        ):
            continue
        unused = (
            explanation and not is_override and key.startswith(f"{name}.") and key not in explanation.used
        )
        if not unused and any(f"{key}.".startswith(f"{section}.") for section in sections):
            yield "parameter", row["key"], row["value"], row["unit"], source
    for line in explanation.lines if explanation else ():
        # A scenario's deposits go on beyond the history.
        if not (scenario and line[0] == "generated"):
            yield line
    for row in tables[inventory.MethodEstimates].filter(region_code=code, year=year, method=name).to_dicts():
        yield (
            "quantity",
            f"{row['quantity']} ({name})",
            _number(row["value"]),
            None,
            row["value_from"] and filled_by(row["value_from"]),
        )
    indicators = stored.filter(method=name)["indicators"].item().split()
    yield from map(_input, inputs_of(tables, regions, result, indicators, remembers).to_dicts())
    if "basis" in result:
        yield from map(
            _input,
            inputs_of(tables, regions, result | {"filled_share": 0}, [result["basis"]], False).to_dicts(),
        )


def _applies(override: Override, regions: Regions, code: str, year: int, remembers: bool) -> bool:
    of = regions.require(override.region, "trace")
    in_region = of in (code, *regions.above(code)) or code in regions.wholes(of)
    return (
        in_region and (override.from_year or 0) <= year and (remembers or year <= (override.to_year or year))
    )


def _the_row(tables: Tables, asked: Asked, code: str) -> Row:
    found = tables[TRACEABLE[asked.view]].filter(region_code=code)
    what = {"view": asked.view, "region": asked.region}
    flags = {"method": "scenario" if "scenario" in found.columns else "method"} | {
        name: name for name in ("year", "basis", "category", "gas")
    }
    flags = {flag: name for flag, name in flags.items() if name in found.columns}
    for flag, name in flags.items():
        if (wanted := getattr(asked, flag)) is not None:
            has = found[name].unique().sort().to_list()
            choices = (year_spans(has) if name == "year" else joined(has, "comma")) or say(
                "flows.trace.nothing"
            )
            if not (found := found.filter(pl.col(name) == wanted)).height:
                raise WastegasError(
                    say("flows.trace.none", **what, column=name, wanted=wanted, flag=flag, choices=choices)
                )
    for flag, name in flags.items():
        if found[name].n_unique() > 1:
            choices = joined(found[name].unique().sort(), "comma")
            raise WastegasError(say("flows.trace.several", **what, flag=flag, choices=choices))
    return found.row(0, named=True)


def _result(table: type[Table], row: Row, release_id: int) -> Iterator[TraceLine]:
    where = say(
        "trace.where", release=release_id, view=name_of(table), region=row["region_name"], year=row["year"]
    )
    for column in columns(table):
        if not column.key and row[column.name] is not None:
            value = _number(row[column.name])
            if column.name == "note":
                value = joined((by_code("note", note) for note in value.split("; ")), "semicolon")
            yield "result", column.name, value, column.unit or None, where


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
                say("trace.range", low=found["p2_5"], high=found["p97_5"]),
                None,
                say("trace.drawn_for_category" if "category" in row else "trace.drawn"),
            )


def _input(row: Row) -> TraceLine:
    place = ", ".join(filter(None, (row["file"], row["sheet"], row["cell"])))
    source = f"{place}: {row['printed']} {row['printed_unit'] or ''}".rstrip()
    source += f" ({row['origin']})" if row["origin"] != "user_file" else ""
    if row["correction"]:
        source = say("trace.corrected", source=source, reason=row["correction"])
    return (
        "input",
        say(
            "trace.input",
            indicator=indicator_name(row["indicator"]),
            region=row["region_name"],
            year=row["year"],
        ),
        _number(row["value"]),
        row["unit"],
        source,
    )


def _number(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"
