"""Which regions decay is computed for, and which are sums of those."""

from collections.abc import Collection, Mapping
from copy import copy
from itertools import compress

import numpy as np

from schemas.vocabulary.regions import NATION, Regions, Zone
from wastegas.activity.series import Matrix


class Totals:
    """A region whose parts all have results is their sum. Any other with data is a leaf of its own.

    The nation has no one climate, so as a leaf it stands once for each of the `zone_shares`.
    """

    def __init__(
        self, regions: Regions, with_data: Collection[str], zone_shares: Mapping[Zone, float]
    ) -> None:
        self.leaves: list[str] = []
        self.zones: list[Zone] = []
        self.weights: list[float] = []
        below: dict[str, list[int]] = {}
        for region in reversed(list(regions)):
            parts = regions.parts(region.code)
            if parts and all(part in below for part in parts):
                below[region.code] = [leaf for part in parts for leaf in below[part]]
            elif region.code in with_data:
                mix = zone_shares if region.code == NATION else {region.climate_zone or "temperate_dry": 1.0}
                below[region.code] = list(range(len(self.leaves), len(self.leaves) + len(mix)))
                self.leaves += [region.code] * len(mix)
                self.zones += mix
                self.weights += [share / sum(mix.values()) for share in mix.values()]
        self.codes, self.leaves_of = list(reversed(below)), below
        self.is_leaf = np.array([self.leaves[below[code][0]] == code for code in self.codes], dtype=bool)

    def among(self, codes: Collection[str]) -> tuple["Totals", list[int]]:
        """The totals of these regions alone, and which of the leaves they have."""
        few, wanted = copy(self), set(codes)
        kept = [code in wanted for code in self.codes]
        few.codes, few.is_leaf = list(compress(self.codes, kept)), self.is_leaf[kept]
        leaves = sorted({leaf for code in few.codes for leaf in self.leaves_of[code]})
        place = {leaf: index for index, leaf in enumerate(leaves)}
        few.leaves_of = {code: [place[leaf] for leaf in self.leaves_of[code]] for code in few.codes}
        few.leaves = [self.leaves[leaf] for leaf in leaves]
        few.zones, few.weights = (
            [self.zones[leaf] for leaf in leaves],
            [self.weights[leaf] for leaf in leaves],
        )
        return few, leaves

    def first(self, by_leaf: Matrix) -> Matrix:
        """For a quantity that cannot be added: each region's first leaf."""
        return by_leaf[..., [self.leaves_of[code][0] for code in self.codes]]

    def __call__(self, by_leaf: Matrix) -> Matrix:
        """Turn a last axis of leaves into one of all the regions with results."""
        summed = self.first(by_leaf)
        for index, code in enumerate(self.codes):
            if len(self.leaves_of[code]) > 1:
                summed[..., index] = np.sum(by_leaf[..., self.leaves_of[code]], axis=-1)
        return summed
