"""Which regions decay is computed for, and which are sums of those."""

from collections.abc import Collection

import numpy as np

from schemas.vocabulary.regions import NATION, Regions
from wastegas.activity.series import Matrix


class Totals:
    """A region whose parts all have results is their sum. Any other with data is a leaf of its own."""

    def __init__(self, regions: Regions, with_data: Collection[str]) -> None:
        below: dict[str, list[str]] = {}
        for region in reversed(list(regions)):
            parts = regions.parts(region.code)
            if parts and all(part in below for part in parts):
                below[region.code] = [leaf for part in parts for leaf in below[part]]
            elif region.code in with_data and region.code != NATION:
                below[region.code] = [region.code]
        self.codes = list(reversed(below))
        self.leaves = [code for code in self.codes if below[code] == [code]]
        self.column = {code: index for index, code in enumerate(self.leaves)}
        self.leaves_of = {code: [self.column[leaf] for leaf in below[code]] for code in self.codes}

    def __call__(self, by_leaf: Matrix) -> Matrix:
        """Turn a last axis of leaves into one of all the regions with results."""
        summed = by_leaf[..., [self.leaves_of[code][0] for code in self.codes]]
        for index, code in enumerate(self.codes):
            if code not in self.column:
                summed[..., index] = np.sum(by_leaf[..., self.leaves_of[code]], axis=-1)
        return summed
