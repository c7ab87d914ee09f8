import ast
import re
from pathlib import Path

import pytest

from flows.cli import main
from schemas.site_tables import SiteFailures
from wastegas.site import predict

ROOT = Path(__file__).parents[2]
TOOLS = (
    "wastegas/site/**/*.py",
    "wastegas/lca/*.py",
    "wastegas/charts.py",
    "flows/site.py",
    "flows/cli/site.py",
)
SETTINGS = ("schemas/settings/site*.py", "schemas/settings/lca_case.py")
ENGLISH = re.compile(r"[A-Za-z][a-z]+ [a-z]+ [a-z]{2}")
RECORDS = "填埋场名称,年份,填埋量(万吨),甲烷收集量(万立方米),电话\n" + "".join(
    f"{site},{year},{tonnage},{year - 1900 if year > 2015 else ''},1\n"
    for site, tonnage in (("青山", 20), ("白水", "多"))
    for year in range(2010, 2020)
)


def sentences(pattern, within):
    for path in ROOT.glob(pattern):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in {inner for outer in nodes if isinstance(outer, within) for inner in ast.walk(outer)}:
            if isinstance(node, ast.Constant) and node not in docstrings and ENGLISH.search(str(node.value)):
                yield node.value


def test_no_sentence_is_written_outside_the_phrases():
    found = {text for pattern in TOOLS for text in sentences(pattern, ast.Module)}
    found |= {text for pattern in SETTINGS for text in sentences(pattern, ast.Raise)}
    # Sources of parameters stay in English.
    assert found == {": one of many values that fit", "the case file"}


@pytest.mark.parametrize(
    ("command", "chinese"),
    [
        ("predict r.csv --until 2021", "2 个填埋场中有 1 个未能计算"),
        ("predict r.csv --show failures", "请更正该单元格"),
        ("site r.csv --model landgem --until 2021", "按该年封场计算"),
        ("fit r.csv --model scholl_canyon --fit l0", "已确定"),
        ("yield --set doc=0.1", "缺少 formula、water"),
        ("lca", "未评价"),
    ],
)
def test_the_screen_is_in_chinese_and_a_programs_table_is_not(cli, write, capsys, command, chinese):
    write(RECORDS, "r.csv")
    main([*command.split(), "--lang", "zh"])
    screen = "".join(capsys.readouterr())
    assert chinese in screen
    assert ENGLISH.findall(screen) == []
    as_csv = [*command.split(), "--format", "csv"]
    assert cli(*as_csv, "--lang", "zh") == cli(*as_csv)


@pytest.mark.parametrize(
    ("command", "chinese"),
    [
        ("site --model mgm_emcon --show parameters --set lag=9", "请按从小到大给出"),
        ("lca --set power.kwh_per_day=1e8", "发电机组每天要燃烧"),
        ("yield --set formula=xyz water=0.5", "不是有机物的化学式"),
    ],
)
def test_faults_of_settings_are_in_chinese(cli, command, chinese):
    assert chinese in cli(*command.split(), "--lang", "zh", fails=True)


def test_a_chart_follows_the_language_and_the_returned_tables_do_not(cli, write, monkeypatch):
    monkeypatch.setenv("WASTEGAS_LANG", "zh")
    cli("predict", write(RECORDS), "--chart", "gas.svg")
    assert all(it in Path("gas.svg").read_text(encoding="utf-8") for it in ("青山：甲烷收集量", "100万"))
    assert predict("site.csv").tables[SiteFailures]["fault"].item().endswith("Correct the cell.")
