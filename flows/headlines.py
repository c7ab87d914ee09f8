"""The figures that open a refresh's summary: the inventory first, then what is no emission."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import polars as pl
from rich.cells import cell_len

from flows.cli.output import aligned, heading
from flows.wrapping import padded, wrapped
from schemas.errors import WastegasError
from schemas.language import language, spoken
from schemas.settings import Settings
from schemas.table import Table
from schemas.tables.evidence import Findings, RegionRows
from schemas.tables.findings import Codes, Tables
from schemas.tables.inventory import Inventory, InventoryTotals
from schemas.tables.results import (
    LandfillMethane,
    Scenarios,
    SubstitutionRatios,
    Uncertainty,
    WastewaterBiogas,
    WastewaterEmissions,
)
from schemas.vocabulary.categories import CATEGORIES, ENERGY, INVENTORY
from schemas.vocabulary.regions import NATION
from schemas.wording import by_code
from schemas.words import joined, say
from wastegas.methods.declaration import METHODS
from wastegas.report.language import Language, Unit, share
from wastegas.results.inventory import latest_year

Row = dict[str, Any]
_BASIS = "household_gas_consumption"
# Title, table and column, and whether the inventory uses the method.
_HEADLINES = (
    ("landfill", LandfillMethane, "ch4_emitted_t", True),
    ("wastewater", WastewaterEmissions, "ch4_emitted_t", True),
    ("landfill_potential", LandfillMethane, "ch4_emitted_t", False),
    # What the inventory's pathways form in rivers and latrines is no usable biogas.
    ("biogas", WastewaterBiogas, "biogas_m3", False),
    ("ratio", SubstitutionRatios, "ratio", True),
)
_SHADES, _BAR_CELLS = "█▓▒░#=", 60
_MOST_REGIONS = 8


@dataclass(frozen=True)
class Headlines:
    """The latest figures of one region."""

    tables: Tables
    code: str

    def total(self) -> Row | None:
        year = latest_year(self.tables[Inventory].filter(region_code=self.code))
        if year is None:
            return None
        return self.tables[InventoryTotals].filter(region_code=self.code, year=year).row(0, named=True)

    def name(self) -> str:
        if self.code == NATION:
            return say("summary.china")
        row = self.tables[RegionRows].filter(region_code=self.code).row(0, named=True)
        return Language(language()).region(row)

    def figures(self) -> list[dict[str, str]]:
        """The sector's total, and each method's figure."""
        total = self.total()
        sector = [self._figure("all", total | {"method": INVENTORY}, "co2e_t")] if total else []
        return [*sector, *self._by_method()]

    def lines(self) -> list[str]:
        total, figures = self.total(), list(self._by_method())
        lines = ["", *self._sector(total)] if total else []
        if figures:
            notes = [figure.pop("note") for figure in figures]
            names, rule, *rows = _table(figures)
            lines += ["", *wrapped(say("summary.by_method", region=self.name())), names, rule]
            for row, note in zip(rows, notes, strict=True):
                lines += [row, *(wrapped(note, 2) if note else ())]
        return lines

    def brief(self, total: Row) -> dict[str, str]:
        """A row of a table of regions."""
        unit = _unit("co2e_t", total["co2e_t"])
        estimated = self._rows(total).drop_nulls("co2e_t")["category"]
        return {
            "region": self.name(),
            "year": str(total["year"]),
            "co2e": _amount(unit, total["co2e_t"]),
            "range": self._range(total["year"], INVENTORY, "co2e_t", unit),
            "categories": " ".join(category for category in CATEGORIES if category in estimated),
        }

    def _rows(self, total: Row) -> pl.DataFrame:
        return self.tables[Inventory].filter(region_code=self.code, year=total["year"])

    def _by_method(self) -> Iterator[dict[str, str]]:
        for title, table, column, in_inventory in _HEADLINES:
            methods = [name for name, method in METHODS.items() if bool(method.category) == in_inventory]
            rows = self.tables[table].filter(pl.col("method").is_in(methods), region_code=self.code)
            if table is SubstitutionRatios:
                rows = rows.filter(source="landfill", basis=_BASIS)
            latest = rows.filter(pl.col("year") == pl.col("year").max().over("method"))
            yield from (self._figure(title, row, column) for row in latest.sort("method").to_dicts())

    def _figure(self, title: str, row: Row, column: str) -> dict[str, str]:
        unit, quantity = _unit(column, row[column]), f"ratio_{_BASIS}" if column == "ratio" else column
        gwp = f" CO2e ({row['gwp_set']})" if column == "co2e_t" else ""
        return {
            "figure": say(f"summary.figure.{title}"),
            "method": by_code("method", row["method"]),
            "year": str(row["year"]),
            "value": _amount(unit, row[column]) + gwp,
            "range": self._range(row["year"], row["method"], quantity, unit),
            "note": _note(row),
        }

    def _range(self, year: int, method: str, quantity: str, unit: Unit) -> str:
        ends = self.tables[Uncertainty].filter(
            region_code=self.code, year=year, method=method, quantity=quantity
        )
        return "".join(
            f"{unit.number(low)}–{unit.number(high)}" for low, high in ends["p2_5", "p97_5"].rows()
        )

    def _sector(self, total: Row) -> list[str]:
        year, rows, unit = total["year"], self._rows(total), _unit("co2e_t", total["co2e_t"])
        amount = _amount(unit, total["co2e_t"])
        title = say("summary.total", region=self.name(), year=year, amount=amount, gwp=total["gwp_set"])
        if interval := self._range(year, INVENTORY, "co2e_t", unit):
            title = say("summary.with_range", total=title, range=interval)
        lines = [*wrapped(title), *_bar(rows, total["co2e_t"], unit)]
        if rows.filter(category=ENERGY)["co2e_t"].count() and total["waste_sector_co2e_t"] is not None:
            amount = _amount(unit, total["waste_sector_co2e_t"])
            lines += wrapped(say("summary.sector_alone", energy=ENERGY, amount=amount))
        if total["left_out"]:
            methods = joined((by_code("method", name) for name in total["left_out"].split()), "comma")
            lines += wrapped(say("summary.left_out", methods=methods), hanging=2)
        return lines


def main_regions(tables: Tables) -> list[str]:
    """The nation if it has a total. Else the regions that lie in none that has one, the largest first."""
    parents = dict(tables[RegionRows]["region_code", "parent_code"].rows())
    largest = tables[InventoryTotals].group_by("region_code").agg(pl.col("co2e_t").sort_by("year").last())
    totals = dict(largest.sort("co2e_t", "region_code", descending=[True, False]).rows())

    def is_covered(code: str) -> bool:
        return bool(parent := parents[code]) and (parent in totals or is_covered(parent))

    return [code for code in totals if not is_covered(code)]


def asked_regions(settings: Settings) -> Iterator[str]:
    for name in settings.run.report_regions:
        # The report's own line tells of a name that is unknown.
        with suppress(WastegasError):
            yield settings.region_tree().require(name, "run.report_regions")


def shown_rows(rows_of: Callable[[type[Table], Codes], pl.DataFrame], settings: Settings) -> Tables:
    """What a summary needs of a release, which can have millions of rows."""
    tables: Tables = {table: rows_of(table, None) for table in (Findings, RegionRows, InventoryTotals)}
    codes = {NATION, *main_regions(tables)[:_MOST_REGIONS], *asked_regions(settings)}
    shown = dict.fromkeys((Inventory, Scenarios, Uncertainty, *(table for _, table, _, _ in _HEADLINES)))
    return tables | {table: rows_of(table, codes) for table in shown}


def opening(tables: Tables, asked: Iterable[str] = ()) -> list[str]:
    """One region in full, if all lie in one. The others, and the regions `asked` for, get a row each."""
    main = main_regions(tables)
    lines = Headlines(tables, NATION).lines() or ["", *wrapped(say("summary.no_figure"))]
    if len(main) == 1 and main != [NATION]:
        lines += Headlines(tables, main[0]).lines()
    listed = main[:_MOST_REGIONS] if len(main) > 1 else []
    codes = [code for code in dict.fromkeys([*asked, *listed]) if [code] != main]
    if totals := [(it, total) for code in codes if (total := (it := Headlines(tables, code)).total())]:
        lines += ["", *wrapped(say("summary.by_region", gwp=totals[0][1]["gwp_set"]))]
        lines += _table([it.brief(total) for it, total in totals])
    if listed and (more := len(set(main) - set(codes))):
        lines += wrapped(say("summary.more_regions", regions=more))
    return lines


def _unit(column: str, value: float) -> Unit:
    return Language(language()).unit(column, [value])


def _amount(unit: Unit, value: float) -> str:
    return unit.amount(value).replace("\N{NO-BREAK SPACE}", " ")


def _table(rows: list[dict[str, str]]) -> list[str]:
    return aligned([heading(name) for name in rows[0]], [list(row.values()) for row in rows]).split("\n")


def _note(row: Row) -> str:
    notes = [
        say("summary.in_theory") if "ratio" in row else None,
        say("summary.recoverable", share=share(row["recoverable_ratio"])) if "ratio" in row else None,
        METHODS[row["method"]].caveat if row["method"] in METHODS else None,
        say("summary.filled", share=share(row["filled_share"])) if row["filled_share"] >= 0.005 else None,
        *(by_code("note", note) for note in (row.get("note") or "").split("; ")),
    ]
    return joined(notes, "semicolon")


def _bar(rows: pl.DataFrame, total_t: float, unit: Unit) -> list[str]:
    """The categories' shares, and a legend with their figures or notation keys."""
    bar, legend, so_far_t = "", [], 0.0
    for (category, about), shade in zip(CATEGORIES.items(), _SHADES, strict=True):
        its = rows.filter(category=category)
        name = padded(spoken(by_code("category", category, about.name)), 38)
        if its["co2e_t"].count():
            so_far_t += (co2e_t := float(its["co2e_t"].sum()))
            bar += shade * (round(_BAR_CELLS * so_far_t / (total_t or 1)) - len(bar))
            legend.append(f"  {shade} {category:<8}{name}{unit.number(co2e_t):>10}")
        elif "IE" not in its["notation"]:
            keys = joined(
                (by_code("notation", key) for key in its["notation"].drop_nulls().unique().sort()), "comma"
            )
            shown = spoken(keys)
            legend.append(f"    {category:<8}{name}{' ' * (10 - cell_len(shown))}{shown}")
    return [f"  {bar}", *legend]
