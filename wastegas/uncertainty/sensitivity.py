"""Ranking the shared parameters by how much of a result's spread they explain."""

from functools import cache
from typing import Any

import numpy as np

from wastegas.uncertainty.draws import Sample

REST = "activity data by region, and interactions"


def _standard_ranks(draws: Sample) -> Sample:
    ranks = np.empty(len(draws), dtype=np.float32)
    ranks[np.argsort(draws)] = np.arange(len(draws))
    return np.asarray((ranks - ranks.mean()) / ranks.std())


def drivers(results: dict[str, Sample], parameters: dict[str, Sample]) -> dict[str, list[dict[str, Any]]]:
    """Each result's Spearman correlation with each parameter. Those that chance could give are left out."""

    @cache
    def ranks_of(name: str) -> Sample:
        return _standard_ranks(parameters[name])

    def ranked(result: Sample) -> list[dict[str, Any]]:
        ranks, chance = _standard_ranks(result), 4 / np.sqrt(len(result))
        rows: list[dict[str, Any]] = []
        # The plain correlation is cheap, and rules out the many parameters that play no part.
        for name, draws in parameters.items():
            plain = np.einsum("d,d", ranks, draws) / len(ranks)
            if (
                abs(plain) > chance / 2
                and abs(correlation := float(np.mean(ranks * ranks_of(name)))) > chance
            ):
                rows.append(
                    {"parameter": name, "correlation": correlation, "variance_share": min(correlation**2, 1)}
                )
        rows.append(
            {"parameter": REST, "variance_share": max(1 - sum(row["variance_share"] for row in rows), 0)}
        )
        rows.sort(key=lambda row: -row["variance_share"])
        return [row | {"rank": rank} for rank, row in enumerate(rows, start=1)]

    return {label: ranked(result) if np.ptp(result) else [] for label, result in results.items()}
