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
        raise WastegasError(f"confidence = {confidence}: give a fraction from 0.5 to below 1, such as 0.95.")
    if errors not in ("relative", "absolute"):
        raise WastegasError(f'errors = "{errors}": give relative or absolute.')
    given = dotted(settings)
    start = parse_dotted(find_model(model).settings, given, model)
    usual = (key for key in _usually_fitted(model, start) if not {key, key.partition(".")[0]} & given.keys())
    free = list(free or usual)
    starting_values(model, in_force(start), free)
    # Elsewhere the fit finds this itself, but Monod growth is not quite linear and would hide it.
    if model == "el_fadel" and "collection_efficiency" in free and {"doc", "docf"} & set(free):
        raise WastegasError("No gas data can separate yield from collection_efficiency. Set one of them.")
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
        raise WastegasError(f"{name}: every measurement is 0, so there is nothing to fit. Check the column.")
    return gas.only(year for year, value in gas.values.items() if value or errors == "absolute")


def _fitted(model: str, p: Site, record: Record, gas: Measurements) -> dict[int, float]:
    """By year; in a year with a measurement, for the time that it covers."""
    first, last = min(record.waste_t), max(*record.waste_t, gas.span[1])
    series = gas_by_year(model, p, record.waste_t, last, record.schedules)[gas.quantity]
    as_measured = (gas.weights(first, last) @ series).tolist()
    return dict(enumerate(series.tolist(), start=first)) | dict(zip(gas.values, as_measured, strict=True))


def _refuse_barren(model: str, used: Measurements, fitted: Mapping[int, float]) -> None:
    if barren := [year for year, value in used.values.items() if fitted[year] < 1e-9 * value]:
        raise WastegasError(
            f"{model} gives no gas in {barren[0]}, where some was measured, so the relative error is "
            "infinite. Leave that measurement blank, use --errors absolute, or choose another model."
        )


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
        yield f"Fitted to {len(r)} years of {gas.quantity}. They scatter about the model by {scatter:.1%}."
    else:
        yield "One measurement is met exactly, so there is no interval. `wastegas predict` gives a band."
    yield from record.remarks
    if record.gas and record.gas.values != gas.values:
        yield "Volumes at 0 °C are converted to this model's, at its ch4_kg_per_m3. So is the fitted yield."
    if zeros := sorted(gas.values.keys() - used.values.keys()):
        yield (
            f"A measured 0 has no relative error, so these years are left out: {', '.join(map(str, zeros))}. "
            "--errors absolute keeps them."
        )
    if gas.span[1] > (last_deposit := max(record.waste_t)):
        yield f"The deposits end in {last_deposit}, so the site is taken to close then."
    if scatter > 1e-4 and (run := r[1:] @ r[:-1] / (r @ r)) > 1.645 / np.sqrt(len(r)):
        yield (
            f"Successive residuals are alike (correlation {run:.2f}): the model's shape misses the data, "
            "and the intervals are too narrow. Look at the chart, and try another model."
        )


def _on_parameters(
    record: Record, free: Sequence[str], parameters: Mapping[str, Parameter], result: Calibration
) -> Iterator[str]:
    def named(status: str) -> str:
        return ", ".join(e.parameter for e in result.estimates if e.status == status)

    if record.gas and "collected" in record.gas.quantity:
        is_scheduled = "collection_efficiency" in record.schedules
        assumed = "the file's" if is_scheduled else f"{parameters['collection_efficiency'].value:g}"
        yield "Collected gas cannot separate yield from collection efficiency. " + (
            "A fitted collection_efficiency is only as good as a yield known from other evidence."
            if "collection_efficiency" in free
            else f"The fit holds only if collection_efficiency is {assumed}; halve it, and yield doubles."
        )
    if hidden := named(HIDDEN):
        product = result.estimates[-1].parameter
        known = f" Only the product {product} is known." if product not in free else ""
        yield (
            f"The data cannot separate or determine {hidden}: other values fit just as well, so no estimate "
            f"is given.{known} Set one from other evidence and fit the rest."
        )
    if poor := named(POOR):
        yield (
            f"The data can barely separate or determine {poor}, and so wide an interval is itself rough. "
            "Years after closure help most; or set one parameter from other evidence."
        )
    if at_limit := named(AT_LIMIT):
        yield (
            f"The fit ran to the limit of {at_limit}, so the data do not determine it, and no interval can "
            "be relied on. Do not size a plant on it. Check the units, then hold k or the model's own rate, "
            "as with --set k=0.06, or use `wastegas predict`."
        )
    shown_elsewhere = ("plant_years", "collection_efficiency")
    if keys := [key for key in illustrative(parameters) if key not in shown_elsewhere]:
        yield f"Illustrative values were held fixed, and the intervals ignore their error: {', '.join(keys)}."
