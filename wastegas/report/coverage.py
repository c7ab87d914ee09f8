"""The section on what was reported, what was filled and what is missing."""

import polars as pl

from schemas.tables.evidence import Observations
from schemas.tables.results import LandfillStreams
from schemas.vocabulary.indicators import INDICATORS
from schemas.vocabulary.regions import NATION
from wastegas.report.drawing import (
    BLUE,
    INK,
    RULE,
    legend,
    listing_of,
    spec_of,
    stacked_bars,
    tooltip,
    years_across,
)
from wastegas.report.language import Language
from wastegas.report.provinces import province_names
from wastegas.report.release import Release
from wastegas.report.section import Chart, Listing, Section

_STATES = {"reported": BLUE, "shared": "#a9cfe8", "extended": "#cfd4d8", "missing": "white"}
_DEPOSITS = {
    "sanitary_reported": BLUE,
    "sanitary_filled": "#a9cfe8",
    "dumped_reported": "#b97800",
    "dumped_filled": "#f3d9a0",
}


def coverage(release: Release, say: Language) -> Section:
    names, streams = province_names(release, say), release.tables[LandfillStreams]
    national, provincial = streams.filter(region_code=NATION), streams.filter(level="province")
    charts = [_deposits(say, national)] if national.height else []
    charts += [_states(say, provincial.filter(stream="sanitary"), names)] if provincial.height else []
    text = say("coverage.text" if charts else "coverage.none")
    return Section("coverage", [text], charts, _reported(release, say, len(names)))


def _deposits(say: Language, national: pl.DataFrame) -> Chart:
    unit = say.unit("waste_t", national["waste_t"])
    rows = [
        {"label": say(f"coverage.{kind}"), "order": list(_DEPOSITS).index(kind), "year": row["year"]}
        | {"value": unit.scaled(waste_t), "amount": unit.amount(waste_t)}
        for row in national.sort("year", "stream").to_dicts()
        for kind, waste_t in (
            (f"{row['stream']}_reported", row["waste_t"] - row["waste_filled_t"]),
            (f"{row['stream']}_filled", row["waste_filled_t"]),
        )
        # Two sums of the same tonnages can differ in their last bits.
        if waste_t > row["waste_t"] * 1e-9
    ]
    spec = stacked_bars(
        say, unit, rows, {say(f"coverage.{kind}"): colour for kind, colour in _DEPOSITS.items()}, 220
    )
    caption = [say("coverage.deposits_caption")]
    return Chart(
        "deposits",
        say("coverage.deposits"),
        caption,
        spec,
        listing_of(say, spec, ("label", "year", "amount")),
    )


def _states(say: Language, sanitary: pl.DataFrame, names: dict[str, str]) -> Chart:
    state = (
        pl.when(pl.col("waste_from") == "shared_from_total")
        .then(pl.lit("shared"))
        .when(pl.col("waste_from").is_in(["reported", "sum_of_parts"]), pl.col("waste_filled_t") == 0)
        .then(pl.lit("reported"))
        .otherwise(pl.lit("extended"))
    )
    known = {(code, year): how for code, year, how in sanitary.select("region_code", "year", state).rows()}
    years = sorted(set(sanitary["year"]))
    labels = {how: say(f"coverage.{how}") for how in _STATES}
    rows = [
        {"name": name, "year": years, "state": [labels[known.get((code, y), "missing")] for y in years]}
        for code, name in names.items()
    ]
    axis = {"title": None, "ticks": False, "domain": False, "labelColor": INK, "labelPadding": 6}
    scale = {"domain": list(labels.values()), "range": list(_STATES.values())}
    spec = spec_of(
        rows,
        13 * len(names),
        mark={"type": "rect", "stroke": RULE, "strokeWidth": 0.5},
        transform=[
            {"flatten": ["year", "state"]},
            {"calculate": "datum.year - 0.46", "as": "from"},
            {"calculate": "datum.year + 0.46", "as": "to"},
        ],
        encoding={
            **years_across(years),
            "y": {"field": "name", "sort": None, "axis": axis, "scale": {"paddingInner": 0.1}},
            "color": {"field": "state", "scale": scale, "legend": legend()},
            "tooltip": tooltip(say, "name", "year", "state"),
        },
    )
    return Chart("coverage", say("coverage.chart"), [say("coverage.caption")], spec)


def _reported(release: Release, say: Language, provinces: int) -> list[Listing]:
    """For each indicator, the years that the nation, all provinces, or only some have reported."""
    observations = release.tables[Observations].filter(pl.col("level").is_in(["nation", "province"]))
    years: dict[str, tuple[list[int], ...]] = {code: ([], [], []) for code in INDICATORS}
    for indicator, level, year, count in observations.group_by("indicator", "level", "year").len().rows():
        kind = 0 if level == "nation" else 1 if count == provinces else 2
        years[indicator][kind].append(year)
    rows = [
        [say.indicator(code), *(say.years(held) or "—" for held in kinds)] for code, kinds in years.items()
    ]
    heads = [say(f"coverage.{head}") for head in ("indicator", "nation", "all", "some")]
    return [Listing(heads, rows, say("coverage.reported_years"))]
