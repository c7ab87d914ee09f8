"""One figure for each region, year and indicator: repeats are merged and the 兵团 joins Xinjiang."""

from decimal import Decimal
from operator import attrgetter

from schemas.vocabulary.regions import NATION, Regions
from schemas.wording import at
from schemas.words import joined, say
from wastegas.yearbook.figure import Figure
from wastegas.yearbook.grid import place
from wastegas.yearbook.places import CORPS, CORPS_WITHIN, XINJIANG
from wastegas.yearbook.report import Report, quoted, with_aside

_Figures = dict[tuple[str, int, str], Figure]
_KEY = attrgetter("region_code", "year", "indicator")


def combine(figures: list[Figure], regions: Regions, report: Report) -> list[Figure]:
    """Keeps the order of the file. Figures of no interest pass through as they are."""
    keys = [_KEY(figure) for figure in figures if figure.indicator]
    if len(set(keys)) == len(keys) and {CORPS, CORPS_WITHIN}.isdisjoint(
        map(attrgetter("region_code"), figures)
    ):
        return figures
    figures = _without_doubled_cities(figures, regions, report)
    kept: _Figures = {}
    for figure in figures:
        if figure.indicator:
            key = _KEY(figure)
            kept[key] = _better(kept[key], figure, regions, report) if key in kept else figure
    for key in [key for key in kept if key[0] in (CORPS, CORPS_WITHIN)]:
        _place_corps(kept.pop(key), key[2], kept, regions, report)
    ordered = (kept.pop(_KEY(f), None) if f.indicator else f for f in figures)
    return [figure for figure in ordered if figure]


def _agree(first: Figure, second: Figure) -> bool:
    """Whether they are the same within the rounding of the coarser."""
    if first.value is None or second.value is None:
        return first.printed == second.printed
    return abs(first.value - second.value) <= max(first.rounding or 0, second.rounding or 0) * (1 + 1e-9)


def _without_doubled_cities(figures: list[Figure], regions: Regions, report: Report) -> list[Figure]:
    """Two names of one city with different figures: one of them means some other place, but which?"""
    seen: _Figures = {}
    doubled = set()
    cities = set(filter(regions.is_built_in_city, {figure.region_code for figure in figures}))
    for second in figures:
        if second.indicator and (code := second.region_code) in cities:
            first = seen.setdefault((code, second.year, second.indicator), second)
            if code not in doubled and first.region_name != second.region_name and not _agree(first, second):
                doubled.add(code)
                text = say(
                    "reading.key.doubled_city",
                    one=first.region_name,
                    other=second.region_name,
                    region=regions[code].name,
                    code=code,
                    entry=report.how_to_ignore(second.region_name),
                )
                where = place(report.file_name, second.sheet, second.cell)
                report.warn((code, "doubled"), at(where, text), like=("doubled", quoted(second.region_name)))
    return [figure for figure in figures if figure.region_code not in doubled]


def _better(first: Figure, second: Figure, regions: Regions, report: Report) -> Figure:
    """Of two that agree, the more precise."""
    if _agree(first, second):
        return min(first, second, key=lambda figure: figure.rounding or 0)
    name = "兵团" if first.region_code.startswith(" ") else regions[first.region_code].name
    where = place(report.file_name, second.sheet, second.cell)
    other = place("", first.sheet if first.sheet != second.sheet else None, first.cell)
    here, there = (f"{figure.printed} {figure.printed_unit}" for figure in (second, first))
    text = say(
        "reading.cell.repeat",
        region=name,
        year=first.year,
        label=first.label,
        here=here,
        there=there,
        other=other,
    )
    short = with_aside(place("", second.sheet, second.cell), joined([name, str(first.year)], "comma"))
    report.fault((where, "repeat"), at(where, text), like=("repeat", short))
    return first


def _place_corps(corps: Figure, indicator: str, kept: _Figures, regions: Regions, report: Report) -> None:
    """The 兵团's towns lie in Xinjiang, and the national total counts them once."""
    key = (XINJIANG, corps.year, indicator)
    xinjiang = kept.get(key)
    within = _counted_already(corps, indicator, kept, regions)
    if within or (within is None and corps.region_code == CORPS_WITHIN):
        report.remark(say("reading.corps.within"))
    elif xinjiang is None:
        where = place(report.file_name, corps.sheet, corps.cell)
        report.warn(
            where,
            at(where, say("reading.corps.alone", year=corps.year, label=corps.label)),
            like=("corps", place("", corps.sheet, corps.cell)),
        )
    else:
        kept[key] = _sum(xinjiang, corps)
        report.remark(say("reading.corps.added"))


def _counted_already(corps: Figure, indicator: str, kept: _Figures, regions: Regions) -> bool | None:
    """Whether the 31 provinces make up the national total without it. None if the table cannot tell."""
    codes = (NATION, *regions.parts(NATION))
    figures = [kept.get((code, corps.year, indicator)) for code in codes]
    values = [figure.value or 0 if figure else 0 for figure in figures]
    if not figures[0] or not corps.value or any(figure and figure.fault for figure in figures):
        return None
    gap = values[0] - sum(values[1:])
    # A small 兵团 hides in the rounding, and a gap far from both 0 and the 兵团 has some other cause.
    noise = sum((figure.rounding or 0) ** 2 for figure in figures if figure) ** 0.5
    if corps.value <= 2 * noise or min(abs(gap), abs(gap - corps.value)) > max(2 * noise, corps.value / 10):
        return None
    return abs(gap) < abs(gap - corps.value)


def _sum(xinjiang: Figure, corps: Figure) -> Figure:
    cell = f"{xinjiang.cell}+{corps.cell}"
    if xinjiang.value is None or corps.value is None:
        fault = say("reading.cell.with_corps", fault=xinjiang.fault or corps.fault)
        printed = xinjiang.printed if xinjiang.fault else corps.printed
        return xinjiang._replace(value=None, rounding=None, printed=printed, cell=cell, fault=fault)
    total = Decimal(repr(xinjiang.value)) + Decimal(repr(corps.value))
    printed = f"{(total / Decimal(repr(xinjiang.unit_factor))).normalize():f}"
    rounding = (xinjiang.rounding or 0) + (corps.rounding or 0)
    return xinjiang._replace(value=float(total), printed=printed, rounding=rounding, cell=cell)
