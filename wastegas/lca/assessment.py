"""`assess`: from a case file to the tables of an assessment."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from schemas.errors import WastegasError
from schemas.lca_tables import LcaComparison, LcaImpacts, LcaInventory, LcaSteps
from schemas.parameters import SET_BY_USER, SHARE, merge, nest, parse
from schemas.settings.lca_case import Case
from schemas.settings.site import dotted, in_force
from schemas.site_tables import Analysis, build_analysis
from schemas.toml import parse_toml
from schemas.wording import at, os_cause
from schemas.words import joined, say
from wastegas.lca import inventory
from wastegas.lca.impacts import Impact, impacts
from wastegas.yearbook.formats.encoding import decode
from wastegas.yearbook.limits import Unreadable

_USUAL_LEACHATE_SHARE = 0.15
_WITH_POWER, _WITHOUT_POWER = say("lca.code.with_power"), say("lca.code.without_power")


def example_case() -> str:
    """The text of the Changsha case file."""
    return files("wastegas").joinpath("data", "changsha.toml").read_text(encoding="utf-8")


def assess(file: str | Path | None = None, settings: Mapping[str, Any] | None = None) -> Analysis:
    """Assess the case in a TOML file, or Changsha, with `settings` (by dotted key) laid over it."""
    changes = dotted(settings)
    case = load_case(file, changes)
    scenarios = {_WITH_POWER: case.power} if case.power else {}
    flows = {
        name: inventory.flows(case, power) for name, power in {**scenarios, _WITHOUT_POWER: None}.items()
    }
    results: dict[str, list[Impact]] = {
        name: list(impacts(case, its_flows)) for name, its_flows in flows.items()
    }
    tables = {
        LcaImpacts: [{"scenario": name} | asdict(impact) for name, its in results.items() for impact in its],
        LcaComparison: list(_compared(results)),
        LcaInventory: [{"scenario": name} | _row(flow, case) for name, its in flows.items() for flow in its],
        LcaSteps: [{"quantity": name, "value": value, "unit": unit} for name, value, unit in _steps(case)],
    }
    in_file = case.source or "the case file"
    parameters = {
        key: replace(row, source=in_file) if row.source == SET_BY_USER and key not in changes else row
        for key, row in in_force(case).items()
    }
    inputs = {"file": Path(file).name if file else None, "settings": changes, "case": case.model_dump()}
    return build_analysis("lca", inputs, {"lca": parameters}, tables, _remarks(case, results))


def load_case(file: str | Path | None, changes: Mapping[str, Any]) -> Case:
    name = Path(file).name if file else say("lca.example")
    try:
        given = parse_toml(decode(Path(file).read_bytes()) if file else example_case())
    except OSError as error:
        raise WastegasError(say("lca.unreadable", file=file, why=os_cause(error))) from None
    except Unreadable as error:
        raise WastegasError(at(name, error.args[0])) from None
    except ValueError as error:
        raise WastegasError(say("lca.no_toml", name=name, why=error.args[0])) from None
    return parse(Case, merge(given, nest(changes)), name)


def _compared(results: Mapping[str, Sequence[Impact]]) -> Iterator[dict[str, Any]]:
    for on, off in zip(results.get(_WITH_POWER, ()), results[_WITHOUT_POWER], strict=False):
        row = {"category": on.category, "unit": on.unit}
        if on.characterised is None or off.characterised is None:
            yield row
        else:
            change = on.characterised - off.characterised
            yield row | {"without_power": off.characterised, "with_power": on.characterised, "change": change}


def _row(flow: inventory.Flow, case: Case) -> dict[str, Any]:
    return asdict(flow) | {
        "compartment": flow.compartment,
        "kg_per_t": flow.kg_per_day / case.waste.t_per_day,
        "kg_per_person_year": flow.kg_per_person_year(case),
        "counted": flow.counted_in(case),
    }


def _steps(case: Case) -> Iterator[tuple[str, float, str]]:
    waste, diesel_l = case.waste, inventory.diesel_l_per_day(case.haulage)
    for name, share in inventory.mean_composition(waste).items():
        yield f"composition.{name}", share, SHARE
    if waste.components:
        yield "doc_of_samples", inventory.sampled_doc(waste), SHARE
    yield "doc", inventory.doc_in_use(waste), SHARE
    yield "ch4_kg_per_t", inventory.gas_kg_per_t(case.gas, inventory.doc_in_use(waste))["CH4"], "kg/t"
    yield "diesel_l_per_day", diesel_l, "L/day"
    yield "diesel_l_per_t", diesel_l / waste.t_per_day, "L/t"
    yield "waste_t_per_person_year", waste.t_per_day * 365 / case.population, "t/person/year"


def _remarks(case: Case, results: Mapping[str, Sequence[Impact]]) -> Iterator[str]:
    waste = case.waste
    yield say("lca.about", name=case.name, boundary=case.boundary)
    if case.boundary == "study":
        yield say("lca.study_boundary")
    elif case.power and case.power.grid_co2_kg_per_kwh is None:
        yield say("lca.no_credit")
    if waste.components and waste.doc is not None:
        yield say("lca.stated_doc", doc=waste.doc, sampled=inventory.sampled_doc(waste))
    totals = enumerate(waste.sample_totals(), start=1)
    if uneven := [
        say("lca.sample_total", number=number, total=total)
        for number, total in totals
        if abs(total - 100) > 2
    ]:
        yield say("lca.uneven_samples", uneven=joined(uneven, "comma"))
    if case.leachate and case.leachate.share_of_waste > _USUAL_LEACHATE_SHARE:
        yield say("lca.much_leachate", usual_leachate_share=_USUAL_LEACHATE_SHARE)
    for scenario, its in results.items():
        weighted = {impact.category: impact.weighted for impact in its if impact.weighted is not None}
        yield say(
            "lca.weighted_sum",
            weighted=joined(weighted, "comma"),
            scenario=scenario,
            total=sum(weighted.values()),
        )
