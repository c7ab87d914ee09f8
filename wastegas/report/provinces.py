"""The provinces side by side, for any measure and year, and the largest cities."""

import json
from collections import Counter
from collections.abc import Iterable
from typing import Any

import polars as pl

from wastegas.report.gases import LANDFILL
from wastegas.report.language import Language, Unit, share
from wastegas.report.maps import MOSTLY, ranking, tile_map
from wastegas.report.release import EMITTED, TOTAL, Gaps, Measure, NationalRelease, Release, Total
from wastegas.report.section import Chart, Listing, Section
from wastegas.report.sector import gap_sentences

PER_PERSON = TOTAL._replace(quantity="co2e_t_per_person")
_QUANTITIES = (
    TOTAL.quantity,
    PER_PERSON.quantity,
    EMITTED,
    "biogas_m3",
    "ratio_gas_consumption",
    "ratio_city_gas_supply",
)
_COLUMNS = ("value", "low", "high", "marks", "filled_share")
_UNLIKE = "unlike"
_NAMED = 3


def province_names(release: Release, say: Language) -> dict[str, str]:
    return {code: say.region(row) for code, row in release.regions.items() if row["level"] == "province"}


def provinces(release: NationalRelease, say: Language) -> Section:
    names, cities = province_names(release, say), _largest_cities(release, say)
    if not (views := _views(release, say, list(names))):
        return Section("provinces", [say("provinces.none")], listings=cities)

    def charts(measure: Measure, suffix: str = "") -> list[Chart]:
        view = views[measure][-1]
        columns = {"name": list(names.values())} | json.loads(view["columns"])
        specs = {"map": tile_map(say, list(names), columns), "ranking": ranking(say, columns)}
        return [
            Chart(name + suffix, view["title"], spec, view["caption"], [say(f"provinces.{name}")])
            for name, spec in specs.items()
        ]

    # The images named map and ranking have always been of methane, so the sector's get other names.
    images = [chart for it in [it for it in views if it.source != TOTAL.source][:1] for chart in charts(it)]
    for measure, suffix in ((TOTAL, "-total"), (PER_PERSON, "-per-person")):
        images += charts(measure, suffix) if measure in views else []
    choices = [{"label": say.measure(measure), "views": by_year} for measure, by_year in views.items()]
    figures = [[chart] for chart in charts(next(iter(views)))]
    return Section("provinces", [say("provinces.text")], figures, cities, choices, images)


def finding(release: Release, say: Language) -> str | None:
    """The largest provinces, in all and per person, among those whose totals are alike."""
    if not (totals := _provincial_totals(release)):
        return None
    year = max(total.year for total in totals)
    latest = release.totals_within(release.code, year)
    usual, names = _usual_gaps(latest), province_names(release, say)
    alike = [total for total in latest if total.gaps == usual]

    def listed(quantity: str) -> str:
        values = {it.region_code: value for it in alike if (value := getattr(it, quantity)) is not None}
        largest = sorted(values, key=lambda code: -values[code])[:_NAMED]
        unit = say.unit(quantity, values.values())
        return say.listed(say("bracketed", text=names[c], aside=unit.amount(values[c])) for c in largest)

    per_person, measure = listed(PER_PERSON.quantity), say(f"standing.of.{release.source_of_totals}")
    return say.sentences(
        say("provinces.largest", year=year, measure=measure, listed=listed(TOTAL.quantity)),
        per_person and say("provinces.per_person", listed=per_person),
        say("provinces.alike", count=len(alike), total=len(names)) * (len(alike) < len(names)),
        *(gap_sentences(say, usual) if not release.total or release.total.gaps != usual else ()),
        say("standing.indicative") * any(total.filled_share > MOSTLY for total in alike[:_NAMED]),
    )


def _provincial_totals(release: Release) -> list[Total]:
    """Up to the last year with landfills, as for the nation."""
    totals = [total for total in release.totals if total.region_code != release.code]
    buried = [it.year for it in totals if LANDFILL[0].method not in (it.left_out or "")]
    last_year = max(buried, default=9999)
    return [total for total in totals if total.year <= last_year]


def _usual_gaps(totals: Iterable[Total]) -> Gaps:
    return Counter(total.gaps for total in totals).most_common(1)[0][0]


def _of_sector(release: Release, say: Language) -> tuple[pl.DataFrame, dict[int, list[str]]]:
    """The totals as estimates, and for each year what most of them leave out."""
    by_year: dict[int, list[Total]] = {}
    for total in sorted(_provincial_totals(release)) if release.has_inventory else ():
        by_year.setdefault(total.year, []).append(total)
    rows, captions = [], {}
    for year, totals in by_year.items():
        usual = _usual_gaps(totals)
        captions[year] = gap_sentences(say, usual)
        rows += [
            (*measure, it.region_code, year, value, it.filled_share, None if it.gaps == usual else _UNLIKE)
            for it in totals
            for measure, value in ((TOTAL, it.co2e_t), (PER_PERSON, it.co2e_t_per_person))
            if value is not None
        ]
    names = (*Measure._fields, "region_code", "year", "value", "filled_share", "note")
    schema = {name: release.estimates.schema[name] for name in names}
    return pl.DataFrame(rows, schema, orient="row"), captions


def _views(release: Release, say: Language, codes: list[str]) -> dict[Measure, list[dict[str, Any]]]:
    """Each measure's views, one a year. They hold columns of rounded numbers, which keeps the page small."""
    totals, gaps = _of_sector(release, say)
    found = release.estimates.filter(
        pl.col("region_code") != release.code, pl.col("quantity").is_in(_QUANTITIES)
    )
    found, key = pl.concat([found, totals], how="diagonal"), list(Measure._fields)
    # In a unit that the largest province only just fills, the others would all be fractions.
    units = {
        Measure(source, quantity, method): say.unit(quantity, [most / 10])
        for source, quantity, method, most in found.group_by(key).agg(pl.max("value")).rows()
    }
    if not units:
        return {}
    sizes = pl.DataFrame([(*m, float(unit.size)) for m, unit in units.items()], [*key, "size"], orient="row")
    scaled, filled = pl.col("value", "low", "high") / pl.col("size"), pl.col("filled_share").round(9)
    marks = pl.concat_str(
        pl.when(filled > MOSTLY).then(pl.lit("*")),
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
            pl.when(scaled < 100).then(scaled.round_sig_figs(3)).otherwise(scaled.round()),
            # Rounding must not turn a little into none, or most into all.
            pl.when(filled.is_in([0.0, 1.0])).then(filled).otherwise(filled.round(3).clip(0.001, 0.999)),
            marks=marks,
        )
        .group_by(*key, "year")
        .agg(
            *_COLUMNS,
            pl.col("note").drop_nulls().unique().sort(),
            count=pl.count("value"),
            is_starred=pl.col("marks").str.contains("*", literal=True).any(),
        )
        # Tens of thousands of numbers are written much faster here than one by one in Python.
        .with_columns(columns=pl.struct(_COLUMNS).struct.json_encode())
        .drop(_COLUMNS)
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
        view = _view(say, measure, units[measure], row, len(codes))
        view["caption"] += gaps[row["year"]] if measure.source == TOTAL.source else []
        views[measure].append(view)
    return views


def _view(say: Language, measure: Measure, unit: Unit, row: dict[str, Any], total: int) -> dict[str, Any]:
    caption = [say("provinces.count", count=row["count"], total=total)] if row["count"] < total else []
    if row["is_starred"]:
        caption.append(say("provinces.mostly_filled"))
    caption += [say("provinces.noted", note=say.note(note)) for note in row["note"]]
    if measure.quantity.startswith("ratio"):
        caption.append(say("provinces.theoretical"))
    return {
        "year": row["year"],
        "title": say("provinces.chart", measure=say.measure(measure), year=row["year"], unit=unit.name),
        "caption": caption,
        "columns": row["columns"],
    }


def _largest_cities(release: NationalRelease, say: Language) -> list[Listing]:
    if not (largest := release.largest_cities.to_dicts()):
        return []
    first = largest[0]
    unit, measure = say.unit(EMITTED, [first[EMITTED]]), Measure("landfill", EMITTED, first["method"])
    facts = {"year": first["year"], "shown": len(largest), "count": first["count"]}
    cells = [
        [
            say.region(row),
            say.name("level", row["level"]),
            unit.amount(row[EMITTED]),
            share(row["filled_share"]),
            say.note(row["note"]) or "—",
        ]
        for row in largest
    ]
    heads = [say(f"head.{head}") for head in ("name", "level", "amount", "filled", "note")]
    return [Listing(heads, cells, say("provinces.own", measure=say.measure(measure), **facts), folded=True)]
