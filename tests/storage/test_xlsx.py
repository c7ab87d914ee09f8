import openpyxl
import polars as pl
from python_calamine import CalamineWorkbook

from warehouse import xlsx

ROWS = [
    ("000000", 2024, 0.1 + 0.2, True),
    ("=1+1 <b>&北京 ", None, 1e-300, False),
    (None, -1, None, None),
    ("a\x1bb\r\n_x0041_", 0, 1.5e22, True),
]


def test_every_value_comes_back_and_a_long_table_takes_more_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "_SHEET_ROWS", 3)
    monkeypatch.setattr(xlsx, "_SLICE_ROWS", 2)
    frame = pl.DataFrame(ROWS, ["text", "whole", "real", "truth"], orient="row")
    xlsx.write_workbook({"empty": frame.clear(), "full": frame}, path := tmp_path / "w.xlsx")
    book = openpyxl.load_workbook(path, read_only=True)
    assert book.sheetnames == ["empty", "full", "full 2"]
    assert list(book["full"].values) == [tuple(frame.columns), *ROWS[:3]]
    assert book["full"]["A3"].data_type == "s"
    assert CalamineWorkbook.from_path(path).get_sheet_by_name("full 2").to_python()[1] == list(ROWS[3])
