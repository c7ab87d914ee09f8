"""Putting the sections together, as a page or as images."""

from collections.abc import Collection
from typing import Literal

from schemas.words import Lang
from wastegas.report import coverage, gases, standing
from wastegas.report.advice import advice
from wastegas.report.bundle import vega_scripts
from wastegas.report.changes import changes
from wastegas.report.comparisons import comparisons
from wastegas.report.drawing import standalone
from wastegas.report.drivers import drivers
from wastegas.report.evidence import evidence
from wastegas.report.language import Language, resource
from wastegas.report.markup import Markup, data_script, section_html, tag
from wastegas.report.narrowing import Gain, table_gains
from wastegas.report.opening import opening
from wastegas.report.own_files import file_prefix
from wastegas.report.provinces import provinces
from wastegas.report.release import NationalRelease, RegionalRelease, Release
from wastegas.report.section import Chart, Section
from wastegas.report.sector import sector

ImageFormat = Literal["svg", "png"]

_HALF = {"landfill", "scenarios", "wastewater", "substitution", "drivers", "comparisons"}
_FOLDED = {"coverage", "changes", "evidence"}
# Nothing can be fetched. Vega compiles its expressions with eval.
_HEAD = Markup("""<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none';
  script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:">
<link rel="icon" href="data:,">""")


def render_page(release: Release, lang: Lang = "en") -> str:
    """One HTML file that needs no other."""
    say, row = _language(release, lang), release.row
    gains = table_gains(release)
    sections, edition = _sections(release, say, gains), say("release", id=row["release_id"])
    lead, *findings = opening(release, say, gains)
    header = tag(
        "header",
        tag("p", f"{edition} · {say('published', date=row['created_at'])}", class_="dateline"),
        tag("h1", say("title")),
        row["overdue_since"] and tag("p", tag("strong", say("overdue", date=row["overdue_since"]))),
    )
    reading = say.sentences(
        say("reading"),
        say("bands_and_whiskers" if release.intervals.height else "no_intervals"),
        say("gwp", gwp=row["settings"]["gwp"]),
        say("scope") * release.is_national,
    )
    main = tag(
        "main",
        tag("section", tag("p", lead), tag("ul", *(tag("li", it) for it in findings)), id="opening"),
        tag("nav", *(tag("a", say(f"{it.name}.title"), href=f"#{it.name}") for it in sections)),
        tag("p", reading, id="reading"),
        tag("noscript", tag("p", say("no_script"))),
        *(section_html(it, say, _layout(it)) for it in sections),
    )
    charts, credit = _charts(sections), say("credit", id=row["release_id"])
    data = {
        "specs": {chart.name: standalone(chart, credit) for chart in charts},
        "captions": {chart.name: chart.caption for chart in charts},
        "columns": {chart.name: {field: say(f"head.{field}") for field in chart.columns} for chart in charts},
        "choices": {it.name: it.choices for it in sections if it.choices},
        "space": say("space"),
        "prefix": file_prefix(release.code),
    }
    footer = tag("footer", say("footer", version=row["code_version"], fingerprint=row["fingerprint"][:12]))
    head = tag(
        "head", _HEAD, tag("title", f"{say('title')} · {edition}"), tag("style", Markup(resource("page.css")))
    )
    # The scripts are a megabyte, so they are copied once and not tag by tag.
    return (
        f'<!DOCTYPE html>\n<html lang="{say("html_lang")}">{head}\n<body>{header}\n{main}\n{footer}\n'
        f"{data_script(data)}\n<script>{vega_scripts()}</script>\n<script>{resource('page.js')}</script>"
        "</body></html>\n"
    )


def chart_images(
    release: Release, lang: Lang = "en", format: ImageFormat = "svg", only: Collection[str] | None = None
) -> dict[str, bytes]:
    """The release's charts by name, or those of them that `only` names."""
    import vl_convert

    say = _language(release, lang)
    sections, credit = _sections(release, say, []), say("credit", id=release.row["release_id"])
    charts = [*_charts(sections), *(chart for section in sections for chart in section.images)]
    specs = {chart.name: standalone(chart, credit) for chart in charts if only is None or chart.name in only}
    return {
        name: vl_convert.vegalite_to_png(spec, scale=2, allowed_base_urls=[])
        if format == "png"
        else vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()
        for name, spec in specs.items()
    }


def _language(release: Release, lang: Lang) -> Language:
    say = Language(lang)
    return Language(lang, say("nation") if release.is_national else say.region(release.region))


def _sections(release: Release, say: Language, gains: list[Gain]) -> list[Section]:
    parts = (gases.landfill, gases.scenarios, gases.wastewater, gases.substitution)
    by_source = [build(release, say) for build in parts]
    if isinstance(release, NationalRelease):
        own = [provinces(release, say), *by_source, drivers(release, say), comparisons(release, say)]
        own.append(coverage.national(release, say))
    else:
        assert isinstance(release, RegionalRelease)
        own = [advice(release, say, gains), *standing.sections(release, say), *by_source]
        own.append(coverage.regional(release, say))
    return [sector(release, say), *own, changes(release, say), evidence(release, say)]


def _layout(section: Section) -> str:
    return "half" if section.name in _HALF else "folded" if section.name in _FOLDED else "full"


def _charts(sections: list[Section]) -> list[Chart]:
    return [chart for section in sections for figure in section.figures for chart in figure]
