"""Options that several commands share."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from cyclopts import Parameter

from schemas.errors import WastegasError
from schemas.words import say

Flag = Annotated[bool, Parameter(negative=())]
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
Changes = Annotated[
    list[str] | None,
    Parameter(name="--set", help="KEY=VALUE of a setting, over the config's.", negative_iterable=()),
]


def settings_from(changes: Sequence[str] | None) -> dict[str, Any]:
    """The settings that `--set` spells, by dotted key."""
    settings: dict[str, Any] = {}
    for change in changes or ():
        key, _, value = (part.strip() for part in change.partition("="))
        if not key or not value:
            raise WastegasError(say("settings.set.malformed", change=change))
        if key in settings:
            raise WastegasError(say("settings.set.twice", key=key))
        try:
            settings[key] = json.loads(value) if value.startswith("[") else value
        except ValueError:
            raise WastegasError(say("settings.set.list", change=change)) from None
    return settings
