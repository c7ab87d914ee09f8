"""Putting the sections together, as a page or as images."""

from collections.abc import Collection
from typing import Literal

from jinja2 import Environment, StrictUndefined

from schemas.words import Lang
from wastegas.report import national
from wastegas.report.bundle import vega_scripts
from wastegas.report.changes import changes
from wastegas.report.coverage import coverage
from wastegas.report.drawing import standalone
from wastegas.report.drivers import drivers
from wastegas.report.evidence import evidence
from wastegas.report.language import Language, resource
from wastegas.report.opening import opening
from wastegas.report.provinces import provinces
from wastegas.report.release import Release
from wastegas.report.section import Section, Spec
from wastegas.report.sector import comparisons, sector

ImageFormat = Literal["svg", "png"]

_SECTIONS = (
    sector,
    national.landfill,
    comparisons,
    provinces,
    national.wastewater,
    national.substitution,
    national.scenarios,
    drivers,
    coverage,
    changes,
    evidence,
)


def render_page(release: Release, lang: Lang = "en") -> str:
    """One HTML file that needs no other."""
    say = Language(lang)
    sections = [build(release, say) for build in _SECTIONS]
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {
        "ensure_ascii": False,
        "separators": (",", ":"),
        "allow_nan": False,
    }
    return environment.from_string(resource("page.html")).render(
        say=say,
        release=release.row,
        opening=opening(release, say),
        sections=sections,
        data={
            "specs": _specs(release, say, sections),
            "choices": {s.name: s.choices for s in sections if s.choices},
        },
        style=resource("page.css"),
        scripts=[vega_scripts(), resource("page.js")],
    )


def chart_images(
    release: Release, lang: Lang = "en", format: ImageFormat = "svg", only: Collection[str] | None = None
) -> dict[str, bytes]:
    """The release's charts by name, or those of them that `only` names."""
    import vl_convert

    say = Language(lang)
    specs = _specs(release, say, [build(release, say) for build in _SECTIONS])
    return {
        name: vl_convert.vegalite_to_png(spec, scale=2, allowed_base_urls=[])
        if format == "png"
        else vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()
        for name, spec in specs.items()
        if only is None or name in only
    }


def _specs(release: Release, say: Language, sections: list[Section]) -> dict[str, Spec]:
    credit = say("credit", id=release.row["release_id"])
    return {chart.name: standalone(chart, credit) for section in sections for chart in section.charts}
