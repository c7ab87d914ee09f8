"""Parquet and Stata files."""

import io
from datetime import date
from decimal import Decimal
from pathlib import Path

import polars as pl
import pyreadstat
import pytest

from tests.yearbook.support import fault, read, values
from wastegas.yearbook import read_table

EXPECTED = {("430100", 2020, "msw_landfilled"): 7_975_200, ("420100", 2020, "msw_landfilled"): 3_060_000}
BURIED = [797.52, 306.0, None]


def parquet(**columns):
    out = io.BytesIO()
    pl.DataFrame(columns).write_parquet(out)
    return out.getvalue()


def stata(columns, **options):
    pyreadstat.write_dta(pl.DataFrame(columns), "t.dta", **options)
    return Path("t.dta").read_bytes()


@pytest.mark.parametrize(
    ("year", "buried"),
    [
        (2020, pl.Series(BURIED, dtype=pl.Float32)),
        (2020.0, [*BURIED[:2], float("nan")]),
        (date(2020, 12, 31), [Decimal("797.52"), Decimal("306.00"), None]),
    ],
)
def test_parquet_columns_of_any_type(year, buried):
    city = pl.Series(["长沙", "武汉", "成都"], dtype=pl.Categorical)
    assert values(parquet(city=city, year=[year] * 3, **{"卫生填埋量(万吨)": buried})) == EXPECTED


def test_stata_labels_name_the_columns_and_the_cities():
    data = stata(
        {"id": [1, 2, 3], "c": [11, 12, 13], "year": [2020.0] * 3, "x1": BURIED},
        column_labels={"c": "城市", "year": "Survey wave", "x1": "卫生填埋量（万吨）"},
        variable_value_labels={"c": {11: "长沙市", 12: "武汉市", 13: "成都市"}},
    )
    assert values(data) == EXPECTED


@pytest.mark.parametrize("version", [12, 13])
def test_an_older_stata_file_in_gbk(version):
    columns = {"city": ["AAAA", "BBBB"], "year": [2020] * 2, "msw_landfilled": BURIED[:2]}
    data = stata(columns, column_labels={"msw_landfilled": "CCCC"}, version=version)
    for stand_in, text in ((b"AAAA", "长沙"), (b"BBBB", "武汉"), (b"CCCC", "万吨")):
        data = data.replace(stand_in, text.encode("gbk"))
    assert values(data) == EXPECTED


def test_plain_tables_may_be_parquet_too():
    Path("t.parquet").write_bytes(parquet(year=[2020], waste_t=[1.5]))
    assert read_table("t.parquet").rows == [["2020", "1.5"]]


def test_a_file_cut_short_and_formats_that_are_not_read_are_refused_by_name():
    columns = {"city": ["长沙"], "year": [2020]}
    assert "incomplete Parquet file" in fault(parquet(**columns)[:-20])
    assert "incomplete Stata file" in fault(stata(columns)[:200])
    assert "SPSS" in fault(b"$FL2@(#) SPSS DATA FILE")


def test_a_parquet_file_is_sized_before_it_is_unpacked(monkeypatch):
    assert "more than 5,000,000 cells" in fault(parquet(a=pl.repeat(0, 5_000_001, dtype=pl.Int8, eager=True)))
    monkeypatch.setattr("wastegas.yearbook.formats.panels.MAX_UNPACKED_MB", 1)
    texts = [f"{number:01000}" for number in range(1100)]
    assert "unpacks to more than 1 MB" in fault(parquet(a=texts))
    assert "no figures were found" in fault(parquet(a=texts[:400]))


def test_no_damage_to_a_parquet_footer_escapes_as_another_error():
    data = parquet(city=["长沙"], year=[2020], **{"卫生填埋量(万吨)": [1.5]})
    start = len(data) - 8 - int.from_bytes(data[-8:-4], "little")
    readings = [read(data[:at] + b"\xff" + data[at + 1 :]) for at in range(start, start + 240, 4)]
    assert any("damaged or incomplete Parquet" in "".join(reading.faults) for reading in readings)
