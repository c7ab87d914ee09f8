"""Reading a landfill's deposits, its measured gas and a waste composition from the user's tables."""

import re
from collections.abc import Iterator
from pathlib import Path

from schemas.errors import WastegasError
from schemas.text import fold
from schemas.vocabulary.units import Unit, find_unit
from wastegas.yearbook import PlainTable, parse_number, parse_year, read_table, split_unit
from wastegas.yearbook.headings import bare_unit, key_kind, languages

# Headings and names are matched whole, once folded and without spaces or underscores.
_WASTE = (
    "年?(生活)?(垃圾)?((卫生)?填埋|进场|入场|接收|处置)(垃圾)?量|年?(生活)?垃圾量"
    "|(annual)?((solid)?waste|msw|refuse)(landfilled|buried|deposited|disposed|accepted|tonnage)?"
    "|landfilled(waste)?|deposits?|tonnage"
)
_CH4, _GAS = "(ch4|methane|甲烷)", "((landfill)?gas|lfg|biogas|填埋气体?|沼气)"
_GENERATED, _COLLECTED = "(generat(ed|ion)|产生量|产量)", "(collect(ed|ion)|recover(ed|y)|收集量|回收量)"
_MEASURED = {
    f"{gas}_{fate}": f"(measured|实测)?年?({gas_words}{fate_words}|{fate_words}{gas_words})"
    for gas, gas_words in (("ch4", _CH4), ("gas", _GAS))
    for fate, fate_words in (("generated", _GENERATED), ("collected", _COLLECTED))
}
_COMPONENT = "(垃圾)?(组分|成分|组成|类别|种类)|component|fraction|material|category"
_SHARE = "(湿重|质量)?(比例|占比|含量|百分比)|(wet|mass)?(share|percent(age)?)"
_COMPONENTS = {
    "food": "food(waste)?|kitchen(waste)?|(厨余|餐厨|食品|食物)(垃圾|类)?|动物",
    "garden": "(garden|yard)(waste)?|(庭院|园林)(垃圾|类)?",
    "paper": "paper|cardboard|纸[类张品]?",
    "wood": "wood|木竹类?|竹木类?|木材",
    "textiles": "textiles?|纺织[品类]|织物|布类?",
    "nappies": "nappies|diapers|尿布|纸尿裤",
    "sludge": "sludge|污泥",
    "inert": "inert|plastics?|rubber|metals?|glass|ash|bricks?|others?|惰性物?|无机物"
    "|(塑料|橡胶|橡塑|金属|玻璃|灰渣|灰土|砖瓦|砖瓦陶瓷|其他|其它)类?",
}
_TOTAL = "total|sum|合计|总计"
_BASE_NAMES = {"t": "mass", "m3": "volume"}


def read_deposits(file: str | Path) -> dict[int, float]:
    """Tonnes by year, in order and without a gap."""
    table = read_table(file)
    column = _one(table, _matching(table, _WASTE), "waste buried", "waste_t or 填埋量(万吨)")
    waste_t, faults = {}, []
    for year, row, tonnes in _by_year(table, column, "t"):
        if tonnes is None:
            faults.append(
                f"{table.place(row, column)}: no tonnage for {year}. Give it, or 0 if none was buried."
            )
        else:
            waste_t[year] = tonnes
    if faults:
        raise WastegasError(*faults)
    if skipped := [str(year) for year in range(min(waste_t), max(waste_t)) if year not in waste_t]:
        raise WastegasError(
            f"{table.name}: there is no row for {', '.join(skipped)}. Give each, with 0 if none was buried."
        )
    return waste_t


def read_measurements(file: str | Path, heading: str | None = None) -> tuple[str, dict[int, float]]:
    """The column of `SiteGas` that was measured, and its values by year. A blank was not measured."""
    table = read_table(file)
    kinds = {i: kind for kind, words in _MEASURED.items() for i in _matching(table, words)}
    wanted = [i for i in kinds if heading is None or fold(table.header[i]) == fold(heading)]
    if heading is None and len(wanted) > 1:
        listed = ", ".join(table.header[i] for i in wanted)
        raise WastegasError(f"{table.name}: several columns hold gas ({listed}). Choose one with --column.")
    example = "ch4_collected_m3, gas_generated_m3 or 甲烷收集量(万立方米)"
    column = _one(table, wanted, f'measured gas headed "{heading}"' if heading else "measured gas", example)
    unit = _heading_unit(table, column)
    base = "t" if unit and unit.base == "t" and kinds[column].startswith("ch4") else "m3"
    values = {year: value for year, _, value in _by_year(table, column, base) if value is not None}
    if not values:
        raise WastegasError(f'{table.name}: "{table.header[column]}" is empty. Give the measurements.')
    return f"{kinds[column]}_{base}", values


def read_composition(file: str | Path) -> dict[str, float]:
    """Shares of wet mass by IPCC fraction. The figures must sum to 1, or to 100."""
    table = read_table(file)
    names = _one(table, _matching(table, _COMPONENT), "components", "component or 组分")
    column = _one(table, _matching(table, _SHARE), "shares", "share or 含量(%)")
    shares: dict[str, float] = {}
    seen = set()
    for row, cells in enumerate(table.rows):
        name = _label(cells[names])
        if re.fullmatch(_TOTAL, name):
            continue
        component = next((key for key, words in _COMPONENTS.items() if re.fullmatch(words, name)), None)
        if component is None or name in seen:
            fault = "stands twice" if component else "is not a known component"
            advice = f"Give each once, as one of {', '.join(_COMPONENTS)}."
            raise WastegasError(f'{table.place(row, names)}: "{cells[names]}" {fault}. {advice}')
        if (share := _number(table, row, column, cells[column].rstrip("%％"))) is None:
            raise WastegasError(f"{table.place(row, column)}: the share is missing. Give it, or 0.")
        seen.add(name)
        shares[component] = shares.get(component, 0) + share
    printed = " ".join([table.header[column], *(cells[column] for cells in table.rows)])
    total = sum(shares.values())
    whole = 100 if total > 2 or re.search("%|percent|百分", fold(printed)) else 1
    if abs(total / whole - 1) > 0.005:
        raise WastegasError(f"{table.name}: the shares sum to {total:g}, not {whole}. Give every component.")
    return {component: share / whole for component, share in shares.items()}


def _label(text: str) -> str:
    """A heading's words without its unit. A bilingual heading is known by its Chinese."""
    chinese, english = languages(" ".join(split_unit(text)[0].split()))
    return fold(chinese or english).replace("_", "")


def _matching(table: PlainTable, words: str) -> list[int]:
    return [i for i, heading in enumerate(table.header) if re.fullmatch(words, _label(heading))]


def _one(table: PlainTable, found: list[int], what: str, example: str) -> int:
    if len(found) != 1:
        raise WastegasError(
            f"{table.name}: {'more than one' if found else 'no'} column of {what} among "
            f"{', '.join(table.header)}. Head one column like {example}."
        )
    return found[0]


def _by_year(table: PlainTable, column: int, base: str) -> Iterator[tuple[int, int, float | None]]:
    """Each year in order, with its row and its figure in the base unit."""
    keyed = [i for i, heading in enumerate(table.header) if key_kind(heading) == "year"]
    years = _one(table, keyed, "years", "year or 年份")
    rows: dict[int, int] = {}
    for row, cells in enumerate(table.rows):
        if re.fullmatch(_TOTAL, _label(cells[years])):
            continue
        if (year := parse_year(cells[years])) is None:
            raise WastegasError(
                f'{table.place(row, years)}: "{cells[years]}" is not a year. Write it as 2015.'
            )
        if year in rows:
            raise WastegasError(
                f"{table.place(row, years)}: {year} stands twice. Give one row for each year."
            )
        rows[year] = row
    if not rows:
        raise WastegasError(f"{table.name}: it has no rows. Give one for each year.")
    for year, row in sorted(rows.items()):
        number = _number(table, row, column, table.rows[row][column])
        yield year, row, None if number is None else _unit(table, row, column, base).to_base(number)


def _number(table: PlainTable, row: int, column: int, text: str) -> float | None:
    try:
        number = parse_number(text)
    except ValueError as error:
        raise WastegasError(f"{table.place(row, column)}: {error}. Correct the cell.") from None
    if number is not None and number < 0:
        raise WastegasError(f"{table.place(row, column)}: {text} is negative. Correct the cell.")
    return number


def _heading_unit(table: PlainTable, column: int) -> Unit | None:
    return find_unit(split_unit(table.header[column])[1] or "")


def _unit(table: PlainTable, row: int, column: int, base: str) -> Unit:
    """From the heading or a column of units, else from a title."""
    heading, cells = table.header[column], table.rows[row]
    beside = {find_unit(cells[i]) for i, text in enumerate(table.header) if key_kind(text) == "unit"}
    if own := _heading_unit(table, column):
        units = {own, *(unit for unit in beside if unit and unit.base == own.base)}
    else:
        titled = (find_unit(bare_unit(title) or split_unit(title)[1] or "") for title in table.titles)
        units = {unit for unit in beside or titled if unit}
    if len(units) > 1:
        raise WastegasError(f'{table.place(row, column)}: "{heading}" is given two units. Keep one.')
    if not units or (unit := units.pop()).base != base:
        raise WastegasError(
            f'{table.name}: "{heading}" has no unit of {_BASE_NAMES[base]}. Give each year\'s total, and put '
            f"the unit in the heading, as in {split_unit(heading)[0]} ({base})."
        )
    return unit
