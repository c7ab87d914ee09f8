"""The sheets of a workbook, in order."""

from io import BytesIO

import polars as pl
import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell as address

from schemas.tables.evidence import Methods, Parameters
from schemas.tables.inventory import Inventory, InventoryTotals, MethodEstimates
from schemas.tables.results import LandfillStreams, Uncertainty
from schemas.vocabulary.categories import INVENTORY
from schemas.vocabulary.indicators import INDICATORS
from schemas.wording import as_declared
from schemas.words import Lang, worded
from wastegas.report.language import Language, share
from wastegas.workbook.cells import Cell, Keys
from wastegas.workbook.decay import write_decay
from wastegas.workbook.recalculation import write_recalculation
from wastegas.workbook.sheet import Book, Sheet
from wastegas.workbook.subject import Subject
from wastegas.workbook.tables import reporting_tables, wastewater_facts

_FIRST_ROW = 9
# By sheet, key and reason: the cells that have it.
KeyLog = dict[tuple[str, str, str], list[str]]


def workbook_bytes(subject: Subject, lang: Lang = "en") -> bytes:
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        book = Book(workbook, lang)
        for write in (_about, _tables, _series, _activity, _parameters, write_recalculation, write_decay):
            write(book, subject)
    return content.getvalue()


def _dateline(book: Book, subject: Subject) -> str:
    facts = {
        "region": Language(book.lang).region(subject.region),
        "year": subject.year,
        "gwp": subject.settings.gwp,
    }
    return str(book.say("dateline", **facts, id=subject.release["release_id"]))


def _about(book: Book, subject: Subject) -> None:
    say, words, place = book.say, Language(book.lang), {"region_code": subject.code, "year": subject.year}
    sheet = book.sheet(say("sheet.about"), say("about.title"), [44, 90])
    sheet.put(1, 0, _dateline(book, subject))
    totals, rows = subject.tables[InventoryTotals].filter(**place).row(0, named=True), []
    for name in ("waste_sector_co2e_t", "co2e_t"):
        ends = (
            subject.tables[Uncertainty]
            .filter(**place, method=INVENTORY, quantity=name)["p2_5", "p97_5"]
            .rows()
        )
        interval = "".join(say("about.interval", low=low / 1000, high=high / 1000) for low, high in ends)
        rows.append(
            [say(f"about.{name}"), "NE" if totals[name] is None else f"{totals[name] / 1000:,.1f}{interval}"]
        )
    notes = (
        subject.tables[Inventory]
        .filter(pl.col("notation").is_null(), **place)["category", "note"]
        .drop_nulls()
        .unique()
    )
    rows += [
        [say("about.left_out"), words.listed(map(words.method, (totals["left_out"] or "").split())) or "—"],
        [say("about.filled"), share(totals["filled_share"])],
        *([category, words.note(note)] for category, note in notes.sort(pl.all()).rows()),
        [
            say("about.version"),
            f"wastegas {subject.release['code_version']}; {subject.release['fingerprint']}",
        ],
        *([say("about.file", number=it["source_id"]), it["name"]] for it in subject.release["inputs"]),
        *([say("about.limit"), text] for text in say("about.limits")),
    ]
    sheet.table(3, say("about.heads"), rows)


def _tables(book: Book, subject: Subject) -> None:
    say, log = book.say, KeyLog()

    def put(sheet: Sheet, row: int, column: int, cell: Cell) -> None:
        if isinstance(cell, Keys):
            sheet.put(row, column, str(cell), "key")
            for code, reason in cell.reasons:
                log.setdefault((sheet.worksheet.name, code, reason), []).append(address(row, column))
        else:
            sheet.put(row, column, cell, "shaded" if cell is None else None)

    for number, rows in reporting_tables(subject).items():
        heads = say(f"heads.{number}")
        sheet = book.sheet(f"Table{number}", say(f"title.{number}"), [10, 52, *[13] * len(heads), 3, 34, 13])
        sheet.put(1, 0, _dateline(book, subject))
        sheet.put(2, 0, say("keys.legend"))
        sheet.heads(_FIRST_ROW - 1, [*say("code_and_category"), *heads])
        for row, (code, cells) in enumerate(rows.items(), start=_FIRST_ROW):
            style = "bold" if code.count(".") <= number.count(".") + 1 else "plain"
            sheet.put(row, 0, code.partition(" ")[0] if cells else None, style)
            sheet.put(row, 1, say(f"row.{code}"), style)
            for column, cell in enumerate(cells, start=2):
                put(sheet, row, column, cell)
    for row, (name, cell) in enumerate(wastewater_facts(subject).items(), start=6):
        sheet.put(row, 13, say(f"fact.{name}"))
        put(sheet, row, 14, cell)
    listed = (
        [name, code, say(f"reason.{reason}"), ", ".join(cells)] for (name, code, reason), cells in log.items()
    )
    book.sheet(say("sheet.keys"), say("keys.title"), [12, 8, 70, 60]).table(2, say("keys.heads"), listed)


def _by_year(sheet: Sheet, top: int, rows: pl.DataFrame, head: str, value: str, otherwise: str) -> int:
    """A row for each year, and a column for each `head`."""
    heads = rows[head].unique(maintain_order=True).to_list()
    cells = {
        (year, name): other if figure is None else figure
        for year, name, figure, other in rows["year", head, value, otherwise].rows()
    }
    return sheet.table(
        top,
        [sheet.book.say("year"), *heads],
        ([y, *(cells.get((y, h)) for h in heads)] for y in sorted(set(rows["year"]))),
    )


def _series(book: Book, subject: Subject) -> None:
    sheet = book.sheet(book.say("sheet.series"), book.say("series.title"), [8, *[13] * 18])
    sheet.put(1, 0, _dateline(book, subject))
    gases = (
        subject.tables[Inventory]
        .filter(region_code=subject.code)
        .sort(pl.col("category").str.starts_with("1"), "category", "gas")
    )
    rows = gases.select(
        "year", "notation", head=pl.format("{} {} (kt)", "category", "gas"), kt=pl.col("emission_t") / 1000
    )
    totals = subject.tables[InventoryTotals].filter(region_code=subject.code)
    sums = (
        totals.select(
            "year", notation=pl.lit("NE"), head=pl.lit(book.say(f"about.{name}")), kt=pl.col(name) / 1000
        )
        for name in ("waste_sector_co2e_t", "co2e_t")
    )
    _by_year(sheet, 3, pl.concat([rows, *sums]), "head", "kt", "notation")
    sheet.worksheet.freeze_panes(4, 1)


def _activity(book: Book, subject: Subject) -> None:
    sheet = book.sheet(book.say("sheet.activity"), book.say("activity.title"), [34, 8, 18, 10, 34])
    deposits = subject.tables[LandfillStreams].filter(region_code=subject.code)
    inputs = subject.tables[MethodEstimates].filter(
        pl.col("value_from") != "computed", region_code=subject.code
    )
    rows = [
        (book.say(stream), *rest)
        for stream, *rest in deposits.sort("stream", "year")["stream", "year", "waste_t", "waste_from"].rows()
    ]
    listed = [[name, year, mass_t, "t", book.say(f"from.{how}")] for name, year, mass_t, how in rows]
    for name, year, value, how in (
        inputs["quantity", "year", "value", "value_from"].unique().sort(pl.all()).rows()
    ):
        shown, unit = (
            (Language(book.lang).indicator(name), INDICATORS[name].unit)
            if name in INDICATORS
            else (book.say(name), "fraction")
        )
        listed.append([shown, year, value, unit, book.say(f"from.{how}")])
    sheet.table(2, book.say("activity.heads"), listed)
    sheet.worksheet.freeze_panes(3, 0)


def _parameters(book: Book, subject: Subject) -> None:
    sheet = book.sheet(
        book.say("sheet.parameters"), book.say("parameters.title"), [50, 12, 14, 10, 10, 48, 60]
    )
    sections = " ".join(subject.tables[Methods].drop_nulls("category")["settings"]).split()
    starts = tuple(f"{section}." for section in (*sections, "overrides"))
    rows = subject.tables[Parameters]["key", "value", "unit", "low", "high", "description", "source"].rows()
    listed = (
        [
            key,
            _number(value),
            *rest,
            worded(as_declared("meaning", meaning), book.lang),
            worded(as_declared("source", source), book.lang),
        ]
        for key, value, *rest, meaning, source in rows
        if f"{key}.".startswith(starts)
    )
    sheet.table(2, book.say("parameters.heads"), listed)
    sheet.worksheet.freeze_panes(3, 0)


def _number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
