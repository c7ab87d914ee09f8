import datetime
import io
import json
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from msoffcrypto.format.ooxml import OOXMLFile

from tests.yearbook.support import (
    HEBEI,
    NATION,
    WRITERS,
    as_csv,
    as_excel_xml,
    as_ods,
    as_xlsx,
    cell_faults,
    fault,
    read,
    saved,
    values,
    zipped,
)
from wastegas.yearbook import limits

ROWS = [["地区", "年份", "填埋量(吨)"], ["河北", 2017, 12.5]]
FIGURE = {(HEBEI, 2017, "msw_landfilled"): 12.5}


@pytest.mark.parametrize("write", WRITERS)
def test_the_format_is_told_by_content(write):
    assert values(write(ROWS), name="t.pdf") == FIGURE


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gb18030", "utf-16", "utf-16-le", "utf-16-be"])
def test_encodings_delimiters_and_line_ends(encoding):
    for delimiter, line_end in zip(",;\t,", ("\n", "\r\n", "\r", "\r\r\n"), strict=True):
        assert values(as_csv(ROWS, delimiter=delimiter, encoding=encoding, line_end=line_end)) == FIGURE


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\n地区;年份;填埋量(吨)\n河北;2017;12.5",
        '地区, 年份, "填埋量(吨)"\n河北, 2017, "12.5"',
        "Waste, by region, in full\n地区\t年份\t填埋量(吨)\n河北\t2017\t12.5",
        "地区,年份,填埋量(吨)\n130000\t,2017\t,12.5\t",
        "```csv\n地区,年份,填埋量(吨)\n河北,2017,12.5\n```",
        '[{"region": "河北", "year": 2017, "msw_landfilled (t)": 12.5}]',
    ],
)
def test_other_forms_of_text(text):
    assert values(text) == FIGURE


def test_an_english_file_from_windows():
    assert values("Region,Year,Landfilled (t)\nHebei\xa0,2017,12.5".encode("cp1252")) == FIGURE


def encrypted(password):
    out = io.BytesIO()
    OOXMLFile(io.BytesIO(as_xlsx(ROWS))).encrypt(password, out)
    return out.getvalue()


def test_excels_own_password_is_opened_and_a_real_one_refused():
    assert values(encrypted("VelvetSweatshop")) == FIGURE
    assert "protected by a password" in fault(encrypted("hunter2"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7 ...", "a PDF"),
        (b"\x89PNG\r\n", "a scan"),
        (b"\xff\xd8\xff\xe0", "a scan"),
        (b"Rar!\x1a\x07", "archive other than zip"),
        (bytes(range(256)), "neither a spreadsheet nor text"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "a document"),
        (as_xlsx(ROWS)[:900], "damaged"),
        (b"<html><title>Access denied</title><p>Blocked</p></html>", "(Access denied) with no table"),
        ("<table><tr><td>地区<td>2017<tr><td>河北<td>12".encode(), "ends in the middle"),
        (b'{"returncode": 501, "returndata": "no such indicator"}', "neither a reply"),
        (b'{"data": [', "not valid JSON"),
        ('地区,年份,填埋量(吨)\n河北,2017,"5\n北京,2017,6'.encode(), "row 2 is not valid CSV"),
        ("地区,年份,填埋量(吨)\n河北,2017,5\n".encode() + b"caf\xe9", "line 3 has bytes"),
    ],
    ids=range(14),
)
def test_what_cannot_be_read_is_refused_by_name(data, cause):
    message = fault(data, name="t.xls")
    assert message.startswith("t.xls: ")
    assert cause in message


def causes(data):
    reading = read(data)
    assert reading.figures["value"].null_count() == reading.figures.height
    return cell_faults(reading)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("#DIV/0!", '"#DIV/0!" is not a number'),
        ("=1+2", '"=1+2" is a formula with no saved result'),
        (datetime.date(2017, 3, 4), '"2017-03-04" is not a number'),
        (True, '"True" is not a number'),
    ],
)
def test_errors_formulas_and_dates_in_xlsx_are_neither_numbers_nor_blanks(cell, cause):
    assert causes(as_xlsx([ROWS[0], ["河北", 2017, cell]])) == [cause]


def written(fill):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ROWS[0])
        sheet.write_row(1, 0, ROWS[1][:2])
        fill(book, sheet)
    return out.getvalue()


def test_a_formula_counts_only_if_it_was_calculated():
    assert values(written(lambda _, sheet: sheet.write_formula("C2", "=25/2", None, 12.5))) == FIGURE
    assert "no saved result" in causes(written(lambda _, sheet: sheet.write_formula("C2", "=25/2")))[0]


def xls_with(fill):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for r, row in enumerate((ROWS[0], ROWS[1][:2])):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    fill(sheet)
    return saved(book)


def test_errors_and_dates_in_xls_are_neither_numbers_nor_blanks():
    assert "#REF!" in causes(xls_with(lambda sheet: sheet.row(1).set_cell_error(2, "#REF!")))[0]
    date = xlwt.easyxf(num_format_str="yyyy-mm-dd")
    assert "date" in causes(xls_with(lambda sheet: sheet.write(1, 2, 42798, date)))[0]


def ods_with(cell):
    with zipfile.ZipFile(io.BytesIO(as_ods([ROWS[0], ["河北", 2017, "HERE"]]))) as package:
        members = {name: package.read(name) for name in package.namelist()}
    before, _, after = members["content.xml"].decode().partition("<text:p>HERE</text:p></table:table-cell>")
    content = before[: before.rindex("<table:table-cell")] + cell + after
    return zipped(members | {"content.xml": content})


def test_formulas_and_repeats_in_ods():
    assert "no saved result" in causes(ods_with('<table:table-cell table:formula="of:=1+2"/>'))[0]
    flood = 'office:value-type="float" office:value="1" table:number-columns-repeated="900000000"'
    assert "5,000,000 cells" in fault(ods_with(f"<table:table-cell {flood}/>"))


def test_a_raised_footnote_number_does_not_join_the_figure():
    def in_xlsx(book, sheet):
        sheet.write_rich_string("C2", "12.5", book.add_format({"font_script": 1}), "1")

    def in_xls(sheet):
        sheet.write_rich_text(1, 2, ["12.5", ("1", xlwt.easyfont("escapement superscript"))])

    html = "<table><tr><th>地区<th>年份<th>填埋量(10<sup>3</sup>kg)"
    html += "<tr><td>河北<td>2017<td>12.5<sup>1</sup></table>"
    xml = as_excel_xml([ROWS[0], ["河北", 2017, "HERE"]]).replace(b"HERE", b"12.5<Sup>1</Sup>")
    assert [values(data) for data in (written(in_xlsx), xls_with(in_xls), html, xml)] == [FIGURE] * 4


def test_html_text_around_a_table_is_its_title_and_outer_tables_only_lay_out():
    page = """<!-- a comment --><html><head><title>2001年</title></head><body><table><tr><td>
        <h1>生活垃圾
        (2017年)</h1><p>单位：吨</p>
        <table><tr><td>地区</td><td>填埋量</td></tr>
        <tr><td>河&nbsp;北</td><td x:num="12.5">13</td></tr></table>
        </td></tr></table></body></html>"""
    assert values(page) == FIGURE


def test_xml_entities_are_not_expanded(tmp_path):
    (tmp_path / "other.txt").write_text("12.5")
    doctype = f'?><!DOCTYPE x [<!ENTITY e SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>'.encode()
    xml = as_excel_xml([ROWS[0], ["河北", 2017, "HERE"]]).replace(b"?>", doctype).replace(b"HERE", b"&e;")
    assert "entities" in fault(xml)


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_built():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    assert "5,000,000 cells" in fault(saved(book))


@pytest.mark.parametrize("write", WRITERS)
def test_every_format_keeps_to_the_limit_on_cells(write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 5)
    assert "more than 5 cells" in fault(write(ROWS))


def test_the_old_portals_zero_without_data_is_missing():
    def node(year, value, has_data):
        keys = {"zb": "A1", "reg": HEBEI, "sj": year}
        wds = [{"wdcode": axis, "valuecode": code} for axis, code in keys.items()]
        return {"wds": wds, "data": {"data": value, "hasdata": has_data}}

    names = [
        {"wdcode": "zb", "nodes": [{"code": "A1", "cname": "生活垃圾卫生填埋无害化处理量", "unit": "吨"}]},
        {"wdcode": "reg", "nodes": [{"code": HEBEI, "cname": "河北省"}]},
    ]
    nodes = [node("2018", 0, False), node("2017", 12.5, True), node("2016", 0, True)]
    reply = json.dumps({"returndata": {"datanodes": nodes, "wdnodes": names}})
    assert values(reply) == FIGURE | {(HEBEI, 2016, "msw_landfilled"): 0}


def test_the_new_portals_reply():
    def period(code, *figures):
        common = {"_name": "生活垃圾卫生填埋无害化处理量", "du_name": "万吨"}
        return {
            "code": code,
            "values": [common | {"da": da, "da_name": n, "value": v} for da, n, v in figures],
        }

    periods = [
        period("2021YY", ("130000000000", "河北省", "")),
        period("2020YY", ("130000000000", "河北省", "2019"), ("000000000000", "全国", "7771.5")),
    ]
    assert values(json.dumps({"data": periods})) == {
        (HEBEI, 2020, "msw_landfilled"): 20_190_000,
        (NATION, 2020, "msw_landfilled"): 77_715_000,
    }
    monthly = json.dumps({"data": [period("202003MM", ("130000000000", "河北省", "5"))]})
    assert '"202003MM" is not a year' in fault(monthly)


@pytest.mark.parametrize("write", WRITERS)
def test_damaged_bytes_give_figures_or_a_fault_and_never_raise(write):
    whole = write(ROWS)

    @given(st.integers(0, len(whole)), st.integers(0, 40), st.binary(max_size=8))
    def check(start, cut, noise):
        reading = read(whole[:start] + noise + whole[start + cut :])
        assert reading.faults or reading.figures.height

    check()
