from pathlib import Path

import pytest

from schemas.errors import WastegasError
from tests.yearbook.support import WRITERS, xlsx_of
from wastegas.yearbook import read_table, read_tables


def table_of(content):
    Path("t").write_bytes(content if isinstance(content, bytes) else content.replace("|", "\n").encode())
    return read_table("t")


@pytest.mark.parametrize("write", WRITERS)
def test_titles_comments_and_blank_rows_are_skipped_and_places_stay_true(write):
    rows = [["A landfill"], ["Exported", "2024-05-01"], [""], ["", "year ", "waste_t"], ["", 2001, 5.5]]
    table = table_of(write([*rows, ["# estimated"], [""], ["", 2002, ""], ["注：称重数据"]]))
    assert (table.header, table.rows) == (["year", "waste_t"], [["2001", "5.5"], ["2002", ""]])
    assert table.place(1, 1).endswith(", C8")


def test_a_row_of_units_joins_the_header():
    assert table_of("年份,填埋量|年,万吨|2001,5").header == ["年份", "填埋量 (万吨)"]


def test_a_table_of_words_keeps_all_its_rows():
    table = table_of("code,name,parent,level|A,North site,河北,|B,South site,河北,site")
    assert [row[0] for row in table.rows] == ["A", "B"]


def test_a_first_row_of_words_is_not_taken_for_the_header():
    table = table_of("key,value,source|method,mass_balance,year book|share,0.5,a study")
    assert [row[0] for row in table.rows] == ["method", "share"]


def test_decimal_commas_come_with_a_point():
    assert table_of("year;waste_t|2001;1.234,5|2002;1,234").rows == [["2001", "1234.5"], ["2002", "1.234"]]


def test_a_sheet_of_notes_is_passed_over():
    sheets = {"notes": [["Read me"], ["Weighed at the gate"]], "data": [["year", "t"], [2001, 5]]}
    assert table_of(xlsx_of(sheets)).place(0, 1) == "t, sheet data, B2"


def test_each_sheet_may_give_a_table():
    sheets = {"notes": [["Read me"]], "waste": [["year", "t"], [2001, 5]], "gas": [["year", "m3"], [2002, 6]]}
    Path("t.xlsx").write_bytes(xlsx_of({name: [*rows, rows[-1]] for name, rows in sheets.items()}))
    found = [(table.sheet, table.header) for table in read_tables("t.xlsx")]
    assert found == [("waste", ["year", "t"]), ("gas", ["year", "m3"])]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("year;waste_t|2001;1,234", 'B2: "1,234" is ambiguous'),
        ("year,waste_t|2001,1,234.5|2002,2,345.6", "C2: the row has more cells"),
        (
            xlsx_of({name: [["year", "t"], [2001, 5]] for name in "ab"}),
            r"several sheets hold a table \(a, b\)",
        ),
        ("# nothing", "no table"),
        (b"%PDF-1.4", "t: it is a PDF"),
    ],
    ids=range(5),
)
def test_refusals(content, cause):
    with pytest.raises(WastegasError, match=cause):
        table_of(content)
