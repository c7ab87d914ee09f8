"""`fit`: a calibration from files, with its residuals and what a person should know about it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from schemas.errors import WastegasError
from schemas.parameters import Parameter
from schemas.settings.site import dotted, illustrative, in_force, parse_dotted
from schemas.site_tables import Analysis, SiteEstimates, SiteResiduals, build_analysis
from wastegas.site.calibration import AT_LIMIT, HIDDEN, POOR, Calibration, Errors, Measurements, calibrate
from wastegas.site.inputs import read_deposits, read_measurements
from wastegas.site.models import find_model, gas_by_year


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
) -> Analysis:
    """Fit the parameters named in `free` to the gas measured at the landfill in `file`.

    Without `free`, the model's usual ones are fitted, less any in `settings`. A parameter in both
    starts from its setting. The measurements are in `file` too, or in `measured`; `column` picks
    one of several. `errors` says whether their scatter grows with their size, or is the same for all.
    """
    if not 0.5 <= confidence < 1:
        raise WastegasError(f"confidence = {confidence}: give a fraction from 0.5 to below 1, such as 0.95.")
    if errors not in ("relative", "absolute"):
        raise WastegasError(f'errors = "{errors}": give relative or absolute.')
    given, found = dotted(settings), find_model(model)
    usual = (key for key in found.usually_fitted if not {key, key.partition(".")[0]} & given.keys())
    free = list(free or usual)
    # Elsewhere the fit finds this itself, but Monod growth is not quite linear and would hide it.
    if model == "el_fadel" and "collection_efficiency" in free and {"doc", "docf"} & set(free):
        raise WastegasError("No gas data can separate yield from collection_efficiency. Set one of them.")
    waste_t = read_deposits(file)
    gas = Measurements(*read_measurements(measured or file, column))
    used = _usable(gas, Path(measured or file).name, min(waste_t), errors)
    result = calibrate(model, waste_t, used, given, free, errors, confidence)

    p = parse_dotted(found.settings, result.values, model)
    series = gas_by_year(model, p, waste_t, max(*waste_t, *gas.values))[gas.quantity]
    fitted = dict(enumerate(series.tolist(), start=min(waste_t)))
    if errors == "relative" and (
        barren := [y for y, value in used.values.items() if fitted[y] < 1e-9 * value]
    ):
        raise WastegasError(
            f"{model} gives no gas in {barren[0]}, where some was measured, so the relative error is "
            "infinite. Leave that measurement blank, use --errors absolute, or choose another model."
        )

    parameters = in_force(p)
    for e in result.estimates:
        if e.parameter in parameters:
            source = (
                f"{HIDDEN}: one of many values that fit" if e.status == HIDDEN else f"fitted ({e.status})"
            )
            parameters[e.parameter] = replace(parameters[e.parameter], source=source)
    inputs = {
        "file": Path(file).name,
        "model": model,
        "settings": given,
        "free": free,
        "errors": errors,
        "confidence": confidence,
        "data": [{"year": y, "waste_t": waste_t.get(y), gas.quantity: gas.values.get(y)} for y in fitted],
    }
    tables = {
        SiteEstimates: [asdict(e) | {"model": model, "confidence": confidence} for e in result.estimates],
        SiteResiduals: [{"model": model} | _residual(gas, year, value) for year, value in fitted.items()],
    }
    remarks = [*_on_data(gas, used, max(waste_t), result), *_on_parameters(gas, free, parameters, result)]
    return build_analysis("fit", inputs, {model: parameters}, tables, remarks)


def _usable(gas: Measurements, name: str, first_deposit: int, errors: Errors) -> Measurements:
    if min(gas.values) < first_deposit:
        raise WastegasError(
            f"{name}: gas was measured in {min(gas.values)}, before the first deposit in {first_deposit}. "
            "Give the deposits from the year in which the site opened."
        )
    if not any(gas.values.values()):
        raise WastegasError(f"{name}: every measurement is 0, so there is nothing to fit. Check the column.")
    return replace(gas, values={y: v for y, v in gas.values.items() if v or errors == "absolute"})


def _residual(gas: Measurements, year: int, fitted: float) -> dict[str, Any]:
    row = {"year": year, "quantity": gas.quantity, "fitted": fitted}
    if (value := gas.values.get(year)) is None:
        return row
    relative = (value - fitted) / fitted if fitted else None
    return row | {"measured": value, "residual": value - fitted, "relative_residual": relative}


def _on_data(gas: Measurements, used: Measurements, last_deposit: int, result: Calibration) -> Iterator[str]:
    r, freedom = result.solution.residuals, result.solution.freedom
    scatter = np.sqrt(r @ r / freedom)
    yield f"Fitted to {len(r)} years of {gas.quantity}. They scatter about the model by {scatter:.1%}."
    if zeros := sorted(gas.values.keys() - used.values.keys()):
        yield (
            f"A measured 0 has no relative error, so these years are left out: {', '.join(map(str, zeros))}. "
            "--errors absolute keeps them."
        )
    if max(gas.values) > last_deposit:
        yield f"The deposits end in {last_deposit}, so the site is taken to close then."
    if scatter > 1e-4 and (run := r[1:] @ r[:-1] / (r @ r)) > 1.645 / np.sqrt(len(r)):
        yield (
            f"Successive residuals are alike (correlation {run:.2f}): the model's shape misses the data, "
            "and the intervals are too narrow. Look at the chart, and try another model."
        )


def _on_parameters(
    gas: Measurements, free: Sequence[str], parameters: Mapping[str, Parameter], result: Calibration
) -> Iterator[str]:
    def named(status: str) -> str:
        return ", ".join(e.parameter for e in result.estimates if e.status == status)

    if "collected" in gas.quantity:
        assumed = parameters["collection_efficiency"].value
        yield "Collected gas cannot separate yield from collection efficiency. " + (
            "A fitted collection_efficiency is only as good as a yield known from other evidence."
            if "collection_efficiency" in free
            else f"The fit holds only if collection_efficiency is {assumed:g}; halve it, and yield doubles."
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
            "be relied on. Check the units and the values that are set, or try another model."
        )
    shown_elsewhere = ("plant_years", "collection_efficiency")
    if keys := [key for key in illustrative(parameters) if key not in shown_elsewhere]:
        yield f"Illustrative values were held fixed, and the intervals ignore their error: {', '.join(keys)}."
