import json
from functools import cache

from lxml import html

from flows.pipeline import Request, run_refresh
from schemas.parameters import nest
from tasks.report import read_release
from wastegas.inputs.config import parse_settings
from wastegas.report import render_page

MARKUP = '</script><script>alert(1)</script><b id="injected">{{ 7 * 7 }}{x}<!--'


def publish(warehouse, settings, *files, starter=True):
    run_refresh(Request(warehouse, parse_settings(nest(settings)), [str(file) for file in files], starter))


class Page:
    def __init__(self, source):
        self.source, self.tree = source, html.fromstring(source)
        data = json.loads(self.tree.get_element_by_id("data").text)
        self.specs, self.choices = data["specs"], data["choices"].get("provinces", [])

    def text(self, section):
        return _words(self.tree.get_element_by_id(section))

    def table_rows(self, section):
        rows = self.tree.get_element_by_id(section).xpath("./div/table/tbody/tr")
        return [[_words(cell) for cell in row] for row in rows]

    def chart_rows(self, chart, **where):
        rows = self.specs[chart]["data"]["values"]
        return [row for row in rows if all(row[key] == value for key, value in where.items())]

    def view(self, label, year):
        (views,) = [choice["views"] for choice in self.choices if choice["label"] == label]
        (view,) = [view for view in views if view["year"] == year]
        return view


def _words(element):
    return " ".join(" ".join(element.itertext()).split())


@cache
def page_of(warehouse, release_id, lang="en"):
    return Page(render_page(read_release(warehouse, release_id), lang))
