"""First-order decay in live formulas, so that a reviewer can change an input and watch the result."""

from typing import Any

import numpy as np
import polars as pl
from xlsxwriter.utility import xl_rowcol_to_cell as address

from schemas.tables.results import LandfillMethane, LandfillStreams
from schemas.vocabulary.ipcc import FRACTIONS
from wastegas.activity.series import Matrix
from wastegas.landfill.decay import first_year, held_back
from wastegas.landfill.explaining import StoredDeposits
from wastegas.landfill.gas import fates
from wastegas.landfill.landfills import SANITARY, ch4_potential_t, generated_t
from wastegas.landfill.settings import STREAMS
from wastegas.report.language import Language
from wastegas.workbook.sheet import Book, Formula, Sheet
from wastegas.workbook.subject import Subject

# b and c of docs/methods.md. {d} is the delay in months.
_COEFFICIENTS = {
    "workbook": ("EXP(-{k})*(EXP({k}*MAX({d}/12-0.5,0))-1)", "1-EXP(-{k}*MAX(0.5-{d}/12,0))"),
    "continuous": ("EXP(-{k})*((EXP({k}*{d}/12)-1)/{k}-{d}/12)", "1-{d}/12+(EXP(-{k}*(1-{d}/12))-1)/{k}"),
}
_FIRST_CONSTANT_ROW, _CONSTANTS_PER_COLUMN = 5, 8


def write_decay(book: Book, subject: Subject) -> None:
    if (deposits := subject.deposits) is None:
        return
    if deposits.leaves == [subject.code]:
        _Live(book, subject, deposits).write()
        return
    sheet = book.sheet(
        book.say("sheet.parts"), book.say("parts.title", year=subject.year), [12, 22, 16, 16, 16, 16]
    )
    sheet.put(1, 0, book.say("parts.text"))
    names = ["ch4_generated_t", "ch4_recovered_t", "ch4_oxidised_t", "ch4_emitted_t"]
    rows = subject.tables[LandfillMethane].filter(
        pl.col("region_code").is_in(deposits.leaves), year=subject.year, method="ipcc_fod"
    )
    listed = (
        [row["region_code"], Language(book.lang).region(row), *(row[name] for name in names)]
        for row in rows.to_dicts()
    )
    below = sheet.table(3, book.say("parts.heads"), listed)
    sheet.put(below, 1, book.say("total"), "bold")
    for column, name in enumerate(names, start=2):
        sheet.put(
            below,
            column,
            Formula(f"=SUM({address(4, column)}:{address(below - 1, column)})", float(rows[name].sum())),
        )


class _Live:
    """A row for each year: results, inputs, then the workings. A constant input stands once, above."""

    def __init__(self, book: Book, subject: Subject, deposits: StoredDeposits) -> None:
        self._book, self._subject, self._deposits = book, subject, deposits
        self._columns: dict[str, tuple[str, Matrix, Any]] = {}
        self._constants: dict[str, tuple[str, float]] = {}
        self._define()

    def _input(self, name: str, head: str, values: Matrix, by_year: bool = False) -> None:
        if by_year or np.ptp(values):
            self._columns[name] = head, values, None
        else:
            self._constants[name] = head, float(values[0])

    def _define(self) -> None:
        say, form, it = self._book.say, self._deposits.form, self._deposits.landfills[..., 0]
        by_fraction_t = generated_t(self._deposits.landfills, form)[..., 0]
        by_stream_t, present = by_fraction_t.sum(axis=2), np.flatnonzero(it.shares.any(axis=0)).tolist()
        stored = self._subject.tables[LandfillStreams].filter(
            pl.col("year") <= self._subject.year, region_code=self._subject.code, stream="sanitary"
        )
        recovered_t = stored["ch4_recovered_t"].to_numpy()
        emitted_t = fates(by_stream_t, np.outer(recovered_t, [1, 0]), it.oxidation, it.slip[:, None])[
            "ch4_emitted_t"
        ].sum(axis=1)
        self._columns["emitted"] = (
            say("decay.emitted"),
            emitted_t,
            "({sanitary}-{recovered})*(1-{sanitary_ox})+{dumped}*(1-{dumped_ox})+{recovered}*{flared}*(1-{flare})",
        )
        for s, stream in enumerate(STREAMS):
            terms = "+".join(f"{{{stream}_out_{f}}}" for f in present) or "0"
            self._columns[stream] = (
                say("decay.generated", stream=say(stream)),
                by_stream_t[:, s],
                f"({terms})*{{f}}*16/12",
            )
        self._columns["recovered"] = (
            say("decay.recovered"),
            recovered_t,
            "MIN(IF(ISNUMBER({metered}),{metered},{recovery}*{sanitary}),{sanitary})",
        )
        for s, stream in enumerate(STREAMS):
            self._input(f"{stream}_t", say("decay.waste", stream=say(stream)), it.waste_t[:, s], by_year=True)
            self._input(f"{stream}_mcf", f"MCF, {say(stream)}", it.mcf[:, s])
            self._input(f"{stream}_ox", f"OX, {say(stream)}", it.oxidation[:, s])
        by_share = np.isclose(recovered_t, it.recovery_share * by_stream_t[:, SANITARY], rtol=1e-12, atol=0)
        self._input("metered", say("decay.metered"), np.where(by_share, np.nan, recovered_t), by_year=True)
        for name, values in {
            "f": it.ch4_share,
            "delay": it.delay_months,
            "recovery": it.recovery_share,
            "flared": it.flared_share,
            "flare": it.flare_efficiency,
        }.items():
            self._input(name, say(f"decay.{name}"), values)
        names = {f: Language(self._book.lang).name("parameter", FRACTIONS[f]) for f in present}
        for key, head, values in (
            ("k", "k", it.k),
            ("doc", "DOC", it.doc),
            ("docf", "DOCf", it.docf),
            ("share", say("decay.share"), it.shares),
        ):
            for f, name in names.items():
                self._input(f"{key}_{f}", f"{head}, {name}", values[:, f])
        for f, name in names.items():
            k, delay_years, (b, c) = it.k[:, f], it.delay_months / 12, _COEFFICIENTS[form]
            before = np.concatenate([delay_years[:1], delay_years[:-1]])
            self._columns[f"b_{f}"] = (
                f"b, {name}",
                held_back(k, before, form),
                b.format(k=f"{{k_{f}}}", d="{last_delay}"),
            )
            self._columns[f"c_{f}"] = (
                f"c, {name}",
                first_year(k, delay_years, form),
                c.format(k=f"{{k_{f}}}", d="{delay}"),
            )
            for s, stream in enumerate(STREAMS):
                into, out, stock = (f"{stream}_{part}_{f}" for part in ("in", "out", "stock"))
                in_t = (
                    ch4_potential_t(
                        it.waste_t[:, s], it.mcf[:, s], it.shares[:, f], it.doc[:, f], it.docf[:, f]
                    )
                    * 12
                    / 16
                )
                out_t = by_fraction_t[:, s, f] / np.maximum(it.ch4_share, 1e-20) * 12 / 16
                facts = {"stream": say(stream), "fraction": name}
                self._columns |= {
                    into: (
                        say("decay.in", **facts),
                        in_t,
                        f"{{{stream}_t}}*{{{stream}_mcf}}*{{share_{f}}}*{{doc_{f}}}*{{docf_{f}}}",
                    ),
                    out: (
                        say("decay.out", **facts),
                        out_t,
                        f"(1-EXP(-{{k_{f}}}))*{{last_{stock}}}-{{b_{f}}}*{{last_{into}}}+{{c_{f}}}*{{{into}}}",
                    ),
                    stock: (
                        say("decay.stock", **facts),
                        np.cumsum(in_t - out_t),
                        f"{{last_{stock}}}+{{{into}}}-{{{out}}}",
                    ),
                }

    def write(self) -> None:
        say, years = self._book.say, self._deposits.years
        sheet = self._book.sheet(say("sheet.decay"), say("decay.title"), [8] + [14] * len(self._columns))
        sheet.put(1, 0, say("decay.text"))
        fixed, top = self._write_constants(sheet), _FIRST_CONSTANT_ROW + _CONSTANTS_PER_COLUMN + 2
        sheet.heads(top - 1, [say("year"), *(head for head, _, _ in self._columns.values())])
        for index, year in enumerate(years):
            row = top + index
            now = fixed | {name: address(row, column) for column, name in enumerate(self._columns, start=1)}
            above = fixed | {
                name: address(row - 1, column) for column, name in enumerate(self._columns, start=1)
            }
            last = above if index else dict.fromkeys(now, "0") | {"delay": now["delay"]}
            cells = now | {f"last_{name}": cell for name, cell in last.items()}
            sheet.put(row, 0, year)
            for column, (_, values, formula) in enumerate(self._columns.values(), start=1):
                value = float(values[index])
                if formula:
                    sheet.put(row, column, Formula("=" + formula.format(**cells), value))
                else:
                    sheet.put(row, column, None if np.isnan(value) else value, "input")
        published = self._subject.tables[LandfillMethane].filter(
            region_code=self._subject.code, year=years[-1], method="ipcc_fod"
        )
        sheet.put(2, 0, say("decay.result", year=years[-1]), "bold")
        sheet.put(2, 4, Formula(f"={now['emitted']}", float(self._columns["emitted"][1][-1])))
        sheet.put(3, 0, say("decay.published"), "bold")
        sheet.put(3, 4, published["ch4_emitted_t"].item())
        sheet.worksheet.freeze_panes(4, 1)

    def _write_constants(self, sheet: Sheet) -> dict[str, str]:
        cells = {}
        for number, (name, (head, value)) in enumerate(self._constants.items()):
            block, row = divmod(number, _CONSTANTS_PER_COLUMN)
            sheet.put(_FIRST_CONSTANT_ROW + row, 3 * block + 1, head, "label")
            sheet.put(_FIRST_CONSTANT_ROW + row, 3 * block + 3, value, "input")
            cells[name] = address(_FIRST_CONSTANT_ROW + row, 3 * block + 3, True, True)
        return cells
