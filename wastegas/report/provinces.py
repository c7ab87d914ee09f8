"""The tile map and ranking of the provinces, and the largest of a user's own regions."""

import json
from typing import Any

import polars as pl

from schemas.tables.evidence import RegionRows
from schemas.tables.results import LandfillMethane
from schemas.vocabulary.regions import NATION
from wastegas.report.drawing import BLUE, INK, MUTED, number, spec_of, tooltip
from wastegas.report.language import Language, Unit, share
from wastegas.report.release import Measure, Release
from wastegas.report.section import Chart, Listing, Section, Spec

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
_QUANTITIES = ("ch4_emitted_t", "biogas_m3", "ratio_gas_consumption", "ratio_city_gas_supply")
_SHADES = ["#e3eef6", "#8fc0df", BLUE, "#08365c"]
_MOSTLY = 0.5
_MOST_OWN_REGIONS = 15
_HEIGHT_PX = 500


def province_names(release: Release, say: Language) -> dict[str, str]:
    rows = release.tables[RegionRows].filter(level="province").sort("region_code").to_dicts()
    return {row["region_code"]: say.region(row) for row in rows}


def provinces(release: Release, say: Language) -> Section:
    names, own = province_names(release, say), _own_regions(release, say)
    if not (choices := _choices(release, say, list(names))):
        return Section("provinces", [say("provinces.none")], listings=own)
    view = choices[0]["views"][-1]
    places = [_PLACES[code] for code in names]
    fixed = {"name": list(names.values()), "column": [p[0] for p in places], "row": [p[1] for p in places]}
    columns = fixed | view["columns"]
    charts = [
        Chart(name, view["title"], [*view["caption"], say(f"provinces.{name}")], spec, half=True)
        for name, spec in (("map", _tile_map(say, columns)), ("ranking", _ranking(say, columns)))
    ]
    return Section("provinces", [say("provinces.text")], charts, own, choices)


def _choices(release: Release, say: Language, codes: list[str]) -> list[dict[str, Any]]:
    """Each measure's views, one a year. They hold columns of rounded numbers, which keeps the page small."""
    found = release.estimates.filter(pl.col("region_code") != NATION, pl.col("quantity").is_in(_QUANTITIES))
    key = list(Measure._fields)
    # In a unit that the largest province only just fills, the others would all be fractions.
    units = {
        Measure(source, quantity, method): say.unit(quantity, [most / 10])
        for source, quantity, method, most in found.group_by(key).agg(pl.max("value")).rows()
    }
    if not units:
        return []
    sizes = pl.DataFrame([(*m, float(unit.size)) for m, unit in units.items()], [*key, "size"], orient="row")
    scaled = pl.col("value", "low", "high") / pl.col("size")
    marks = pl.concat_str(
        pl.when(pl.col("filled_share") > _MOSTLY).then(pl.lit("*")),
        pl.when(pl.col("note").is_not_null()).then(pl.lit("†")),
        ignore_nulls=True,
    )
    years = (
        found.lazy()
        .select(*key, "year")
        .unique()
        .join(pl.LazyFrame({"region_code": codes}), how="cross", maintain_order="left_right")
        .join(found.lazy(), [*key, "year", "region_code"], "left", maintain_order="left")
        .join(sizes.lazy(), key, maintain_order="left")
        .with_columns(
            pl.when(scaled < 100).then(scaled.round_sig_figs(3)).otherwise(scaled.round()), marks=marks
        )
        .group_by(*key, "year")
        .agg("value", "low", "high", "marks", "filled_share", pl.col("note").drop_nulls().unique().sort())
        .sort("year")
        .collect()
    )
    order = sorted(
        units,
        key=lambda m: (m.quantity.startswith("ratio"), m.source, _QUANTITIES.index(m.quantity), m.method),
    )
    views: dict[Measure, list[dict[str, Any]]] = {measure: [] for measure in order}
    for row in years.to_dicts():
        measure = Measure(*(row[name] for name in key))
        views[measure].append(_view(say, measure, units[measure], row))
    return [{"label": say.measure(measure), "views": by_year} for measure, by_year in views.items()]


def _view(say: Language, measure: Measure, unit: Unit, row: dict[str, Any]) -> dict[str, Any]:
    total, missing = len(row["value"]), row["value"].count(None)
    caption = [say("provinces.count", count=total - missing, total=total)] if missing else []
    if "*" in "".join(row["marks"]):
        caption.append(say("provinces.mostly_filled"))
    caption += [say("provinces.noted", note=say.note(note)) for note in row["note"]]
    if measure.quantity.startswith("ratio"):
        caption.append(say("provinces.theoretical"))
    filled = ["—" if fraction is None else share(fraction) for fraction in row["filled_share"]]
    return {
        "year": row["year"],
        "title": say("provinces.chart", measure=say.measure(measure), year=row["year"], unit=unit.name),
        "caption": caption,
        "columns": {name: row[name] for name in ("value", "low", "high", "marks")} | {"filled": filled},
    }


def _rows_of(say: Language, columns: dict[str, list[Any]]) -> list[Spec]:
    """Transforms that turn the columns into rows, and print their numbers as `language.digits` would."""
    value, low, high = (
        f"(datum.{name} == 0 ? '0' : format(datum.{name}, datum.{name} < 100 ? '.3r' : ',.0f'))"
        for name in ("value", "low", "high")
    )
    missing = json.dumps(say("provinces.missing"), ensure_ascii=False)
    return [
        {"flatten": list(columns)},
        {"calculate": f"isValid(datum.value) ? {value} + datum.marks : {missing}", "as": "printed"},
        {"calculate": f"isValid(datum.low) ? {low} + '–' + {high} : '—'", "as": "interval"},
    ]


def _tile_map(say: Language, columns: dict[str, list[Any]]) -> Spec:
    dark = {"condition": {"test": "datum.shade > 0.52", "value": "white"}, "value": INK}
    name = {"type": "text", "dy": -2, "baseline": "bottom", "lineBreak": " ", "lineHeight": 10}
    size = "min(width / 28, 13)" if say.code == "zh" else "min(width / 43, 11)"
    return spec_of(
        [columns],
        _HEIGHT_PX - 40,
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


def _ranking(say: Language, columns: dict[str, list[Any]]) -> Spec:
    x = number("value", axis={"title": None, "tickCount": 4, "domain": False, "orient": "top"})
    order = {"field": "order", "op": "max", "order": "descending"}
    names = {"title": None, "ticks": False, "domain": False, "labelColor": INK, "labelPadding": 6}
    return spec_of(
        [columns],
        _HEIGHT_PX,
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
                "mark": {"type": "bar", "size": 10, "color": BLUE},
                "encoding": {
                    "x": x,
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


def _own_regions(release: Release, say: Language) -> list[Listing]:
    """There may be thousands, so only the largest are listed, by one method and for one year."""
    own = release.tables[LandfillMethane].filter(~pl.col("level").is_in(["nation", "province"]))
    if own.is_empty():
        return []
    latest = own.filter(pl.col("method") == pl.col("method").min())
    latest = latest.filter(pl.col("year") == pl.col("year").max())
    rows = latest.sort("ch4_emitted_t", "region_code", descending=[True, False])
    largest = rows.head(_MOST_OWN_REGIONS).to_dicts()
    unit = say.unit("ch4_emitted_t", [largest[0]["ch4_emitted_t"]])
    measure = say.measure(Measure("landfill", "ch4_emitted_t", largest[0]["method"]))
    title = say(
        "provinces.own", measure=measure, year=largest[0]["year"], shown=len(largest), count=rows.height
    )
    cells = [
        [
            say.region(row),
            say.name("level", row["level"]),
            unit.amount(row["ch4_emitted_t"]),
            share(row["filled_share"]),
            say.note(row["note"]) or "—",
        ]
        for row in largest
    ]
    return [Listing([say(f"head.{h}") for h in ("name", "level", "amount", "filled", "note")], cells, title)]
