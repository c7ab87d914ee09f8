"""What a column of text beside the keys does: it groups the rows, or it tells them apart."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Literal, NamedTuple

from schemas.text import fold
from wastegas.yearbook.cells import is_missing
from wastegas.yearbook.meaning import is_whole, narrows
from wastegas.yearbook.places import is_belt

_PLACE_HEADING = re.compile(
    "[场厂站]|[区市]县|^县|县[市区名级]|乡镇|街道|地[点址]|企业|公司|项目|设施|名称"
    "|site|landfill|plant|facility|county|district|town|location|project|company|name"
)
_PLACE_NAME = re.compile(
    r".(?<![地片城])(?<!经济)(?<!气候)(?<!市辖)区$|.[场厂站县旗镇]$|.(?<!城)(?<![全辖级])市$|[园司]$"
    r"|.(landfill|site|plant|county|district)$"
)


class Keys(NamedTuple):
    """A row's other key cells, as printed."""

    region: tuple[str, ...]
    year: tuple[str, ...]
    label: tuple[str, ...]


def looks_like_place(text: str) -> bool:
    """Whether it reads like the name of a county, a district or a site."""
    name = fold(text)
    sentence = len(name) > 30 or re.search("[,;。]|含|包括|来自|为|缺|includ|exclud", name)
    return bool(_PLACE_NAME.search(name)) and not (sentence or narrows(text) or is_belt(text))


def heads_places(heading: str) -> bool:
    return bool(_PLACE_HEADING.search(fold(heading)))


def purpose(heading: str, rows: list[tuple[Keys, str]]) -> Literal["group", "qualifier"]:
    """A group says nothing about a row's figures. Whatever may say something is a qualifier."""
    filled = [(keys, text.strip()) for keys, text in rows if not is_missing(text)]
    texts = {text for _, text in filled}
    if not texts:
        return "group"
    if any(narrows(text) or looks_like_place(text) for text in texts) or not _follows(filled):
        return "qualifier"
    if any(map(is_belt, texts)) and not any(map(is_whole, texts - {"合计", "总计"})):
        return "group"
    several_regions = len({keys.region for keys, _ in filled}) > 1
    if heads_places(heading) and not (several_regions and len(texts) == 1):
        return "qualifier"
    if len(texts) == 1 and len(filled) == len(rows):
        return "group" if heading or several_regions else "qualifier"
    # A blank beside the same keys is the whole, of which the word marks a part.
    if not _follows((keys, text.strip()) for keys, text in rows):
        return "qualifier"
    # A word that several regions share names no place within one of them.
    shared = not _follows((text, keys.region) for keys, text in filled)
    by_region = _follows((keys.region, text) for keys, text in filled)
    by_year = _follows((keys.year, text) for keys, text in filled) and any(keys.year for keys, _ in filled)
    by_label = _follows((keys.label, text) for keys, text in filled) and any(keys.label for keys, _ in filled)
    one_region_by_label = by_label and not several_regions and len({keys.label for keys, _ in filled}) > 1
    return "group" if (shared and (by_region or by_year or by_label)) or one_region_by_label else "qualifier"


def _follows(pairs: Iterable[tuple[object, object]]) -> bool:
    """Whether the first of each pair determines the second."""
    seen = defaultdict(set)
    for first, second in pairs:
        seen[first].add(second)
    return all(len(seconds) == 1 for seconds in seen.values())
