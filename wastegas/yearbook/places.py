"""What a name on the region axis stands for."""

import re

from schemas.text import fold
from schemas.vocabulary.regions import Regions
from wastegas.yearbook.cells import unmarked
from wastegas.yearbook.headings import CHINESE, languages

XINJIANG = "650000"
MUNICIPALITIES = ("110000", "120000", "310000", "500000")
# Rows that are recognised but are not regions. The space keeps them apart from any declared code.
SUBTOTAL, OUTSIDE, CORPS, CORPS_WITHIN = " subtotal", " outside", " corps", " corps within"
_BELT = (
    r"([东中西]部|[东西]北|华[北东中南]|[中西]南|[东南北]部沿海|沿海|内陆|[南北]方|(黄河|长江)[上中下]游"
    r"|京津冀|长三角|珠三角|长江经济带|大西[南北])(地区)?"
    r"|(east(ern)?|west(ern)?|north(ern)?|south(ern)?|central|middle|(north|south)-?(east|west)(ern)?"
    r"|central-?south|south-?central)(regions?|provinces|china)?"
)
NOT_REGIONS = {
    SUBTOTAL: r"[合总小共]计|地方(合计|总计)?|全[省市区](合计)?|平均值?|全国平均|不分地区|中央(本级)?"
    r"|市辖区|(省|自治区)直辖县级行政(区划|单位)"
    rf"|({_BELT})([合小]计)?|(sub-?|grand)?total(ofallregions)?|regiontotal|sum|average|notclassifiedbyregion",
    OUTSIDE: r"(中国)?((香港|澳门)(特别行政区|特区)?|台湾(省|地区)?|港澳台?(地区)?)|(71|81|82)0000"
    r"|(hongkong|maca[ou]|taiwan)(sar|province)?(,?china|\(china\))?",
    CORPS: r"(新疆)?(生产)?(建设)?兵团|660000|xpcc|(xinjiang)?(production(and|&)construction)?corps",
}
_OF_WHICH = re.compile(r"(?:#|其中:?|of which:?)(.+)", re.I)
Options = tuple[str, ...]


def is_region(found: str | None) -> bool:
    return found is not None and not found.startswith(" ")


def is_belt(text: str) -> bool:
    """Whether it names a group of provinces, such as 东部."""
    return bool(re.fullmatch(_BELT, fold(languages(unmarked(text))[0] or text)))


class Places:
    """Looks names up once each."""

    def __init__(self, regions: Regions) -> None:
        self.regions = regions
        self._known: dict[str, Options] = {}

    def options(self, text: str) -> Options:
        """The codes that a name may stand for, or one of SUBTOTAL, OUTSIDE, CORPS and CORPS_WITHIN."""
        if text not in self._known:
            self._known[text] = self._look_up(text)
        return self._known[text]

    def key_options(self, text: str) -> Options:
        """As `options`, in a column known to hold regions, where 11 is Beijing and 4301 is Changsha."""
        short = re.fullmatch(r"(0|[1-8][0-9](?:[0-9]{2})?)(?:\.0+)?", text.strip())
        return self.options(text) or (self.options(short[1].ljust(6, "0")) if short else ())

    def find(self, text: str) -> str | None:
        """The first option. It tells what kind of name this is, but not which of several places."""
        return next(iter(self.options(text)), None)

    def code(self, text: str) -> str | None:
        """As `find`, for regions alone."""
        return found if is_region(found := self.find(text)) else None

    def only(self, text: str) -> str | None:
        """The region that a name means with no neighbours to go by."""
        if len(self.options(text)) == 1 and not self.namesake(text):
            return self.code(text)
        return self.regions.find(unmarked(text))

    def namesake(self, text: str) -> str | None:
        within = _OF_WHICH.fullmatch(plain := unmarked(text))
        chinese, english = languages(within[1] if within else plain)
        return self.regions.namesake(chinese or english)

    def lies_in(self, code: str, other: str) -> bool:
        return is_region(code) and other in self.regions.above(code)

    def nested(self, code: str, other: str) -> bool:
        return code == other or self.lies_in(code, other) or self.lies_in(other, code)

    def _look_up(self, text: str) -> Options:
        if len(text) > 120:
            return ()
        if found := self.regions.candidates(text):
            return found
        plain = unmarked(text)
        if within := _OF_WHICH.fullmatch(plain):
            found = self._named(within[1])
            return (CORPS_WITHIN,) if found == (CORPS,) else () if plain[0] == "#" else found
        if found := self._named(plain):
            return found
        # 北京 Beijing, or 110000 北京: both halves must name the same place.
        coded = re.fullmatch(r"(\d{6})\s*(\D+)", plain)
        one, other = (self._named(half) for half in (coded.groups() if coded else languages(plain)))
        return tuple(code for code in one if code in other) or self._within_another(plain)

    def _named(self, name: str) -> Options:
        # The portal pads codes to twelve digits, and a spreadsheet may add decimals or separators.
        if code := re.fullmatch(r"(\d{3})[, ]?(\d{3})(0{6}|\.0+)?", name):
            name = code[1] + code[2]
        if found := self.regions.candidates(name):
            return found
        # Tables of cities give Beijing the code of its districts, 110100.
        if name[2:] == "0100" and f"{name[:2]}0000" in MUNICIPALITIES:
            return (f"{name[:2]}0000",)
        folded = fold(name)
        return tuple(kind for kind, names in NOT_REGIONS.items() if re.fullmatch(names, folded))[:1]

    def _within_another(self, name: str) -> Options:
        """湖南省长沙市, or Changsha, Hunan."""
        if pair := re.fullmatch(r"([^,(]+)[,(]([^,()]+)\)?", name):
            splits = [(pair[2], pair[1]), (pair[1], pair[2])]
        elif CHINESE.match(name) and len(name) < 30:
            splits = [(name[:end], name[end:].lstrip("-_/·")) for end in range(2, len(name) - 1)]
        else:
            return ()
        for outer, inner in splits:
            if wholes := self.regions.candidates(outer):
                inside = self.regions.candidates(inner)
                if found := tuple(c for c in inside if any(self.lies_in(c, whole) for whole in wholes)):
                    return found
        return ()
