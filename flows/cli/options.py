"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

OutputFormat = Literal["table", "csv", "json"]
Format = Annotated[OutputFormat, Parameter(help="How to print the table.")]
Warehouse = Annotated[
    Path | None, Parameter(help="The warehouse file. Default: WASTEGAS_WAREHOUSE, else data/wastegas.duckdb.")
]
Config = Annotated[
    Path | None, Parameter(help="Settings (TOML). Default: WASTEGAS_CONFIG, else wastegas.toml if it exists.")
]
Release = Annotated[int | None, Parameter(help="Release number. Default: the current one.")]
Indicator = Annotated[str | None, Parameter(help="Indicator of a table that names none.")]
Unit = Annotated[str | None, Parameter(help="Unit of figures printed without one, such as 万吨.")]
Year = Annotated[int | None, Parameter(help="Year of a table that names none.")]
Region = Annotated[str | None, Parameter(help="Region of a table that names none, such as 全国.")]
