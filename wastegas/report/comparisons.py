"""The section on other estimates of the nation's landfills."""

import polars as pl

from wastegas.report.drawing import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    YEAR_AXIS,
    legend,
    number,
    spec_of,
    tooltip,
    value_axis,
)
from wastegas.report.language import Language
from wastegas.report.release import NationalRelease
from wastegas.report.section import Chart, Section
from wastegas.results.comparisons import AS_CONFIGURED

_DETAILS = ("label", "year", "amount")


def comparisons(release: NationalRelease, say: Language) -> Section:
    rows = release.comparisons.sort("year", "publication")
    ours = (
        rows.filter(pl.col("preset") != AS_CONFIGURED)
        .drop_nulls("ours_t")
        .unique(["preset", "year"])
        .sort("preset", "year")
    )
    if ours.is_empty():
        return Section("comparisons", [say("comparisons.none")])
    unit, published = say.unit("ch4_t", ours["ours_t"]), rows.filter(preset=AS_CONFIGURED)
    points = [
        (say.name("preset", name), year, mass_t, True)
        for name, year, mass_t in ours["preset", "year", "ours_t"].rows()
    ]
    points += [
        (say.name("publication", name), year, mass_t, False)
        for name, year, mass_t in published["publication", "year", "published_t"].rows()
    ]
    data = [
        {"label": label, "year": year, "value": unit.scaled(t), "amount": unit.amount(t), "ours": own}
        for label, year, t, own in points
    ]
    labels = list(dict.fromkeys(label for label, *_ in points))
    palette = [BLUE, SKY, GREEN, PURPLE, "#8c6d31", ORANGE, INK, RED]
    spec = spec_of(
        data,
        250,
        encoding={
            "x": number(
                "year", title=None, axis=YEAR_AXIS, scale={"zero": False, "nice": False, "padding": 12}
            ),
            "y": number("value", axis=value_axis(unit)),
            "color": {"field": "label", "scale": {"domain": labels, "range": palette}, "legend": legend(2)},
        },
        layer=[
            {"transform": [{"filter": "datum.ours"}], "mark": {"type": "line", "strokeWidth": 1.6}},
            {
                "mark": {"type": "circle", "opacity": 1},
                "encoding": {
                    "size": {"condition": {"test": "datum.ours", "value": 14}, "value": 110},
                    "tooltip": tooltip(say, *_DETAILS),
                },
            },
        ],
    )
    chart = Chart("comparisons", say("comparisons.chart"), spec, [say("comparisons.caption")], (), _DETAILS)
    return Section("comparisons", [say("comparisons.text")], [[chart]])
