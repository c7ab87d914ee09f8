"""The sections on a region's landfills, scenarios, wastewater and substitution ratios."""

from collections.abc import Mapping, Sequence

from schemas.settings.energy import BASELINE
from schemas.vocabulary.indicators import BASES
from wastegas.methods.declaration import SCENARIO
from wastegas.report.drawing import DETAILS, MUTED, Line, bars, colours, described, lines
from wastegas.report.language import PERCENT, Language, share
from wastegas.report.release import EMITTED, Figure, Measure, Release, Series, comparable, methods_for
from wastegas.report.section import Chart, Listing, Section

LANDFILL = [Measure("landfill", EMITTED, method) for method in methods_for("landfill")]
BURIED = LANDFILL[0]
BASELINE_PATH = Measure("scenario", EMITTED, SCENARIO + BASELINE)
_HEIGHT_PX = 250


def nothing(name: str, release: Release, say: Language) -> Section:
    return Section(name, [say.sentences(say(f"{name}.none"), say("needs_nation") * release.is_national)])


def landfill(release: Release, say: Language) -> Section:
    if not (by_method := release.series("landfill", EMITTED)):
        return nothing("landfill", release, say)
    drawn = _lines_of(say, by_method)
    if tail := release.series().get(BASELINE_PATH):
        drawn.append(Line(say("landfill.tail"), colours([BURIED.method])[0], tail, dashed=True))
    chart = _line_chart(say, "methane", say("landfill.chart"), EMITTED, drawn, say("landfill.caption"))
    unit, sentences = say.unit(EMITTED, (series[-1].value for series in by_method.values())), []
    for measure in LANDFILL:
        if series := by_method.get(measure):
            facts = {"year": series[-1].year, "amount": say.stated(unit, series[-1]), "first": series[0].year}
            phrase = say.about("landfill", measure.method) or say.about("landfill", "other")
            sentences.append(str(phrase).format(method=say.method(measure.method), **facts))
        else:
            sentences.append(say("landfill.lacking", method=say.method(measure.method)))
    return Section("landfill", [say.sentences(*sentences, say("landfill.recovery"))], [[chart]])


def scenarios(release: Release, say: Language) -> Section:
    if not (paths := release.series("scenario")):
        return Section("scenarios", [say("scenarios.none")])
    past = release.series().get(BURIED, [])[-20:]
    drawn = [Line(say("scenarios.past"), MUTED, past), *_lines_of(say, paths, dashed=True)]
    title, caption = say("scenarios.chart"), say("scenarios.caption")
    chart = _line_chart(say, "scenarios", title, EMITTED, drawn, caption, repeats=True)
    ends = {measure.method: series[-1] for measure, series in paths.items()}
    unit, year = say.unit(EMITTED, (it.value for it in ends.values())), max(it.year for it in ends.values())
    levers = release.row["settings"]["scenarios"]
    rows = [
        [
            say.method(method),
            _levers(say, levers[method.removeprefix(SCENARIO)]),
            unit.amount(figure.value),
            unit.interval(figure) or "—",
        ]
        for method, figure in ends.items()
    ]
    heads = [say("scenarios.name"), say("scenarios.levers"), say("scenarios.end", year=year)]
    listed = say.listed(say("bracketed", text=amount, aside=name) for name, _, amount, _ in rows)
    assumed = Listing([*heads, say("head.interval")], rows, say("scenarios.assumed"), folded=True)
    return Section("scenarios", [say("scenarios.text", year=year, listed=listed)], [[chart]], [assumed])


def wastewater(release: Release, say: Language) -> Section:
    biogas, emitted = release.series("wastewater", "biogas_m3"), release.series("wastewater", EMITTED)
    if not biogas and not emitted:
        return nothing("wastewater", release, say)
    charts = []
    for key, found in (("emitted", emitted), ("biogas", biogas)):
        title, caption = say(f"wastewater.{key}"), say(f"wastewater.{key}_caption")
        has_history = any(len(series) > 2 for series in found.values())
        if len(found) > 1 or (found and not has_history):
            charts.append(_bar_chart(say, f"wastewater-{key}", title, comparable(found), caption))
        if has_history:
            quantity, drawn = next(iter(found)).quantity, _lines_of(say, found)
            name = f"wastewater-{key}-by-year"
            charts.append(_line_chart(say, name, say("by_year", text=title), quantity, drawn, caption))
    sentences = [
        say("wastewater.methane", year=it.year, amount=say.stated(say.unit(EMITTED, [it.value]), it))
        for it in comparable(emitted).values()
    ] or [say("wastewater.no_emitted")]
    if biogas:
        amounts = (_by_method(say, measure, it) for measure, it in comparable(biogas).items())
        sentences.append(say("wastewater.potential", listed=say("or").join(amounts)))
    notes = _noted(say, [(say.label(measure.method), it) for measure, it in comparable(biogas).items()])
    return Section("wastewater", [say.sentences(*sentences, *notes)], [charts])


def substitution(release: Release, say: Language) -> Section:
    charts, stated = [], None
    for basis in BASES:
        quantity, title = f"ratio_{basis}", say("substitution.chart", basis=say.name("basis", basis))
        if not (by_method := dict(sorted(release.series(quantity=quantity).items()))):
            continue
        name, latest = f"ratio-{basis}".replace("_", "-"), comparable(by_method)
        charts.append(_bar_chart(say, name, title, latest, say("substitution.caption")))
        # Landfill and wastewater together would be five bands on top of each other.
        buried = release.series("landfill", quantity)
        if any(len(series) > 1 for series in by_method.values()):
            source = "landfill" if buried else "wastewater"
            title = say("by_year", text=say.name(f"measure.{source}", quantity))
            drawn, caption = _lines_of(say, buried or by_method), say("substitution.years_caption")
            charts.append(_line_chart(say, f"{name}-by-year", title, quantity, drawn, caption))
        if buried and not stated:
            measure = next(iter(buried))
            stated = say(
                "substitution.landfills",
                basis=say.name("basis", basis),
                amount=_by_method(say, measure, latest[measure]),
                recoverable=PERCENT.amount(latest[measure].recoverable_ratio or 0),
            )
    if not charts:
        return nothing("substitution", release, say)
    return Section("substitution", [say.sentences(stated, say("substitution.text"))], [charts])


def _by_method(say: Language, measure: Measure, figure: Figure) -> str:
    amount = say.amount(measure.quantity, figure.value)
    return say("by_method", amount=amount, method=say.method(measure.method), year=figure.year)


def _levers(say: Language, levers: Mapping[str, float | None]) -> str:
    pulled = [
        say.name("lever", name).format(value=value if name.endswith("t_year") else f"{value * 100:g}%")
        for name, value in levers.items()
        if value is not None and name != "enabled"
    ]
    return say("semicolon").join(pulled) or say("scenarios.as_baseline")


def _lines_of(say: Language, by_method: Mapping[Measure, Series], dashed: bool = False) -> list[Line]:
    methods = [measure.method for measure in by_method]
    return [
        Line(say.label(method), colour, series, dashed)
        for method, colour, series in zip(methods, colours(methods), by_method.values(), strict=True)
    ]


def _line_chart(
    say: Language,
    name: str,
    title: str,
    quantity: str,
    drawn: list[Line],
    caption: str,
    repeats: bool = False,
) -> Chart:
    """If it `repeats` figures of another chart, the page leaves their caveats to that one."""
    figures = [(line.label, figure) for line in drawn for figure in line.series]
    spec = lines(say, say.unit(quantity, (figure.value for _, figure in figures)), drawn, _HEIGHT_PX)
    shapes = {
        "whiskers" if row["alone"] else "bands" for row in spec["data"]["values"] if row["low"] is not None
    }
    latest = [(line.label, line.series[-1]) for line in drawn if not line.dashed]
    caveats = _filled(say, latest) + _noted(say, figures)
    general = [caption, say.sentences(*map(say, sorted(shapes))) or say("no_intervals")]
    on_page, on_image = ([], general + caveats) if repeats else (caveats, general)
    return Chart(name, title, spec, on_page, on_image, DETAILS)


def _bar_chart(
    say: Language, name: str, title: str, figures: Mapping[Measure, Figure], caption: str
) -> Chart:
    unit = say.unit(next(iter(figures)).quantity, (figure.value for figure in figures.values()))
    years, rows = {figure.year for figure in figures.values()}, []
    for (measure, figure), colour in zip(figures.items(), colours([m.method for m in figures]), strict=True):
        label = say.label(measure.method)
        row = described(say, unit, figure) | {"colour": colour}
        if (part := figure.recoverable_ratio) is not None:
            label = say("labelled", label=say(f"source.{measure.source}"), text=say.method(measure.method))
            row |= {"part": unit.scaled(part), "recoverable": PERCENT.amount(part)}
        rows.append(row | {"label": label if len(years) == 1 else say("dated", text=label, year=figure.year)})
    details = (*DETAILS, "recoverable") if "part" in rows[0] else DETAILS
    named = [(say.label(measure.method), figure) for measure, figure in figures.items()]
    has_intervals = any(figure.low is not None for figure in figures.values())
    return Chart(
        name,
        say("dated", text=title, year=min(years)) if len(years) == 1 else title,
        bars(say, unit, rows, details),
        [*[say("substitution.darker")] * ("part" in rows[0]), *_filled(say, named), *_noted(say, named)],
        [caption, say("whiskers" if has_intervals else "no_intervals")],
        details,
    )


def _filled(say: Language, named: Sequence[tuple[str, Figure]]) -> list[str]:
    shares = [
        say("filled_part", label=label, year=figure.year, share=share(figure.filled_share))
        for label, figure in named
        if figure.filled_share
    ]
    return [say("filled_caption", listed=say("semicolon").join(shares))] if shares else []


def _noted(say: Language, named: Sequence[tuple[str, Figure]]) -> list[str]:
    """Each note once, with the series and years that it holds for."""
    years: dict[str, dict[str, list[int]]] = {}
    for label, figure in named:
        if figure.note:
            years.setdefault(figure.note, {}).setdefault(label, []).append(figure.year)
    return [
        say(
            "note_caption",
            listed=say.listed(say("bracketed", text=it, aside=say.years(held[it])) for it in held),
            note=say.note(note),
        )
        for note, held in years.items()
    ]
