"""The recalculation table: a region's inventory against an earlier release, with the causes."""

from typing import Any

import polars as pl

from schemas.tables.evidence import Methods
from schemas.tables.findings import Tables
from schemas.tables.inventory import Inventory
from wastegas.methods.declaration import METHODS
from wastegas.workbook.sheet import Book
from wastegas.workbook.subject import Earlier, Subject

_KEY = ["category", "gas", "year"]
_MOST_CAUSES = 2000


def write_recalculation(book: Book, subject: Subject) -> None:
    say, earlier = book.say, subject.earlier
    sheet = book.sheet(
        say("sheet.recalculation"), say("recalculation.title"), [14, 14, 34, 16, 16, 16, 12, 70]
    )
    if earlier is None:
        sheet.put(1, 0, say("recalculation.first"))
        return
    sheet.put(1, 0, say("recalculation.text", old=earlier.release_id, new=subject.release["release_id"]))
    old, new = (_figures(tables, subject.code) for tables in (earlier.tables, subject.tables))
    both = old.join(new, _KEY, "full", coalesce=True).filter(
        pl.col("year") >= subject.settings.inventory_first_year
    )
    reasons = {category: _reason(book, subject, earlier, category) for category in both["category"].unique()}
    rows = []
    for category, gas, year, before, after in both.sort(_KEY).rows():
        change = (
            None
            if before is None or after is None
            else (after - before) * (abs(after - before) > 1e-9 * before) + 0.0
        )
        reason = say("recalculation.same") if change == 0 else reasons[category]
        reason = (
            say("recalculation.new")
            if before is None
            else say("recalculation.gone")
            if after is None
            else reason
        )
        rows.append(
            [
                category,
                gas,
                year,
                before,
                after,
                change,
                100 * change / before if before and change is not None else None,
                reason,
            ]
        )
    below = sheet.table(3, say("recalculation.heads"), rows)
    sheet.put(
        below + 1,
        0,
        say(
            "recalculation.causes",
            count=earlier.causes.height,
            shown=min(earlier.causes.height, _MOST_CAUSES),
        ),
        "bold",
    )
    sheet.table(
        below + 2,
        say("recalculation.cause_heads"),
        earlier.causes["view", "change", "key", "old", "new"].head(_MOST_CAUSES).rows(),
    )
    sheet.worksheet.freeze_panes(4, 0)


def _figures(tables: Tables, code: str) -> pl.DataFrame:
    """In kt. A release from before the inventory has its methane in the methods' own tables."""
    rows = tables[Inventory].filter(region_code=code).select(*_KEY, "emission_t")
    if tables[Inventory].is_empty():
        rows = pl.concat(
            tables[it.source.tables[-1]]
            .filter(region_code=code, method=it.name)
            .select(category=pl.lit(it.category), gas=pl.lit("CH4"), year="year", emission_t="ch4_emitted_t")
            for it in METHODS.values()
            if it.category and it.source.tables
        )
    return rows.drop_nulls().with_columns(pl.col("emission_t") / 1000)


def _reason(book: Book, subject: Subject, earlier: Earlier, category: str) -> str:
    """The causes that can reach this category."""
    methods = subject.tables[Methods].filter(category=category)
    sections, indicators = (" ".join(methods[name]).split() for name in ("settings", "indicators"))
    found: dict[str, list[Any]] = {"code": [], "settings": [], "observations": []}
    for view, key in earlier.causes["view", "key"].rows():
        name = key.partition(" ")[0]
        general = name in ("overrides", "regions") or f"{name}.".startswith(
            tuple(f"{s}." for s in sections if s != "gwp")
        )
        if view == "code" or (view == "settings" and general):
            found[view].append(name)
        elif view == "observations" and (indicator := key.rpartition(" ")[2]) in indicators:
            found[view].append(indicator)
    parts = (
        book.say(f"recalculation.{view}", names=", ".join(list(dict.fromkeys(its))[:6]))
        for view, its in found.items()
        if its
    )
    return "; ".join(parts) or str(book.say("recalculation.see_below"))
