"""Fitting a rate model's parameters to measured gas."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from schemas.errors import WastegasError, did_you_mean
from schemas.parameters import SHARE, Parameter
from schemas.settings.site import in_force, parse_dotted
from schemas.words import joined, say
from wastegas.landfill.decay import Array
from wastegas.site.models import find_model, gas_by_year
from wastegas.site.records import Measurements, Schedules
from wastegas.site.regression import Solution, solve

Errors = Literal["relative", "absolute"]

DETERMINED, POOR, EXACT = say("fit.status.determined"), say("fit.status.poor"), say("fit.status.exact")
AT_LIMIT, HIDDEN = say("fit.status.at_limit"), say("fit.status.hidden")
# Ages that may be 0 are fitted as they are. The rest are fitted as logarithms, which keeps them positive.
_MAY_BE_ZERO = ("lag", "t0", "delay_months")
_SUM_TO_ONE = ("share", "carbon_share", "composition")
_SEARCH_FACTOR = 1e3
_POOR_FACTOR = 4
_POOR_SPAN = {"year": 2, "month": 6}


@dataclass(frozen=True)
class Estimate:
    parameter: str
    unit: str
    status: str
    estimate: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Calibration:
    estimates: list[Estimate]
    values: dict[str, float]
    """The best point found. A parameter that is not identifiable could as well have another value."""
    solution: Solution


def calibrate(
    model: str,
    waste_t: Mapping[int, float],
    measured: Measurements,
    settings: Mapping[str, Any],
    free: Sequence[str],
    errors: Errors = "relative",
    confidence: float = 0.95,
    schedules: Schedules | None = None,
) -> Calibration:
    """Least squares from the values in `settings`, with Student's t intervals on the scale fitted."""
    section = find_model(model).settings
    known = in_force(parse_dotted(section, settings, model))
    start = starting_values(model, known, free)
    # One measurement can set a scale. Two parameters through two points would only follow their noise.
    if len(measured.values) <= len(free) and len(free) > 1:
        raise WastegasError(
            say("fit.too_few", free=len(free), needed=len(free) + 1, measured=len(measured.values))
        )
    logged = np.array([key.partition(".")[0] not in _MAY_BE_ZERO for key in free])
    last = measured.span[1]
    weights = measured.weights(min(waste_t), last)
    observed = np.array(list(measured.values.values()))
    fixed = _entry_by_entry(settings, free, known)

    def values_at(x: Array) -> dict[str, float]:
        return dict(zip(free, np.where(logged, np.exp(x * logged), x).tolist(), strict=True))

    def residuals(x: Array) -> Array:
        try:
            p = parse_dotted(section, fixed | values_at(x), model)
            fitted = weights @ gas_by_year(model, p, waste_t, last, schedules)[measured.quantity]
        except WastegasError:
            return np.full(len(observed), np.inf)
        if errors == "absolute":
            return np.asarray((observed - fitted) / observed.mean())
        # The floor lets a curve that ends too early be moved; `fit` refuses a result that rests on it.
        return np.asarray(np.log(observed / np.maximum(fitted, 1e-9 * observed)))

    x0 = np.array([np.log(row.value) if log else row.value for row, log in zip(start, logged, strict=True)])
    reach = np.log(_SEARCH_FACTOR)
    low, high = np.where(logged, x0 - reach, 0), np.where(logged, x0 + reach, np.inf)
    high[[row.unit == SHARE for row in start]] = 0
    # A curve's shape can have several minima, so start from slower and faster shapes too.
    shape = logged & np.array([row.unit in ("year", "1/year") for row in start])
    starts = [x0 + np.log(factor) * shape for factor in ((1, 1 / 3, 3) if shape.any() else (1,))]
    solution = solve(residuals, starts, low, high)
    if solution is None:
        raise WastegasError(say("fit.diverges", model=model))
    estimates = list(_estimates(solution, dict(zip(free, start, strict=True)), logged, confidence))
    return Calibration(estimates, fixed | values_at(solution.x), solution)


def starting_values(model: str, known: Mapping[str, Parameter], free: Sequence[str]) -> list[Parameter]:
    """Refuses a parameter that cannot be fitted."""
    fittable = [
        key for key, row in known.items() if isinstance(row.value, float | int) and row.unit
        if key.partition(".")[0] not in (*_SUM_TO_ONE, "plant_years", "collection_from")
    ]  # fmt: skip
    if not free or len(set(free)) < len(free):
        raise WastegasError(say("fit.name_once", model=model, fittable=joined(fittable, "comma")))
    for key in free:
        if key not in fittable:
            raise WastegasError(
                say(
                    "fit.cannot_fit",
                    model=model,
                    key=key,
                    hint=did_you_mean(key, fittable),
                    fittable=joined(fittable, "comma"),
                )
            )
        if not known[key].value and key.partition(".")[0] not in _MAY_BE_ZERO:
            raise WastegasError(say("fit.zero_start", key=key))
    return [known[key] for key in free]


def _entry_by_entry(
    settings: Mapping[str, Any], free: Sequence[str], known: Mapping[str, Parameter]
) -> dict[str, Any]:
    """The settings, with a number that was set for a whole table spelt out if one entry is fitted."""
    tables = {key.partition(".")[0] for key in free if "." in key} & settings.keys()
    entries = {key: row.value for key, row in known.items() if key.partition(".")[0] in tables}
    return {key: value for key, value in settings.items() if key not in tables} | entries


def _estimates(
    solution: Solution, start: Mapping[str, Parameter], logged: Array, confidence: float
) -> Iterator[Estimate]:
    def estimate(name: str, unit: str, weights: Array, log: bool) -> Estimate:
        centre = float(weights @ solution.x)
        if not solution.freedom:
            return Estimate(name, unit, EXACT, float(np.exp(centre)) if log else centre)
        half = solution.half_width(weights, confidence)
        if log:
            # Past the range searched, an interval says only that it is wide.
            spread = np.exp(min(half, 2 * np.log(_SEARCH_FACTOR)))
            centre = float(np.exp(centre))
            low, high, poor = centre / spread, centre * spread, spread**2 > _POOR_FACTOR
        else:
            low, high, poor = max(centre - half, 0), centre + half, 2 * half > _POOR_SPAN[unit]
        high = min(high, 1) if unit == SHARE else high
        return Estimate(name, unit, POOR if poor else DETERMINED, centre, float(low), float(high))

    axes = np.eye(len(start))
    for (key, row), axis, log, at_limit in zip(start.items(), axes, logged, solution.at_limit, strict=True):
        if not solution.determines(axis):
            yield Estimate(key, row.unit, HIDDEN)
        elif at_limit:
            yield Estimate(key, row.unit, AT_LIMIT, estimate(key, row.unit, axis, log).estimate)
        else:
            yield estimate(key, row.unit, axis, log)

    # Factors that only scale the gas are hidden one by one, but their product is known.
    has_effect = np.linalg.norm(solution.flat, axis=0) < 0.999
    tangled = np.array([not solution.determines(axis) for axis in axes]) & has_effect & logged
    if tangled.sum() > 1 and solution.determines(tangled.astype(float)):
        factors = [key for key, is_factor in zip(start, tangled, strict=True) if is_factor]
        units = [start[key].unit for key in factors if start[key].unit != SHARE]
        yield estimate(" × ".join(factors), " × ".join(units) or SHARE, tangled.astype(float), True)
