"""How the language is chosen, and that a Chinese run says nothing in English."""

import csv
import io
from pathlib import Path

import pytest
from rich.cells import cell_len

from schemas.language import language
from schemas.words import phrases
from tests.flow.chinese import english_in
from tests.making import BEIJING, QUICK, select, series, write_figures
from tests.storage.test_formats import unpack
from wastegas import load_settings
from wastegas.methods.declaration import METHODS

ZH = ("--lang", "zh")
MISSING = {"en": "There is no warehouse at", "zh": "不存在。请运行"}


def config(text, encoding="utf-8"):
    Path("wastegas.toml").write_text(text, encoding=encoding)


@pytest.mark.parametrize(
    ("arguments", "variable", "configured", "spoken"),
    [
        (["releases"], "", None, "en"),
        (["releases"], "", "zh", "zh"),
        (["releases"], "en", "zh", "en"),
        (["releases"], "zh_CN.UTF-8", "en", "zh"),
        (["releases", "--lang", "en"], "zh", "zh", "en"),
        (["--lang", "zh", "releases"], "fr", None, "zh"),
        (["--lang=zh", "sql", "FROM inventory"], "", None, "zh"),
    ],
)
def test_the_flag_beats_the_variable_which_beats_the_config(
    cli, monkeypatch, arguments, variable, configured, spoken
):
    monkeypatch.setenv("WASTEGAS_LANG", variable)
    if configured:
        config(f'run.lang = "{configured}"')
    assert MISSING[spoken] in cli(*arguments, fails=True)


def test_a_call_leaves_no_language_behind(cli):
    assert MISSING["zh"] in cli("releases", *ZH, fails=True)
    assert MISSING["en"] in cli("releases", fails=True)
    assert (language(), load_settings().run.lang) == ("en", "en")


def test_a_wrong_language_is_refused(cli, refresh, monkeypatch):
    assert '"en", "zh"' in cli("releases", "--lang", "cn", fails=True)
    assert "run.lang = 'cn': Input should be 'en' or 'zh'" in refresh("--set", "run.lang=cn", fails=True)
    monkeypatch.setenv("WASTEGAS_LANG", "cn")
    told = cli("releases", fails=True)
    assert "Set it to en or zh" in told
    assert "请设为 en 或 zh" in told


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("gwp = AR6", "不是有效的 TOML：第 2 行第 7 列的值无效。"),
        ("gwp = 1\ngwp = 2", "的设置项或表重复了"),
        ('gwp = "AR66"', "gwp = 'AR66'：应为 'SAR', 'TAR', 'AR4', 'AR5' 或 'AR6'。是否应为“AR6”？"),
        ("uncertainty.draw = 5", "没有“uncertainty.draw”这个设置项。是否应为“uncertainty.draws”？"),
        ("uncertainty.draws = 5", "uncertainty：draws 应为 0 或不少于 100"),
        ('uncertainty.draws = "many"', "应为整数。"),
        ("uncertainty = 5", "这是一组设置"),
        ("uncertainty.common_share = 50", "应小于或等于 1。比例请写成小数：写 0.5，而不是 50。"),
        ("uncertainty.common_share = true", "应为数值，不能是 true 或 false"),
        ("uncertainty.common_share = nan", "应为有限的数值"),
        ('uncertainty.ranges."ipcc_fod.docf" = [0.9]', "缺少"),
        ("population_bod.bod_g_per_person_day = 60000", "以 g/person/day 计应为 60。"),
        ("ipcc_pathways.urban = {septic = 0.5}", "各比例之和为 0.5"),
        ("ipcc_pathways.recovery_share.discharge = 0.5", "河流和下水道无法收集沼气"),
        ('run.annual_date = "02-29"', "这不是每年都有的日期"),
        ('aliases.indicators."垃圾" = "msw"', "没有这个指标"),
        (
            'overrides = [{region = "北京", parameter = "gwp", value = 1}]',
            "overrides 第 1 行：“gwp”不能按地区",
        ),
        (
            'overrides = [{region = "北京", parameter = "sludge_ratio.moisture", value = 94}]',
            "不能为 94：应小于",
        ),
        ('corrections = [{region = "北京", year = 2010}]', "缺少“corrections.#1.indicator”"),
    ],
)
def test_a_bad_config_is_told_in_its_own_language(cli, text, told):
    config(f'run.lang = "zh"\n{text}\n')
    message = cli("refresh", "--direct", fails=True)
    assert told in message
    assert not english_in(message)


@pytest.mark.parametrize("encoding", ["gbk", "utf-16"])
def test_so_is_a_config_in_another_encoding(cli, encoding):
    config('# 四川\n[run]\nlang = "zh"\n', encoding)
    assert "必须是 UTF-8 编码" in cli("refresh", "--direct", fails=True)


@pytest.mark.parametrize("topic", ["common", "findings", "flows", "settings", "summary", "warehouse"])
def test_no_chinese_phrase_holds_an_english_sentence(topic):
    assert english_in(" ".join(phrases(topic, "en").values()))
    assert [text for text in phrases(topic, "zh").values() if english_in(text)] == []


def test_the_language_changes_nothing_that_is_stored(cli, refresh):
    write_figures("w.csv", series(BEIJING, "msw_collected", {2008: 2e6, 2009: 2e6, 2010: 2e10}))
    assert "突变为 200 亿吨，而 2009 年为 200 万吨" in refresh("w.csv", "--set", "run.lang=zh")
    assert "No new release" in refresh("w.csv")
    refresh("w.csv", "--warehouse", "english.duckdb")
    for query in ("FROM findings", "SELECT fingerprint, settings FROM releases"):
        assert select(query) == select(query, "english.duckdb")
    (row,) = csv.DictReader(io.StringIO(cli("findings", "--rule", "jump", "--format", "csv", *ZH)))
    assert row["message"].startswith("北京 2010 年：生活垃圾清运量突变为")
    assert "[warning: jump] 北京 2010: msw_collected jumps to" in cli("findings")


def test_findings_about_stored_sources_are_chinese(cli, refresh):
    config('regions = [{code = "S", name = "甲场", parent = "北京"}]')
    refresh(write_figures("w.csv", [("S", 2010, "population", 5), (BEIJING, 2009, "population", 9)]))
    config("")
    refresh(write_figures("w.csv", [(BEIJING, 2010, "population", 9)]))
    findings = cli("findings", *ZH)
    assert "配置文件没有声明地区 S" in findings
    assert "w.csv 的旧版本仍提供着 1 个数据" in findings


def test_findings_of_format_1_keep_their_message(cli):
    unpack(1)
    stored = {message for (message,) in select("SELECT message FROM findings")}
    listed = csv.DictReader(io.StringIO(cli("findings", "--format", "csv", *ZH)))
    assert {row["message"] for row in listed} == stored != set()


def test_the_life_of_a_warehouse_in_chinese(cli, monkeypatch):
    monkeypatch.setenv("WASTEGAS_LANG", "zh")
    Path("w.csv").write_text("地区,年份,卫生填埋量(万吨),公厕(座)\n北京,2010,100,5\n", encoding="utf-8")
    place = '"region":"北京","year":2010,"indicator":"msw_landfilled"'
    fault = f'corrections=[{{{place},"old_value":9,"new_value":1,"reason":"误"}}]'
    summary = cli("refresh", "--direct", "--set", "uncertainty.draws=0")
    assert Path("data/wastegas-release-1-zh.html").exists()
    told = {
        "全国废弃物排放，2024 年": summary,
        "设置 gwp：AR5 → AR6": cli("refresh", *QUICK, "w.csv", "--candidate", "--set", "gwp=AR6"),
        "已失效": cli("refresh", *QUICK, "--set", fault, fails=True),
        "第 2 版是候选版本": cli("releases"),
        "第 2 版已取代第 1 版": cli("promote", 2),
        "第 1 版已是当前版本": cli("rollback", 1),
        "没有第 9 版": cli("rollback", 9, fails=True),
        "数据源 w.csv 已撤回": cli("withdraw", "w.csv"),
        "[提示：worked_back]": cli("findings"),
        "请加上 --method": cli("trace", "landfill_methane", "北京", 2009, fails=True),
        "没有北京 1900 年的清单": cli(
            "workbook", "--out", "w.xlsx", "--region", "北京", "--year", 1900, fails=True
        ),
        "不是 DuckDB 文件": cli("releases", "--warehouse", "w.csv", fails=True).partition("（")[0],
    }
    for expected, text in told.items():
        assert expected in text
        assert not english_in(text)


REAL = """
aliases.units.wt = "万吨"
sources = [
    {match = "ccsy2024*", year = 2023},
    {match = "csy2014*", region = "全国"},
    {match = "prov_msw_2018*", year = 2018, unit = "万吨"},
    {match = "nat_msw_2004*", region = "全国", unit = "万吨"},
    {match = "nat_population*", region = "全国", unit = "万人"},
    {match = "nat_gas*", region = "全国", unit = "亿立方米"},
    {match = "nat_household*", region = "全国", unit = "亿立方米"},
    {match = "city_waste_2001*", ignore = ["黔西南自治州"]},
]
"""


def test_a_chinese_refresh_of_the_real_tables_prints_no_english(cli, shared):
    config(REAL + 'run.lang = "zh"\nscenario_end_year = 2025')
    folders = ("tables", "cities", "yearbook", "downloads", "portal/nat*", "portal/prov*")
    summary = cli("refresh", *QUICK, *(shared / "data" / folder for folder in folders))
    findings = cli("findings")
    assert "[doubtful_reading]" in summary
    assert findings.count("[警告：") > 100
    assert not english_in(summary + findings)
    assert [line for line in summary.splitlines() if cell_len(line) > 80 and "/" not in line] == []


def test_every_parameter_of_the_inventory_has_a_chinese_meaning():
    sections = (*(name for name, it in METHODS.items() if it.category), "filling", "energy", "gwp")
    settings = load_settings(changes={"ipcc_pathways.recovery_share.septic": 0.1})
    meanings = {it.description for key, it in settings.parameters().items() if key.startswith(sections)}
    translated = {
        key.removeprefix("meaning.") for key in phrases("parameters", "zh") if key.startswith("meaning.")
    }
    assert meanings | {"Follows from gwp"} == translated


def test_a_trace_is_in_chinese_but_for_its_csv(cli):
    cli("refresh", "--direct", "--set", "ipcc_fod.preset=china", "uncertainty.draws=100", "run.report=false")
    asked = ("trace", "inventory", "四川", 2009, "--category")
    assert not english_in(cli(*asked, "5.D.1", "--gas", "CH4", *ZH))
    assert not english_in(told := cli(*asked, "5.A", *ZH))
    assert "产生量 = Σ 分解量 × F × 16/12" in told
    assert "2008 年填埋的垃圾" in told
    assert cli(*asked, "5.A", "--format", "csv", *ZH) == cli(*asked, "5.A", "--format", "csv")
    assert cli("inspect", write_figures("w.csv", [(BEIJING, 2009, "population", 9)]), *ZH).startswith(
        "地区代码"
    )
    assert cli("sources", *ZH).startswith("编号")
    assert cli("sources", "--format", "csv", *ZH).startswith("source_id,name,")


def test_every_formula_and_every_source_that_is_a_sentence_has_its_chinese(refresh):
    refresh(write_figures("w.csv", series(BEIJING, "msw_collected", {2008: 1e6})))
    steps = {step for (formula,) in select("SELECT formula FROM methods") for step in formula.split("; ")}
    translated = phrases("parameters", "zh")
    assert steps == {key.removeprefix("formula.") for key in translated if key.startswith("formula.")}
    sources = {it.source for it in load_settings(changes={"ipcc_fod.preset": "china"}).parameters().values()}
    assert [it for it in sources if english_in(translated.get(f"source.{it}", it))] == []


def test_a_finding_can_be_answered_in_the_words_that_it_uses(cli, refresh):
    write_figures("w.csv", series(BEIJING, "msw_collected", {2008: 2e6, 2009: 2e6, 2010: 2e10}))
    config(
        'run.lang = "zh"\n[[quality.accept]]\nrule = "jump"\nindicator = "生活垃圾清运量"\nreason = "属实"'
    )
    assert "0 条警告" in refresh("w.csv", "--strict")
    assert "没有“jmp”这条规则。可选值：" in cli("findings", "--rule", "jmp", fails=True)

    config('[run]\nlang = "zh"\ncorrections = "c.csv"')
    assert "请把它写在第一个 [标题] 之前" in refresh(fails=True)
    config('corrections = "c.csv"\n[run]\nlang = "zh"')
    row = "\n北京,2010,生活垃圾清运量,2e10,2e6,单位有误\n"
    Path("c.csv").write_text("地区,年份,指标,原值,新值,理由" + row, encoding="gbk")
    (told,) = refresh(fails=True).splitlines()
    header = told.rpartition("：")[2]
    Path("c.csv").write_text(header + row, encoding="gbk")
    refresh()
    assert select("SELECT value FROM observations WHERE year = 2010 AND level = 'province'") == [(2e6,)]


def test_findings_come_in_the_order_of_the_summary(cli, refresh):
    refresh(write_figures("old.csv", series(BEIJING, "msw_collected", {2008: 1e6})))
    refresh(write_figures("w.csv", series(BEIJING, "msw_collected", {2008: 2e6, 2009: 2e6, 2010: 2e10})))
    listed = csv.DictReader(io.StringIO(cli("findings", "--format", "csv")))
    assert [row["rule"] for row in listed if row["severity"] == "warning"] == ["jump", "editions_disagree"]
