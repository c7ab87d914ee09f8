"""The section on what drives the uncertainty of the nation's figures."""

import polars as pl

from schemas.vocabulary.indicators import INDICATORS
from wastegas.report.drawing import MUTED, bars, colours
from wastegas.report.language import PERCENT, Language, share
from wastegas.report.release import TOTAL, Measure, Release, Row
from wastegas.report.section import Chart, Section

_MOST_DRIVERS = 5
_DETAILS = ("label", "parameter", "explained")


def drivers(release: Release, say: Language) -> Section:
    ranked = release.drivers.filter(
        ~pl.col("method").str.contains(":"), pl.col("source") != "sector", pl.col("rank") <= _MOST_DRIVERS
    )
    draws = release.row["settings"]["uncertainty"]["draws"]
    if ranked.is_empty():
        return Section("drivers", [say("drivers.none" if draws else "drivers.off")])
    groups: dict[tuple[Measure, int], list[Row]] = {}
    for row in ranked.sort("source", "method", "rank").to_dicts():
        groups.setdefault((Measure(row["source"], row["quantity"], row["method"]), row["year"]), []).append(
            row
        )
    charts = []
    for (measure, year), part in groups.items():
        rows = [
            {
                "label": parameter_name(say, row["parameter"]),
                "parameter": "—" if row["correlation"] is None else row["parameter"],
                "colour": MUTED if row["correlation"] is None else colours([measure.method])[0],
                "value": PERCENT.scaled(row["variance_share"]),
                "amount": share(row["variance_share"]),
                "explained": share(row["variance_share"]),
            }
            for row in part
        ]
        name, spec = (
            f"drivers-{measure.method}".replace("_", "-"),
            bars(say, PERCENT, rows, _DETAILS, most=100),
        )
        title = say("dated", text=say.measure(measure), year=year)
        charts.append(Chart(name, title, spec, [say("drivers.caption")], (), _DETAILS))
    return Section("drivers", [say("drivers.text", draws=draws)], [charts])


def finding(release: Release, say: Language) -> str | None:
    top = release.drivers.filter(pl.col("correlation").is_not_null(), method=TOTAL.method, rank=1)
    # The drivers are those of the last year with any category, which may not be the report's.
    if top.is_empty() or top["year"].item() != max(release.own_totals, default=None):
        return None
    name = parameter_name(say, top["parameter"].item())
    return say("drivers.finding", parameter=name, share=share(top["variance_share"].item()))


def parameter_name(say: Language, key: str) -> str:
    """Puts a key such as ipcc_fod.doc.food into words, part by part. The method is in the chart's title."""
    what, *which = [
        say.indicator(part) if part in INDICATORS else say.name("parameter", part)
        for part in key.split(".")[1:] or [key]
    ]
    return say("bracketed", text=what, aside=say.listed(which)) if which else what
