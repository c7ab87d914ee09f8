"""The codebook of an export. Its English is on the tables, and its Chinese in words/zh/codebook.toml."""

from collections.abc import Iterable, Mapping

import polars as pl

from schemas.table import Column, Table, description_of, name_of
from schemas.words import Lang, phrases


def codebook(columns_by_table: Mapping[type[Table], Iterable[Column]], lang: Lang) -> pl.DataFrame:
    """A row for each column. The names of tables and columns are codes, in every language."""
    translated = {} if lang == "en" else phrases("codebook", lang)
    return pl.DataFrame(
        {
            "table": name_of(table),
            "column": column.name,
            "unit": translated.get(f"unit.{column.unit}", column.unit),
            "key": column.key,
            "description": translated.get(phrase_key(table, column, translated), column.description),
            "table_description": translated.get(f"table.{name_of(table)}", description_of(table)),
        }
        for table, columns in columns_by_table.items()
        for column in columns
    )


def phrase_key(table: type[Table], column: Column, translated: Mapping[str, str]) -> str:
    """The table's own phrase for the column if it has one, else the phrase that all tables share."""
    own = f"in.{name_of(table)}.{column.name}"
    return own if own in translated else f"column.{column.name}"
