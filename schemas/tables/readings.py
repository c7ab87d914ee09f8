"""What the reader hands on: one row for each figure in a file."""

from schemas.table import Table, amount, column


class Readings(Table):
    """Every figure read from one file. A missing figure has no row."""

    class Config:
        name = "readings"

    region_code: str = column("GB/T 2260 code; the nation is 000000")
    year: int = column("Year that the figure describes", "year", ge=1900, le=2100)
    indicator: str = column("Indicator; empty for a column of no interest", nullable=True)
    label: str = column("Heading as printed")
    value: float = column("The figure; empty if the cell is faulty", "see unit", nullable=True)
    unit: str = column("Base unit of the indicator: t, person or m3", nullable=True)
    printed: str = column("The cell as printed")
    printed_unit: str = column("The unit as printed", nullable=True)
    unit_factor: float = amount("Base units in one printed unit", "ratio", nullable=True)
    rounding: float = amount("Half of the last printed digit", "see unit", nullable=True)
    sheet: str = column("Sheet; empty if the file has none", nullable=True)
    cell: str = column("Cell, such as C14")
    origin: str = column("Provenance of a starter figure", nullable=True)
    fault: str = column("Why the cell needs a correction, as JSON of phrase and facts", nullable=True)
