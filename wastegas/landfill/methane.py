"""From landfills to the methane of each region, for the past and for each scenario."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from schemas.table import Table, from_rows, shaped
from schemas.tables.findings import Codes, RowsOf
from wastegas.activity.data import ActivityData
from wastegas.activity.frames import long_frame, of_columns, share_of
from wastegas.activity.series import Matrix
from wastegas.landfill.gas import LANDFILL, fates, recovery_t
from wastegas.landfill.history import History
from wastegas.landfill.landfills import DEGRADABLE, SANITARY, Landfills, carbon_stored_t, generated_t
from wastegas.landfill.sampler import samplers
from wastegas.methods.declaration import Sampling

SANITARY_ONLY = "Dumped waste is unknown for all or part of this region, and left out"


@dataclass(frozen=True)
class Methane:
    """Of the years in `span`, which ends with `landfills`."""

    history: History
    landfills: Landfills
    span: slice
    by_stream: dict[str, Matrix]
    """By year, stream and leaf, under the names of the result columns."""
    by_leaf: dict[str, Matrix]

    @classmethod
    def of(cls, history: History, landfills: Landfills, span: slice) -> "Methane":
        it, grid = landfills[span], replace(history.grid, years=history.grid.years[span])
        only_filled = replace(landfills, waste_t=landfills.waste_t * landfills.filled)
        generated, recovered = (
            generated_t(landfills, history.form)[span].sum(axis=2),
            np.zeros(it.waste_t.shape),
        )
        recovered[:, SANITARY] = recovery_t(generated[:, SANITARY], it.recovered_t, it.recovery_share)
        diverted_share = (it.composition[:, DEGRADABLE] - it.shares).sum(axis=1, keepdims=True)
        by_stream = fates(generated, recovered, it.oxidation, it.slip[:, None]) | {
            "waste_t": it.waste_t * np.maximum(1 - diverted_share, 0),
            "ch4_filled_t": generated_t(only_filled, history.form)[span].sum(axis=2),
            "carbon_stored_t": carbon_stored_t(it),
            "ch4_flared_t": recovered * it.flared_share[:, None],
        }
        by_leaf, p = {name: mass.sum(axis=1) for name, mass in by_stream.items()}, grid.section("ipcc_fod")
        by_leaf["ch4_recoverable_t"] = np.maximum(
            generated[:, SANITARY] * p.recoverable_share, recovered[:, SANITARY]
        )
        multiples = LANDFILL.multiples(p, grid.section("energy"), grid.parameters.settings)
        return cls(history, landfills, span, by_stream, LANDFILL.completed(by_leaf, multiples))

    def among(self, codes: Collection[str]) -> "Methane":
        history, leaves = self.history.among(codes)
        by_stream, by_leaf = (
            {name: of_columns(mass, leaves) for name, mass in its.items()}
            for its in (self.by_stream, self.by_leaf)
        )
        return Methane(history, self.landfills.of_leaves(leaves), self.span, by_stream, by_leaf)

    def frame(self, **by_leaf: Matrix) -> pl.DataFrame:
        """A row for each year and region, with the streams added up."""
        history = self.history
        amounts = {name: history.totals(values) for name, values in (self.by_leaf | by_leaf).items()}
        return long_frame(
            {"year": history.grid.years[self.span], "region_code": history.totals.codes},
            **amounts,
            filled_share=share_of(amounts["ch4_filled_t"], amounts["ch4_generated_t"]),
            incomplete=history.totals(~history.has_dumped * 1.0) > 0,
        ).with_columns(
            gwp_set=pl.lit(history.grid.parameters.settings.gwp),
            note=pl.when("incomplete").then(pl.lit(SANITARY_ONLY)),
        )

    def sampling(self, label: str, data: ActivityData, *, with_ratios: bool) -> Sampling:
        it, history, settings = self.landfills, self.history, data.settings
        multiples = LANDFILL.multiples(settings.section("ipcc_fod"), settings.energy, settings)
        source = LANDFILL if with_ratios else replace(LANDFILL, gas_m3=None)
        if abated := bool(it.oxidation.any() or it.recovery_share.any() or (it.recovered_t > 0).any()):
            source = replace(source, with_intervals=(*source.with_intervals, "ch4_recovered_t"))
        else:
            multiples |= {
                "ch4_emitted_t": ("ch4_generated_t", 1),
                "co2e_t": ("ch4_generated_t", settings.gwp_ch4),
            }
        years, estimates = history.grid.years[self.span], {}
        for name in source.with_intervals:
            estimates[name] = np.full((len(years), len(data.reported.codes)), np.nan)
            estimates[name][:, data.reported.rows(history.totals.codes)] = history.totals(self.by_leaf[name])
        return Sampling(
            source, label, years, estimates, multiples, samplers(label, history, it, self.span, abated)
        )


def rows_of(table: type[Table], frame_of: Callable[..., pl.DataFrame], *methanes: Methane) -> RowsOf:
    """A long table that follows from the methane of each region."""

    def rows(codes: Codes) -> pl.DataFrame:
        chosen = methanes if codes is None else [it.among(codes) for it in methanes]
        return shaped(table, frame_of(*chosen)) if chosen[0].history.totals.codes else from_rows(table)

    return rows
