"""Checks on the figures in use. They report; they never change a figure."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations

import numpy as np
import polars as pl

from schemas.settings.quality import QualitySettings
from schemas.tables.findings import Finding, Rule
from schemas.vocabulary.cities import cities
from schemas.vocabulary.indicators import BASES, INDICATORS
from schemas.vocabulary.regions import NATION, Regions
from schemas.wording import count, indicator_name, quantity, some, year_spans
from schemas.words import joined, say
from wastegas.activity.series import Activity, Matrix
from wastegas.quality.urban_share import LEAST_SHARE

_WHOLES = (
    ("msw_collected", ("msw_treated",)),
    ("msw_treated", ("msw_landfilled", "msw_incinerated", "msw_composted")),
    ("msw_collected", ("msw_landfilled", "msw_incinerated", "msw_composted")),
    ("msw_treated", ("msw_biological",)),
    ("population", ("urban_population",)),
    ("urban_sewage", ("sewage_treated",)),
    ("domestic_cod", ("domestic_cod_discharged",)),
    ("industrial_cod", ("industrial_cod_removed", "industrial_cod_discharged")),
    ("gas_consumption", ("household_gas_consumption",)),
)
# The NBS compiles these for the nation apart from the provinces, so a gap up to this share is normal.
_COMPILED_APART = {
    "population": 0.03,
    "urban_population": 0.03,
    "gas_consumption": 0.15,
    "household_gas_consumption": 0.15,
}
# Cities and their province come from different returns, and of different dates.
_CITIES_APART = 0.02
# A province that has no such plant leaves the cell blank.
_OFTEN_BLANK = ("msw_incinerated", "msw_composted", "msw_biological", "sludge_incinerated", "ch4_recovered")
_STEADY = ("msw_collected", "population", "urban_population", "urban_sewage")
_TREATMENT = ("msw_treated", "msw_landfilled", "dry_sludge", "domestic_cod", "sewage_treated")
# Allowance for each year of a gap between two figures.
_DRIFT_PER_YEAR = 1.2


class Checks:
    def __init__(self, observations: pl.DataFrame, regions: Regions, settings: QualitySettings) -> None:
        regions = regions.holding(observations["region_code"].unique())
        self._observations, self._regions, self._settings = observations, regions, settings
        self._activity = Activity(observations, regions)
        self._value = self._activity.reported
        self._is_top = np.array([region.parent in (None, NATION) for region in regions], dtype=bool)
        self._copied_years: dict[str, list[int]] = {name: [] for name in INDICATORS}
        # By how much a figure is off, in its base unit.
        self._size: dict[Finding, float] = {}

    def run(self) -> list[Finding]:
        present = [name for name in INDICATORS if not np.isnan(self._value(name)).all()]
        # Copies come first: the other checks keep quiet about what a copied column explains.
        findings = [*self._repeated_columns(present), *self._parts_and_wholes(present)]
        amounts = (self._repeated_years, self._totals, self._jumps, self._zeros, self._missing_provinces)
        for indicator in present:
            for check in amounts if INDICATORS[indicator].adds_up else (self._rates,):
                findings += check(indicator)
        # The worst first, since a summary shows one of each kind. A whole column is worse than any cell.
        return sorted(findings, key=lambda finding: -self._size.get(finding, np.inf))

    @cached_property
    def _positions(self) -> dict[str, Matrix]:
        """For each indicator, by region and year: the row of the observations, or -1."""
        activity = self._activity
        positions = defaultdict[str, Matrix](lambda: np.full((len(activity.codes), len(activity.years)), -1))
        cells = self._observations.with_row_index().select(
            "indicator", "index", "year", row=pl.col("region_code").replace_strict(activity.row)
        )
        for (indicator,), its in cells.group_by("indicator"):
            positions[indicator][its["row"].to_numpy(), its["year"].to_numpy() - activity.years[0]] = its[
                "index"
            ]
        return positions

    def _rounding(self, indicator: str) -> Matrix:
        positions = self._positions[indicator]
        return np.where(positions < 0, np.nan, self._observations["rounding"].to_numpy()[positions])

    def _at(self, rule: Rule, row: int, year: int, indicator: str, text: str, against: float) -> Finding:
        """`against` is what the figure would be if all were well."""
        code, calendar_year = self._activity.codes[row], int(self._activity.years[year])
        message = say("findings.at", region=self._regions[code].name, years=calendar_year, text=text)
        if (position := int(self._positions[indicator][row, year])) >= 0:
            cell = (self._observations[name][position] for name in ("file", "sheet", "cell"))
            message = say("findings.see", text=message, place=", ".join(filter(None, cell)))
        finding = Finding("warning", rule, message, code, calendar_year, indicator)
        self._size[finding] = abs(self._value(indicator)[row, year] - against)
        return finding

    def _shown(self, indicator: str, value: float) -> str:
        return quantity(value, INDICATORS[indicator].unit)

    def _figure(self, indicator: str, row: int, year: int) -> dict[str, str]:
        value = self._shown(indicator, self._value(indicator)[row, year])
        return {"indicator": indicator_name(indicator), "value": value}

    def _repeated_columns(self, present: list[str]) -> Iterator[Finding]:
        # A part may rightly equal its whole.
        nested = [{whole, part} for whole, parts in _WHOLES for part in parts]
        for first, second in combinations(present, 2):
            if {first, second} in nested or INDICATORS[first].unit != INDICATORS[second].unit:
                continue
            one, other = self._value(first), self._value(second)
            names = {"first": indicator_name(first), "second": indicator_name(second)}
            for year in np.flatnonzero(self._repeats_by_rank(one, other, least=3)):
                self._copied_years[second].append(int(year))
                when, regions = int(self._activity.years[year]), int((one[:, year] == other[:, year]).sum())
                message = say("findings.copied_column", **names, year=when, regions=regions)
                yield Finding("warning", "repeated_column", message, None, when, second)
            for row in np.flatnonzero(_repeats(one.T, other.T, least=3)):
                region = self._regions[self._activity.codes[row]]
                message = say("findings.copied_row", **names, region=region.name)
                yield Finding("warning", "repeated_column", message, region.code, None, second)

    def _repeats_by_rank(self, one: Matrix, other: Matrix, least: int) -> Matrix:
        """Provinces and cities come from different tables, so sound cities must not hide a copy."""
        top = self._is_top
        return _repeats(one[top], other[top], least) | _repeats(one[~top], other[~top], least)

    def _repeated_years(self, indicator: str) -> Iterator[Finding]:
        values = self._value(indicator)
        for year in self._activity.years[1:][
            self._repeats_by_rank(values[:, 1:], values[:, :-1], 5)
        ].tolist():
            message = say(
                "findings.copied_year", indicator=indicator_name(indicator), year=year, before=year - 1
            )
            yield Finding("warning", "repeated_column", message, None, year, indicator)

    def _believed(self, indicator: str) -> Matrix:
        values = self._value(indicator).copy()
        values[:, self._copied_years[indicator]] = np.nan
        return values

    def _parts_and_wholes(self, present: list[str]) -> Iterator[Finding]:
        seen: set[tuple[int, int, tuple[str, ...]]] = set()
        for whole, parts in (pair for pair in _WHOLES if pair[0] in present):
            believed = {part: self._believed(part) for part in parts}
            total = np.nansum(list(believed.values()), axis=0)
            slack = np.nansum([self._rounding(name) for name in (whole, *parts)], axis=0)
            over = total - self._value(whole) * (1 + self._settings.total_tolerance) > slack
            for row, year in np.argwhere(over).tolist():
                if {(row, year, parts), (row, year, (whole,))} & seen:
                    continue
                seen |= {(row, year, parts), (row, year, (whole,))}
                given = [part for part in parts if believed[part][row, year] > 0]
                text = say(
                    "findings.exceeds",
                    parts=joined(map(indicator_name, given), "plus"),
                    total=self._shown(whole, total[row, year]),
                    whole=indicator_name(whole),
                    limit=self._shown(whole, self._value(whole)[row, year]),
                )
                fitting = self._value(given[0])[row, year] - total[row, year] + self._value(whole)[row, year]
                yield self._at("part_exceeds_whole", row, year, given[0], text, fitting)

    def _rates(self, indicator: str) -> Iterator[Finding]:
        values = self._value(indicator)
        for row, year in np.argwhere(values > 1).tolist():
            text = say("findings.over_one", **self._figure(indicator, row, year))
            yield self._at("part_exceeds_whole", row, year, indicator, text, 1)
        if indicator == "urban_share":
            for row, year in np.argwhere(values <= LEAST_SHARE).tolist():
                text = say("findings.tiny_share", **self._figure(indicator, row, year))
                yield self._at("jump", row, year, indicator, text, 1)

    @cached_property
    def _members(self) -> dict[str, list[str]]:
        """For each region that has any, the children whose figures its own must hold."""
        regions, members = self._regions, {}
        for code, is_top in zip(self._activity.codes, self._is_top, strict=True):
            if children := regions.children(code):
                # The housing ministry's figure for a prefecture leaves out its county-level cities.
                held = (
                    it for it in regions.parts(code) or children if is_top or not regions.is_built_in_city(it)
                )
                members[code] = list(held)
        return members

    def _at_least(self, values: Matrix) -> Matrix:
        """A region's figure or else, below the provinces, the sum of those in it: never both."""
        least = np.nan_to_num(values)
        for code in reversed(self._members):
            if not self._is_top[row := self._activity.row[code]]:
                within = least[self._activity.rows(self._regions.children(code))].sum(axis=0)
                least[row] = np.where(np.isnan(values[row]), within, values[row])
        return least

    def _totals(self, indicator: str) -> Iterator[Finding]:
        values, rounding = self._believed(indicator), self._rounding(indicator)
        at_least = self._at_least(values), self._at_least(rounding)
        for code, members in self._members.items():
            row, rows = self._activity.row[code], self._activity.rows(members)
            if not members or np.isnan(values[row]).all():
                continue
            total, noise = (figures[rows].sum(axis=0) for figures in at_least)
            slack = noise + np.nan_to_num(rounding[row]) + values[row] * self._settings.total_tolerance
            present = ~np.isnan(values[rows]).any(axis=0)
            gap = total - values[row]
            gap = np.where(bool(self._regions.parts(code)) & present, np.abs(gap), gap)
            of_cities = any(map(self._regions.is_built_in_city, members))
            apart = _COMPILED_APART.get(indicator, 0) if code == NATION else _CITIES_APART * of_cities
            for year in np.flatnonzero(gap > slack + values[row] * apart).tolist():
                summed = self._shown(indicator, total[year])
                text = say("findings.sum_differs", **self._figure(indicator, row, year), total=summed)
                yield self._at("total_mismatch", row, year, indicator, text, total[year])
            if years := self._activity.years[(gap > slack) & (gap <= slack + values[row] * apart)].tolist():
                facts = {"indicator": indicator_name(indicator), "years": year_spans(years), "share": apart}
                message = (
                    say("findings.cities_apart", region=self._regions[code].name, **facts)
                    if of_cities
                    else say("findings.provinces_apart", **facts)
                )
                yield Finding("info", "total_mismatch", message, code, None, indicator)
            if of_cities:
                yield from self._shortfall(code, indicator, values, total + slack)

    def _shortfall(self, code: str, indicator: str, values: Matrix, total: Matrix) -> Iterator[Finding]:
        """Only info: county-level cities, which many tables leave out, may make up the rest."""
        needed = [
            c.code for c in cities().values() if c.parent == code and c.code.endswith("00") and not c.until
        ]
        if not needed or not all(city in self._activity.row for city in needed):
            return
        own = values[self._activity.row[code]]
        short = ~np.isnan(values[self._activity.rows(needed)]).any(axis=0) & (
            total < own * (1 - _CITIES_APART)
        )
        if short.any():
            message = say(
                "findings.cities_short",
                indicator=indicator_name(indicator),
                region=self._regions[code].name,
                years=year_spans(self._activity.years[short].tolist()),
                share=(1 - total[short] / own[short]).max(),
            )
            yield Finding("info", "total_mismatch", message, code, None, indicator)

    def _zeros(self, indicator: str) -> Iterator[Finding]:
        """A year that a source lacks, and fills with zeros."""
        values = self._value(indicator)
        between = (values[:, :-2] > 0) & (values[:, 2:] > 0) & (values[:, 1:-1] >= 0)
        regions, zeros = between.sum(axis=0), (between & (values[:, 1:-1] == 0)).sum(axis=0)
        for i in np.flatnonzero((zeros >= 5) & (zeros >= regions / 2)).tolist():
            year = int(self._activity.years[i + 1])
            years = {"year": year, "before": year - 1, "after": year + 1}
            message = say("findings.zeros", indicator=indicator_name(indicator), regions=zeros[i], **years)
            yield Finding("warning", "jump", message, None, year, indicator)

    def _jumps(self, indicator: str) -> Iterator[Finding]:
        limits, values = self._settings, self._believed(indicator)
        usual = limits.jump_treatment if indicator in _TREATMENT else limits.jump_emerging
        step_limit = np.log(limits.jump_steady if indicator in _STEADY else usual)
        # Leaving a level and coming straight back is suspect sooner than a step.
        spike_limit = min(step_limit, np.log(limits.jump_treatment))
        explained = (
            self._moved_to_incineration() if indicator == "msw_landfilled" else np.zeros(values.shape, bool)
        )
        for row in np.flatnonzero(_largest_step(values) >= spike_limit).tolist():
            years = np.flatnonzero(values[row] > 0)
            change = np.diff(np.log(values[row, years]))
            size = np.abs(change) - (np.diff(years) - 1) * np.log(_DRIFT_PER_YEAR)
            size[explained[row, years[1:]] & explained[row, years[:-1]]] = 0
            returned = -1
            for i in np.flatnonzero(size >= spike_limit).tolist():
                spike = i + 1 < len(size) and size[i + 1] >= spike_limit and change[i] * change[i + 1] < 0
                if i != returned and (spike or size[i] >= step_limit):
                    returned = i + 1 if spike else -1
                    facts: dict[str, object] = {**self._figure(indicator, row, years[i + 1])}
                    for side, year in zip(("before", "after"), years[i : i + 2 + spike : 2], strict=False):
                        facts[side] = self._shown(indicator, values[row, year])
                        facts[f"{side}_year"] = self._activity.years[year]
                    text = say("findings.spike" if spike else "findings.jump", **facts)
                    yield self._at("jump", row, int(years[i + 1]), indicator, text, values[row, years[i]])

    def _moved_to_incineration(self) -> Matrix:
        """Where landfill and incineration still account for most of the treated waste."""
        share = (self._value("msw_landfilled") + self._value("msw_incinerated")) / np.maximum(
            self._value("msw_treated"), 1
        )
        return np.asarray((share > 0.8) & (share < 1.01))

    def _missing_provinces(self, indicator: str) -> Iterator[Finding]:
        if indicator in _OFTEN_BLANK:
            return
        provinces = self._regions.parts(NATION)
        absent = np.isnan(self._activity[indicator][self._activity.rows(provinces)])
        from_user = self._observations.filter(
            pl.col("region_code").is_in(provinces), indicator=indicator, origin="user_file"
        )
        user_provinces = dict(from_user["year"].value_counts().rows())
        groups: dict[tuple[tuple[str, ...], bool], list[int]] = {}
        for column in np.flatnonzero(absent.any(axis=0) & ~absent.all(axis=0)):
            codes, year = (
                tuple(np.array(provinces)[absent[:, column]].tolist()),
                int(self._activity.years[column]),
            )
            # A table with most provinces was meant to have them all, but not every province has gas.
            suspect = user_provinces.get(year, 0) > 0.8 * len(provinces) and indicator not in BASES
            groups.setdefault((codes, suspect), []).append(year)
        for (codes, suspect), years in groups.items():
            message = say(
                "findings.missing_provinces",
                indicator=indicator_name(indicator),
                years=year_spans(years),
                provinces=count(len(codes), "province"),
                names=some([self._regions[code].name for code in codes]),
            )
            code, only_year = codes[0] if len(codes) == 1 else None, years[0] if len(years) == 1 else None
            yield Finding(
                "warning" if suspect else "info", "missing_provinces", message, code, only_year, indicator
            )


def _repeats(one: Matrix, other: Matrix, least: int) -> Matrix:
    """For each column, whether nearly all the positive figures that both have are equal."""
    both = (one > 0) & (other > 0)
    equal = (both & (one == other)).sum(axis=0)
    return np.asarray((equal >= least) & (equal >= 0.9 * both.sum(axis=0)))


def _largest_step(values: Matrix) -> Matrix:
    """For each row, the largest logarithm of a factor between one positive figure and the next."""
    logs = np.log(np.where(values > 0, values, np.nan))
    latest = np.maximum.accumulate(np.where(values > 0, np.arange(values.shape[1]), 0), axis=1)
    steps = np.abs(np.diff(np.take_along_axis(logs, latest, axis=1)))
    return np.asarray(np.nan_to_num(steps).max(axis=1, initial=0))
