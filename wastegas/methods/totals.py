"""How the result of a region follows from its own inputs and from the results of its parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schemas.tables.findings import Finding
from schemas.vocabulary.indicators import INDICATORS
from schemas.vocabulary.regions import Region
from schemas.wording import by_code, indicator_name, year_spans
from schemas.words import say
from wastegas.activity.data import ROUNDING, ActivityData
from wastegas.activity.filling import Filled
from wastegas.activity.parameters import ParameterGrid, Path
from wastegas.activity.series import Matrix
from wastegas.methods.declaration import Method

Amounts = dict[str, Matrix]


@dataclass(frozen=True)
class AddedUp:
    """All by year and region."""

    amounts: Amounts
    own: Amounts
    """What the formula gives for the region's own inputs and parameters."""
    of_parts: Amounts
    """The sum of the parts that have a result."""
    complete: NDArray[np.bool_]
    """Every part has a result."""
    apart: NDArray[np.bool_]
    """It rests on an input that its parts lack."""
    findings: list[Finding]


def add_up(
    method: Method,
    own: Amounts,
    evaluate: Callable[[Mapping[Path, Matrix]], Amounts],
    inputs: dict[str, Filled],
    varying: dict[Path, Matrix],
    grid: ParameterGrid,
    data: ActivityData,
) -> AddedUp:
    """In the inventory a total is the sum of its parts, if all have a result.

    Any other rests on its own inputs, and moves by as much as their overrides move its parts.
    """
    activity, names = data.reported, list(own)
    amounts = np.array([own[name] for name in names])
    parents = [activity.row[region.parent or region.code] for region in activity.regions]
    inherited = {path: values[:, parents] for path, values in varying.items()}
    as_parent = amounts.copy()
    if any((inherited[path] != varying[path]).any() for path in varying):
        as_parent = np.array(list(evaluate(inherited).values()))
    of_parts, findings, at = np.zeros_like(amounts), [], np.isin(activity.years, grid.years)
    headline = names.index(method.source.headline(names))
    complete, apart = np.zeros((2, *amounts.shape[1:]), dtype=bool)
    for total, code in reversed(list(enumerate(activity.codes))):
        if parts := activity.rows(activity.regions.parts(code)):
            has_result = ~np.isnan(amounts[headline][:, parts])
            of_parts[..., total], complete[:, total] = (
                np.nansum(amounts[..., parts], axis=-1),
                has_result.all(axis=1),
            )
            moved = np.nansum(amounts[..., parts] - as_parent[..., parts], axis=-1)
            amounts[..., total] = np.maximum(amounts[..., total] + moved, 0)
            if method.category:
                amounts[..., total] = np.where(complete[:, total], of_parts[..., total], amounts[..., total])
            for name, given in inputs.items():
                lacking = (np.isnan(given.values[:, parts]) & has_result).any(axis=1)
                lacking &= ~np.isnan(given.values[:, total]) & ~(complete[:, total] & bool(method.category))
                if (
                    name in INDICATORS
                    and (lacking := lacking & ~np.isnan(activity.reported(name)[total, at])).any()
                ):
                    apart[:, total] |= lacking
                    equal = np.isclose(
                        amounts[headline, :, total], of_parts[headline, :, total], rtol=ROUNDING
                    )
                    findings += _gap(
                        method,
                        activity.regions[code],
                        name,
                        grid.years[lacking & complete[:, total] & ~equal],
                    )
    summed = dict(zip(names, of_parts, strict=True))
    return AddedUp(dict(zip(names, amounts, strict=True)), own, summed, complete, apart, findings)


def _gap(method: Method, region: Region, indicator: str, years: Matrix) -> list[Finding]:
    message = say(
        "findings.not_the_sum",
        region=region.name,
        years=year_spans(years.tolist()),
        method=by_code("method", method.name),
        indicator=indicator_name(indicator),
    )
    return [Finding("warning", "parts_miss_total", message, region.code, None, indicator)] * bool(years.size)
