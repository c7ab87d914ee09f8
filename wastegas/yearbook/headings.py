"""Taking a heading apart: its unit, and its words in Chinese and in English."""

import re
from functools import lru_cache
from typing import NamedTuple

from schemas.text import fold
from schemas.vocabulary.units import find_unit
from wastegas.yearbook.cells import unmarked

CHINESE = re.compile("[\u4e00-\u9fff]")
_BRACKETS = re.compile(r"[(（\[【]([^()（）\[\]【】]*)[)）\]】]")
_UNIT_LEAD = re.compile(r"^\s*((计量)?单\s*位\s*[:：]|units?\s*[:：]|in\s)\s*", re.I)
_UNIT_AFTER = re.compile(r"[/_,，:：\s]+")
_BILINGUAL = re.compile(r"([A-Za-z][^\u4e00-\u9fff]*\s)?(.*[\u4e00-\u9fff]\)?)([\s/]*[A-Za-z].*)?")
_OF_WHICH = re.compile(r"^\s*([#＃]|其中\s*[:：]?|of which\s*:?)\s*", re.I)
_NUMBERING = re.compile(r"^\s*([一二三四五六七八九十]+、|\([一二三四五六七八九十\d]\)|\d\d?[.、](?!\d))\s*")

# What a column of keys may be headed, once folded and without spaces or underscores.
_KEY_WORDS = {
    "region": "(所[属在])?(地区|省份|省|省市|省区市?|省市区|省市自治区|省级?行政区|区域|行政区划?"
    "|城市|市|地市|地级市|地[市州]州?|市州|州市|盟市|县级市)(名称?|编码|代码)?"
    "|(regions?|provinces?|prov|city|cities|prefectures?|site|area)(name(en|zh)?|code|id)?"
    "|(prefecture|county)-?levelcit(y|ies)(chinese|english)?|nameof(regions?|cities|provinces?)",
    "code": "编码|代码|区划代码|code|adcode",
    "year": "年份?|年度|时间|日期|统计(年[份度]|日期|截止日期)|years?|yr|time|period|date",
    "month": "月份?|季度|months?|quarter",
    "label": "指标(名称?)?|项目|类别|indicators?(name)?|items?|label|variable|series",
    "unit": "(计量)?单位|units?",
    "value": "数值|值|数据|数量|指标值|values?|amount|figure",
    "aside": "序号|编号|排名|位次|备注|说明|注释?|(数据|资料)?来源|指标[编代]码|no|id|index|rank"
    "|notes?|remarks?|comments?|source|origin|unnamed0|printed(unit)?|sheet|cell|file"
    "|省会|首府|(政府)?驻地|简称|capital|abbr(eviation)?|indexlevel0|(数据)?状态|status|flag|correction|level"
    "|parent(code)?",
}


def split_unit(heading: str) -> tuple[str, str | None]:
    """`清运量(万吨)` is `清运量` and `万吨`. Brackets that hold no unit stay in the label."""
    label, units = _split_units(heading)
    return label, units[0] if units else None


def _split_units(heading: str) -> tuple[str, list[str]]:
    units = []

    def take(bracket: re.Match[str]) -> str:
        # (2017年,万吨) holds a remark and a unit.
        *remarks, last = re.split(r"，|,(?!\d)", bracket[1])
        text = " ".join(_UNIT_LEAD.sub("", last).split())
        if not find_unit(text) or any(map(find_unit, remarks)):
            return bracket[0]
        units.append(text)
        return f"({','.join(remarks)})" if remarks else " "

    label = _BRACKETS.sub(take, heading).strip()
    if not units:
        # 清运量/万吨, "landfilled, 10 000 tons" or msw_landfilled_t. The longest unit wins.
        for gap in _UNIT_AFTER.finditer(label[:200]):
            before, after = label[: gap.start()], _UNIT_LEAD.sub("", label[gap.end() :])
            if before and not before[-1].isdigit() and find_unit(after) and not find_unit(before):
                return re.sub(r"[\s,，]*(计量)?单\s*位$", "", before), [after]
    return label, units


@lru_cache(maxsize=4096)
def bare_unit(text: str) -> str | None:
    """The unit in a cell that holds nothing else: `万吨`, `(10 000 tons)` or `单位：万吨`."""
    text = _UNIT_LEAD.sub("", text.strip())
    if find_unit(text):
        return " ".join(text.strip("()（）[] ").split())
    label, units = _split_units(text)
    units = [label, *units] if label else units
    # 万吨 (10 000 tons) is one unit in two languages.
    meant = set(map(find_unit, units))
    return units[0] if len(meant) == 1 and None not in meant else None


def languages(line: str) -> tuple[str, str]:
    """The Chinese and the English of one line. An acronym such as COD stays with the Chinese."""
    if not CHINESE.search(line):
        return "", line
    parts = _BILINGUAL.fullmatch(line)
    english = f"{parts[1] or ''}{parts[3] or ''}" if parts else ""
    return (parts[2], english.strip(" /")) if parts and re.search("[a-z]{2}", english) else (line, "")


@lru_cache(maxsize=4096)
def key_kind(text: str) -> str | None:
    """What a column with this heading holds: region, code, year, month, label, unit, value or aside."""
    if len(text) > 40:
        return None
    chinese, english = languages(unmarked(text))
    # A corner cell may name both axes: 地区\年份.
    sides = re.split(r"[\\/]", re.sub(r"[_.:、()]", "", fold(chinese or english)))
    kinds = [next((k for k, words in _KEY_WORDS.items() if re.fullmatch(words, s)), None) for s in sides]
    return kinds[0] if all(kinds) else None


class Heading(NamedTuple):
    """A path of headings from the outermost in. A word broken over rows is several parts too."""

    chinese: tuple[str, ...] = ()
    english: tuple[str, ...] = ()
    units: tuple[str, ...] = ()

    @property
    def parts(self) -> tuple[str, ...]:
        """A bilingual heading is known by its Chinese, which is the original."""
        return self.chinese or self.english

    @property
    def label(self) -> str:
        return ("" if self.chinese else " ").join(self.parts)

    def under(self, parent: "Heading") -> "Heading":
        if bool(parent.chinese) != bool(self.chinese):
            # Not a translation of each other, so neither may be dropped.
            return (
                Heading(parent.parts + self.parts, (), self.units or parent.units) if self.parts else parent
            )
        return Heading(
            parent.chinese + self.chinese, parent.english + self.english, self.units or parent.units
        )


@lru_cache(maxsize=4096)
def read_heading(cells: tuple[str, ...]) -> Heading:
    """The heading that these cells spell, from top to bottom."""
    chinese, english = [], []
    units: list[str] = []
    for cell in _joined_brackets(cells):
        found: list[str] = []
        zh = en = ""
        # A unit in brackets may itself be broken over lines.
        for line in _BRACKETS.sub(lambda bracket: " ".join(bracket[0].split()), cell).splitlines():
            unit = bare_unit(line) if _may_be_unit(line, cell) else None
            label, in_line = ("", [unit]) if unit else _split_units(line)
            found += in_line
            words = languages(_NUMBERING.sub("", _OF_WHICH.sub("", unmarked(label))))
            zh, en = zh + "".join(words[0].split()), f"{en} {words[1]}".strip()
        if zh and en.isupper() and len(en) <= 4:
            zh, en = "".join(unmarked(split_unit(cell)[0]).split()), ""  # 生活 / COD / 排放量
        chinese += [zh] if zh else []
        english += [en] if en else []
        # A lower heading's unit replaces that of its group. With no words between, it is a translation.
        units = [*units, *found] if not zh or not found else found
    return Heading(tuple(chinese), tuple(english), tuple(units))


def _may_be_unit(line: str, cell: str) -> bool:
    """The 人 of a heading printed one character a line is not a unit."""
    return len(line.strip()) > 1 or line.strip() == cell.strip().splitlines()[-1]


def _joined_brackets(cells: tuple[str, ...]) -> list[str]:
    """`(10 000` above `tons)` is one unit."""
    joined: list[str] = []
    for cell in cells:
        if joined and len(re.findall("[(（]", joined[-1])) > len(re.findall("[)）]", joined[-1])):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined
