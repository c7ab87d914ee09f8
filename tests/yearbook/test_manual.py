"""The page on inputs says what the reader does."""

import re
from pathlib import Path

from schemas.vocabulary.indicators import INDICATORS
from tests.yearbook.support import HEBEI, values
from wastegas.yearbook import limits

PAGE = (Path(__file__).parents[2] / "docs/inputs.md").read_text("utf-8")


def test_every_indicator_is_listed_and_its_headings_are_read():
    rows = re.findall(r"^\| `(\w+)` \| (t|m3|person|fraction) \| (.+) \|$", PAGE, re.M)
    assert [code for code, _, _ in rows] == list(INDICATORS)
    for code, unit, headings in rows:
        for heading in headings.split(", "):
            assert values(f"地区,年份,{heading}({unit})|河北,2017,5") == {(HEBEI, 2017, code): 5}


def test_the_limits_are_those_of_the_code():
    stated = re.findall(r"\| ([\d,]+)(?: MB)? \|", PAGE.partition("## Limits")[2])
    names = ("FILE_MB", "UNPACKED_MB", "MEMBERS", "NESTING", "CELLS", "HEADER_ROWS")
    assert stated == [f"{getattr(limits, f'MAX_{name}'):,}" for name in names]
