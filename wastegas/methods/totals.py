"""How the result of a region follows from its own inputs and from the results of its parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schemas.tables.findings import Finding
from wastegas.activity.data import ActivityData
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
    """A total rests on its own inputs, and moves by as much as their overrides move its parts."""
    activity, names = data.reported, list(own)
    amounts = np.array([own[name] for name in names])
    parents = [activity.row[region.parent or region.code] for region in activity.regions]
    inherited = {path: values[:, parents] for path, values in varying.items()}
    as_parent = amounts.copy()
    if any((inherited[path] != varying[path]).any() for path in varying):
        as_parent = np.array(list(evaluate(inherited).values()))
    of_parts = np.zeros_like(amounts)
    complete, apart = np.zeros((2, *amounts.shape[1:]), dtype=bool)
    for total, code in reversed(list(enumerate(activity.codes))):
        if parts := activity.rows(activity.regions.parts(code)):
            has_result = ~np.isnan(amounts[0][:, parts])
            of_parts[..., total], complete[:, total] = (
                np.nansum(amounts[..., parts], axis=-1),
                has_result.all(axis=1),
            )
            moved = np.nansum(amounts[..., parts] - as_parent[..., parts], axis=-1)
            amounts[..., total] = np.maximum(amounts[..., total] + moved, 0)
            for name, given in inputs.items():
                lacking = (np.isnan(given.values[:, parts]) & has_result).any(axis=1)
                reported = activity.reported(name)[total, grid.years - activity.years[0]]
                apart[:, total] |= lacking & ~np.isnan(reported + given.values[:, total])
    return AddedUp(
        dict(zip(names, amounts, strict=True)),
        own,
        dict(zip(names, of_parts, strict=True)),
        complete,
        apart,
        [],
    )
