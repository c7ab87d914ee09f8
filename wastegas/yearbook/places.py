"""What a name on the region axis stands for."""

import re

from schemas.text import fold
from schemas.vocabulary.regions import Regions
from wastegas.yearbook.cells import unmarked
from wastegas.yearbook.headings import languages

XINJIANG = "650000"
# Rows that are recognised but are not regions. The space keeps them apart from any declared code.
SUBTOTAL, OUTSIDE, CORPS, CORPS_WITHIN = " subtotal", " outside", " corps", " corps within"
NOT_REGIONS = {
    SUBTOTAL: r"[合总小共]计|地方(合计|总计)?|全省(合计)?|平均值?|全国平均|不分地区|中央(本级)?"
    r"|([东中西]部|[东西]北|华[北东中南]|[中西]南|沿海|内陆|京津冀|长三角|珠三角|长江经济带)(地区)?([合小]计)?"
    r"|(sub-?|grand)?total(ofallregions)?|regiontotal|sum|average|notclassifiedbyregion"
    r"|(eastern|central|middle|western|north-?east(ern)?)(regions?|provinces|china)?"
    r"|(north|south|east|north-?west|south-?west)(china|region)",
    OUTSIDE: r"(中国)?((香港|澳门)(特别行政区|特区)?|台湾(省|地区)?|港澳台?(地区)?)|(71|81|82)0000"
    r"|(hongkong|maca[ou]|taiwan)(sar|province)?(,?china|\(china\))?",
    CORPS: r"(新疆)?(生产)?(建设)?兵团|660000|xpcc|(xinjiang)?(production(and|&)construction)?corps",
}


class Places:
    """Looks names up once each."""

    def __init__(self, regions: Regions) -> None:
        self.regions = regions
        self._known: dict[str, str | None] = {}

    def find(self, text: str) -> str | None:
        """A region's code, or one of SUBTOTAL, OUTSIDE, CORPS and CORPS_WITHIN."""
        if text not in self._known:
            self._known[text] = self._look_up(text)
        return self._known[text]

    def code(self, text: str) -> str | None:
        found = self.find(text)
        return None if found is None or found.startswith(" ") else found

    def find_code(self, text: str) -> str | None:
        """As `find`, in a column known to hold regions, where 11 is Beijing and 0 is the nation."""
        short = re.fullmatch(r"0|[1-8][0-9]", text.strip())
        return self.find(text) or (self.find(short[0].ljust(6, "0")) if short else None)

    def lies_in(self, code: str, other: str) -> bool:
        parent = None if code.startswith(" ") else self.regions[code].parent
        return parent is not None and (parent == other or self.lies_in(parent, other))

    def _look_up(self, text: str) -> str | None:
        if len(text) > 120:
            return None
        if found := self.regions.find(text):
            return found
        plain = unmarked(text)
        if within := re.fullmatch(r"(?:#|其中:?|of which:?)(.+)", plain, re.I):
            found = self._named(within[1])
            return CORPS_WITHIN if found == CORPS else None if plain[0] == "#" else found
        if found := self._named(plain):
            return found
        # 北京 Beijing, or 110000 北京: both halves must name the same place.
        coded = re.fullmatch(r"(\d{6})\s*(\D+)", plain)
        halves = [self._named(half) for half in (coded.groups() if coded else languages(plain))]
        return halves[0] if halves[0] == halves[1] else None

    def _named(self, name: str) -> str | None:
        # The portal pads codes to twelve digits, and a spreadsheet may add decimals or separators.
        if code := re.fullmatch(r"(\d{3})[, ]?(\d{3})(0{6}|\.0+)?", name):
            name = code[1] + code[2]
        folded = fold(name)
        kinds = (kind for kind, names in NOT_REGIONS.items() if re.fullmatch(names, folded))
        return self.regions.find(name) or next(kinds, None)
