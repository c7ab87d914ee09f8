"""From the header cells above the figures to each column's heading, year and region."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from wastegas.yearbook.cells import parse_year, unmarked
from wastegas.yearbook.headings import CHINESE, Heading, bare_unit, read_heading, split_unit
from wastegas.yearbook.meaning import in_sequence, is_part, narrows, needs_group
from wastegas.yearbook.places import Places

_YEAR_IN_HEADING = re.compile(r"^((?:19|20)\d\d)(?:年|[ _-])\s*(?=\D)|(?<=\D)[ _(-]*((?:19|20)\d\d)年?\)?$")
_DERIVED = re.compile("增[长加减速]|比|平均|[合总累]计|growth|change|average|total", re.I)


@dataclass(frozen=True)
class Key:
    """A year or region in a header, as printed, and the row it is printed in."""

    text: str
    row: int


@dataclass(frozen=True)
class Column:
    """A column of figures. Its region may take several rows: a province, its city, a translation."""

    number: int
    heading: Heading
    year: Key | None = None
    region: tuple[Key, ...] = ()


def is_derived(text: str) -> bool:
    """Whether a row or column among the years or regions is a sum, a mean or a rate of growth."""
    return bool(_DERIVED.search(text))


def read_columns(header: dict[int, list[str]], rows: list[int], places: Places) -> list[Column]:
    """`header` holds each column's cells, one for each of `rows`. It is filled in."""
    axes = [_axis([cells[i] for cells in header.values()], places) for i in range(len(rows))]
    neighbours = [(header[left], header[right]) for left, right in pairwise(header) if left + 1 == right]
    for left, cells in reversed(neighbours):
        _fill_left(left, cells, list(header.values()))
    for left, cells in neighbours:
        _fill_right(left, cells, axes)
    columns: list[Column] = []
    for number, cells in header.items():
        alone = _column(number, cells, rows, axes)
        before = columns[-1].heading if columns else None
        columns.append(replace(alone, heading=in_sequence(alone.heading, before)))
    return columns


def _axis(row: list[str], places: Places) -> str | None:
    """Whether a header row runs through years or regions."""
    texts = [split_unit(text)[0] for text in row if text]
    if any(map(parse_year, texts)):
        return "year"
    named = sum(places.find(text) is not None for text in texts)
    return "region" if any(map(places.code, texts)) and named >= len(texts) / 2 else None


def _column(number: int, header: list[str], rows: list[int], axes: list[str | None]) -> Column:
    year, region, words = None, [], []
    for row, text, axis in zip(rows, header, axes, strict=True):
        label, unit = split_unit(text)
        if not text:
            continue
        if axis == "year" and _meant_as_year(label):
            year = year or Key(label, row)
        elif axis == "region" and label and not bare_unit(text):
            region.append(Key(label, row))
        elif (within := _YEAR_IN_HEADING.search(unmarked(label))) and not is_derived(label):
            year = Key(within[1] or within[2], row)
            words.append(_YEAR_IN_HEADING.sub("", unmarked(label), count=1))
        else:
            words.append(text)
            continue
        words += [f"({unit})"] if unit else []
    return Column(number, _heading(words), year, tuple(region))


def _heading(words: list[str]) -> Heading:
    heading = read_heading(tuple(words))
    # Urban Population above 人口数 is its group, not its translation.
    first = next((i for i, text in enumerate(words) if CHINESE.search(split_unit(text)[0])), 0)
    if first and (needs_group(words[first]) or is_part(words[first])):
        group = read_heading(tuple(words[:first]))
        own = read_heading(tuple(words[first:]))
        # With no English of its own, the line above may well be the translation of 卫生填埋.
        if own.english or not (is_part(group.label) or needs_group(group.label)):
            return heading._replace(chinese=group.english + heading.chinese)
    return heading


def _meant_as_year(text: str) -> bool:
    """A year, or a slip for one such as `202.年`."""
    if parse_year(text):
        return True
    return bool(re.search(r"\d", text)) and not is_derived(text) and len(re.findall(r"[^\W\d]", text)) < 5


def _fill_left(left: list[str], cells: list[str], every: list[list[str]]) -> None:
    """A heading that is centred over its routes without a merge stands over a later one of them."""
    level = next((i for i, text in enumerate(cells) if text and is_part(text)), 0)
    if not level or not cells[level - 1] or left[level - 1] or not is_part(left[level]):
        return
    # 卫生填埋 comes first in its group, and never twice.
    start = next(i for i, other in enumerate(every) if other is left)
    run = [left[level]]
    for other in every[start + 1 :]:
        if not is_part(other[level]) or other[level - 1] not in ("", cells[level - 1]):
            break
        run.append(other[level])
    if len(run) == len(set(run)) and not re.search("填埋|landfill", "".join(run[1:]), re.I):
        left[level - 1] = cells[level - 1]


def _fill_right(left: list[str], cells: list[str], axes: list[str | None]) -> None:
    """A CSV has no merged cells: a group's heading stands over the first of its columns only."""
    top = next((i for i, text in enumerate(cells) if text), 0)
    for i in range(top):
        if axes[top] or axes[i] or narrows(left[i]) or (left[top] and needs_group(cells[top])):
            cells[i] = left[i]
