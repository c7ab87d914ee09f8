"""The sections on the whole sector: its total by category, and other estimates beside ours."""

import polars as pl

from schemas.tables.inventory import Comparisons, Inventory, InventoryTotals
from schemas.tables.results import Uncertainty
from schemas.vocabulary.categories import CATEGORIES, ENERGY, INVENTORY
from schemas.vocabulary.regions import NATION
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
    listing_of,
    number,
    spec_of,
    stacked_bars,
    tooltip,
    value_axis,
)
from wastegas.report.language import Language
from wastegas.report.release import Figure, Release
from wastegas.report.section import Chart, Listing, Section
from wastegas.results.comparisons import AS_CONFIGURED
from wastegas.results.inventory import latest_year

_COLOURS = dict(zip(CATEGORIES, (BLUE, GREEN, RED, SKY, PURPLE, ORANGE), strict=True))
_DETAILS = ("label", "year", "amount")


def _figure(release: Release, year: int, method: str, value: float) -> Figure:
    ends = release.tables[Uncertainty].filter(region_code=NATION, year=year, method=method, quantity="co2e_t")
    low, high = ends["p2_5", "p97_5"].row(0) if ends.height else (None, None)
    return Figure(year, value, low, high, 0, None)


def total(release: Release, say: Language) -> str | None:
    """The sentences that open the report."""
    if not (year := latest_year(rows := release.tables[Inventory])):
        return None
    row = release.tables[InventoryTotals].filter(year=year).row(0, named=True)
    unit, in_energy_t = (
        say.unit("co2e_t", [row["co2e_t"]]),
        float(rows.filter(year=year, category=ENERGY)["co2e_t"].sum()),
    )
    amount = say.stated(unit, _figure(release, year, INVENTORY, row["co2e_t"]))
    return say.sentences(
        say("opening.sector", year=year, amount=amount, gwp=row["gwp_set"]),
        say("opening.energy", amount=unit.amount(in_energy_t)) if in_energy_t else None,
        row["left_out"]
        and say("opening.left_out", listed=say.listed(map(say.method, row["left_out"].split()))),
    )


def sector(release: Release, say: Language) -> Section:
    if not (year := latest_year(inventory := release.tables[Inventory])):
        return Section("sector", [say.sentences(say("sector.none"), say("needs_nation"))])
    sums = (
        inventory.filter(pl.col("year") <= year)
        .drop_nulls("co2e_t")
        .group_by("category", "year")
        .agg(pl.sum("co2e_t"))
    )
    unit = say.unit("co2e_t", [*release.tables[InventoryTotals]["co2e_t"]])
    names = {category: f"{category} {say(f'category.{category}')}" for category in CATEGORIES}
    rows = [
        {"label": names[category], "order": list(names).index(category), "year": when}
        | {"value": unit.scaled(co2e_t), "amount": unit.amount(co2e_t)}
        for category, when, co2e_t in sums.sort("year", "category").rows()
    ]
    charts = []
    if rows:
        spec = stacked_bars(
            say,
            unit,
            rows,
            {names[c]: _COLOURS[c] for c in names if c in sums["category"]},
            300,
            legend_columns=2,
        )
        late = (
            sums.group_by("category")
            .agg(pl.min("year"))
            .filter(pl.col("year") > min(sums["year"]))
            .sort("category")
        )
        caption = [say("sector.caption"), *(say("sector.begins", category=c, year=y) for c, y in late.rows())]
        charts = [
            Chart(
                "sector",
                say("sector.chart"),
                [say.sentences(*caption)],
                spec,
                listing_of(say, spec, _DETAILS),
            )
        ]
    listed = []
    for category, name in names.items():
        its = inventory.filter(year=year, category=category)
        figure = _figure(release, year, f"{INVENTORY}:{category}", float(its["co2e_t"].sum()))
        keys = say.listed(say(f"notation.{key}") for key in its["notation"].drop_nulls().unique().sort())
        left_out = say.listed(map(say.method, sorted({*" ".join(its["left_out"].drop_nulls()).split()})))
        shown = (
            (unit.amount(figure.value), unit.interval(figure) or "—")
            if its["co2e_t"].count()
            else (keys, "—")
        )
        listed.append([name, *shown, left_out or "—"])
    heads = [say("sector.category"), str(year), say("head.interval"), say("sector.left_out")]
    return Section("sector", [], charts, [Listing(heads, listed)])


def comparisons(release: Release, say: Language) -> Section:
    rows = release.tables[Comparisons].filter(region_code=NATION, category="5.A").sort("year", "publication")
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
        280,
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
    chart = Chart(
        "comparisons",
        say("comparisons.chart"),
        [say("comparisons.caption")],
        spec,
        listing_of(say, spec, _DETAILS),
    )
    return Section("comparisons", [say("comparisons.text")], [chart])
