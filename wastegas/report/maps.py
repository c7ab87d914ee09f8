"""Regions side by side: the tile map and the ranking.

Their data are columns (name, value, low, high, marks, filled_share), which keeps many years small.
"""

import json
from typing import Any

from wastegas.report.drawing import BLUE, INK, MUTED, RED, number, spec_of, tooltip
from wastegas.report.language import Language
from wastegas.report.section import Spec

# Roughly where each province lies, by the first two digits of its code. It is no map of territory.
_TILES = """
.. .. .. .. .. .. 23
.. .. .. 15 11 21 22
65 .. 64 14 13 12 ..
.. 63 62 61 41 37 ..
54 51 50 42 34 32 31
.. 53 52 43 36 33 ..
.. .. .. 45 44 35 ..
.. .. .. 46 .. .. ..
"""
_PLACES = {
    f"{digits}0000": (column, row)
    for row, line in enumerate(_TILES.strip().splitlines())
    for column, digits in enumerate(line.split())
}
_SHADES = ["#e3eef6", "#8fc0df", BLUE, "#08365c"]
_MAP_HEIGHT_PX = 460
_BAR_PX = 15
# A figure is marked with * if more than this share of it rests on filled values.
MOSTLY = 0.5


def _rows_of(say: Language, columns: dict[str, list[Any]]) -> list[Spec]:
    """Transforms that turn the columns into rows, and print their numbers as `language` would."""
    value, low, high = (
        f"(datum.{name} == 0 ? '0' : format(datum.{name}, datum.{name} < 100 ? '.3r' : ',.0f'))"
        for name in ("value", "low", "high")
    )
    part = "datum.filled_share"
    little, most = f"{part} > 0 && {part} < 0.01", f"{part} > 0.99 && {part} < 1"
    filled = f"({little} ? '<1%' : {most} ? '>99%' : format({part}, '.0%'))"
    missing = json.dumps(say("provinces.missing"), ensure_ascii=False)
    return [
        {"flatten": list(columns)},
        {"calculate": f"isValid(datum.value) ? {value} + datum.marks : {missing}", "as": "printed"},
        {"calculate": f"isValid(datum.low) ? {low} + '–' + {high} : '—'", "as": "interval"},
        {"calculate": f"isValid(datum.filled_share) ? {filled} : '—'", "as": "filled"},
    ]


def tile_map(say: Language, codes: list[str], columns: dict[str, list[Any]]) -> Spec:
    columns = columns | {
        axis: [_PLACES[code][i] for code in codes] for i, axis in enumerate(("column", "row"))
    }
    dark = {"condition": {"test": "datum.shade > 0.52", "value": "white"}, "value": INK}
    name = {"type": "text", "dy": -2, "baseline": "bottom", "lineBreak": " ", "lineHeight": 10}
    size = "min(width / 28, 13)" if say.code == "zh" else "min(width / 43, 11)"
    return spec_of(
        [columns],
        _MAP_HEIGHT_PX,
        transform=[
            *_rows_of(say, columns),
            {"joinaggregate": [{"op": "max", "field": "value", "as": "most"}]},
            {"calculate": "isValid(datum.value) ? datum.value / (datum.most || 1) : null", "as": "shade"},
        ],
        encoding={
            axis: {"field": field, "type": "ordinal", "axis": None, "scale": {"paddingInner": 0.06}}
            for axis, field in (("x", "column"), ("y", "row"))
        }
        | {"tooltip": tooltip(say, "name", "printed", "interval", "filled")},
        layer=[
            {
                "transform": [{"filter": "!isValid(datum.value)"}],
                "mark": {"type": "rect", "fill": "white", "stroke": "#aab2b8", "strokeDash": [3, 3]},
            },
            {
                "transform": [{"filter": "isValid(datum.value)"}],
                "mark": "rect",
                "encoding": {
                    "fill": number(
                        "shade", legend=None, scale={"domain": [0, 0.3, 0.65, 1], "range": _SHADES}
                    )
                },
            },
            {
                "mark": name
                | {"fontSize": {"expr": size}, "dy": {"expr": "indexof(datum.name, ' ') < 0 ? -2 : -12"}},
                "encoding": {"text": {"field": "name"}, "color": dark},
            },
            {
                "mark": {
                    "type": "text",
                    "dy": 10,
                    "fontSize": {"expr": "isValid(datum.value) ? min(width / 32, 13) : 10"},
                    "fontWeight": {"expr": "isValid(datum.value) ? 'bold' : 'normal'"},
                },
                "encoding": {"text": {"field": "printed"}, "color": dark},
            },
        ],
    )


def ranking(say: Language, columns: dict[str, list[Any]]) -> Spec:
    """A bar stands out if its row of the column `is_own` is true."""
    x = number("value", axis={"title": None, "tickCount": 4, "domain": False, "orient": "top"})
    order = {"field": "order", "op": "max", "order": "descending"}
    names = {"title": None, "ticks": False, "domain": False, "labelColor": INK, "labelPadding": 6}
    return spec_of(
        [columns],
        _BAR_PX * len(columns["name"]),
        transform=[
            *_rows_of(say, columns),
            {"calculate": "isValid(datum.value) ? datum.value : -1", "as": "order"},
            # Falling back on the value gives the whiskers something to stand on when there are no intervals.
            {"calculate": "isValid(datum.low) ? datum.low : datum.value", "as": "low"},
            {"calculate": "isValid(datum.high) ? datum.high : datum.value", "as": "high"},
        ],
        encoding={
            "y": {"field": "name", "type": "nominal", "sort": order, "axis": names},
            "tooltip": tooltip(say, "name", "printed", "interval", "filled"),
        },
        layer=[
            {
                "mark": {"type": "bar", "size": 10},
                "encoding": {
                    "x": x,
                    "color": {"condition": {"test": "datum.is_own", "value": RED}, "value": BLUE},
                    "opacity": {
                        "condition": {"test": "indexof(datum.marks, '*') < 0", "value": 0.9},
                        "value": 0.45,
                    },
                },
            },
            {
                "mark": {"type": "rule", "color": INK},
                "encoding": {"x": x | {"field": "low"}, "x2": {"field": "high"}},
            },
            {
                "mark": {"type": "text", "align": "left", "dx": 8, "fontSize": 11},
                "encoding": {
                    "x": {"value": "width"},
                    "text": {"field": "printed"},
                    "color": {"condition": {"test": "isValid(datum.value)", "value": INK}, "value": MUTED},
                },
            },
        ],
    )
