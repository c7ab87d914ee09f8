"""First-order decay as a method, and its result tables."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from schemas.settings import Settings
from schemas.table import from_rows, shaped
from schemas.tables.findings import LongTables, Output, Tables
from schemas.tables.results import LandfillFractions, LandfillMethane, LandfillStreams
from schemas.vocabulary.ipcc import FRACTIONS
from schemas.vocabulary.literature import IPCC_2006, WEI
from schemas.vocabulary.regions import NATION
from wastegas.activity.data import ActivityData
from wastegas.activity.filling import FilledBy
from wastegas.activity.frames import long_frame, share_of
from wastegas.activity.parameters import Parameters
from wastegas.landfill.explaining import StoredDeposits, explained
from wastegas.landfill.gas import LANDFILL
from wastegas.landfill.history import STREAM_SERIES, History, build_history
from wastegas.landfill.landfills import DUMPED, generated_t
from wastegas.landfill.methane import Methane, rows_of
from wastegas.landfill.scenarios import scenarios
from wastegas.landfill.settings import PRESETS, STREAMS, DecaySettings
from wastegas.methods.declaration import Estimate, Explanation, Method, declare
from wastegas.methods.errors import ActivityError


@dataclass(frozen=True, kw_only=True)
class DecayEstimate(Estimate):
    history: History


class FirstOrderDecay(Method):
    def estimate(self, data: ActivityData) -> Estimate:
        history, findings = build_history(data)
        if history is None:
            return Estimate(self, Output({}, findings), [], _emissions(from_rows(LandfillMethane)))
        methane = Methane.of(history, history.landfills[history.past], history.past)
        table = shaped(LandfillMethane, methane.frame().with_columns(method=pl.lit(self.name)))
        present = np.asarray(methane.landfills.shares.any(axis=(0, 2)))
        details: LongTables = {
            LandfillStreams: [rows_of(LandfillStreams, _by_stream, methane)],
            LandfillFractions: [rows_of(LandfillFractions, partial(_by_fraction, present), methane)],
        }
        output, emissions = Output({LandfillMethane: table}, findings, details), _emissions(table)
        return DecayEstimate(
            self, output, [methane.sampling(self.name, data, with_ratios=True)], emissions, history=history
        )

    def project(self, estimate: Estimate, data: ActivityData) -> Estimate | None:
        return (
            Estimate(self, *scenarios(estimate.history, data))
            if isinstance(estimate, DecayEstimate)
            else None
        )

    def under_presets(self, data: ActivityData) -> dict[str, pl.DataFrame]:
        regions, found = data.reported.regions, {}
        for preset in PRESETS:
            plain = {
                self.name: DecaySettings.model_validate({"preset": preset}),
                "overrides": [],
                "scenario_end_year": 1900,
            }
            under = replace(data, parameters=Parameters(data.settings.model_copy(update=plain), regions))
            if history := build_history(under, [NATION, *regions.parts(NATION)])[0]:
                methane = Methane.of(history, history.landfills, history.past)
                found[str(preset)] = methane.frame().select("region_code", "year", "ch4_emitted_t")
        return found

    def explain(self, tables: Tables, settings: Settings, code: str, year: int) -> Explanation:
        return explained(StoredDeposits.of(tables, settings, code, year))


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


def _emissions(methane: pl.DataFrame) -> pl.DataFrame:
    return methane.select("region_code", "year", "ch4_emitted_t", "filled_share", "note").with_columns(
        is_absent=False
    )


def _known_streams(history: History) -> NDArray[np.bool_]:
    """By stream and region."""
    known = np.ones((len(STREAMS), len(history.totals.codes)), dtype=bool)
    known[DUMPED] = history.totals(history.has_dumped * 1.0) > 0
    return known


def _by_stream(methane: Methane) -> pl.DataFrame:
    it, totals, years = methane.landfills, methane.history.totals, methane.history.grid.years[methane.span]
    masses = {name: totals(mass) for name, mass in methane.by_stream.items()}
    is_leaf, grid = totals.is_leaf, replace(methane.history.grid, years=years)
    ends = np.array(
        [ActivityError.of(name, it.filled_by[:, i], grid).ends() for i, name in enumerate(STREAM_SERIES)]
    )
    low_t, high_t = (
        np.where(is_leaf, totals(it.waste_t * end), np.nan) for end in ends.transpose(1, 2, 0, 3)
    )
    words = {-1: "sum_of_parts"} | {way.value: way.name.lower() for way in FilledBy}
    streams = long_frame(
        {"year": years, "stream": STREAMS, "region_code": totals.codes},
        **masses,
        waste_filled_t=totals(it.waste_t * it.filled),
        filled_by=np.where(is_leaf, totals.first(it.filled_by), -1),
        mcf=np.where(is_leaf, totals.first(it.mcf), np.nan),
        waste_low_t=low_t,
        waste_high_t=high_t,
        filled_share=share_of(masses["ch4_filled_t"], masses["ch4_generated_t"]),
        known=_known_streams(methane.history),
    ).with_columns(waste_from=pl.col("filled_by").replace_strict(words, return_dtype=pl.String))
    return streams.filter("known")


def _by_fraction(present: NDArray[np.bool_], methane: Methane) -> pl.DataFrame:
    it, history, totals = methane.landfills, methane.history, methane.history.totals
    fractions = long_frame(
        {
            "year": history.grid.years[methane.span],
            "stream": STREAMS,
            "fraction": FRACTIONS,
            "region_code": totals.codes,
        },
        waste_t=totals(it.waste_t[:, :, None] * it.shares[:, None]),
        ch4_generated_t=totals(generated_t(it, history.form)),
        known=_known_streams(history)[:, None] & present[:, None],
    )
    return fractions.filter("known")
