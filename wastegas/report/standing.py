"""Where a region stands: among its peers, within its parent, and beside the regions in it.

Totals are set against each other only if they leave out the same things.
"""

from collections import Counter

from wastegas.report.language import Language, fine_share, share
from wastegas.report.maps import MOSTLY, ranking
from wastegas.report.provinces import PER_PERSON
from wastegas.report.release import TOTAL, Figure, Release, Total
from wastegas.report.section import Chart, Listing, Section
from wastegas.report.sector import gaps_of

_MOST_SHOWN = 31
_LEVELS = ("province", "city")


def finding(release: Release, say: Language) -> str | None:
    if not (total := release.total) or not total.co2e_t:
        return None
    siblings, peers = _siblings(release), _peers(release, total)
    parent = release.regions[release.region["parent_code"]]
    facts = {
        "parent": say.region(parent),
        "peers": say(f"standing.peers.{level if (level := release.region['level']) in _LEVELS else 'other'}"),
        "measure": say(f"standing.of.{release.source_of_totals}"),
    }
    sentences = []
    if len(peers) > 1:
        sentences.append(say("standing.rank", **facts, **_rank(total, peers, TOTAL.quantity)))
        if total.co2e_t_per_person is not None and len(_values(peers, PER_PERSON.quantity)) > 1:
            sentences.append(say("standing.rank_per_person", **_rank(total, peers, PER_PERSON.quantity)))
        sentences.append(say("standing.indicative") * (total.filled_share > MOSTLY))
    else:
        sentences.append(say("standing.no_rank", **facts))
    if 1 < len(peers) < siblings:
        sentences.append(say("standing.unranked", count=siblings - len(peers)))
    whole = next((it for it in release.totals if it[:2] == (parent["region_code"], total.year)), None)
    if not whole or not whole.co2e_t:
        sentences.append(say("standing.no_whole", **facts, year=total.year))
    elif whole.gaps != total.gaps:
        sentences.append(say("standing.unlike_whole", **facts))
    else:
        fraction = total.co2e_t / whole.co2e_t
        phrase = "standing.above_whole" if round(fraction, 9) > 1 else "standing.share"
        sentences.append(say(phrase, **facts, share=fine_share(fraction)))
    return say.sentences(*sentences)


def sections(release: Release, say: Language) -> list[Section]:
    """Those that the region has figures for."""
    if not (total := release.total):
        return []
    peers, found = _peers(release, total), []
    charts = [_ranked(release, say, total, peers, it.quantity) for it in (TOTAL, PER_PERSON)]
    if total.co2e_t and (figures := [[chart] for chart in charts if chart]):
        caption = say("standing.starred") * any(it.filled_share > MOSTLY for it in peers)
        found.append(Section("standing", [say.sentences(say("standing.text"), caption)], figures))
    if any(row["parent_code"] == release.code for row in release.regions.values()):
        found.append(_within(release, say, total))
    elif release.region["level"] == "province":
        found.append(Section("within", [say("within.none")]))
    return found


def _siblings(release: Release) -> int:
    """With the region itself, and those that have no total."""
    kind = release.region["parent_code"], release.region["level"]
    return sum((row["parent_code"], row["level"]) == kind for row in release.regions.values())


def _peers(release: Release, total: Total) -> list[Total]:
    return [
        it
        for it in release.totals_within(release.region["parent_code"], total.year)
        if it.gaps == total.gaps and release.regions[it.region_code]["level"] == release.region["level"]
    ]


def _values(totals: list[Total], quantity: str) -> dict[Total, float]:
    return {total: value for total in totals if (value := getattr(total, quantity)) is not None}


def _rank(total: Total, peers: list[Total], quantity: str) -> dict[str, int]:
    values = _values(peers, quantity)
    return {"rank": 1 + sum(value > values[total] for value in values.values()), "count": len(values)}


def _ranked(release: Release, say: Language, total: Total, peers: list[Total], quantity: str) -> Chart | None:
    values = _values(peers, quantity)
    if total not in values or len(values) < 2:
        return None
    shown = sorted(values, key=lambda it: -values[it])[:_MOST_SHOWN]
    shown = shown if total in shown else [*shown[:-1], total]
    unit, names = say.unit(quantity, [values[shown[0]] / 10]), _names(release, say, shown)
    columns: dict[str, list[object]] = {
        "name": list(names),
        "value": [unit.scaled(values[it]) for it in shown],
        "marks": ["*" * (it.filled_share > MOSTLY) for it in shown],
        "filled_share": [round(it.filled_share, 9) for it in shown],
        "is_own": [it == total for it in shown],
    }
    measure = say.name(f"measure.{release.source_of_totals}", quantity)
    return Chart(
        "ranking" if quantity == TOTAL.quantity else "ranking-per-person",
        say("provinces.chart", measure=measure, year=total.year, unit=unit.name),
        ranking(say, columns),
        [say("standing.shown", shown=len(shown), count=len(values))] * (len(shown) < len(values)),
        [say("standing.text"), *[say("provinces.mostly_filled")] * ("*" in columns["marks"])],
    )


def _names(release: Release, say: Language, totals: list[Total]) -> list[str]:
    """Namesakes get their codes, or they would share a bar."""
    names = [say.region(release.regions[it.region_code]) for it in totals]
    return [
        say("bracketed", text=name, aside=it.region_code) if names.count(name) > 1 else name
        for name, it in zip(names, totals, strict=True)
    ]


def _within(release: Release, say: Language, total: Total) -> Section:
    parts = release.totals_within(release.code, total.year)
    lacking = sum(row["parent_code"] == release.code for row in release.regions.values()) - len(parts)
    sentences = [say("within.lacking", count=lacking, year=total.year) * bool(lacking)]
    if not parts:
        return Section("within", sentences)
    usual = Counter(it.gaps for it in parts).most_common(1)[0][0]
    typical = next(it for it in parts if it.gaps == usual)
    if usual != total.gaps:
        sentences.append(say("within.unlike", gaps=_further_gaps(say, typical, total)))
    shown, percentiles = parts[:_MOST_SHOWN], release.co2e_percentiles(total.year)
    unit, rows, unusual = say.unit("co2e_t", [parts[0].co2e_t / 10]), [], dict[str, list[str]]()
    for name, it in zip(_names(release, say, shown), shown, strict=True):
        low, _, high = percentiles.get((it.region_code, TOTAL.method), (None,) * 3)
        per_person, alike = it.co2e_t_per_person, it.gaps == total.gaps and total.co2e_t
        if it.gaps != usual:
            unusual.setdefault(_further_gaps(say, it, total), []).append(name)
        rows.append(
            [
                name,
                unit.amount(it.co2e_t) + "†" * (it.gaps != usual),
                unit.interval(Figure(it.year, it.co2e_t, low, high)) or "—",
                fine_share(it.co2e_t / total.co2e_t) if alike else "—",
                "—" if per_person is None else say.unit(PER_PERSON.quantity, []).number(per_person),
                share(it.filled_share),
            ]
        )
    heads = [say(f"head.{head}") for head in ("name", "amount", "interval", "share", "per_person", "filled")]
    kept = [index for index in range(len(heads)) if any(row[index] != "—" for row in rows)]
    title = say("dated", text=say.name(f"measure.{release.source_of_totals}", "co2e_t"), year=total.year)
    if len(shown) < len(parts):
        title = say("bracketed", text=title, aside=say("first_of", shown=len(shown), count=len(parts)))
    listing = Listing([heads[i] for i in kept], [[row[i] for i in kept] for row in rows], title)
    notes = [say("within.unusual", listed=say.listed(names), gaps=gaps) for gaps, names in unusual.items()]
    return Section("within", [say.sentences(say("within.text"), *sentences), *notes], listings=[listing])


def _further_gaps(say: Language, part: Total, whole: Total) -> str:
    """What the part leaves out and the whole does not."""
    further = [name for name in (part.left_out or "").split() if name not in (whole.left_out or "").split()]
    omitted = part.omitted if part.omitted != whole.omitted else None
    found = gaps_of(say, part._replace(left_out=" ".join(further), omitted=omitted))
    return found or say("within.same" if part.gaps == whole.gaps else "within.fuller")
