"""The page's HTML. Text is escaped unless it is marked as markup."""

import json
from html import escape
from typing import Any

from wastegas.report.language import Language
from wastegas.report.section import Chart, Listing, Section

_SHORT_CHARACTERS, _LONG_CHARACTERS = 4, 24


class Markup(str):
    pass


def tag(name: str, /, *children: str | None, **attributes: str | None) -> Markup:
    """Empty children and attributes are left out. `class_` is written class, and `data_x` data-x."""
    given = "".join(
        f' {key.strip("_").replace("_", "-")}="{escape(value)}"' for key, value in attributes.items() if value
    )
    inside = "".join(it if isinstance(it, Markup) else escape(it, False) for it in children if it)
    return Markup(f"<{name}{given}>{inside}</{name}>")


def data_script(data: Any) -> Markup:
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"), allow_nan=False, check_circular=False)
    # Escaping "<" keeps a name from closing the script.
    return tag("script", Markup(text.replace("<", "\\u003c")), id="data", type="application/json")


def section_html(section: Section, say: Language, layout: str) -> Markup:
    """`layout` is full, half (it shares a row) or folded (it opens on a click)."""
    heading = tag("h2", say(f"{section.name}.title"))
    body = [
        *(tag("p", paragraph) for paragraph in section.paragraphs if paragraph),
        _choices(say) if section.choices else None,
        tag("div", *(_figure(charts, say) for charts in section.figures), class_="charts"),
        *map(_table, section.listings),
    ]
    content = [tag("details", tag("summary", heading), *body)] if layout == "folded" else [heading, *body]
    return tag("section", *content, id=section.name, class_=layout)


def _choices(say: Language) -> Markup:
    labels = (
        tag("label", say(phrase), tag("select", name=name, autocomplete="off"))
        for name, phrase in (("measure", "choose"), ("year", "head.year"))
    )
    return tag("div", *labels, class_="choices")


def _figure(charts: list[Chart], say: Language) -> Markup:
    first, options = charts[0], (tag("option", chart.title, value=chart.name) for chart in charts)
    buttons = (
        tag("button", say("save", format=it.upper()), type="button", value=it) for it in ("svg", "png")
    )
    table = tag("details", tag("summary", say("figures")), tag("div", class_="scroll"))
    return tag(
        "figure",
        tag("select", *options, autocomplete="off", aria_label=say("choose")) if len(charts) > 1 else None,
        tag("h3", first.title),
        tag("div", class_="plot"),
        tag("figcaption", say.sentences(*first.caption)),
        tag("div", tag("span", *buttons), table, class_="tools"),
        data_chart=first.name,
    )


def _table(listing: Listing) -> Markup:
    rows = (tag("tr", *(tag("td", cell, class_=_kind(cell)) for cell in row)) for row in listing.rows)
    table = tag(
        "table",
        tag("caption", listing.title) if listing.title and not listing.folded else None,
        tag("thead", tag("tr", *(tag("th", head, scope="col") for head in listing.heads))),
        tag("tbody", *rows),
    )
    shown = tag("div", table, class_="scroll listing")
    return tag("details", tag("summary", listing.title), shown, class_="more") if listing.folded else shown


def _kind(cell: str) -> str | None:
    """A short word stays whole, as does an amount, which has a no-break space before its unit."""
    if len(cell) > _LONG_CHARACTERS:
        return "long"
    return "whole" if len(cell) <= _SHORT_CHARACTERS or "\N{NO-BREAK SPACE}" in cell else None
