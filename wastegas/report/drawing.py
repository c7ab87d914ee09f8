"""The look of the charts, and the two kinds that most sections use.

Specs are plain dicts, since importing Altair and validating with it would take longer than the whole report.
A user's text goes into a spec only as data or as a title, never into an expression or a field's name.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

from wastegas.report.language import Language, Unit, share
from wastegas.report.release import Figure, Series, methods_for
from wastegas.report.section import Chart, Spec

INK, MUTED, RULE = "#1f2a33", "#5b6770", "#dfe3e6"
# From Okabe and Ito's palette for colour-blind readers.
BLUE, ORANGE, GREEN, PURPLE, RED, SKY = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9"
_OF_SOURCE = {"landfill": (BLUE, ORANGE), "wastewater": (GREEN, PURPLE, RED)}
_OF_SCENARIO = {"scenario:baseline": BLUE, "scenario:growth": RED, "scenario:mitigation": GREEN}
_IMAGE_WIDTH_PX = 760
_FONT = "Helvetica Neue, Arial, Liberation Sans, PingFang SC, Microsoft YaHei, Noto Sans CJK SC, sans-serif"
_LABELS = {"labelColor": MUTED, "labelFontSize": 11, "titleColor": MUTED, "titleFontWeight": "normal"}
_CONFIG = {
    "font": _FONT,
    "view": {"stroke": None},
    "axis": _LABELS | {"gridColor": RULE, "domainColor": MUTED, "tickColor": MUTED},
    "legend": _LABELS | {"orient": "bottom", "labelFontSize": 12, "labelColor": INK},
    "text": {"color": INK, "fontSize": 12},
    "title": {
        "anchor": "start",
        "color": INK,
        "fontSize": 16,
        "subtitleColor": MUTED,
        "offset": 14,
        "subtitleLineHeight": 16,
        "subtitlePadding": 8,
    },
}
_STROKES = {"symbolType": "stroke", "symbolSize": 500, "symbolStrokeWidth": 2.5}
YEAR_AXIS = {"format": "d", "tickMinStep": 1, "grid": False, "tickCount": {"expr": "ceil(width / 70)"}}


def spec_of(rows: Sequence[Mapping[str, Any]], height_px: int, **parts: Any) -> Spec:
    return {
        "data": {"values": rows},
        "height": height_px,
        "autosize": {"type": "fit-x", "contains": "padding"},
        "params": [{"name": "room_px", "value": _IMAGE_WIDTH_PX}],
        "config": _CONFIG,
        **parts,
    }


def standalone(chart: Chart, credit: str) -> Spec:
    """The chart as it is saved: with its title and caption, which the page otherwise prints around it."""
    title = {
        "text": chart.title,
        "subtitle": [*chart.caption, *chart.image_caption, credit],
        "frame": "bounds",
    }
    return chart.spec | {"width": _IMAGE_WIDTH_PX, "padding": 16, "title": title}


def colours(methods: Sequence[str]) -> list[str]:
    """A method has the same colour in every chart."""
    spare = cycle((PURPLE, ORANGE, SKY, INK, "#8c6d31", "#6a3d9a"))
    fixed = dict(_OF_SCENARIO)
    for source, palette in _OF_SOURCE.items():
        fixed |= zip(methods_for(source), palette, strict=False)
    return [fixed.get(method) or next(spare) for method in methods]


def legend(columns: int = 4) -> Spec:
    """The page's script sets `room_px`, which is less on a phone and for a chart that shares its row."""
    return {
        "title": None,
        "symbolOpacity": 1,
        "columns": {"expr": f"room_px < 420 ? 1 : room_px < 600 ? {columns // 2} : {columns}"},
        "columnPadding": 16,
        "labelLimit": {"expr": f"room_px < 600 ? 270 : {720 // columns}"},
    }


def number(field: str, **more: Any) -> Spec:
    return {"field": field, "type": "quantitative", **more}


def value_axis(unit: Unit) -> Spec:
    placed = {"titleAngle": 0, "titleAlign": "left", "titleX": -20, "titleY": -10}
    return {"title": unit.name, "tickCount": 5, "domain": False, "ticks": False, "labelPadding": 6, **placed}


def tooltip(say: Language, *fields: str) -> list[Spec]:
    return [{"field": field, "type": "nominal", "title": say(f"head.{field}")} for field in fields]


def described(say: Language, unit: Unit, figure: Figure) -> dict[str, Any]:
    """A figure as a chart's row: numbers to place it, and text to show."""
    return {
        "year": figure.year,
        "value": unit.scaled(figure.value),
        "low": unit.scaled(figure.low),
        "high": unit.scaled(figure.high),
        "amount": unit.amount(figure.value),
        "interval": unit.interval(figure) or "—",
        "filled": share(figure.filled_share),
        "note": say.note(figure.note) or "—",
    }


DETAILS = ("label", "year", "amount", "interval", "filled", "note")


@dataclass(frozen=True)
class Line:
    label: str
    colour: str
    series: Series
    dashed: bool = False
    breaks: Collection[int] = ()
    """Years that are not joined to the year before."""


def lines(
    say: Language,
    unit: Unit,
    drawn: Sequence[Line],
    height_px: int,
    details: Sequence[str] = DETAILS,
    legend_columns: int = 4,
    named: bool = True,
) -> Spec:
    """Figures over the years, with their intervals. A line breaks where a year has no figure."""
    rows: list[dict[str, Any]] = []
    for line in drawn:
        runs = [
            figure.year - index + sum(year <= figure.year for year in line.breaks)
            for index, figure in enumerate(line.series)
        ]
        lengths = Counter(runs)
        for run, figure in zip(runs, line.series, strict=True):
            shape = {"label": line.label, "run": run, "alone": lengths[run] == 1}
            rows.append(described(say, unit, figure) | shape)
    first, last = min(row["year"] for row in rows), max(row["year"] for row in rows)
    margin = int(any(row["alone"] for row in rows))
    scale = {"domain": [line.label for line in drawn], "range": [line.colour for line in drawn]}
    y = number("value", axis=value_axis(unit))
    interval = {"y": y | {"field": "low"}, "y2": {"field": "high"}}
    by_run = {"detail": {"field": "run", "type": "nominal"}}
    dashes = {"domain": scale["domain"], "range": [[5, 4] if line.dashed else [1, 0] for line in drawn]}
    # Scales that no mark feeds make Vega warn, so the layers of intervals are there only if needed.
    ranged = [row for row in rows if row["low"] is not None]
    intervals: list[Spec] = []
    if ranged:
        intervals.append({"mark": {"type": "area", "opacity": 0.14}, "encoding": interval | by_run})
    if any(row["alone"] for row in ranged):
        intervals.append({"transform": [{"filter": "datum.alone"}], "mark": "rule", "encoding": interval})
    return spec_of(
        rows,
        height_px,
        encoding={
            "x": number(
                "year",
                title=None,
                axis=YEAR_AXIS,
                scale={"domain": [first - margin, last + margin], "nice": False, "zero": False},
            ),
            "color": {
                "field": "label",
                "scale": scale,
                "legend": legend(legend_columns) | _STROKES if named else None,
            },
        },
        layer=[
            *intervals,
            {
                "mark": {"type": "line", "strokeWidth": 2.2},
                "encoding": {"y": y, "strokeDash": {"field": "label", "scale": dashes}} | by_run,
            },
            {
                "mark": {"type": "circle", "size": 60},
                "encoding": {
                    "y": y,
                    "opacity": {"condition": {"test": "datum.alone", "value": 1}, "value": 0},
                    "tooltip": tooltip(say, *details),
                },
            },
        ],
    )


def bars(
    say: Language,
    unit: Unit,
    rows: Sequence[Mapping[str, Any]],
    details: Sequence[str],
    most: float | None = None,
) -> Spec:
    """A bar for each row, under its label, so that long labels fit a phone.

    A row has `label`, `colour`, `value` and `amount`. It may have `low`, `high` and a darker `part`.
    """
    x = number("value", axis={"title": unit.name, "tickCount": 5, "domain": False, "grid": False})
    x |= {"scale": {"domainMax": most}} if most else {}
    fill = {"color": {"field": "colour", "type": "nominal", "scale": None}, "tooltip": tooltip(say, *details)}
    bar = {"type": "bar", "size": 12, "yOffset": 8}
    text = {"type": "text", "dy": -8}
    has_parts = any("part" in row for row in rows)
    layers: list[Spec] = [
        {"mark": bar | {"opacity": 0.4 if has_parts else 0.85}, "encoding": {"x": x} | fill},
        {
            "mark": text | {"align": "left", "limit": {"expr": "width - 80"}},
            "encoding": {"x": {"value": 0}, "text": {"field": "label"}},
        },
        {
            "mark": text | {"align": "right", "fontWeight": "bold"},
            "encoding": {"x": {"value": "width"}, "text": {"field": "amount"}},
        },
    ]
    if has_parts:
        layers.append({"mark": bar, "encoding": {"x": x | {"field": "part"}} | fill})
    if any(row.get("low") is not None for row in rows):
        whisker = {"x": x | {"field": "low"}, "x2": {"field": "high"}}
        layers.append({"mark": {"type": "rule", "color": INK, "yOffset": 8}, "encoding": whisker})
    placed = [{**row, "place": place} for place, row in enumerate(rows)]
    y = {"field": "place", "type": "ordinal", "axis": None}
    return spec_of(placed, 42 * len(rows), encoding={"y": y}, layer=layers)


def years_across(years: Sequence[int]) -> Spec:
    """For marks that reach from the field `from` to the field `to`."""
    scale = {"domain": [min(years) - 0.5, max(years) + 0.5], "nice": False, "zero": False}
    return {"x": number("from", title=None, axis=YEAR_AXIS, scale=scale), "x2": {"field": "to"}}


def stacked_bars(
    say: Language,
    unit: Unit,
    rows: Sequence[Mapping[str, Any]],
    colours: Mapping[str, str],
    height_px: int,
    legend_columns: int = 4,
) -> Spec:
    """A bar for each year. A row has `label`, `order`, `year`, `value` and `amount`."""
    scale = {"domain": list(colours), "range": list(colours.values())}
    return spec_of(
        rows,
        height_px,
        mark="rect",
        transform=[
            {"stack": "value", "groupby": ["year"], "sort": [{"field": "order"}], "as": ["bottom", "top"]},
            {"calculate": "datum.year - 0.42", "as": "from"},
            {"calculate": "datum.year + 0.42", "as": "to"},
        ],
        encoding={
            **years_across([row["year"] for row in rows]),
            "y": number("bottom", axis=value_axis(unit)),
            "y2": {"field": "top"},
            "color": {"field": "label", "scale": scale, "legend": legend(legend_columns)},
            "tooltip": tooltip(say, "label", "year", "amount"),
        },
    )
