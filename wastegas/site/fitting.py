"""`fit`: a calibration from files, with its residuals and what a person should know about it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from schemas.errors import WastegasError
from schemas.parameters import Parameter
from schemas.settings.site import Site, dotted, illustrative, in_force, parse_dotted
from schemas.settings.site_models import CarbonDecay
from schemas.site_tables import Analysis, SiteEstimates, SiteResiduals, build_analysis
from schemas.words import joined, say
from wastegas.site.batch import Outcome, Progress, Rows, each_site
from wastegas.site.calibration import AT_LIMIT, HIDDEN, POOR, Calibration, Errors, calibrate, starting_values
from wastegas.site.models import find_model, gas_by_year
from wastegas.site.records import Measurements, Record, Records


def fit(
    file: str | Path,
    model: str,
    settings: Mapping[str, Any] | None = None,
    free: Sequence[str] = (),
    *,
    measured: str | Path | None = None,
    column: str | None = None,
    errors: Errors = "relative",
    confidence: float = 0.95,
    site: str | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Fit the parameters named in `free` to the gas measured at each landfill in `file`, or at `site`.

    Without `free`, the model's usual ones are fitted, less any in `settings`. A parameter in both
    starts from its setting. The measurements are in `file` too, or in `measured`; `column` picks
    one of several. `errors` says whether their scatter grows with their size, or is the same for all.
    """
    if not 0.5 <= confidence < 1:
        raise WastegasError(say("fit.bad_confidence", confidence=confidence))
    if errors not in ("relative", "absolute"):
        raise WastegasError(say("fit.bad_errors", errors=errors))
    given = dotted(settings)
    start = parse_dotted(find_model(model).settings, given, model)
    usual = (key for key in _usually_fitted(model, start) if not {key, key.partition(".")[0]} & given.keys())
    free = list(free or usual)
    starting_values(model, in_force(start), free)
    # Elsewhere the fit finds this itself, but Monod growth is not quite linear and would hide it.
    if model == "el_fadel" and "collection_efficiency" in free and {"doc", "docf"} & set(free):
        raise WastegasError(say("fit.inseparable"))
    records = Records(file, "fit", measured=measured, column=column, site=site)
    # Several sites share only what was held fixed.
    parameters = {key: row for key, row in in_force(start).items() if key not in free}

    def of_site(name: str | None) -> Outcome:
        nonlocal parameters
        record = records.read(name)
        assert record.gas
        gas = record.gas.at_density(start.ch4_kg_per_m3)
        used = _usable(gas, Path(measured or file).name, errors)
        result = calibrate(model, record.waste_t, used, given, free, errors, confidence, record.schedules)
        p = parse_dotted(type(start), result.values, model)
        fitted = _fitted(model, p, record, gas)
        if errors == "relative":
            _refuse_barren(model, used, fitted)
        its_parameters = _with_sources(in_force(p), result)
        if len(records.names) == 1:
            parameters = its_parameters
        rows: Rows = {
            SiteEstimates: [asdict(e) | {"model": model, "confidence": confidence} for e in result.estimates],
            SiteResiduals: [{"model": model} | _residual(gas, year, value) for year, value in fitted.items()],
        }
        remarks = [
            *_on_data(record, gas, used, result),
            *_on_parameters(record, free, its_parameters, result),
        ]
        return Outcome(rows, record.as_rows(), remarks)

    outcome = each_site(records.names, of_site, progress)
    inputs = {
        "file": Path(file).name,
        "model": model,
        "settings": given,
        "free": free,
        "errors": errors,
        "confidence": confidence,
        "data": outcome.data,
    }
    remarks = [*records.remarks, *outcome.remarks]
    return build_analysis("fit", inputs, {model: parameters}, outcome.rows, remarks)


def _usually_fitted(model: str, p: Site) -> Sequence[str]:
    """A composition has no bulk carbon or rate, so those of the fraction that gives most gas stand in."""
    usual = find_model(model).usually_fitted
    if isinstance(p, CarbonDecay) and p.fractions:
        _, main = max(zip(p.pools(), p.fractions, strict=True))
        return [f"fractions.{main}.{key}" for key in usual]
    return usual


def _usable(gas: Measurements, name: str, errors: Errors) -> Measurements:
    if not any(gas.values.values()):
        raise WastegasError(say("fit.all_zero", name=name))
    return gas.only(year for year, value in gas.values.items() if value or errors == "absolute")


def _fitted(model: str, p: Site, record: Record, gas: Measurements) -> dict[int, float]:
    """By year; in a year with a measurement, for the time that it covers."""
    first, last = min(record.waste_t), max(*record.waste_t, gas.span[1])
    series = gas_by_year(model, p, record.waste_t, last, record.schedules)[gas.quantity]
    as_measured = (gas.weights(first, last) @ series).tolist()
    return dict(enumerate(series.tolist(), start=first)) | dict(zip(gas.values, as_measured, strict=True))


def _refuse_barren(model: str, used: Measurements, fitted: Mapping[int, float]) -> None:
    if barren := [year for year, value in used.values.items() if fitted[year] < 1e-9 * value]:
        raise WastegasError(say("fit.barren", model=model, year=barren[0]))


def _with_sources(parameters: dict[str, Parameter], result: Calibration) -> dict[str, Parameter]:
    for e in result.estimates:
        if e.parameter in parameters:
            source = (
                f"{HIDDEN}: one of many values that fit" if e.status == HIDDEN else f"fitted ({e.status})"
            )
            parameters[e.parameter] = replace(parameters[e.parameter], source=source)
    return parameters


def _residual(gas: Measurements, year: int, fitted: float) -> dict[str, Any]:
    row = {"year": year, "quantity": gas.quantity, "fitted": fitted}
    if (value := gas.values.get(year)) is None:
        return row
    relative = (value - fitted) / fitted if fitted else None
    return row | {"measured": value, "residual": value - fitted, "relative_residual": relative}


def _on_data(record: Record, gas: Measurements, used: Measurements, result: Calibration) -> Iterator[str]:
    r, freedom = result.solution.residuals, result.solution.freedom
    scatter = np.sqrt(r @ r / freedom) if freedom else 0
    if freedom:
        yield say("fit.scatter", years=len(r), quantity=gas.quantity, scatter=scatter)
    else:
        yield say("fit.exact")
    yield from record.remarks
    if record.gas and record.gas.values != gas.values:
        yield say("fit.converted")
    if zeros := sorted(gas.values.keys() - used.values.keys()):
        yield (say("fit.zeros", years=joined(map(str, zeros), "comma")))
    if gas.span[1] > (last_deposit := max(record.waste_t)):
        yield say("site.closes", last=last_deposit)
    if scatter > 1e-4 and (run := r[1:] @ r[:-1] / (r @ r)) > 1.645 / np.sqrt(len(r)):
        yield (say("fit.alike", run=run))


def _on_parameters(
    record: Record, free: Sequence[str], parameters: Mapping[str, Parameter], result: Calibration
) -> Iterator[str]:
    def named(status: str) -> str:
        return joined((e.parameter for e in result.estimates if e.status == status), "comma")

    if record.gas and "collected" in record.gas.quantity:
        if "collection_efficiency" in free:
            yield say("fit.collection_fitted")
        elif "collection_efficiency" in record.schedules:
            yield say("fit.collection_assumed", assumed=say("fit.the_files"))
        else:
            yield say("fit.collection_assumed", assumed=f"{parameters['collection_efficiency'].value:g}")
    if hidden := named(HIDDEN):
        product = result.estimates[-1].parameter
        known = say("fit.product", product=product) if product not in free else ""
        yield (say("fit.hidden", hidden=hidden, known=known))
    if poor := named(POOR):
        yield (say("fit.poor", poor=poor))
    if at_limit := named(AT_LIMIT):
        yield (say("fit.at_limit", at_limit=at_limit))
    shown_elsewhere = ("plant_years", "collection_efficiency")
    if keys := [key for key in illustrative(parameters) if key not in shown_elsewhere]:
        yield say("fit.illustrative", keys=joined(keys, "comma"))
