"""Nonlinear least squares that knows which of its parameters the data determine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from wastegas.landfill.decay import Array

Residuals = Callable[[Array], Array]
"""Residuals at a point. They are infinite where the parameters are impossible."""

_STEP = 1e-4
# Well above the noise of the differences, and far below any effect that a measurement could show.
_FLAT = 1e-5


@dataclass(frozen=True)
class Solution:
    x: Array
    residuals: Array
    at_limit: list[bool]
    flat: Array
    """One row for each direction in which the fit does not change."""
    covariance: Array
    """Of the other directions."""
    freedom: int
    """At 0 the fit is exact, and `covariance` means nothing."""

    def determines(self, weights: Array) -> bool:
        """Whether the data fix this weighted sum of the parameters."""
        return bool(np.linalg.norm(self.flat @ weights) < 1e-2)

    def half_width(self, weights: Array, confidence: float) -> float:
        from scipy.special import stdtrit

        variance = max(float(weights @ self.covariance @ weights), 0)
        return float(stdtrit(self.freedom, (1 + confidence) / 2) * np.sqrt(variance))


def solve(residuals: Residuals, starts: Sequence[Array], low: Array, high: Array) -> Solution | None:
    """The best fit from any of the starts, or None if none converges. Residuals should be near 1 or less."""

    def descend(start: Array, moving: list[int]) -> Array | None:
        from scipy.optimize import least_squares

        def whole(part: Array) -> Array:
            x = start.copy()
            x[moving] = part
            return x

        def of_part(part: Array) -> Array:
            return residuals(whole(part))

        bounds = (low[moving], high[moving])
        run = least_squares(of_part, start[moving], lambda x: _jacobian(of_part, x), bounds, max_nfev=200)
        return whole(run.x) if run.success else None

    def is_outside(x: Array) -> bool:
        return bool((x < low).any() or (x > high).any() or not np.isfinite(residuals(x)).all())

    ends = [descend(start, list(range(len(low)))) for start in starts if not is_outside(start)]
    if not (converged := [end for end in ends if end is not None]):
        return None
    best = min(converged, key=lambda x: float(np.sum(residuals(x) ** 2)))
    at_limit = [any(map(is_outside, _around(best, i, 1e-3))) for i in range(len(best))]
    # The search stalls where one parameter meets the impossible, so let the others finish.
    if any(at_limit) and not all(at_limit):
        finished = descend(best, [i for i, stuck in enumerate(at_limit) if not stuck])
        best = best if finished is None else finished

    misses = residuals(best)
    _, singular, directions = np.linalg.svd(_jacobian(residuals, best), full_matrices=False)
    sloped = singular > _FLAT * max(singular[0], 1)
    freedom = len(misses) - int(sloped.sum())
    scaled = directions[sloped] / singular[sloped, None]
    covariance = scaled.T @ scaled * (misses @ misses) / max(freedom, 1)
    return Solution(best, misses, at_limit, directions[~sloped], covariance, freedom)


def _around(x: Array, i: int, step: float) -> tuple[Array, Array]:
    shift = step * np.eye(len(x))[i]
    return x - shift, x + shift


def _jacobian(residuals: Residuals, x: Array) -> Array:
    """Central differences, or one-sided where the other side is impossible. SciPy's own would step there."""
    columns = []
    for i in range(len(x)):
        below, above = (residuals(point) for point in _around(x, i, _STEP))
        if np.isfinite(below).all() and np.isfinite(above).all():
            columns.append((above - below) / (2 * _STEP))
        else:
            side, step = (above, _STEP) if np.isfinite(above).all() else (below, -_STEP)
            columns.append(np.nan_to_num((side - residuals(x)) / step, posinf=0, neginf=0))
    return np.column_stack(columns)
