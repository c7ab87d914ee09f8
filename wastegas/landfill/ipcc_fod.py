"""First-order decay as a method, and its result tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from schemas.table import shaped
from schemas.tables.findings import Output, Tables
from schemas.tables.results import LandfillFractions, LandfillMethane, LandfillStreams
from schemas.vocabulary.ipcc import FRACTIONS
from schemas.vocabulary.literature import IPCC_2006, WEI
from wastegas.activity.data import ActivityData
from wastegas.activity.filling import FilledBy
from wastegas.activity.frames import long_frame, share_of
from wastegas.landfill.gas import LANDFILL
from wastegas.landfill.history import STREAM_SERIES, History, build_history
from wastegas.landfill.landfills import DUMPED
from wastegas.landfill.methane import Methane
from wastegas.landfill.scenarios import scenarios
from wastegas.landfill.settings import STREAMS, DecaySettings
from wastegas.methods.declaration import Estimate, Method, TraceLine, declare


@dataclass(frozen=True)
class DecayEstimate(Estimate):
    history: History


class FirstOrderDecay(Method):
    def estimate(self, data: ActivityData) -> Estimate:
        history, findings = build_history(data, data.settings.section(self.name).form)
        if history is None:
            return Estimate(self, Output({}, findings), [])
        methane = Methane.of(history, history.landfills[history.past], history.past)
        tables: Tables = {
            LandfillMethane: methane.frame().with_columns(method=pl.lit(self.name)),
            **_details(methane),
        }
        output = Output({table: shaped(table, frame) for table, frame in tables.items()}, findings)
        return DecayEstimate(self, output, [methane.sampling(self.name, data, with_ratios=True)], history)

    def project(self, estimate: Estimate, data: ActivityData) -> Estimate | None:
        return (
            Estimate(self, *scenarios(estimate.history, data))
            if isinstance(estimate, DecayEstimate)
            else None
        )

    def explain(self, tables: Tables, result: dict[str, Any]) -> Iterator[TraceLine]:
        deposits = tables[LandfillStreams].filter(
            pl.col("year") <= result["year"], region_code=result["region_code"]
        )
        for row in deposits.to_dicts():
            yield (
                "deposit",
                f"{row['stream']} {row['year']}",
                f"{row['waste_t']:.12g}",
                "t",
                row["waste_from"],
            )


declare(
    FirstOrderDecay(
        name="ipcc_fod",
        source=LANDFILL,
        category="5.A",
        citation=f"{IPCC_2006}, ch. 3; {WEI}",
        formula="for each stream and fraction, D = waste × share × DOC × DOCf × MCF; "
        "decomposed(T) = a·stock − b·D(T−1) + c·D(T), with a = 1 − e^(−k), b and c from form and delay; "
        "generated = Σ decomposed × F × 16/12; "
        "emitted = (generated − recovered) × (1 − OX) + flared × (1 − flare efficiency); "
        "co2e = emitted × GWP",
        settings=DecaySettings,
        needs=("msw_landfilled",),
        reads=("msw_collected", "msw_treated", "ch4_recovered", "urban_population"),
        fills=STREAM_SERIES,
    )
)


def _details(methane: Methane) -> Tables:
    """The same methane by stream, and by waste fraction."""
    it, totals = methane.landfills, methane.history.totals
    axes: dict[str, Any] = {
        "year": methane.history.grid.years[methane.span].tolist(),
        "stream": STREAMS,
    }
    known = np.ones((len(STREAMS), len(totals.codes)), dtype=bool)
    known[DUMPED] = totals(methane.history.has_dumped * 1.0) > 0
    masses = {name: totals(mass) for name, mass in methane.by_stream.items()}
    is_leaf = np.array([code in totals.column for code in totals.codes])
    words = {-1: "sum_of_parts"} | {way.value: way.name.lower() for way in FilledBy}
    streams = long_frame(
        {**axes, "region_code": totals.codes},
        **masses,
        waste_filled_t=totals(it.waste_t * it.filled),
        filled_by=np.where(is_leaf, totals(it.filled_by * 1.0), -1).astype(int),
        mcf=np.where(is_leaf, totals(it.mcf), np.nan),
        filled_share=share_of(masses["ch4_filled_t"], masses["ch4_generated_t"]),
        known=known,
    ).with_columns(waste_from=pl.col("filled_by").replace_strict(words))
    fractions = long_frame(
        {**axes, "fraction": FRACTIONS, "region_code": totals.codes},
        waste_t=totals(it.waste_t[:, :, None] * it.shares[:, None]),
        ch4_generated_t=totals(methane.by_fraction_t),
        known=known[:, None] & (it.shares.sum(axis=(0, 2)) > 0)[:, None],
    )
    return {LandfillStreams: streams.filter("known"), LandfillFractions: fractions.filter("known")}
