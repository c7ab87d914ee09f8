"""The result tables of first-order decay."""

from dataclasses import replace

import numpy as np
import polars as pl

from schemas.landfill_settings import STREAMS, DecaySettings
from schemas.settings import Settings
from schemas.table import shaped
from schemas.tables.findings import Output
from schemas.tables.results import LandfillFractions, LandfillMethane, LandfillStreams
from schemas.vocabulary.ipcc import FRACTIONS
from wastegas.activity.filling import Made
from wastegas.activity.frames import long_frame, share_of
from wastegas.activity.series import Matrix
from wastegas.landfill.case import DUMPED, SANITARY, Case, emission_t, generated_t, recovery_t
from wastegas.landfill.inventory import Inventory
from wastegas.results.substitution import with_co2e, with_power

_SANITARY_ONLY = "Dumped waste is unknown for all or part of this region, and left out"


def methane_by_stream(case: Case, settings: DecaySettings) -> dict[str, Matrix]:
    """Masses by year, stream and leaf, under the names of their result columns."""
    generated = generated_t(case, settings.ch4_share, settings.form).sum(axis=2)
    only_filled = replace(case, waste_t=case.waste_t * case.filled)
    recovered = np.zeros_like(generated)
    recovered[:, SANITARY] = recovery_t(generated[:, SANITARY], case.recovered_t, case.recovery_share)
    flared_share = case.flared_share[:, None]
    slip = flared_share * (1 - settings.flare_efficiency)
    diverted_share = (case.composition[:, :-1] * (1 - case.kept)).sum(axis=1, keepdims=True)
    return {
        "waste_t": case.waste_t * np.maximum(1 - diverted_share, 0),
        "ch4_generated_t": generated,
        "ch4_filled_t": generated_t(only_filled, settings.ch4_share, settings.form).sum(axis=2),
        "ch4_recovered_t": recovered,
        "ch4_flared_t": recovered * flared_share,
        "ch4_oxidised_t": (generated - recovered) * case.oxidation,
        "ch4_emitted_t": np.asarray(emission_t(generated, recovered, case.oxidation, slip), dtype=float),
    }


def both_streams(
    by_stream: dict[str, Matrix], inventory: Inventory, span: slice, settings: Settings
) -> pl.DataFrame:
    """A row for each year of `span` and each region, with the streams added up."""
    masses = {name: inventory.totals(mass[span].sum(axis=1)) for name, mass in by_stream.items()}
    m3_per_t = 1000 / settings.ipcc_fod.ch4_kg_per_m3
    sanitary_t = inventory.totals(by_stream["ch4_generated_t"][span, SANITARY])
    recoverable_t = np.maximum(sanitary_t * settings.ipcc_fod.recoverable_share, masses["ch4_recovered_t"])
    frame = long_frame(
        {"year": inventory.years[span].tolist(), "region_code": inventory.totals.codes},
        **masses,
        ch4_generated_m3=masses["ch4_generated_t"] * m3_per_t,
        ch4_recoverable_m3=recoverable_t * m3_per_t,
        filled_share=share_of(masses["ch4_filled_t"], masses["ch4_generated_t"]),
        incomplete=inventory.totals(~inventory.has_dumped * 1.0) > 0,
    )
    return with_co2e(frame, settings).with_columns(note=pl.when("incomplete").then(pl.lit(_SANITARY_ONLY)))


def ipcc_fod(inventory: Inventory, settings: Settings) -> Output:
    """Methane by region and year, and the same by stream and by waste fraction."""
    case, totals = inventory.case[inventory.past], inventory.totals
    by_stream = methane_by_stream(case, settings.ipcc_fod)
    methane = both_streams(by_stream, inventory, inventory.past, settings).with_columns(
        method=pl.lit("ipcc_fod")
    )

    years = inventory.years[inventory.past].tolist()
    known = np.ones((len(STREAMS), len(totals.codes)), dtype=bool)
    known[DUMPED] = totals(inventory.has_dumped * 1.0) > 0
    masses = {name: totals(mass) for name, mass in by_stream.items()}
    is_leaf = np.array([code in totals.column for code in totals.codes])
    streams = long_frame(
        {"year": years, "stream": STREAMS, "region_code": totals.codes},
        **masses,
        waste_filled_t=totals(case.waste_t * case.filled),
        made=np.where(is_leaf, totals(inventory.made * 1.0), -1).astype(int),
        mcf=np.where(is_leaf, totals(case.mcf), np.nan),
        filled_share=share_of(masses["ch4_filled_t"], masses["ch4_generated_t"]),
        known=known,
    ).with_columns(
        waste_from=pl.col("made").replace_strict(
            {-1: "sum_of_parts"} | {m.value: m.name.lower() for m in Made}
        )
    )
    fractions = long_frame(
        {"year": years, "stream": STREAMS, "fraction": FRACTIONS, "region_code": totals.codes},
        waste_t=totals(case.fractions_t),
        ch4_generated_t=totals(generated_t(case, settings.ipcc_fod.ch4_share, settings.ipcc_fod.form)),
        known=known[:, None] & (case.composition[:, :-1].sum(axis=(0, 2)) > 0)[:, None],
    )
    return Output(
        {
            LandfillMethane: shaped(LandfillMethane, with_power(methane, settings)),
            LandfillStreams: shaped(LandfillStreams, streams.filter("known")),
            LandfillFractions: shaped(LandfillFractions, fractions.filter("known")),
        }
    )
