"""What a column of a landfill's records holds, told from its heading."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from schemas.text import fold
from wastegas.site.records.units import RecordUnit, find_record_unit
from wastegas.yearbook import split_unit

# Headings are matched whole, once folded and without their unit, spaces or punctuation.
_CH4, _GAS = "(ch4|methane|甲烷)", "((landfill)?gas|lfg|biogas|填埋气体?|沼气)"
_GENERATED = "(generat(ed|ion)|产生量|产量)"
_COLLECTED = "(collect(ed|ion)|recover(ed|y)|captured|extracted|flow(rate)?|(收集|回收|抽取|收集?流|流)量)"
_WASTE = "((solid)?waste|msw|refuse)"
_SITE = "(site|landfill|facility|plant|project)"
_EVERY = "(年|annual|(?P<month>月均?|monthly)|(?P<day>日均?|daily))?"

MEASURED = {
    f"{gas}_{fate}": f"(measured|metered|实测)?{_EVERY}({gas_words}{fate_words}|{fate_words}{gas_words}"
    + (f"|{_GAS}?[集抽收采]气量)" if (gas, fate) == ("gas", "collected") else ")")
    for gas, gas_words in (("ch4", _CH4), ("gas", _GAS))
    for fate, fate_words in (("generated", _GENERATED), ("collected", _COLLECTED))
}
_AMOUNTS = {
    "waste": f"{_EVERY}((生活)?(垃圾)?((卫生)?填埋|进场|入场|接收|处置)(垃圾)?量|(生活)?垃圾量"
    f"|{_WASTE}(landfilled|buried|deposited|disposed|accept(ed|ance(rate)?)|received|tonnage)?"
    "|landfilled(waste)?|deposits?|tonnage)",
    "waste_treated": f"{_EVERY}(生活)?(垃圾)?(无害化)?处理(垃圾)?量",
    "waste_in_place": f"(total)?{_WASTE}inplace|(cumulative|total){_WASTE}|{_WASTE}(cumulative|total)"
    "|(累计|已|总)(垃圾)?填埋(垃圾)?总?量|(垃圾)?填埋总量|存量垃圾量?|垃圾存量",
    **MEASURED,
}
_SHARES = {
    "ch4_share": f"{_CH4}(share|content|conc(entration)?|percent(age)?|pct|fraction|(by)?vol(ume)?%"
    f"|体积分数|(体积)?(含量|浓度|占比|比例))|(percent(age)?|pct|%|shareof){_CH4}",
    "collection_efficiency": f"{_GAS}?((collection|capture)(efficiency|eff)|收集效?率)",
    "oxidation": f"{_CH4}?(oxidation(factor|rate)?|ox|氧化(率|因子|系数))",
    "flare_efficiency": "(flare|destruction|flaredestruction)efficiency"
    "|(火炬)?(燃烧|燃尽|销毁)效?率|火炬效率",
}
_OTHERS = {
    "site": f"{_SITE}(name|id|code|no|number)?|nameof{_SITE}"
    "|(垃圾)?(填埋场|场地|场站|站点|厂区|场区)(名称?|编号|代码)?"
    "|(项目|设施)(名称|编号)|[场厂]名",
    "name": "name|名称|项目",
    "place": "(city|county|province|state|region)(name)?|(城市|地区|省份?|区县)(名称)?",
    "year": "年份?|年度|时间|统计年[份度]|(calendar)?years?|yr|time|period",
    "month": "月份?|年月|months?|yearmonth",
    "date": "日期|date",
    "start": "(period|meter(ing|ed)?|monitoring)?(start|from|begin)(date)?"
    "|(监测|计量)?(开始|起始)(日期|时间)?"
    "|(start|first|from)year|(开始|起始)年份?",
    "end": "(period|meter(ing|ed)?|monitoring)?(end|to|until)(date)?|(监测|计量)?(结束|截止|终止)(日期|时间)?"
    "|(end|last|to)year|(结束|截止|终止)年份?",
    "opening_year": "(year)?(landfill|site)?open(ed|ing)?(year)?|(启用|投运|投用|投产|开场)(年份?|时间)",
    "closure_year": "(year)?(landfill|site)?clos(ed|ure|ing|e)(year)?|(封场|关闭|停用)(年份?|时间)",
    "waste_in_place_year": f"{_WASTE}inplaceyear",
    "is_complete": "(cumulative|wasteinplace)(is)?complete",
    "days": "(metered|measured|monitored|metering|monitoring|n|numberof)?days(metered|measured|monitored)?"
    "|(计量|监测|实测|统计)?天数天?",
    "hours": "(metered|measured|monitored|metering|monitoring)?hours(metered|measured|monitored)?h?"
    "|(计量|监测|实测|统计)?小时数h?",
    "operating_days": "(operating|operation|working|running)days|days(of)?operat(ed|ing|ion)"
    "|年?(运行|作业)天数天?",
    "operating_hours": "(operating|operation|running|run)hoursh?|hours(of)?operat(ed|ing|ion)"
    "|年?运行(小时数?|时[间长](h|小时))",
    "zone": "(climate|ipcc)zone|climate|气候[区带]",
    "temperature_c": "(mean|annual|meanannual)(air)?temp(erature)?(°?c|degc)|年平?均气温(°?c)?",
    "precipitation_mm": "(mean)?(annual)?(precipitation|rainfall)mm|年平?均?降[水雨]量(mm|毫米)",
    "unit": "(计量)?单位|units?",
    "aside": "序号|编号|备注|说明|注释?|(数据|资料)?来源"
    "|no|id|index|notes?|remarks?|comments?|source|unnamed0|",
}
_WORD = re.compile(r"[^\s_/,:()\[\]／，：（）【】]+")
_CHINESE = "\u4e00-\u9fff"


@dataclass(frozen=True)
class Heading:
    role: str
    unit: RecordUnit | None = None
    every: str | None = None
    """day or month, if the words make it a rate, as in 日填埋量."""

    def rated(self, unit: RecordUnit) -> RecordUnit:
        if unit.per or not self.every:
            return unit
        return replace(unit, per="day" if self.every == "day" else "month")


def read_heading(text: str) -> Heading | None:
    readings = list(_labels_and_units(text))
    for spelling in (_whole, label_of):
        for label, unit in readings:
            if heading := _match(spelling(label), unit):
                return heading
    return None


def label_of(text: str) -> str:
    """The folded words of a heading. A bilingual one is known by its Chinese."""
    parts = re.fullmatch(rf"([^{_CHINESE}]*[a-z]{{2}}[^{_CHINESE}]*\s)?(.*[{_CHINESE}])(.*)", text, re.S)
    if not parts:
        return _whole(text)
    return _whole(parts[2] if re.search("[a-z]{2}", parts[3]) else parts[2] + parts[3])


def _whole(text: str) -> str:
    return re.sub(r"[-_/.,:、()\[\]【】*]|单位(?=:)", "", fold(re.sub("[①-⑳]", "", text)))


def _labels_and_units(text: str) -> Iterator[tuple[str, RecordUnit | None]]:
    """Each way to take a unit out of the heading, the longest first. It may stand anywhere."""
    words = list(_WORD.finditer(text))[:16]
    for length in range(len(words) - 1, 0, -1):
        for first, last in zip(words, words[length - 1 :], strict=False):
            if unit := find_record_unit(text[first.start() : last.end()]):
                yield f"{text[: first.start()]} {text[last.end() :]}", unit
    label, printed = split_unit(text)
    if printed:
        yield label, find_record_unit(printed)
    yield text, None


def _match(label: str, unit: RecordUnit | None) -> Heading | None:
    is_share = unit is not None and unit.base == "fraction"
    if is_share and re.fullmatch(f"{_CH4}((by)?vol(ume)?)?|{_CH4}%", label):
        return Heading("ch4_share", unit)
    if not unit and re.fullmatch(f"{_CH4}%", label):
        return Heading("ch4_share")
    if is_share and re.fullmatch(f"{_GAS}?(collection|capture)(rate)?", label):
        return Heading("collection_efficiency", unit)
    roles = _SHARES if is_share else _AMOUNTS if unit else _AMOUNTS | _SHARES | _OTHERS
    for role, words in roles.items():
        if found := re.fullmatch(words, label):
            return Heading(role, unit, next((key for key, it in found.groupdict().items() if it), None))
    return None
