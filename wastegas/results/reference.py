"""The tables by which a release explains itself."""

from collections.abc import Iterable, Iterator

from schemas.parameters import SET_BY_USER, Section
from schemas.settings import Settings
from schemas.table import from_rows
from schemas.tables.evidence import Methods, Parameters, RegionRows
from schemas.tables.findings import Finding, Output
from schemas.vocabulary.indicators import INDICATORS
from schemas.wording import by_code
from schemas.words import say
from wastegas.activity.data import ActivityData, made_from
from wastegas.methods.declaration import Estimate, Method, methods_of
from wastegas.results.substitution import SUBSTITUTION


def without_input(estimates: Iterable[Estimate], data: ActivityData) -> Iterator[Finding]:
    present = set(data.observations["indicator"])
    for it in estimates:
        if present.isdisjoint(it.method.needs) and (it.emissions is None or it.emissions.is_empty()):
            needed, category = INDICATORS[it.method.needs[-1]], it.method.category_under(data.settings)
            facts = {"method": by_code("method", it.method.name), "name": needed.name, "code": needed.code}
            message = (
                say("findings.not_estimated", category=category, **facts)
                if category
                else say("findings.no_input", **facts)
            )
            yield Finding("info", "not_computed", message, indicator=needed.code)


def _row(method: Method, position: int, settings: Settings) -> dict[str, object]:
    sections = [
        method.name,
        *method.borrows,
        *["filling"] * bool(method.fills),
        "gwp",
        *method.source.settings,
    ]
    return {name: getattr(method, name) for name in ("formula", "citation")} | {
        "category": method.category_under(settings),
        "method": method.name,
        "indicators": " ".join(
            dict.fromkeys(n for name in (*reversed(method.needs), *method.reads) for n in made_from(name))
        ),
        "settings": " ".join(sections),
        "source": method.source.name,
        "position": position,
    }


def reference_tables(data: ActivityData) -> Output:
    """The regions, parameters and formulas."""
    settings = data.settings
    regions = (
        region.model_dump()
        | {"region_code": region.code, "region_name": region.name, "parent_code": region.parent}
        | {"region_name_en": region.name_en or region.name}
        for region in data.reported.regions
    )
    idle = {f"{name}.{key}" for name, part in settings if isinstance(part, Section) for key in part.idle()}
    parameters = (
        vars(row) | {"key": key, "value": str(row.value), "unit": row.unit or None}
        for key, row in settings.parameters_with_ranges().items()
        if row.value is not None and key not in idle
    )
    gwp = (
        {"key": f"gwp.{gas.lower()}", "value": f"{settings.gwp_by_gas[gas]:g}", "unit": "t CO2e/t"}
        | {"source": f"IPCC {settings.gwp}, from secondary sources", "description": "Follows from gwp"}
        for gas in ("CH4", "N2O")
    )
    overrides = (
        {"key": place, "value": str(row.value), "source": row.source or SET_BY_USER}
        | {"description": f"{row.parameter} of {row.region}, {row.from_year or '…'}–{row.to_year or '…'}"}
        for place, row in settings.all_overrides().items()
    )
    return Output(
        {
            RegionRows: from_rows(RegionRows, regions),
            Parameters: from_rows(Parameters, [*parameters, *gwp, *overrides]),
            Methods: from_rows(
                Methods,
                [*(_row(it, i, settings) for i, it in enumerate(methods_of(settings), 1)), SUBSTITUTION],
            ),
        }
    )
