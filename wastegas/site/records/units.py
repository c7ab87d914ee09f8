"""The units of a landfill's records: those of the yearbooks, and rates, US units and normal volumes."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from schemas.vocabulary.units import Unit, find_unit

Time = Literal["minute", "hour", "day", "month", "year"]

_T_PER_SHORT_TON = 0.90718474
_M3_PER_FT3 = 0.3048**3
# A standard cubic foot is at 60 °F, and a normal cubic metre at 0 °C.
_NM3_PER_SCF = _M3_PER_FT3 * 273.15 / (273.15 + (60 - 32) / 1.8)

_TIMES: dict[Time, str] = {
    "minute": "min(ute)?|分钟?",
    "hour": "hr?|hour|小?时",
    "day": "d|day|[日天]",
    "month": "mo|month|月",
    "year": "a|yr?|year|annum|年",
}
_SHORTHAND = {
    "scfm": "scf/min",
    "scfh": "scf/h",
    "scfd": "scf/d",
    "cfm": "ft3/min",
    "mscf": "thousand scf",
    "mscfd": "thousand scf/d",
    "mmscf": "million scf",
    "mmscfd": "million scf/d",
    "tpd": "tons/d",
    "tpy": "tons/a",
}
# The words of a US unit, the metric unit that takes their place, and its size in that.
_US_UNITS = (
    (r"(short|u\.?s\.?) ?tons?$|[短美]吨$", "t", _T_PER_SHORT_TON),
    (r"scf$|standard cubic f(ee|oo)t$", "Nm3", _NM3_PER_SCF),
    (r"ft\^?[3³]$|cubic f(ee|oo)t$", "m3", _M3_PER_FT3),
)


@dataclass(frozen=True)
class RecordUnit:
    metric: Unit
    factor: float = 1
    per: Time | None = None
    normal: bool = False
    """A volume at 0 °C, whatever temperature a model works at."""
    may_be_short_tons: bool = False

    @property
    def base(self) -> str:
        return self.metric.base

    def to_base(self, amount: float) -> float:
        return self.metric.to_base(amount) * self.factor


@lru_cache(maxsize=4096)
def find_record_unit(text: str) -> RecordUnit | None:
    """The mass, volume or share that `text` spells, such as 吨/日, Nm³/h, scfm or short tons."""
    text = " ".join(text.replace("_", " ").replace("／", "/").strip("()（）[]【】 ").split())
    text = _SHORTHAND.get(text.casefold(), text)
    for time, words in _TIMES.items():
        if rate := re.fullmatch(rf"(?i)(.+?) ?(?:/|per|每) ?(?:{words})", text):
            unit = find_record_unit(rate[1])
            return replace(unit, per=time) if unit and not unit.per else None
    factor = 1.0
    for words, metric_name, size in _US_UNITS:
        if re.search(words, text, re.I):
            text, factor = re.sub(words, metric_name, text, flags=re.I), size
    metric = find_unit(text)
    if metric is None or metric.base not in ("t", "m3", "fraction"):
        return None
    normal = metric.base == "m3" and bool(re.search(r"(?i)n ?m|标", text))
    vague = bool(re.search(r"(?i)tons?$", text)) and "metric" not in text.casefold()
    return RecordUnit(metric, factor, normal=normal, may_be_short_tons=vague)
