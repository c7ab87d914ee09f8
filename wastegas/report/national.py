"""The sections on the nation: landfills, wastewater, substitution and scenarios."""

from collections.abc import Iterable, Mapping

from schemas.settings.energy import BASELINE
from schemas.tables.results import SubstitutionRatios
from schemas.vocabulary.regions import NATION
from wastegas.methods.declaration import SCENARIO
from wastegas.report.drawing import DETAILS, MUTED, Line, bars, colours, described, lines, listing_of
from wastegas.report.language import PERCENT, Language, share
from wastegas.report.release import Figure, Measure, Release, Series, comparable, methods_for
from wastegas.report.section import Chart, Listing, Section

EMITTED = "ch4_emitted_t"
LANDFILL = [Measure("landfill", EMITTED, method) for method in methods_for("landfill")]
BURIED = LANDFILL[0]
BASELINE_PATH = Measure("scenario", EMITTED, SCENARIO + BASELINE)


def landfill(release: Release, say: Language) -> Section:
    by_method = release.national("landfill", EMITTED)
    if not by_method:
        return Section("landfill", [say.sentences(say("landfill.none"), say("needs_nation"))])
    drawn = _lines_of(say, by_method)
    if tail := release.national().get(BASELINE_PATH):
        drawn.append(Line(say("landfill.tail"), colours([BURIED.method])[0], tail, dashed=True))
    chart = _line_chart(say, "methane", say("landfill.chart"), EMITTED, drawn, say("landfill.caption"))
    paragraphs = [
        say.about("landfill", measure.method if measure in by_method else f"no_{measure.method}")
        for measure in LANDFILL
    ]
    if BURIED in by_method:
        paragraphs.insert(1, say("landfill.start", year=by_method[BURIED][0].year))
    paragraphs += [say("landfill.recovery"), say("landfill.projected") if tail else ""]
    return Section("landfill", [say.sentences(*paragraphs)], [chart])


def wastewater(release: Release, say: Language) -> Section:
    biogas, emitted = release.national("wastewater", "biogas_m3"), release.national("wastewater", EMITTED)
    if not biogas and not emitted:
        return Section("wastewater", [say.sentences(say("wastewater.none"), say("needs_nation"))])
    charts = []
    for key, found in (("biogas", biogas), ("emitted", emitted)):
        title, caption = say(f"wastewater.{key}"), say(f"wastewater.{key}_caption")
        has_history = any(len(series) > 2 for series in found.values())
        if len(found) > 1 or (found and not has_history):
            charts.append(_bar_chart(say, f"wastewater-{key}", title, comparable(found), caption))
        if has_history:
            quantity, drawn = next(iter(found)).quantity, _lines_of(say, found)
            name = f"wastewater-{key}-by-year"
            charts.append(_line_chart(say, name, say("by_year", text=title), quantity, drawn, caption, True))
    paragraphs = [say("wastewater.text"), *([] if emitted else [say("wastewater.no_emitted")])]
    return Section("wastewater", paragraphs, charts)


def substitution(release: Release, say: Language) -> Section:
    ratios = release.tables[SubstitutionRatios].filter(region_code=NATION)
    if ratios.is_empty():
        return Section("substitution", [say.sentences(say("substitution.none"), say("needs_nation"))])
    charts = []
    for basis in sorted(set(ratios["basis"])):
        quantity, title = f"ratio_{basis}", say("substitution.chart", basis=say.name("basis", basis))
        by_method = dict(sorted(release.national(quantity=quantity).items()))
        parts = ratios.filter(basis=basis).select("method", "year", "recoverable_ratio").rows()
        recoverable = {(method, year): ratio for method, year, ratio in parts}
        name, caption = f"ratio-{basis}".replace("_", "-"), say("substitution.caption")
        charts.append(_bar_chart(say, name, title, comparable(by_method), caption, recoverable))
        if any(len(series) > 1 for series in by_method.values()):
            # Landfill and wastewater together would be five bands on top of each other.
            buried = release.national("landfill", quantity)
            source = "landfill" if buried else "wastewater"
            title = say("by_year", text=say.name(f"measure.{source}", quantity))
            drawn, caption = _lines_of(say, buried or by_method), say("substitution.years_caption")
            charts.append(_line_chart(say, f"{name}-by-year", title, quantity, drawn, caption, True))
    return Section("substitution", [say("substitution.text")], charts)


def scenarios(release: Release, say: Language) -> Section:
    paths = release.national("scenario")
    if not paths:
        return Section("scenarios", [say("scenarios.none")])
    past = release.national().get(BURIED, [])[-20:]
    drawn = [Line(say("scenarios.past"), MUTED, past), *_lines_of(say, paths, dashed=True)]
    chart = _line_chart(say, "scenarios", say("scenarios.chart"), EMITTED, drawn, say("scenarios.caption"))
    unit = say.unit(EMITTED, (series[-1].value for series in paths.values()))
    levers = release.row["settings"]["scenarios"]
    rows = [
        [
            say.method(measure.method),
            _levers(say, levers[measure.method.removeprefix(SCENARIO)]),
            unit.amount(series[-1].value),
            unit.interval(series[-1]) or "—",
        ]
        for measure, series in paths.items()
    ]
    end_year = max(series[-1].year for series in paths.values())
    heads = [
        say("scenarios.name"),
        say("scenarios.levers"),
        say("scenarios.end", year=end_year),
        say("head.interval"),
    ]
    return Section("scenarios", [say("scenarios.text")], [chart], [Listing(heads, rows)])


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
    say: Language, name: str, title: str, quantity: str, drawn: list[Line], caption: str, half: bool = False
) -> Chart:
    figures = [figure for line in drawn for figure in line.series]
    spec = lines(say, say.unit(quantity, (f.value for f in figures)), drawn, 180 if half else 300)
    shapes = {
        "whiskers" if row["alone"] else "bands" for row in spec["data"]["values"] if row["low"] is not None
    }
    captions = [caption, say.sentences(*map(say, sorted(shapes))) or say("no_intervals")]
    captions += _caveats(say, [(line.label, line.series[-1]) for line in drawn if not line.dashed])
    captions += _noted(say, [(line.label, f) for line in drawn for f in line.series])
    return Chart(name, title, captions, spec, listing_of(say, spec), half)


def _bar_chart(
    say: Language,
    name: str,
    title: str,
    figures: Mapping[Measure, Figure],
    caption: str,
    recoverable: Mapping[tuple[str, int], float] | None = None,
) -> Chart:
    unit = say.unit(next(iter(figures)).quantity, (figure.value for figure in figures.values()))
    years = {figure.year for figure in figures.values()}
    rows = []
    for (measure, figure), colour in zip(figures.items(), colours([m.method for m in figures]), strict=True):
        label = say.label(measure.method)
        row = described(say, unit, figure) | {"colour": colour}
        if recoverable:
            label = say("labelled", label=say(f"source.{measure.source}"), text=say.method(measure.method))
            part = recoverable[measure.method, figure.year]
            row |= {"part": unit.scaled(part), "recoverable": PERCENT.amount(part)}
        rows.append(row | {"label": label if len(years) == 1 else say("dated", text=label, year=figure.year)})
    details = (*DETAILS, "recoverable") if recoverable else DETAILS
    spec = bars(say, unit, rows, details)
    named = [(say.label(measure.method), figure) for measure, figure in figures.items()]
    has_intervals = any(figure.low is not None for figure in figures.values())
    captions = [caption, say("whiskers" if has_intervals else "no_intervals")]
    captions += _caveats(say, named) + _noted(say, named)
    title = say("dated", text=title, year=min(years)) if len(years) == 1 else title
    return Chart(name, title, captions, spec, listing_of(say, spec, details), half=True)


def _caveats(say: Language, named: Iterable[tuple[str, Figure]]) -> list[str]:
    return [
        say("filled_caption", label=label, year=figure.year, share=share(figure.filled_share))
        for label, figure in named
        if figure.filled_share
    ]


def _noted(say: Language, named: Iterable[tuple[str, Figure]]) -> list[str]:
    """Each note once, with the years that it holds for."""
    years: dict[tuple[str, str], list[int]] = {}
    for label, figure in named:
        if figure.note:
            years.setdefault((label, figure.note), []).append(figure.year)
    return [
        say("note_caption", label=label, years=say.years(held), note=say.note(note))
        for (label, note), held in years.items()
    ]
