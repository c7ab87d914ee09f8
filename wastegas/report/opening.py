"""The findings that open the report, in sentences built from the figures."""

from schemas.tables.results import SubstitutionRatios
from schemas.vocabulary.regions import NATION
from wastegas.report.changes import relative_changes, signed
from wastegas.report.language import PERCENT, Language, share
from wastegas.report.national import EMITTED, LANDFILL
from wastegas.report.provinces import province_names
from wastegas.report.release import Figure, Measure, Release, comparable
from wastegas.report.sector import total


def opening(release: Release, say: Language) -> list[str]:
    parts = (_provinces, _wastewater, _substitution, _scenarios, _change)
    found = [*filter(None, [total(release, say)]), *_landfill(release, say)] + [
        text for part in parts if (text := part(release, say))
    ]
    return found if release.national() else [say.sentences(say("opening.none"), say("needs_nation")), *found]


def _caveats(say: Language, measure: Measure, figure: Figure) -> str:
    facts = {"label": say.label(measure.method), "year": figure.year, "years": figure.year}
    return say.sentences(
        say("opening.filled", share=share(figure.filled_share)) if figure.filled_share else None,
        figure.note and say("note_caption", **facts, note=say.note(figure.note)),
    )


def _landfill(release: Release, say: Language) -> list[str]:
    """A finding for each method, the first in full."""
    by_method = release.national("landfill", EMITTED)
    unit = say.unit(EMITTED, (series[-1].value for series in by_method.values()))
    findings: list[str] = []
    for measure, series in by_method.items():
        latest, peak = series[-1], max(series, key=lambda figure: figure.value)
        facts = {
            "year": latest.year,
            "method": say.method(measure.method),
            "amount": say.stated(unit, latest),
        }
        if findings:
            sentences = [say("opening.other_method", **facts)]
        else:
            co2e_t = release.national()[measure._replace(quantity="co2e_t")][-1].value
            co2e = say.unit("co2e_t", [co2e_t]).amount(co2e_t)
            sentences = [say("opening.landfill", **facts, co2e=co2e, gwp=release.row["settings"]["gwp"])]
            if peak.value > latest.value:
                fall = share(1 - latest.value / peak.value)
                sentences.append(say("opening.peak", share=fall, year=peak.year))
        findings.append(
            say.sentences(*sentences, say.about("opening", measure.method), _caveats(say, measure, latest))
        )
    return findings


def _provinces(release: Release, say: Language) -> str | None:
    for measure in LANDFILL:
        if figures := release.latest_by_province(measure):
            break
    else:
        return None
    names = province_names(release, say)
    largest = sorted(figures, key=lambda code: -figures[code].value)[:3]
    if not (total_t := sum(figures[code].value for code in largest)):
        return None
    unit = say.unit(EMITTED, [figures[largest[0]].value])
    listed = say.listed(say("bracketed", text=names[c], aside=unit.amount(figures[c].value)) for c in largest)
    filled_share = sum(figures[code].value * figures[code].filled_share for code in largest) / total_t
    return say.sentences(
        say(
            "opening.provinces",
            year=figures[largest[0]].year,
            method=say.method(measure.method),
            listed=listed,
        ),
        say("opening.provinces_filled", share=share(filled_share)) if filled_share else None,
        *(
            say("opening.noted", name=names[c], note=say.note(figures[c].note))
            for c in largest
            if figures[c].note
        ),
        say("provinces.count", count=len(figures), total=len(names)) if len(figures) < len(names) else None,
    )


def _wastewater(release: Release, say: Language) -> str:
    sentences = []
    for measure, series in release.national("wastewater", EMITTED).items():
        amount = say.stated(say.unit(EMITTED, [series[-1].value]), series[-1])
        sentences += [
            say("opening.wastewater", year=series[-1].year, amount=amount),
            _caveats(say, measure, series[-1]),
        ]
    potentials = comparable(release.national("wastewater", "biogas_m3"))
    if potentials:
        amounts = (
            say(
                "opening.by_method",
                amount=say.unit(m.quantity, [f.value]).amount(f.value),
                method=say.method(m.method),
                year=f.year,
            )
            for m, f in potentials.items()
        )
        sentences.append(say("opening.biogas", listed=say("or").join(amounts)))
        sentences += [_caveats(say, measure, figure) for measure, figure in potentials.items()]
    return say.sentences(*sentences)


def _substitution(release: Release, say: Language) -> str | None:
    for basis in ("household_gas_consumption", "gas_consumption", "city_gas_supply"):
        if ratios := comparable(release.national("landfill", f"ratio_{basis}")):
            measure, figure = next(iter(ratios.items()))
            key = {"region_code": NATION, "year": figure.year, "method": measure.method, "basis": basis}
            part = release.tables[SubstitutionRatios].filter(**key)["recoverable_ratio"].item()
            amount = say(
                "opening.by_method",
                amount=PERCENT.amount(figure.value),
                method=say.method(measure.method),
                year=figure.year,
            )
            return say(
                "opening.ratio",
                basis=say.name("basis", basis),
                amount=amount,
                recoverable=PERCENT.amount(part),
            )
    return None


def _scenarios(release: Release, say: Language) -> str | None:
    ends = {measure.method: series[-1] for measure, series in release.national("scenario").items()}
    if not ends:
        return None
    unit = say.unit(EMITTED, (figure.value for figure in ends.values()))
    listed = say.listed(
        say("bracketed", text=unit.amount(figure.value), aside=say.method(method))
        for method, figure in ends.items()
    )
    return say("opening.scenarios", year=max(figure.year for figure in ends.values()), listed=listed)


def _change(release: Release, say: Language) -> str | None:
    if not release.previous:
        return None
    for measure, series in (
        release.national("landfill", EMITTED) | release.national("landfill", "co2e_t")
    ).items():
        moves = relative_changes(release.previous.national().get(measure, []), series)
        if moves and moves[-1].value:
            facts = {"id": release.previous.row["release_id"], "year": moves[-1].year}
            return say(
                "opening.change", **facts, measure=say.measure(measure), change=signed(moves[-1].value)
            )
    return None
