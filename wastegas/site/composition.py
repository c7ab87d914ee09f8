"""A waste composition from the user's table: a component in each row, or a sample in each row."""

import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from schemas.errors import WastegasError
from schemas.text import fold
from schemas.wording import at
from schemas.words import joined, say
from wastegas.site.records.headings import label_of
from wastegas.site.records.layout import TOTAL
from wastegas.site.records.sheet import read_number
from wastegas.yearbook import PlainTable, read_table, split_unit

_COMPONENT = "(垃圾)?(组分|成分|组成|类别|种类)|component|fraction|material|category"
_SHARE = "(湿重|湿基)?(质量)?(比例|占比|含量|百分比|百分含量|分数)|(wet|mass)?(share|percent(age)?)"
_COMPONENTS = {
    "food": "(food|kitchen)(waste|scraps|residues?)?|(厨余|餐厨|食品|食物)(垃圾|类)?|动物",
    "garden": "(garden|yard|park)(waste|trimmings)?|(庭院|园林)(垃圾|类)?",
    "paper": "paper|cardboard|纸[类张品板]?",
    "wood": "wood|bamboo|straw|木竹类?|竹木类?|木材",
    "textiles": "textiles?|纺织[品类物]|织物|布类?",
    "nappies": "nappies|diapers|尿布|纸尿裤",
    "sludge": "sludge|污泥",
    "inert": "(other)?inerts?|plastics?|rubber|leather|metals?|glass|ash(es)?|bricks?|stones?"
    "|tiles?|ceramics?|dust|soil|sand|slag|cinders?|others?|惰性物?|无机物"
    "|(塑料|橡胶|橡塑|皮革|金属|玻璃|陶瓷|灰渣|灰土|渣土|煤灰|[砂沙]石|砖[瓦石]|其他|其它)+类?",
}
_JOINED = re.compile(r"(?i)\s+and\s+|[&/,，、+和与及]")
# A printed table misses its whole by this much through rounding alone.
_ROUNDING = 0.005
_MOST_MISSED = 0.1

Shares = dict[str, float]


def read_composition(file: str | Path) -> tuple[Shares, list[str]]:
    """Shares of wet mass by IPCC fraction, and remarks. The figures must sum to about 1, or about 100."""
    table = read_table(file)
    across = {i: component for i, text in enumerate(table.header) if (component := _component(text))}
    if len(across) > 1:
        return _mean_of_samples(table, across)
    names = _column(table, _COMPONENT, "components")
    column = _column(table, _SHARE, "shares")
    cells, seen = [], set()
    for row, texts in enumerate(table.rows):
        name = _label(texts[names])
        if re.fullmatch(TOTAL, name):
            continue
        if (component := _component(texts[names])) is None or name in seen:
            fault = say("yield.twice" if component else "yield.unknown_component", name=texts[names])
            raise WastegasError(at(table.place(row, names), joined([fault, say("yield.components")])))
        seen.add(name)
        cells.append((component, row, column))
    return _sample(table, cells, table.name)


def made_whole(shares: Mapping[str, float], whole: float, where: str) -> tuple[Shares, list[str]]:
    """The shares as fractions, scaled to 1 if they miss it by more than rounding but not by much."""
    total = sum(shares.values())
    if (missed := abs(total / whole - 1)) >= _MOST_MISSED - 1e-9:
        raise WastegasError(say("yield.not_whole", where=where, total=total, whole=whole))
    if missed < 1e-9:
        return {name: share / whole for name, share in shares.items()}, []
    scaled = missed > _ROUNDING - 1e-9
    remark = say("yield.scaled" if scaled else "yield.unscaled", percent=100 * total / whole)
    return {name: share / (total if scaled else whole) for name, share in shares.items()}, [remark]


def _sample(table: PlainTable, cells: list[tuple[str, int, int]], where: str) -> tuple[Shares, list[str]]:
    shares: Shares = defaultdict(float)
    for component, row, column in cells:
        if (share := read_number(table, row, column, table.rows[row][column].rstrip("%％"))) is None:
            raise WastegasError(say("yield.blank_share", place=table.place(row, column)))
        shares[component] += share
    printed = " ".join(f"{table.header[column]} {table.rows[row][column]}" for _, row, column in cells)
    in_percent = sum(shares.values()) > 2 or re.search("%|percent|百分", fold(printed))
    return made_whole(shares, 100 if in_percent else 1, where)


def _mean_of_samples(table: PlainTable, columns: Mapping[int, str]) -> tuple[Shares, list[str]]:
    samples = []
    faults: list[str] = []
    for row in range(len(table.rows)):
        try:
            cells = [(component, row, i) for i, component in columns.items()]
            samples.append(_sample(table, cells, table.place(row, 0)))
        except WastegasError as error:
            faults += error.args
    if not samples:
        raise WastegasError(*faults or [say("yield.no_rows", name=table.name)])
    remarks: list[str] = samples[0][1] if len(samples) == 1 else [say("yield.mean", number=len(samples))]
    if others := [text for i, text in enumerate(table.header) if i not in columns]:
        remarks.append(say("yield.unread", others=joined(others, "comma")))
    remarks += [say("yield.sample_left_out", fault=fault) for fault in faults]
    return {name: sum(its[name] for its, _ in samples) / len(samples) for name in samples[0][0]}, remarks


def _component(text: str) -> str | None:
    """Names may be joined, as in "Ash and stone", if all are of one kind."""

    def kind(name: str) -> str | None:
        return next((key for key, words in _COMPONENTS.items() if re.fullmatch(words, _label(name))), None)

    kinds = {kind(part) for part in _JOINED.split(split_unit(text)[0]) if part.strip()}
    return kind(text) or (kinds.pop() if len(kinds) == 1 else None)


def _label(text: str) -> str:
    return label_of(split_unit(text)[0])


def _column(table: PlainTable, words: str, what: str) -> int:
    found = [i for i, text in enumerate(table.header) if re.fullmatch(words, _label(text))]
    if len(found) != 1:
        how_many = say("yield.several_columns" if found else "yield.no_column")
        headings = joined(table.header, "comma")
        raise WastegasError(at(table.name, say(f"yield.column.{what}", how_many=how_many, headings=headings)))
    return found[0]
