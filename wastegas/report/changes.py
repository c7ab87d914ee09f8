"""The section on what differs from the release before."""

from typing import Any

import polars as pl

from schemas.parameters import flatten
from wastegas.report.drawing import Line, colours, lines
from wastegas.report.language import PERCENT, Language
from wastegas.report.release import TOTAL, Figure, Measure, Release, Results, Series
from wastegas.report.section import Chart, Listing, Section

# Sums differ in their last bits from run to run.
_NOISE = 1e-9
_SLIGHT = 1e-4
_MOST_CAUSES = 15
_FIGURE = ["region_code", "year", "indicator"]
_HEADLINES = ("ch4_emitted_t", "co2e_t", "biogas_m3")


def changes(release: Release, say: Language) -> Section:
    if not (previous := release.previous):
        return Section("changes", [say("changes.first")])
    ids = {"old": previous.row["release_id"], "new": release.row["release_id"]}
    key = [*Measure._fields, "region_code", "year"]
    text = say.sentences(
        say("changes.text" if release.is_national else "changes.of_region", **ids),
        say("changes.inputs", **_counts(previous.observations, release.observations, _FIGURE)),
        say("changes.results", **_counts(previous.estimates, release.estimates, key)),
        say("changes.code") if previous.row["code_version"] != release.row["code_version"] else None,
        say("changes.more", **ids),
    )
    old, new = previous.series(), release.series()
    measures = sorted(m for m in old | new if m.quantity in _HEADLINES and m.source != "scenario")
    pairs = {m: (old.get(m, []), new.get(m, [])) for m in measures}
    if TOTAL in pairs:
        # After the report's year, a total lacks the landfills.
        last_year = max(release.own_totals, default=9999)
        before, after = ([it for it in series if it.year <= last_year] for series in pairs.pop(TOTAL))
        pairs = {TOTAL: (before, after)} | pairs if before or after else pairs
    heads = [say("head.label"), say("head.year"), *(say("release", id=i) for i in ids.values())]
    rows = [_compared(say, measure, *pair) for measure, pair in pairs.items()]
    listings = [Listing([*heads, say("head.change")], rows, say("changes.figures"))] if rows else []
    return Section("changes", [text], _chart(say, pairs, ids), listings + _causes(say, previous, release))


def relative_changes(old: Series, new: Series) -> Series:
    """For the years that both have. Nothing can be said of a change from zero."""
    before = {figure.year: figure.value for figure in old}
    moves = ((f.year, f.value / before[f.year] - 1) for f in new if before.get(f.year))
    return [Figure(year, move if abs(move) > _NOISE else 0) for year, move in moves]


def signed(change: float) -> str:
    if abs(change) < _SLIGHT:
        return "<0.01%"
    return f"{change:+,.2%}".replace("-", "−")


def _counts(old: pl.DataFrame, new: pl.DataFrame, key: list[str]) -> dict[str, int]:
    both = old.select(*key, before="value").join(new.select(*key, "value"), key)
    changed = both.filter(~pl.col("before").is_close(pl.col("value"), rel_tol=_NOISE, abs_tol=_NOISE))
    return {"added": new.height - both.height, "removed": old.height - both.height, "changed": changed.height}


def _compared(say: Language, measure: Measure, old: Series, new: Series) -> list[str]:
    """The two releases in the latest year that both have."""
    before, after = ({figure.year: figure.value for figure in series} for series in (old, new))
    year = max(before.keys() & after.keys() or after or before)
    values = [before.get(year), after.get(year)]
    unit = say.unit(measure.quantity, (value for value in values if value is not None))
    move = next((figure.value for figure in relative_changes(old, new) if figure.year == year), None)
    if move:
        change = signed(move)
    elif year in before and year in after:
        change = say("changes.same") if move == 0 or after[year] == 0 else "—"
    else:
        change = say("changes.added" if year in after else "changes.removed")
    return [say.measure(measure), str(year), *("—" if v is None else unit.amount(v) for v in values), change]


def _chart(
    say: Language, pairs: dict[Measure, tuple[Series, Series]], ids: dict[str, int]
) -> list[list[Chart]]:
    moves = {measure: relative_changes(*pair) for measure, pair in pairs.items()}
    moved = [measure for measure, series in moves.items() if any(abs(f.value) >= _SLIGHT for f in series)]
    # CO2e moves with the methane, so it has a line of its own only when the warming potential alone changed.
    moved = [m for m in moved if m.quantity != "co2e_t" or m._replace(quantity="ch4_emitted_t") not in moved]
    if not moved:
        return []
    drawn = [
        Line(say.measure(measure), colour, moves[measure], dashed=measure.quantity == "biogas_m3")
        for measure, colour in zip(moved, colours([m.method for m in moved]), strict=True)
    ]
    details = ("label", "year", "amount")
    spec = lines(say, PERCENT, drawn, 200, details, legend_columns=2)
    for row in spec["data"]["values"]:
        row["amount"] = signed(row["value"] / 100) if row["value"] else say("changes.same")
    caption = [say("changes.caption")]
    return [[Chart("changes", say("changes.chart", **ids), spec, caption, (), details)]]


def _causes(say: Language, previous: Results, release: Results) -> list[Listing]:
    old, new = _facts(say, previous), _facts(say, release)
    differing = [key for key in old | new if old.get(key) != new.get(key)]
    rows = [[key, _shown(say, old.get(key)), _shown(say, new.get(key))] for key in differing[:_MOST_CAUSES]]
    if len(differing) > _MOST_CAUSES:
        rows.append([say("and_more", count=len(differing) - _MOST_CAUSES), "", ""])
    heads = [say("changes.cause"), *(say("release", id=r.row["release_id"]) for r in (previous, release))]
    return [Listing(heads, rows, say("changes.causes"))] if rows else []


def _facts(say: Language, release: Results) -> dict[str, Any]:
    sources = {say("changes.source", **source): say("changes.used") for source in release.row["inputs"]}
    return sources | dict(flatten(release.row["settings"]))


def _shown(say: Language, value: Any) -> str:
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        return say("changes.rows", count=len(value))
    return "—" if value is None else str(value)
