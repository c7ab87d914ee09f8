"""Reading statistical tables as people have them: file → grids of cells → readings."""

from wastegas.yearbook.cells import parse_number, parse_year
from wastegas.yearbook.headings import split_unit
from wastegas.yearbook.hints import hints_for
from wastegas.yearbook.plain import PlainTable, read_table, read_tables
from wastegas.yearbook.reader import Reading, describe_faults, read_file
from wastegas.yearbook.sources import SourceFile, gather

__all__ = [
    "PlainTable",
    "Reading",
    "SourceFile",
    "describe_faults",
    "gather",
    "hints_for",
    "parse_number",
    "parse_year",
    "read_file",
    "read_table",
    "read_tables",
    "split_unit",
]
