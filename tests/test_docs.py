"""The manual is run, not only read."""

import re
import shlex
import shutil
from pathlib import Path

import polars as pl
import pytest

from docs.generate import pages
from tests.making import NATION, one
from wastegas import estimate, load_settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'(?ms)^```(\w*)(?: title="([^"]+)")?\n(.*?)^```')
# The pages' own `report` commands write reports.
SMALLER = ("--set", "uncertainty.draws=100", "--set", "scenario_end_year=2030", "--set", "run.report=false")


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def is_runnable(page):
    return any(kind in ("sh", "sql", "python") for kind, _, _ in blocks(page))


@pytest.fixture
def start_from_the_first_release(cli, tmp_path_factory):
    """A page's first refresh then finds its release, and need not compute it again."""
    kept = tmp_path_factory.getbasetemp() / "first-release.duckdb"

    def start():
        if not kept.exists():
            cli("refresh", "--direct", *SMALLER, "--warehouse", kept)
        Path("data").mkdir(exist_ok=True)
        shutil.copy(kept, "data/wastegas.duckdb")

    return start


@pytest.mark.parametrize("page", list(filter(is_runnable, PAGES)), ids=lambda page: page.name)
def test_the_documented_commands_and_queries_work(page, cli, capsys, start_from_the_first_release):
    kind, _, text = blocks(page)[0]
    if kind == "sh" and text.startswith("wastegas refresh --direct\n"):
        start_from_the_first_release()
    for kind, title, text in blocks(page):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text, encoding="utf-8")
        elif kind == "python":
            exec(text, {})
            assert capsys.readouterr().out
        for program, *words in (
            shlex.split(line, comments=True) for line in text.splitlines() if kind == "sh"
        ):
            assert program == "wastegas"
            # The browser test runs `serve`.
            if words[0] != "serve":
                printed = cli(*words, *SMALLER * (words[0] == "refresh"))
                assert words[0] != "sql" or len(printed.splitlines()) > 2, words
        if kind == "sql":
            assert len(cli("sql", text).splitlines()) > 2, text


def test_the_generated_pages_are_current():
    assert [path.name for path, text in pages().items() if path.read_text(encoding="utf-8") != text] == [], (
        "Run `make docs`"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_every_page(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)(?:#([^)]+))?\)", BLOCK.sub("", page.read_text(encoding="utf-8"))
    ):
        file = page.parent / (target or page.name)
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", file.read_text(encoding="utf-8"))
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}, anchor
    assert page == PAGES[0] or f"docs/{page.name}" in PAGES[0].read_text(encoding="utf-8")


def test_the_readmes_headline_figures():
    tables, readme = estimate(), PAGES[0].read_text(encoding="utf-8")
    decay, balance = (
        one(tables["landfill_methane"], region_code=NATION, year=2024, method=m)
        for m in ("ipcc_fod", "mass_balance")
    )
    emitted = one(tables["wastewater_emissions"], region_code=NATION, year=2024)
    biogas = one(tables["wastewater_biogas"], region_code=NATION, year=2024, method="population_bod")
    total = one(tables["inventory_totals"], region_code=NATION, year=2024)
    by_category = (
        tables["inventory"].filter(region_code=NATION, year=2024).group_by("category").agg(pl.sum("co2e_t"))
    )
    china = estimate([], load_settings(changes={"ipcc_fod.preset": "china"}))["inventory_totals"]
    for figure in (
        f"a total of {one(china, region_code=NATION, year=2024)['co2e_t'] / 1e6:.0f} Mt",
        f"**{total['co2e_t'] / 1e6:.0f}**",
        *(f"| {c} | {t / 1e6:.0f} |" for c, t in by_category["category", "co2e_t"].rows() if t),
        f"{decay['ch4_emitted_t'] / 1e6:.2f} Mt of methane",
        f"{100 * decay['filled_share']:.0f} % of the 2024 figure",
        f"{balance['ch4_emitted_t'] / 1e6:.2f} Mt",
        f"{emitted['ch4_emitted_t'] / 1e6:.2f} Mt of methane",
        f"{biogas['biogas_m3'] / 1e8:.0f} 亿",
    ):
        assert figure in readme
