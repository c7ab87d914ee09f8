"""Which indicator a path of headings names. A path counts only as a whole."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import lru_cache

from schemas.vocabulary.indicators import INDICATORS, Indicator
from schemas.vocabulary.spellings import mentioned, plain, spelled
from schemas.vocabulary.units import Unit, find_unit
from wastegas.yearbook.headings import Heading, read_heading

_NOT_CITIES = "县城|农村|乡村|建制镇|村庄|乡镇|count(y(?!level)|ies)|rural|villages?"
_DISTRICTS = "市辖区|市区|城区|建成区|districts?(under(the)?city)?"
_WHOLE_CITY = "全市|(total|whole)city"
# Words that narrow the headings below them to a part of the whole.
_NARROWING = re.compile(
    f"{_NOT_CITIES}|{_DISTRICTS}|countyseats?|towns?|镇|乡|工业源?|农业源?|industr(y|ial)|男性?|女性?|(fe)?male"
    "|粪便|(建筑|餐厨|厨余)垃圾|危险废物|液化石油气|人工煤气|人均|percapita"
)
_PART_OF_YEAR = r"半年|季度|月度|\d年\d+月(?!\d)|quarter|monthly"
# Words that mean little without the group above them.
_DEPENDENT = re.compile(
    "人口数?|比重|清运量|(无害化)?处理量|填埋量|天然气|液化石油气|population|proportion|naturalgas"
    f"|{_WHOLE_CITY}|{_DISTRICTS}"
)
_OTHER_MEASURE = re.compile("厂数|场数|座数|能力|规模|率|比重|plants|capacity|(?<!ne)rate|proportion")
# Words that show a heading without a unit to be no amount.
_NO_AMOUNT = re.compile(
    f"{_OTHER_MEASURE.pattern}|[个台系指]数|比例|占比|密度|浓度|含量|面积|长度|投资|费用|人均|[日天]均|每[日天]|增[长速]"
    "|numberof|factor|coefficient|share|ratio(?!n)|percent|density|concentration|content|percapita|daily|growth"
)
_WHOLE = re.compile(f"[合总]计|全部|总量|消费总量|全社会|全省|{_WHOLE_CITY}|all|(grand)?total(consumption)?")
# Groups that say what a table is about without narrowing it.
_NEUTRAL = re.compile(
    "在消费量中|(主要|统计)?指标|数据|数值|绝对[数量]|总量(指标)?|城市|(城市)?(市容)?(环境卫生|环卫)|(城市)?生活垃圾(清运和?)?(处理)?"
    "|人口|按城乡分|能源|资源和?环境|环境|(城市)?(排水|燃气)|(main)?indicators?|data|values?|figures"
    "|population|byresidence|(municipal)?(solid)?waste|(urban|environmental)?sanitation|energy"
    f"|{_WHOLE.pattern}"
)
_TOTAL = re.compile(
    f"[合总小]计|总量|数[值量据]|值|绝对[数量]|(sub)?total|values?|amount|figure|{_WHOLE_CITY}"
)
# Headings that stand for a part of the heading before them, whether or not the cells are merged.
_PART = re.compile(
    "((卫生|简易)?填埋|(卫生)?焚烧|堆肥|综合|生物|生化|厌氧|协同|堆放|其[他它])(处[理置])?量?"
    "|((生活)?垃圾)?((卫生|简易)?填埋|堆肥|焚烧)(发电)?(无害化)?(处[理置])?[场厂]?"
    "|(sanitary)?landfill|piling|compost(ing)?|burning|incineration|others?"
)


@lru_cache(maxsize=4096)
def narrows(text: str) -> bool:
    """Whether the cell is a word such as 县城 or 男, in one language or two."""
    return len(text) < 40 and bool(_NARROWING.fullmatch(plain(read_heading((text,)).label)))


@lru_cache(maxsize=4096)
def is_whole(text: str) -> bool:
    """Whether the cell is a word such as 合计 or 全市, which leaves a row's meaning as it is."""
    label = read_heading((text,)).label
    return bool(_WHOLE.fullmatch(plain(label))) or means_cities(label)


def is_part(text: str) -> bool:
    return bool(_PART.fullmatch(plain(read_heading((text,)).label)))


def needs_group(text: str) -> bool:
    return bool(_DEPENDENT.fullmatch(plain(read_heading((text,)).label)))


def means_cities(text: str) -> bool:
    return plain(text) in ("城市", "cities", "city", "urban")


def is_total(heading: Heading) -> bool:
    """Whether it names no quantity of its own: 合计, 数值, or nothing at all."""
    return all(_TOTAL.fullmatch(plain(part)) for part in heading.parts)


@lru_cache(maxsize=4096)
def in_sequence(heading: Heading, before: Heading | None) -> Heading:
    """卫生填埋 after 无害化处理能力(吨/日) is a part of it: a capacity, in the same unit."""
    if before is None or not heading.parts:
        return heading
    whole, group = heading, _group(before)
    heading = _below_shared_group(heading, group)
    label = plain(heading.label)
    # The tonnage of night soil is followed by how much of it was treated.
    night_soil = "粪便" in group.label and label in ("无害化处理量", "处理量")
    if not (_PART.fullmatch(label) or night_soil) or not may_lie_under(heading, group):
        return whole
    # 填埋量 is a heading in its own right, so it does not borrow a unit.
    return heading.under(Heading(group.chinese, group.english) if label.endswith("量") else group)


def _below_shared_group(heading: Heading, group: Heading) -> Heading:
    """卫生填埋, if it stands under 生活垃圾 beside 生活垃圾 / 无害化处理能力, with no cell merged over it."""
    above = heading.parts[:-1]
    if not above or group.parts[: len(above)] != above or len(group.parts) == len(above):
        return heading
    return Heading(heading.chinese[-1:], heading.english[-1:], heading.units)


def may_lie_under(heading: Heading, parent: Heading) -> bool:
    """Not if each has a unit, and they measure different things."""
    own, above = ({unit.base for unit in map(find_unit, h.units) if unit} for h in (heading, parent))
    return not own or not above or own == above


def _group(heading: Heading) -> Heading:
    def stem(parts: tuple[str, ...]) -> tuple[str, ...]:
        for start in range(len(parts)):
            rest = plain("".join(parts[start:]))
            if _PART.fullmatch(rest) or _TOTAL.fullmatch(rest):
                return parts[:start]
        return parts

    chinese, english = stem(heading.chinese), stem(heading.english)
    return (
        Heading(chinese, english, heading.units) if (chinese if heading.chinese else english) else Heading()
    )


class Vocabulary:
    """The built-in spellings and the user's aliases."""

    def __init__(self, aliases: Mapping[str, str]) -> None:
        self._exact = {
            plain(name): indicator
            for indicator in INDICATORS.values()
            for name in (indicator.code, indicator.name, indicator.name_en)
        }
        for alias, code in aliases.items():
            self._exact[plain(read_heading((alias,)).label)] = INDICATORS[code]
        self._found: dict[tuple[tuple[str, ...], str | None], list[Indicator]] = {}

    def find(self, parts: tuple[str, ...], context: str | None = None) -> list[Indicator]:
        """The candidates. `context` is the table's title and header; None admits every short heading."""
        if (parts, context) not in self._found:
            keys = [plain(part) for part in parts]
            self._found[parts, context] = self._in_path(keys, context and plain(context))
        return self._found[parts, context]

    def knows(self, cell: str) -> bool:
        return len(cell) < 200 and bool(self.find(read_heading((cell,)).parts))

    def suspects(self, heading: Heading, units: list[Unit], context: str) -> list[Indicator]:
        """The indicators that an unknown heading may be, likeliest first. No `units` admit any kind."""
        label = plain(heading.label)
        if any(narrows(part) and not re.fullmatch(_DISTRICTS, plain(part)) for part in heading.parts):
            return []
        found = [close] if (close := self._resembles(heading, context)) else []
        found += [
            indicator
            for indicator in INDICATORS.values()
            if spelled(indicator.code, "doubtful_heading", label)
            and mentioned(indicator.code, "topic", plain(context))
        ]
        if not re.search(_NOT_CITIES, label):
            # The first of a family of indicators has the most general key words.
            found += [
                indicator
                for indicator in reversed(INDICATORS.values())
                if mentioned(indicator.code, "key_word", label)
                and not mentioned(indicator.code, "other", label)
                and (units or not indicator.adds_up or not _NO_AMOUNT.search(label))
                and (units or indicator.adds_up or re.search("率|比|rate|share|proportion", label))
            ]
        return [i for i in dict.fromkeys(found) if not units or any(map(i.takes, units))]

    def _resembles(self, heading: Heading, context: str) -> Indicator | None:
        """The indicator that an unknown heading would be but for a group, a remark or its setting."""
        parts = heading.parts
        other = f"{_OTHER_MEASURE.pattern}|{_NOT_CITIES}|粪便|工业|危险|污泥"
        if any(map(narrows, parts)) or re.search(other, plain(heading.label)):
            return None
        found = self.find(tuple(re.sub(r"\(.*\)", "", part) for part in parts))
        # The end of a phrase broken over rows, such as 用气 / 人口, is no heading.
        if not found and parts and (len(plain(parts[-1])) > 3 or _PART.fullmatch(plain(parts[-1]))):
            found = self.find(parts[-1:], context)
        # A slip of one character in a long name.
        key = plain(heading.label)
        if not found and len(key) > 6 and (close := get_close_matches(key, self._exact, 1, 0.85)):
            slip = abs(len(key) - len(close[0])) <= key.isascii()
            found = [self._exact[close[0]]] if slip else []
        return found[0] if len(found) == 1 else None

    def _in_path(self, keys: list[str], context: str | None) -> list[Indicator]:
        if found := self._named("".join(keys), context):
            return found
        if len(keys) > 1 and _TOTAL.fullmatch(keys[-1]):
            return self._in_path(keys[:-1], context)
        for split in range(1, len(keys)):
            group = "".join(keys[:split])
            wholes = self._named(group, context)
            if wholes or _NEUTRAL.fullmatch(group):
                found = self._in_path(keys[split:], context)
                # 人口 under 城镇人口 is not everyone.
                if found and not (wholes and found[0].code in ("population", "gas_consumption")):
                    return found
        return []

    def _named(self, key: str, context: str | None) -> list[Indicator]:
        found = [self._exact[key]] if key in self._exact else []
        for indicator in INDICATORS.values():
            short = spelled(indicator.code, "short_heading", key)
            in_topic = short and (context is None or mentioned(indicator.code, "topic", context))
            if (in_topic or spelled(indicator.code, "heading", key)) and indicator not in found:
                found.append(indicator)
        return found


def ruled_out(indicator: Indicator, heading: Heading, title: str, notes: str) -> str | None:
    """The word of the title or notes which shows that the table is about something else."""
    title = plain(title)
    explicit = re.search(f"生活垃圾|{indicator.code}", heading.label)
    if not explicit and (unless := mentioned(indicator.code, "unless", title)):
        return unless
    patterns = [_PART_OF_YEAR]
    # A table of population is often titled "urban and rural".
    of_people = indicator.unit == "person" or indicator.code == "urban_share"
    if not (of_people and re.search("城镇|城乡|urban", title)):
        patterns.append(_NOT_CITIES)
    if heading.parts and _PART.fullmatch(plain(heading.parts[-1])) and _is_bare(heading):
        patterns.append(f"{_OTHER_MEASURE.pattern}|污泥|sludge")
    word = re.search("|".join(patterns), title)
    if not word and of_people:
        word = re.search("样本数据|抽样比|sampling (fraction|ratio)|sample data", notes, re.I)
    return word[0] if word else None


def _is_bare(heading: Heading) -> bool:
    """Whether nothing but the title can say what a heading such as 卫生填埋 measures."""
    return not heading.units and all(_NEUTRAL.fullmatch(plain(part)) for part in heading.parts[:-1])


def names_other_places(name: str) -> str | None:
    """The word in a file's name or source line which suggests that its figures are not those of cities."""
    word = re.search(r"县城|农村|村镇|建制镇|county(?!.level)|rural", name, re.I)
    return word[0] if word else None
