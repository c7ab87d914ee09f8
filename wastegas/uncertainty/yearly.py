"""A quantity's draws by year. Years whose draws differ only in size share them."""

from collections.abc import Iterable

import numpy as np

from wastegas.uncertainty.draws import Sample

# Draws, and a factor on them that is not negative.
Scaled = tuple[Sample, float]
Yearly = list[Scaled]


def as_yearly(by_year: Sample) -> Yearly:
    return [(draws, 1.0) for draws in by_year]


def applied(draws: Sample, factor: float) -> Sample:
    return draws if factor == 1 else draws * factor


def sums_by_year(years: Iterable[list[Scaled]]) -> Yearly:
    """Each year's terms added up. Years that have the same terms in the same proportions share their sum."""
    sums, yearly = dict[object, Sample](), []
    for terms in years:
        (first, size), *others = [term for term in terms if term[1]] or terms[:1]
        others = [(draws, float(np.float32(factor / size))) for draws, factor in others]
        if (key := (id(first), *((id(draws), factor) for draws, factor in others))) not in sums:
            sums[key] = sum((applied(*term) for term in others), first)
        yearly.append((sums[key], size))
    return yearly
