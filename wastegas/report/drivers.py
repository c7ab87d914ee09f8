"""The section on what drives the uncertainty."""

import polars as pl

from schemas.tables.results import Sensitivity
from schemas.vocabulary.indicators import INDICATORS
from schemas.vocabulary.regions import NATION
from wastegas.report.drawing import MUTED, bars, colours, listing_of
from wastegas.report.language import PERCENT, Language, share
from wastegas.report.release import Measure, Release
from wastegas.report.section import Chart, Section

_MOST_DRIVERS = 5
_DETAILS = ("label", "parameter", "explained")


def drivers(release: Release, say: Language) -> Section:
    ranked = release.tables[Sensitivity].filter(
        ~pl.col("method").str.contains(":"),
        pl.col("source") != "sector",
        pl.col("rank") <= _MOST_DRIVERS,
        region_code=NATION,
    )
    draws = release.row["settings"]["uncertainty"]["draws"]
    if ranked.is_empty():
        return Section("drivers", [say("drivers.none" if draws else "drivers.off")])
    charts = []
    groups = ranked.sort("source", "method", "rank").group_by(*Measure._fields, "year", maintain_order=True)
    for (source, quantity, method, year), part in groups:
        rows = [
            {
                "label": parameter_name(say, row["parameter"]),
                "parameter": "—" if row["correlation"] is None else row["parameter"],
                "colour": MUTED if row["correlation"] is None else colours([method])[0],
                "value": PERCENT.scaled(row["variance_share"]),
                "amount": share(row["variance_share"]),
                "explained": share(row["variance_share"]),
            }
            for row in part.to_dicts()
        ]
        spec = bars(say, PERCENT, rows, _DETAILS, most=100)
        title = say("dated", text=say.measure(Measure(source, quantity, method)), year=year)
        name, figures = f"drivers-{method}".replace("_", "-"), listing_of(say, spec, _DETAILS)
        charts.append(Chart(name, title, [say("drivers.caption")], spec, figures, half=True))
    return Section("drivers", [say("drivers.text", draws=draws)], charts)


def parameter_name(say: Language, key: str) -> str:
    """Puts a key such as ipcc_fod.doc.food into words, part by part. The method is in the chart's title."""
    what, *which = [
        say.indicator(part) if part in INDICATORS else say.name("parameter", part)
        for part in key.split(".")[1:] or [key]
    ]
    return say("bracketed", text=what, aside=say.listed(which)) if which else what
