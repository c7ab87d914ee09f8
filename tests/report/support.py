import json
from functools import cache

from lxml import html

from flows.pipeline import Request, run_refresh
from schemas.parameters import nest
from tasks.report import read_release
from wastegas.inputs.config import parse_settings
from wastegas.report import render_page

MARKUP = '</script><script>alert(1)</script><b id="injected">{{ 7 * 7 }}{x}<!--'
PEOPLE = {"510000": 8e7, "530000": 4e7, "510100": 2e7, "510300": 2e6, "510700": 5e6}


def waste(code, years, landfilled_t):
    """The same each year, and nothing dumped. A fifth as much is burnt."""
    parts = {"msw_landfilled": 1, "msw_incinerated": 0.2, "msw_treated": 1.2, "msw_collected": 1.2}
    return [(code, year, name, landfilled_t * part) for year in years for name, part in parts.items()]


def publish(warehouse, settings, *files, starter=True):
    run_refresh(Request(warehouse, parse_settings(nest(settings)), [str(file) for file in files], starter))


class Page:
    def __init__(self, source):
        self.source, self.tree = source, html.fromstring(source)
        data = json.loads(self.tree.get_element_by_id("data").text)
        self.specs, self.choices = data["specs"], data["choices"].get("provinces", [])
        self.captions = data["captions"]

    def text(self, section):
        return _words(self.tree.get_element_by_id(section))

    def table_rows(self, section):
        rows = self.tree.get_element_by_id(section).xpath(".//table/tbody/tr")
        return [[_words(cell) for cell in row] for row in rows]

    def chart_rows(self, chart, **where):
        rows = self.specs[chart]["data"]["values"]
        return [row for row in rows if all(row[key] == value for key, value in where.items())]

    def view(self, label, year):
        (views,) = [choice["views"] for choice in self.choices if choice["label"] == label]
        (view,) = [view for view in views if view["year"] == year]
        return view | {"columns": json.loads(view["columns"])}


def _words(element):
    return " ".join(" ".join(element.itertext()).split())


@cache
def page_of(warehouse, release_id, lang="en", region=None):
    return Page(render_page(read_release(warehouse, release_id, region), lang))
