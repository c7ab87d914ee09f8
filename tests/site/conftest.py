from pathlib import Path

import pytest


@pytest.fixture
def write():
    def write_file(text, name="site.csv", encoding="utf-8"):
        Path(name).write_text(text, encoding=encoding)
        return name

    return write_file


@pytest.fixture
def site_file(write):
    return write("year,waste_t\n2000,1000\n2001,3000\n2002,2000\n")
