"""Putting the rows of a release into a draft."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count

import polars as pl

from schemas.table import Table, name_of
from schemas.tables.findings import Codes, Output
from warehouse.connection import Connection, cursor_of, run
from warehouse.layout import REGION_NAMES, insert, stored_columns

_REGIONS_AT_ONCE = 200
_ROW_GROUP = 122_880
_MEMORY_MB = 128


def store_tables(
    connection: Connection,
    results: Output,
    regions: pl.DataFrame,
    release_id: int,
    progress: Callable[[int, int], None],
) -> None:
    """DuckDB takes rows in while the next are made. A long table goes some regions at a time."""
    codes, done = regions["region_code"].to_list(), count(1)
    batches: list[Codes] = [codes[i : i + _REGIONS_AT_ONCE] for i in range(0, len(codes), _REGIONS_AT_ONCE)]
    batches = batches if len(batches) > 1 else [None]
    slices = {table: [None] for table in results.tables} | dict.fromkeys(results.long_tables, batches)

    def made(table: type[Table]) -> Iterator[pl.DataFrame]:
        for batch in slices[table]:
            yield _with_region_names(table, results.table(table, batch), regions).with_columns(
                release_id=release_id
            )
            progress(next(done), sum(map(len, slices.values())))

    if len(batches) > 1:
        # Left to itself, DuckDB keeps all that it writes in memory too. A large source file would not fit
        # within the limit, so the sources go to disk first.
        run(connection, f"CHECKPOINT wastegas; SET memory_limit = '{_MEMORY_MB}MB'")
    with closing(cursor_of(connection)) as cursor, ThreadPoolExecutor(1) as beside:
        inserted = beside.submit(lambda: None)
        for table in slices:
            for rows in _in_row_groups(made(table)):
                inserted.result()
                inserted = beside.submit(insert, cursor, f"history.{name_of(table)}", rows)
        inserted.result()
    run(connection, "RESET memory_limit")


def _in_row_groups(frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """DuckDB writes whole row groups straight to the file. Fewer rows it keeps, and writes again later."""
    rest = pl.DataFrame()
    for frame in frames:
        rest = rest.vstack(frame) if rest.height else frame
        if whole := rest.height - rest.height % _ROW_GROUP:
            yield rest[:whole]
            rest = rest[whole:]
    if rest.height:
        yield rest


def _with_region_names(table: type[Table], frame: pl.DataFrame, regions: pl.DataFrame) -> pl.DataFrame:
    """The rows as they are stored."""
    stored = [column.name for column in stored_columns(table)]
    if stored != frame.columns:
        frame = frame.join(
            regions.select("region_code", *REGION_NAMES), "region_code", "left", maintain_order="left"
        )
    return frame.select(stored)
