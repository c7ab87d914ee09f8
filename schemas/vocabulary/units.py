"""Printed units, and what they are in the base units t, m3, person and fraction."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

OTHER = "other"


@dataclass(frozen=True)
class Unit:
    """`base` is t, m3, person or fraction; or `other` for money, counts, rates and the like."""

    base: str
    exponent: int = 0

    @property
    def factor(self) -> float:
        """Base units in one of this unit."""
        return 10.0**self.exponent

    def to_base(self, amount: Decimal | float) -> float:
        """Moves the decimal point: 6857.11 times 1e4 in floats is not 68571100."""
        return float(Decimal(str(amount)).scaleb(self.exponent))


# Their case tells them apart: mg is not Mg, and mt or MT may be a metric ton or a megatonne.
_SYMBOLS = {"Mt": Unit("t", 6), "Mg": Unit("t"), "Gg": Unit("t", 3), "Tg": Unit("t", 6), "Gt": Unit("t", 9)}
_NAMES = {
    r"公?吨|噸|t|(metric)?ton(ne)?s?": Unit("t"),
    r"克|g|grams?": Unit("t", -6),
    r"公斤|kgs?|kilograms?": Unit("t", -3),
    r"kt|kiloton(ne)?s?|gg": Unit("t", 3),
    r"megaton(ne)?s?": Unit("t", 6),
    r"(标准?)?(立方米?|方)|立米|n?m\^?3|cu\.?m\.?|cubicmet(er|re)s?": Unit("m3"),
    r"升|l|lit(er|re)s?": Unit("m3", -3),
    r"bcm": Unit("m3", 9),
    r"人|persons?|people|inhabitants": Unit("person"),
    r"%|percent": Unit("fraction", -2),
    r"fraction": Unit("fraction"),
    r"‰|座|个|台|辆|户|家|处|所|件|次|人次|人年|元|美元|公顷|亩|米|公里|平方公?[米里]|度|瓦|瓦小?时"
    r"|吨标准?煤|焦耳?|yuan|usd|units?|households?|sq\.?k?m\.?|k?m\^?2|km|m|ha|hectares?|[kmgt]wh?|tce": Unit(
        OTHER
    ),
}
_SCALES = {"十": 1, "百": 2, "千": 3, "万": 4, "萬": 4, "亿": 8, "億": 8}
_SCALES |= {"ten": 1, "hundred": 2, "thousand": 3, "million": 6, "billion": 9}
_SCALE = re.compile(rf"({'|'.join(_SCALES)})s?|[x×*]?(?:10\^|1e)(\d\d?)|1(0*)(?![\d.])")
_PER_YEAR = re.compile(r"(/|per|每)(年|a|yr?|year|annum)$")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


@lru_cache(maxsize=4096)
def find_unit(text: str) -> Unit | None:
    """The unit that `text` spells, such as 万吨, `10 000 tons` or 10⁸m³. None if it is not one."""
    # Before NFKC, which would turn 10⁴ into 104.
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda raised: f"^{raised[0].translate(_RAISED)} ", text)
    text = re.sub(r"(?<=\d)[\s,](?=000)", "", unicodedata.normalize("NFKC", text)).strip("()[] ")
    text = _PER_YEAR.sub("", "".join(text.split()))
    if text in _SYMBOLS:
        return _SYMBOLS[text]
    # Of the quantities read, only people are counted without a unit.
    text = re.sub(r"(?i)^(thousand|million)s?$", r"\1persons", text)
    amount, *per = re.split(r"/|(?<=.)per(?!son|cent)", text.casefold(), maxsplit=1)
    unit = _scaled(amount)
    return Unit(OTHER) if unit and per else unit


def _scaled(text: str) -> Unit | None:
    exponent = 0
    while scale := _SCALE.match(text):
        word, power, zeros = scale.groups()
        exponent += _SCALES[word] if word else int(power) if power else len(zeros)
        text = text[scale.end() :]
    for names, unit in _NAMES.items():
        if re.fullmatch(names, text) and exponent < 20:
            return unit if unit.base == OTHER else Unit(unit.base, unit.exponent + exponent)
    return None
