"""The section on the whole sector: its total over the years, and its categories."""

from itertools import pairwise
from typing import NamedTuple

import polars as pl

from schemas.vocabulary.categories import CATEGORIES, INVENTORY
from wastegas.report.drawing import (
    BLUE,
    DETAILS,
    GREEN,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    Line,
    lines,
    stacked_bars,
)
from wastegas.report.gases import nothing
from wastegas.report.language import Language, Unit, fine_share
from wastegas.report.release import TOTAL, Figure, Gaps, Release, Row, Total
from wastegas.report.section import Chart, Listing, Section

_COLOURS = dict(zip(CATEGORIES, (BLUE, GREEN, RED, SKY, PURPLE, ORANGE), strict=True))
_HEIGHT_PX = 260


class Category(NamedTuple):
    """Of one region and year, with its gases together."""

    co2e_t: float | None
    notations: list[str]
    left_out: str
    omitted: str

    @classmethod
    def of(cls, rows: list[Row]) -> "Category":
        amounts = [row["co2e_t"] for row in rows if row["co2e_t"] is not None]
        return cls(
            sum(amounts) if amounts else None,
            sorted({row["notation"] for row in rows} - {None}),
            " ".join(sorted({name for row in rows for name in (row["left_out"] or "").split()})),
            "; ".join(sorted({row["note"] for row in rows if "left out" in (row["note"] or "")})),
        )


def categories(release: Release, code: str, year: int) -> dict[str, Category]:
    rows = release.inventory.filter(region_code=code, year=year).to_dicts()
    found = {name: [row for row in rows if row["category"] == name] for name in CATEGORIES}
    return {name: Category.of(its) for name, its in found.items() if its}


def sector(release: Release, say: Language) -> Section:
    if not release.has_inventory:
        return Section("sector", [say("sector.no_inventory")])
    if not (total := release.total):
        return nothing("sector", release, say)
    unit = say.unit("co2e_t", (it.co2e_t for it in release.own_totals.values()))
    charts = [*_by_category(release, say, unit, total.year), _trend(release, say, unit)]
    return Section("sector", [], [[chart] for chart in charts], [_listing(release, say, total)])


def _by_category(release: Release, say: Language, unit: Unit, last_year: int) -> list[Chart]:
    own = release.inventory.filter(pl.col("year") <= last_year, region_code=release.code)
    sums = own.group_by("year", "category").agg(
        pl.sum("co2e_t"), known=pl.col("methods").is_not_null().any(), has_figure=pl.count("co2e_t") > 0
    )
    rows, years = [], dict[str, list[int]]()
    lacking = set(own.filter(notation="NE")["category"])
    for year, category, co2e_t, known, has_figure in sorted(sums.rows()):
        years.setdefault(category, []).extend([year] * known)
        if has_figure:
            place = {"label": say.category(category), "order": list(CATEGORIES).index(category), "year": year}
            rows.append(place | {"value": unit.scaled(co2e_t), "amount": unit.amount(co2e_t)})
    if not rows:
        return []
    drawn = {row["label"] for row in rows}
    colours = {say.category(c): colour for c, colour in _COLOURS.items() if say.category(c) in drawn}
    partial = [
        say("bracketed", text=category, aside=say.years(years[category]))
        for category in CATEGORIES
        if 0 < len(years.get(category, ())) < len(release.own_totals)
    ]
    caption = [say("sector.some_years", listed=say.listed(partial))] if partial else []
    spec = stacked_bars(say, unit, rows, colours, _HEIGHT_PX, legend_columns=2)
    details = ("label", "year", "amount")
    never = say.listed(say.category(name) for name in CATEGORIES if name in lacking and not years[name])
    general = [say("sector.never", listed=never)] if never else []
    return [Chart("sector", say("sector.chart"), spec, [*caption, say("sector.caption")], general, details)]


def _trend(release: Release, say: Language, unit: Unit) -> Chart:
    totals = release.own_totals
    series = [
        figure._replace(note=gaps_of(say, totals[figure.year]))
        for figure in release.series()[TOTAL]
        if figure.year in totals
    ]
    breaks = [later.year for earlier, later in pairwise(totals.values()) if later.gaps != earlier.gaps]
    spec = lines(say, unit, [Line(say.measure(TOTAL), INK, series, breaks=breaks)], _HEIGHT_PX, named=False)
    caption = [say("sector.breaks")] if breaks else []
    general = [say("no_intervals" if series[-1].low is None else "bands")]
    return Chart("total", say("sector.total_chart"), spec, caption, general, DETAILS)


def gap_sentences(say: Language, gaps: Gaps) -> list[str]:
    left_out, omitted = gaps
    sentences = [say("opening.left_out", listed=say.methods(left_out))] if left_out else []
    return sentences + ([say("opening.noted", note=say.note(omitted))] if omitted else [])


def gaps_of(say: Language, it: Total | Category) -> str | None:
    """What a figure leaves out, in words."""
    methods = it.left_out and say("left_out", listed=say.methods(it.left_out))
    return say("semicolon").join(filter(None, [methods, say.note(it.omitted)])) or None


def _listing(release: Release, say: Language, total: Total) -> Listing:
    # In a unit that the total only just fills, the categories would all be fractions.
    unit = say.unit("co2e_t", [total.co2e_t / 10])
    parent, percentiles = release.region["parent_code"], release.co2e_percentiles(total.year)
    around = categories(release, parent, total.year) if parent else {}
    rows = []
    for name, it in categories(release, release.code, total.year).items():
        if it.co2e_t is None:
            cells = [say.listed(say(f"notation.{key}") for key in it.notations), "—"]
        else:
            low, _, high = percentiles.get((release.code, f"{INVENTORY}:{name}"), (None,) * 3)
            cells = [unit.amount(it.co2e_t), unit.interval(Figure(total.year, it.co2e_t, low, high)) or "—"]
        cells += [_share_of(say, it, around[name])] if around else []
        partly = it.co2e_t is not None and gaps_of(say, it)
        rows.append([say.category(name), *cells, partly or "—"])
    heads = [say("sector.category"), str(total.year), say("head.interval")]
    heads += [say("sector.share_of", parent=say.region(release.regions[parent]))] if around else []
    if all(row[-1] == "—" for row in rows):
        return Listing(heads, [row[:-1] for row in rows])
    return Listing([*heads, say("head.note")], rows)


def _share_of(say: Language, part: Category, whole: Category) -> str:
    if part.co2e_t is None or not whole.co2e_t:
        return "—"
    alike = (part.left_out, part.omitted) == (whole.left_out, whole.omitted)
    return fine_share(part.co2e_t / whole.co2e_t) if alike else say("not_comparable")
