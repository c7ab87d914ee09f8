"""The main message, and the few findings that follow it."""

from schemas.vocabulary.categories import ENERGY
from wastegas.report import advice, drivers, provinces, standing
from wastegas.report.changes import relative_changes, signed
from wastegas.report.gases import LANDFILL
from wastegas.report.language import Language, share
from wastegas.report.maps import MOSTLY
from wastegas.report.narrowing import Gain
from wastegas.report.release import EMITTED, TOTAL, NationalRelease, RegionalRelease, Release, Total
from wastegas.report.sector import categories, gap_sentences

_TREND_YEARS = 10


def opening(release: Release, say: Language, gains: list[Gain]) -> list[str]:
    total = release.total if release.has_inventory else None
    found = _sector(release, say, total) if total else _landfill(release, say)
    if isinstance(release, NationalRelease):
        found += [provinces.finding(release, say), drivers.finding(release, say)]
    elif isinstance(release, RegionalRelease):
        found += [standing.finding(release, say), advice.finding(release, say, gains)]
        if warnings := max(release.findings["own_warnings"], default=0):
            found.append(say("opening.warnings", count=warnings))
    return list(filter(None, [*found, _change(release, say)]))


def _sector(release: Release, say: Language, total: Total) -> list[str | None]:
    if not total.co2e_t and any(total.gaps):
        return [say("opening.only_zeros", year=total.year), say.sentences(*gap_sentences(say, total.gaps))]
    (figure,) = (it for it in release.series()[TOTAL] if it.year == total.year)
    amount = say.stated(say.unit("co2e_t", [total.co2e_t]), figure)
    parts = {
        name: it.co2e_t for name, it in categories(release, release.code, total.year).items() if it.co2e_t
    }
    listed = say.listed(
        say("bracketed", text=say(f"opening.from.{name}"), aside=share(parts[name] / total.co2e_t))
        for name in sorted(parts, key=lambda name: -parts[name])
    )
    return [
        say(
            "opening.part_of_sector" if any(total.gaps) else "opening.sector", year=total.year, amount=amount
        ),
        say.sentences(
            _per_person(say, total),
            _trend(release, say, total),
            listed and say("opening.categories", listed=listed),
            say("opening.energy") if ENERGY in parts else None,
        ),
        say.sentences(
            *gap_sentences(say, total.gaps),
            say("opening.filled", share=share(total.filled_share)) if total.filled_share else None,
        ),
    ]


def _per_person(say: Language, total: Total) -> str:
    if total.co2e_t_per_person is None:
        return say("opening.no_people")
    amount = say.amount("co2e_t_per_person", total.co2e_t_per_person)
    return say("opening.per_filled_person" if total.persons_filled else "opening.per_person", amount=amount)


def _trend(release: Release, say: Language, total: Total) -> str | None:
    """Against the earliest of the last years that covers the same categories."""
    for year in range(total.year - _TREND_YEARS, total.year):
        if (then := release.own_totals.get(year)) and then.co2e_t and then.gaps == total.gaps:
            change = total.co2e_t / then.co2e_t - 1
            way = "above" if change > 0 else "below" if change < 0 else "level"
            when = say("opening.filled_year" if then.filled_share > MOSTLY else "opening.year", year=year)
            return say(f"opening.{way}", share=share(abs(change)), when=when)
    return None


def _landfill(release: Release, say: Language) -> list[str | None]:
    """For a release or a region without an inventory."""
    measure = next((it for it in LANDFILL if it in release.series()), None)
    if not measure:
        return [say.sentences(say("opening.none"), say("needs_nation") * release.is_national)]
    latest, co2e = release.series()[measure][-1], release.series()[measure._replace(quantity="co2e_t")][-1]
    return [
        say(
            "opening.landfill",
            year=latest.year,
            method=say.method(measure.method),
            amount=say.stated(say.unit(EMITTED, [latest.value]), latest),
            co2e=say.amount("co2e_t", co2e.value),
            gwp=release.row["settings"]["gwp"],
        ),
        say.sentences(
            release.total and _per_person(say, release.total),
            release.total and _trend(release, say, release.total),
            latest.note and say("opening.noted", note=say.note(latest.note)),
            say("opening.filled", share=share(latest.filled_share)) if latest.filled_share else None,
        ),
    ]


def _change(release: Release, say: Language) -> str | None:
    if not release.previous:
        return None
    last_year, facts = max(release.own_totals, default=9999), {"id": release.previous.row["release_id"]}
    for measure in (TOTAL, *LANDFILL, *release.series("landfill", "co2e_t")):
        moves = relative_changes(*(it.series().get(measure, []) for it in (release.previous, release)))
        if (moves := [move for move in moves if move.year <= last_year]) and moves[-1].value:
            facts |= {"year": moves[-1].year, "change": signed(moves[-1].value)}
            return say("opening.change", **facts, measure=say.measure(measure))
    return None
