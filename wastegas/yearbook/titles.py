"""What the lines around a table say: its indicator, unit, year and region."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from schemas.text import fold
from schemas.vocabulary.regions import NATION
from wastegas.yearbook.cells import parse_year, unmarked
from wastegas.yearbook.headings import Heading, bare_unit, read_heading, split_unit
from wastegas.yearbook.places import Places

_NOTE = re.compile(
    r"\s*((附|备)?注\s*[释意]?\s*[:：\d]|说明\s*[:：]|(数据|资料)?来源\s*[:：]|摘编?自|本表"
    r"|(notes?|(data )?sources?)\s*[:：]|[a-z]\)\s|[①-⑳*]|https?://)",
    re.I,
)
_STATED = {
    "indicator": "指标(名称)?|indicators?",
    "unit": "(计量)?单位|units?",
    "year": "年份|年度|时间|year|time|period",
    "region": "地区|省份|region|province",
    "database": "数据库|database",
    "aside": "(导出|下载|制表|填报|发布|更新|打印|生成)?(时间|日期|人|单位)|(数据|资料)?来源|作者|版本"
    "|(export|download|creat|generat|updat|print|publish|retriev|access)\\w*|date|source|author|user|version",
}
_NUMBER = re.compile(
    r"^\s*(?:表|table)?\s*(\d{1,2}(?:\s*[-－—–]\s*\d{1,3})+)(?!\d)\s*|^\s*(?:表|table)\s*\d+\.?", re.I
)
_CONTINUED = re.compile(r"续\s*表|[(（]续\d*[)）]|\bcontinued\b|\bcont'?d\b", re.I)
_YEARS = r"(?:19|20)\d\d"
# Editions, dates, ranges and base years: none is the year of the figures.
_NOT_THE_YEAR = re.compile(
    rf"(年鉴|yearbook)\W*{_YEARS}年?|{_YEARS}年?[\w ]{{0,40}}(年鉴|yearbook)|{_YEARS}年?(版|\s*edition|\s*=)"
    rf"|{_YEARS}\s*年?\s*([-~—–－至到/.]|to)\s*\d+年?|\d/{_YEARS}|\d-\d+-{_YEARS}"
    rf"|{_YEARS}年\s*([\d-]+\s*月|[上下]半年|第?.季度|以[来前后]|起)|(比|较|since|before|after)\s*{_YEARS}"
    rf"|\b(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec|q\d)\w*\W+(\d+\W+)?{_YEARS}"
    r"|.*(导出|下载|制表|版权|©|copyright|exported|downloaded|generated (on|by|at)|retrieved|accessed).*",
    re.I,
)
_YEAR = re.compile(rf"(?<![\d.])({_YEARS})(?![\d吨人个座万元])(?:年度?)?")
_OTHER_PLACE = re.compile(r"^[\u4e00-\u9fff]{2,10}?(?<![城省区])(市(?![容政场])|县(?!城)|自治州|盟)")
_BY_REGION = re.compile(
    r"[分各]省\(区、市\)|[分各]\s*(地区|省份?|年度?)|历年|主要年份|\(?按(省|城市)分列\)?"
    r"|\bby (region|province|year)s?\b",
    re.I,
)
# What may follow a region's name in a title. Anything else may be a place within it, as in 吉林市.
_AFTER_REGION = re.compile(
    r"$|\W|历年|主要|分年|各年|城市|城镇|生活|垃圾|年末|常住|总?人口|天然气|能源|污水|干?污泥|填埋"
    r"|卫生填埋|环境?卫|市容"
)


@dataclass(frozen=True)
class Title:
    text: str = ""
    number: str | None = None
    continued: bool = False
    subjects: tuple[Heading, ...] = ()
    names_indicator: bool = False
    units: tuple[str, ...] = ()
    year: int | None = None
    region: str | None = None
    """As printed."""
    other_place: str | None = None
    sheet_subject: Heading | None = None

    def over(self, fallback: "Title") -> "Title":
        """This title, with what it leaves unsaid taken from another."""
        return replace(
            self,
            text=f"{fallback.text}\n{self.text}",
            number=self.number or fallback.number,
            subjects=self.subjects if self.names_indicator else self.subjects + fallback.subjects,
            names_indicator=self.names_indicator or fallback.names_indicator,
            units=self.units or fallback.units,
            year=self.year or fallback.year,
            region=self.region or fallback.region,
            other_place=self.other_place or fallback.other_place,
            sheet_subject=self.sheet_subject or fallback.sheet_subject,
        )


@lru_cache(maxsize=4096)
def is_comment(text: str) -> bool:
    """`#` alone heads a column of serial numbers, and `#REF!` is an error."""
    return bool(re.match(r"\s*(#(?![A-Z/0]+[!?]|N/A|#*$)|```)", text))


def is_note(text: str) -> bool:
    """A remark or a sentence. The years and places in it are not those of the table."""
    return bool(_NOTE.match(text)) or (len(text) > 30 and text.rstrip().endswith(("。", ".")))


def is_source(text: str) -> bool:
    return bool(re.match(r"\s*((数据|资料)?来源|(data )?sources?)\s*[:：]", text, re.I))


def is_stated_fact(text: str) -> bool:
    """Whether the cell starts like `单位：万吨` or `Exported`."""
    return _stated_kind(re.split("[:：]", text)[0]) is not None


def is_new_title(text: str) -> bool:
    return bool(_NUMBER.match(text) or _CONTINUED.search(text))


def looks_like_title(text: str) -> bool:
    return is_new_title(text) or bool(_BY_REGION.search(text) or re.search("情况|统计表", text))


def names_quantity(title: Title) -> bool:
    """Whether the title says what is measured, be it of no interest, so that no hint may say otherwise."""
    quantities = (
        s for s in title.subjects if s.units or re.search("(量|数|额|值|率|人口|面积|能力)$", s.label)
    )
    return title.names_indicator or any(quantities)


def _stated_kind(key: str) -> str | None:
    return next((kind for kind, words in _STATED.items() if re.fullmatch(words, fold(key))), None)


def read_title(lines: Iterable[str], places: Places) -> Title:
    """A fact that the lines give in two ways is left unsaid."""
    stated: dict[str, list[str]] = {kind: [] for kind in _STATED}
    free, units = [], []
    for line in lines:
        # 单位：万吨 often shares its line with a title or another fact.
        for piece in re.split(r"\n|\s+(?=\w{2,4}：)|(?<![(（计量表报])(?=单\s*位\s*[:：])", line):
            key, colon, value = piece.lstrip("# ").replace("：", ":").partition(":")
            if colon and (kind := _stated_kind(key)):
                stated[kind].append(value.strip())
            elif unit := bare_unit(piece):
                units.append(unit)
            elif piece.strip() and not is_note(piece) and not is_comment(piece):
                free.append(piece.strip())
    for text in stated["unit"]:
        several = [text] if bare_unit(text) else re.split(r"[、，;；]|,(?!\d)", text)
        units += [bare_unit(unit) or unit.strip() for unit in several if unit.strip()]
    named = [_subject(text, places) for text in free]
    subjects = [read_heading((text,)) for text in stated["indicator"]] or [subject for subject, _ in named]
    years = {year for text in stated["year"] if (year := parse_year(text))} or {
        int(year) for text in free for year in _YEAR.findall(_NOT_THE_YEAR.sub("", split_unit(text)[0]))
    }
    printed = stated["region"] or [region for _, region in named if region]
    # A title and its translation name one region.
    regions = {places.only(name) or name: name for name in reversed(printed)}
    # The portal's database of this name is the national one. Those of provinces and cities have their own.
    if not regions and {fold(name) for name in stated["database"]} & {"年度数据", "annual"}:
        regions = {NATION: NATION}
    number = next((match[1] for text in free if (match := _NUMBER.match(text))), None)
    return Title(
        text="\n".join(free + stated["indicator"] + stated["database"]),
        number=number and re.sub(r"\D+", "-", number),
        continued=any(_CONTINUED.search(text) for text in free),
        subjects=tuple(subject for subject in subjects if subject.parts),
        names_indicator=bool(stated["indicator"]),
        units=tuple(dict.fromkeys([unit for subject in subjects for unit in subject.units] + units)),
        year=years.pop() if len(years) == 1 else None,
        region=regions.popitem()[1] if len(regions) == 1 else None,
        other_place=next((match[0] for s in subjects if (match := _OTHER_PLACE.match(s.label))), None),
    )


def read_sheet_name(name: str | None, places: Places) -> Title:
    title = read_title([name] if name else [], places)
    return replace(title, number=None, sheet_subject=title.subjects[0] if title.subjects else None)


def _subject(line: str, places: Places) -> tuple[Heading, str | None]:
    """What a title is about, and of which region: 表3 2017年北京市生活垃圾清运量(万吨)."""
    text, unit = split_unit(line)
    text = re.sub(rf"{_YEARS}年?\s*[-~—–至]\s*{_YEARS}年?", "", _NUMBER.sub("", unmarked(text)))
    text = re.sub(rf"(\bin )?{_YEAR.pattern}", "", _CONTINUED.sub("", text))
    # The number of a chapter may stand before the title.
    text = re.sub(r"\(\s*\)|^\s*\d{1,2}[.、]?\s+(?=\D)", "", text).strip(" ,:-_")
    region = None
    if not re.search("年鉴|yearbook", text, re.I):
        region, text = _without_region(text, places)
    text = re.sub(r"(统计表?|情况表?|数据|一览表)$", "", _BY_REGION.sub("", text).strip(" ,:-_"))
    heading = read_heading((text,)) if re.search(r"[^\W\d]", text) else Heading()
    return heading._replace(units=(unit,) if unit else heading.units), region


def _without_region(text: str, places: Places) -> tuple[str | None, str]:
    if text and not text.isdigit() and places.code(text):
        return text, ""
    closing = re.fullmatch(r"(.*)(?:\s(?:in|of|for)\s|\()([^()]+)\)?", text)
    if closing and not closing[2].isdigit() and places.code(closing[2]):
        return closing[2], closing[1]
    for end in range(min(len(text), 32), 1, -1):
        rest = text[end:]
        if not text[:end].isdigit() and places.code(text[:end]):
            subject = rest.strip()
            english = re.match(
                r"(?i)(municipal|urban|domestic|population|natural|waste|msw|total)\b", subject
            )
            follows = (
                (rest[0] == " " and english) or _AFTER_REGION.match(subject) or _BY_REGION.match(subject)
            )
            other_place = re.search(
                r"(?<!城)市(?![容政场])|(?<![地城市])区|[县州盟]|\b(city|district)\b", subject, re.I
            )
            return (text[:end], subject) if follows and not other_place else (None, text)
    return None, text
