"""The section on what was reported, what was filled and what is missing."""

import polars as pl

from schemas.vocabulary.indicators import BASES, INDICATORS
from wastegas.activity.data import made_from
from wastegas.landfill.history import STREAM_SERIES
from wastegas.landfill.settings import STREAMS
from wastegas.report.drawing import BLUE, INK, RULE, legend, spec_of, stacked_bars, tooltip, years_across
from wastegas.report.language import Language
from wastegas.report.provinces import province_names
from wastegas.report.release import RegionalRelease, Release
from wastegas.report.section import Chart, Listing, Section

_STATES = {"reported": BLUE, "shared": "#a9cfe8", "extended": "#cfd4d8", "missing": "white"}
_DEPOSITS = {
    "sanitary_reported": BLUE,
    "sanitary_filled": "#a9cfe8",
    "dumped_reported": "#b97800",
    "dumped_filled": "#f3d9a0",
}


def national(release: Release, say: Language) -> Section:
    names, is_own = province_names(release, say), pl.col("region_code") == release.code
    own, provincial = release.streams.filter(is_own), release.streams.filter(~is_own)
    charts = [_deposits(say, own)] if own.height else []
    charts += [_states(say, provincial, names)] if provincial.height else []
    text = say("coverage.text" if charts else "coverage.none")
    return Section("coverage", [text], [charts] if charts else [], [_reported(release, say, len(names))])


def regional(release: RegionalRelease, say: Language) -> Section:
    """Each input with the years that were reported, and how the others were made."""
    streams = release.streams.filter(region_code=release.code)
    of_parts = (
        pl.when(pl.col("waste_filled_t") > 0).then(pl.lit("filled_parts")).otherwise(pl.lit("reported"))
    )
    made = (
        streams.select(
            pl.col("stream").replace(STREAMS, STREAM_SERIES),
            "year",
            pl.when(pl.col("waste_from") == "sum_of_parts").then(of_parts).otherwise("waste_from"),
        )
        .sort("stream", descending=True)
        .rows()
    )
    made += sorted(release.inputs.filter(region_code=release.code)["quantity", "year", "value_from"].rows())
    inputs: dict[str, dict[str, list[int]]] = {}
    for series, year, how in made:
        # A climate zone is a series too, but is made from no indicator.
        if made_from(series):
            inputs.setdefault(series, {}).setdefault(how, []).append(year)
    own = release.reported.filter("is_own")
    for name in INDICATORS:
        if name not in inputs and ((years := own.filter(indicator=name)["year"].to_list()) or name in BASES):
            inputs[name] = {"reported": years}
    rows = [
        [say.indicator(series), say.years(ways.pop("reported", ())) or "—", _ways(say, ways) or "—"]
        for series, ways in inputs.items()
    ]
    listing = Listing([say(f"inputs.{head}") for head in ("input", "reported", "filled")], rows)
    figures = [[_deposits(say, streams)]] if streams["waste_t"].sum() else []
    return Section("inputs", [say("inputs.text")], figures, [listing])


def _ways(say: Language, years: dict[str, list[int]]) -> str:
    return say("semicolon").join(
        say("bracketed", text=say.years(years[how]), aside=say.name("made", how))
        for how in sorted(years, key=lambda how: min(years[how]))
    )


def _deposits(say: Language, streams: pl.DataFrame) -> Chart:
    unit = say.unit("waste_t", streams["waste_t"])
    rows = [
        {"label": say(f"coverage.{kind}"), "order": list(_DEPOSITS).index(kind), "year": row["year"]}
        | {"value": unit.scaled(waste_t), "amount": unit.amount(waste_t)}
        for row in streams.sort("year", "stream").to_dicts()
        for kind, waste_t in (
            (f"{row['stream']}_reported", row["waste_t"] - row["waste_filled_t"]),
            (f"{row['stream']}_filled", row["waste_filled_t"]),
        )
        # Two sums of the same tonnages can differ in their last bits.
        if waste_t > row["waste_t"] * 1e-9
    ]
    drawn = {row["order"] for row in rows}
    colours = {say(f"coverage.{it}"): _DEPOSITS[it] for order, it in enumerate(_DEPOSITS) if order in drawn}
    spec = stacked_bars(say, unit, rows, colours, 220)
    caption = [say("coverage.deposits_caption")]
    return Chart("deposits", say("coverage.deposits"), spec, caption, (), ("label", "year", "amount"))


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
    return Chart("coverage", say("coverage.chart"), spec, [say("coverage.caption")])


def _reported(release: Release, say: Language, provinces: int) -> Listing:
    """For each indicator, the years that the nation, all provinces, or only some have reported."""
    years: dict[str, tuple[list[int], ...]] = {code: ([], [], []) for code in INDICATORS}
    for indicator, year, is_own, count in release.reported.rows():
        for held, applies in zip(
            years[indicator], (is_own, count == provinces, 0 < count < provinces), strict=True
        ):
            held += [year] * applies
    rows = [
        [say.indicator(code), *(say.years(held) or "—" for held in kinds)] for code, kinds in years.items()
    ]
    heads = [say(f"coverage.{head}") for head in ("indicator", "nation", "all", "some")]
    return Listing(heads, rows, say("coverage.reported_years"))
