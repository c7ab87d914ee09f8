import shlex
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from flows.wrapping import wrapped
from tests.making import BEIJING, PROVINCES, QUICK, series, unwrapped, write_figures

PIECES = [
    "1,234.5678 万吨",
    "8,079,600 m3",
    "第 12 版",
    "`wastegas promote 3`",
    "数据/年鉴 ",
    "a/年鉴.csv",
    "word",
    "填埋量",
    "。",
]


@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=60))
def test_wrapping_loses_nothing_and_parts_no_figure_or_command(pieces):
    text = "，".join(it + " " for it in pieces)
    lines = wrapped(text, 2, 2)
    assert "".join("".join(lines).split()) == "".join(text.split())
    assert max(map(cell_len, lines)) <= 80
    for piece in [*PIECES[:4], PIECES[5]]:
        assert sum(line.count(piece) for line in lines) == pieces.count(piece)


def test_punctuation_begins_no_line():
    assert wrapped("字" * 40 + "。好") == ["字" * 39, "字。好"]


@pytest.mark.parametrize(
    ("lang", "order"), [("en", ["[jump]", "of no interest"]), ("zh", ["[jump]", "无关列"])]
)
def test_the_summary_fits_80_columns_and_warns_first(cli, lang, order):
    rows = "北京,2008,200,5\n北京,2009,200,5\n北京,2010,2000000,5"
    Path("w.csv").write_text(f"地区,年份,生活垃圾清运量(万吨),公共厕所(座)\n{rows}\n", encoding="utf-8")
    options = ["--lang", lang, "--set", "run.report=false", "--set", "scenario_end_year=2025"]
    summary = cli("refresh", "--direct", "w.csv", "--set", "uncertainty.draws=100", *options)
    assert [line for line in summary.splitlines() if cell_len(line) > 80 and "/data/" not in line] == []
    assert summary.index(order[0]) < summary.index(order[1])
    assert "公共厕所" not in summary


def test_without_a_national_figure_the_users_own_regions_show(cli, refresh):
    summary = refresh(write_figures("one.csv", series(BEIJING, "msw_landfilled", {2010: 1e6})))
    assert "There is no national figure" in summary
    total = float(
        cli("sql", "SELECT co2e_t FROM inventory_totals WHERE year = 2010", "--format", "csv").split()[1]
    )
    assert f"Beijing's waste, 2010: {total / 1e3:.0f} kt CO2e (AR5)" in summary
    assert "北京" in cli(*shlex.split(summary.partition("Try:")[2])[1:])
    more = [(code, 2010, "msw_landfilled", 1e3) for code in PROVINCES[1:10]]
    summary = refresh(write_figures("more.csv", more), "--set", f'run.report_regions=["{PROVINCES[9]}"]')
    assert f"Beijing 2010 {total / 1e3:.0f} kt 5.A" in unwrapped(summary)
    assert "… and 2 more in the inventory_totals view." in summary


def test_regions_with_a_report_of_their_own_get_a_row(cli):
    summary = cli(
        "refresh", *QUICK, "--set", 'run.report_regions=["四川", "火星"]', "--set", "scenario_end_year=2025"
    )
    assert "Sichuan 2024" in unwrapped(summary.partition("Waste by region")[2])
