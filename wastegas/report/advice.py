"""The section on what to fetch next: the tables that narrow the interval, and those for what is missing."""

from itertools import chain

import polars as pl

from schemas.vocabulary.categories import INVENTORY
from wastegas.landfill.methane import SANITARY_ONLY
from wastegas.methods.declaration import METHODS
from wastegas.report.drivers import parameter_name
from wastegas.report.language import Language, fine_share
from wastegas.report.narrowing import Gain
from wastegas.report.release import RegionalRelease, Total
from wastegas.report.section import Listing, Section
from wastegas.report.yearbook_tables import OWN_RECORDS, indicators_of, table_of

# A category rules the interval if what no table takes off it is this share of all the squared widths.
_RULING = 0.5
# A table that narrows no category by this much is hardly worth the errand.
_SLIGHT = 0.01


def advice(release: RegionalRelease, say: Language, gains: list[Gain]) -> Section:
    if not release.has_inventory or not (total := release.total):
        return Section("advice", [say("advice.no_inventory")])
    if (release.code, INVENTORY) not in release.co2e_percentiles(total.year):
        return Section("advice", [say("advice.no_intervals")], listings=_missing(release, say, total))
    rows = [
        [
            say(f"table.{gain.table}"),
            _wanted(say, gain),
            fine_share(gain.of_total),
            _by_category(say, gain) or "—",
        ]
        for gain in gains
    ]
    heads = [say(f"advice.{head}") for head in ("table", "wanted", "of_total", "of_categories")]
    listings = [Listing(heads, rows, say("advice.narrowing"))] if rows else []
    paragraphs = [
        say("advice.text" if gains else "advice.none", year=total.year),
        _ruling(release, say, total, gains),
    ]
    return Section("advice", paragraphs, listings=listings + _missing(release, say, total))


def finding(release: RegionalRelease, say: Language, gains: list[Gain]) -> str | None:
    if not release.has_inventory or not (total := release.total):
        return None
    sentences = [
        say("advice.would_add", table=say(f"table.{table}"), listed=say.listed(lacking))
        for table, lacking in _lacking(release, say, total).items()
        if table != OWN_RECORDS
    ]
    if gains:
        best = gains[0]
        years = say.years(year for its in best.years.values() for year in its)
        facts = {"table": say(f"table.{best.table}"), "years": years, "share": fine_share(best.of_total)}
        most, category = max(((it, name) for name, it in best.of_categories.items()), default=(0, ""))
        if most < _SLIGHT:
            sentences.append(say("advice.slight", **facts))
        else:
            name = say(f"opening.from.{category}")
            sentences.append(say("advice.finding", **facts, category=name, of_category=fine_share(most)))
    if ruling := _ruling_category(release, total, gains):
        sentences.append(say("advice.ruled", category=say(f"opening.from.{ruling}")))
    return say.sentences(*sentences)


def _by_category(say: Language, gain: Gain) -> str:
    ranked = sorted(gain.of_categories.items(), key=lambda item: -item[1])
    return say.listed(f"{say(f'opening.from.{name}')} {fine_share(it)}" for name, it in ranked)


def _wanted(say: Language, gain: Gain) -> str:
    """The indicators, together where their years are the same."""
    years: dict[str, set[int]] = {}
    for series, its in gain.years.items():
        for indicator in indicators_of(series):
            years.setdefault(indicator, set()).update(its)
    spans: dict[str, list[str]] = {}
    for indicator, its in years.items():
        spans.setdefault(say.years(its), []).append(say.indicator(indicator))
    return say("semicolon").join(say("labelled", label=it, text=say.listed(spans[it])) for it in spans)


def _ruling_category(release: RegionalRelease, total: Total, gains: list[Gain]) -> str | None:
    """The one whose emission factors make most of the total's interval, if there is one."""
    squares = {
        method.partition(":")[2]: (high - low) ** 2
        for (code, method), (low, _, high) in release.co2e_percentiles(total.year).items()
        if code == release.code and method.startswith(f"{INVENTORY}:")
    }
    for category, square in squares.items():
        removable = sum(1 - (1 - gain.of_categories.get(category, 0)) ** 2 for gain in gains)
        if square * (1 - removable) > _RULING * sum(squares.values()):
            return category
    return None


def _ruling(release: RegionalRelease, say: Language, total: Total, gains: list[Gain]) -> str:
    if not (category := _ruling_category(release, total, gains)):
        return say("advice.factors") if total.co2e_t else ""
    text, rows = (
        say("advice.ruling", category=say(f"opening.from.{category}")),
        release.settings.parameters_with_ranges(),
    )
    # Parameters are drawn once for all regions, so the nation's ranking tells which it is.
    ranked = release.drivers.filter(
        pl.col("parameter").is_in(list(rows)), method=f"{INVENTORY}:{category}", rank=1
    )
    if ranked.is_empty() or (row := rows[key := ranked["parameter"].item()]).low is None:
        return text
    facts = {
        "name": parameter_name(say, key),
        "key": key,
        "value": row.value,
        "low": row.low,
        "high": row.high,
    }
    return say.sentences(text, say("advice.parameter", **facts))


def _missing(release: RegionalRelease, say: Language, total: Total) -> list[Listing]:
    rows = [
        [say(f"table.{table}"), say.listed(dict.fromkeys(chain(*lacking.values()))), say.listed(lacking)]
        for table, lacking in _lacking(release, say, total).items()
    ]
    heads = [say(f"advice.{head}") for head in ("table", "needs", "left_out")]
    return [Listing(heads, rows, say("advice.missing", year=total.year))] if rows else []


def _lacking(release: RegionalRelease, say: Language, total: Total) -> dict[str, dict[str, list[str]]]:
    """By table: each emission that is left out, with the indicators that it needs."""
    region = release.settings.region_tree()[release.code]
    has = set(release.reported.filter("is_own", year=total.year)["indicator"])
    has |= set(release.inputs.filter(region_code=release.code, year=total.year)["quantity"])
    needs = {say("emission.dumps"): ["msw_dumped"]} if SANITARY_ONLY in (total.omitted or "") else {}
    for name in (total.left_out or "").split():
        if method := METHODS.get(name):
            # Its needs are alternatives, so one that a table prints is preferred.
            wanted = [series for series in (*method.needs, *method.reads) if series not in has]
            needs[say.methods(name)] = [it for it in wanted if table_of(it, region)] or list(method.needs)
    found: dict[str, dict[str, list[str]]] = {}
    for emission, series in needs.items():
        table = table_of(series[0], region)
        same = [it for it in series if table_of(it, region) == table]
        indicators = [say.indicator(name) for it in same for name in indicators_of(it)]
        found.setdefault(table.name if table else OWN_RECORDS, {})[emission] = indicators
    return dict(sorted(found.items(), key=lambda item: item[0] == OWN_RECORDS))
