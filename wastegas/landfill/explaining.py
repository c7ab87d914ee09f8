"""A published figure of decay, taken apart by deposit year so that it adds up by hand."""

from collections import deque
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

import numpy as np
import polars as pl

from schemas.parameters import Parameter
from schemas.settings import Settings
from schemas.tables.findings import Tables
from schemas.tables.results import LandfillStreams
from schemas.vocabulary.ipcc import FRACTIONS, SITE_CLASSES
from schemas.wording import filled_by, year_spans
from schemas.words import say
from wastegas.activity.parameters import Parameters
from wastegas.activity.series import Matrix
from wastegas.landfill.decay import Form, decay_by_year
from wastegas.landfill.landfills import ZONES, Landfills, ch4_potential_t, lay_out
from wastegas.landfill.settings import STREAMS
from wastegas.landfill.totals import Totals
from wastegas.methods.declaration import Explanation, TraceLine


@dataclass(frozen=True)
class StoredDeposits:
    """The landfills behind one region's figure, from a release's deposits and settings."""

    landfills: Landfills
    years: list[int]
    form: Form
    leaves: list[str]
    defaults: dict[str, Parameter]
    rows: pl.DataFrame
    """The region's own rows of landfill_streams."""

    @classmethod
    def of(cls, tables: Tables, settings: Settings, code: str, year: int) -> "StoredDeposits":
        streams, own = tables[LandfillStreams].filter(pl.col("year") <= year), settings.section("ipcc_fod")
        with_data = set(streams.filter(pl.col("waste_from") != "sum_of_parts")["region_code"])
        regions = settings.region_tree().holding(set(streams["region_code"]))
        totals = Totals(regions, with_data, own.zone_shares)
        chosen, years = totals.leaves_of[code], np.arange(min(streams["year"]), max(streams["year"]) + 1)
        leaves, waste_t = (
            [totals.leaves[i] for i in chosen],
            np.zeros((len(years), len(STREAMS), len(chosen))),
        )
        by_region = streams.filter(pl.col("region_code").is_in(leaves)).partition_by(
            "region_code", as_dict=True
        )
        for column, leaf in enumerate(chosen):
            for when, stream, mass_t in by_region[totals.leaves[leaf],]["year", "stream", "waste_t"].rows():
                waste_t[when - years[0], STREAMS.index(stream), column] = mass_t * totals.weights[leaf]
        grid = Parameters(settings, regions).over(years, leaves)
        landfills = lay_out(
            waste_t, np.zeros(waste_t.shape, np.int8), grid, [totals.zones[i] for i in chosen]
        )
        return cls(
            landfills,
            years.tolist(),
            own.form,
            leaves,
            grid.parameters.in_force,
            streams.filter(region_code=code),
        )

    def released(self) -> Matrix:
        """By deposit year, fraction and leaf: the share of a deposit that decomposes in the last year."""
        it, one_each = self.landfills, np.eye(len(self.years))[:, :, None, None]
        return deque(decay_by_year(zip(one_each, it.k, it.delay_months, strict=True), self.form), maxlen=1)[0]


def explained(deposits: StoredDeposits) -> Explanation:
    it, years, released = deposits.landfills, deposits.years, deposits.released()
    present = np.flatnonzero(it.shares.any(axis=(0, 2))).tolist()
    zones = [ZONES[i] for i in np.unique(it.zone)]
    streams = [name for i, name in enumerate(STREAMS) if it.waste_t[:, i].any()]
    classes = [
        (STREAMS[s], SITE_CLASSES[c])
        for s, c in np.argwhere(it.sites.any(axis=(0, 3)))
        if STREAMS[s] in streams
    ]
    used = {
        "preset",
        "form",
        "delay_months",
        "ch4_share",
        "ch4_kg_per_m3",
        "recovery_share",
        "recoverable_share",
    }
    # A default that overrides have replaced in every year is not used.
    tables = {"doc": it.doc, "docf": it.docf} | {f"k.{zone}": it.k for zone in zones}
    used |= {
        f"{table}.{FRACTIONS[i]}"
        for table, values in tables.items()
        for i in present
        if deposits.defaults[f"ipcc_fod.{table}.{FRACTIONS[i]}"].value in values[:, i]
    }
    used |= {key for s, c in classes for key in (f"{s}.sites.{c}", f"mcf.{c}", f"{s}.oxidation")}
    used |= {"flared_share", "flare_efficiency"} if it.flared_share.any() else set()

    lines: list[TraceLine] = [("zone", "climate_zone", ", ".join(zones), None, say("trace.zone"))]
    per_t = ch4_potential_t(1, 1, it.shares, it.doc, it.docf) * it.ch4_share[-1]
    anaerobic_t = (it.waste_t * it.mcf).sum(axis=1)
    # A total's composition is that of its deposits together.
    shares = (it.shares * anaerobic_t[:, None]).sum(axis=2) / np.maximum(anaerobic_t.sum(axis=1), 1e-20)[
        :, None
    ]
    texts = [", ".join(f"{FRACTIONS[i]} {share[i]:.4g}" for i in present) for share in shares]
    buried = np.flatnonzero(anaerobic_t.sum(axis=1)).tolist()
    for text, run in groupby(buried, key=texts.__getitem__):
        lines.append(
            ("composition", year_spans(years[i] for i in run), text, "fraction", say("trace.of_deposit_year"))
        )
    rows = deposits.rows.sort("stream", "year", descending=[True, False]).to_dicts()
    for (stream, mcf), same in groupby(rows, key=itemgetter("stream", "mcf")):
        if mcf is not None:
            lines.append(
                (
                    "mcf",
                    f"{stream} {year_spans(row['year'] for row in same)}",
                    f"{mcf:g}",
                    "fraction",
                    say("trace.of_deposit_year"),
                )
            )
    lines += [
        ("deposit", f"{r['stream']} {r['year']}", f"{r['waste_t']:.12g}", "t", filled_by(r["waste_from"]))
        for r in rows
    ]
    potential_t = per_t * anaerobic_t[:, None]
    for i in buried:
        mass_t, in_all_t, now_t = (
            anaerobic_t[i].sum(),
            potential_t[i].sum(),
            (potential_t[i] * released[i]).sum(),
        )
        factors = {"per_t": in_all_t / mass_t, "share": now_t / (in_all_t or 1)}
        product = say("trace.released", mass_t=mass_t, year=years[-1], **factors)
        lines.append(("generated", say("trace.buried_in", year=years[i]), f"{now_t:.12g}", "t", product))
    return Explanation({f"ipcc_fod.{key}" for key in used}, lines)
