"""Ranking the shared parameters by how much of a result's spread they explain."""

from typing import Any

import numpy as np

from wastegas.uncertainty.draws import Sample

REST = "activity data by region, and interactions"


def _standard_ranks(draws: Sample) -> Sample:
    ranks = np.empty(len(draws), dtype=np.float32)
    ranks[np.argsort(draws)] = np.arange(len(draws))
    return np.asarray((ranks - ranks.mean()) / ranks.std())


def drivers(result: Sample, parameters: dict[str, Sample]) -> list[dict[str, Any]]:
    """Spearman's correlation with each parameter. Those that chance could give are left out."""
    if np.ptp(result) == 0:
        return []
    ranks, chance = _standard_ranks(result), 4 / np.sqrt(len(result))
    rows: list[dict[str, Any]] = []
    for name, draws in parameters.items():
        # The plain correlation is cheap, and rules out the many parameters that play no part.
        if abs(np.mean(ranks * draws)) > chance / 2:
            correlation = float(np.mean(ranks * _standard_ranks(draws)))
            if abs(correlation) > chance:
                rows.append(
                    {"parameter": name, "correlation": correlation, "variance_share": min(correlation**2, 1)}
                )
    rows.append({"parameter": REST, "variance_share": max(1 - sum(row["variance_share"] for row in rows), 0)})
    rows.sort(key=lambda row: -row["variance_share"])
    return [row | {"rank": rank} for rank, row in enumerate(rows, start=1)]
