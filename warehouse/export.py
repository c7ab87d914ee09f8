"""A release as files: Parquet, CSV for Excel, and one workbook with a codebook."""

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import BadZipFile, ZipFile

import polars as pl

from schemas.codebook import codebook
from schemas.errors import WastegasError
from schemas.language import language
from schemas.spreadsheet import as_text
from schemas.table import name_of
from schemas.wording import some
from schemas.words import say
from warehouse.connection import Connection
from warehouse.layout import stored_columns
from warehouse.releases import read_tables, release
from warehouse.xlsx import write_workbook

WORKBOOK = "wastegas.xlsx"


def export(
    connection: Connection,
    folder: Path,
    release_id: int | None = None,
    progress: Callable[[int, int], None] = lambda _done, _total: None,
) -> list[Path]:
    """Write every table of a release into `folder`. Only files of an earlier export are replaced."""
    if folder.is_file():
        raise WastegasError(say("export.is_a_file", folder=folder))
    meta = release(connection, release_id)
    tables = read_tables(connection, meta["release_id"])
    about = [
        (key, str(meta[key] or "")) for key in ("release_id", "created_at", "fingerprint", "code_version")
    ]
    about += [(f"source {s['source_id']}", f"{s['name']} (SHA-256 {s['sha256']})") for s in meta["inputs"]]
    frames = {
        "codebook": codebook({table: stored_columns(table) for table in tables}, language()),
        "release": pl.DataFrame(about, ["fact", "value"], orient="row"),
    }
    frames |= {name_of(table): frame for table, frame in tables.items()}
    try:
        _refuse_others_files(folder, frames)
        folder.mkdir(parents=True, exist_ok=True)
        # Written aside first, so that a failed write does not leave a mix of two releases.
        with TemporaryDirectory(dir=folder, prefix=".export-") as aside:
            _write(frames, Path(aside), progress)
            # The workbook goes first: it is the file that Excel most likely holds open.
            written = sorted(Path(aside).iterdir(), key=lambda file: (file.name != WORKBOOK, file.name))
            return [file.replace(folder / file.name) for file in written]
    except OSError as error:
        raise WastegasError(say("export.cannot_write", folder=folder, why=error)) from None


def _write(frames: dict[str, pl.DataFrame], folder: Path, progress: Callable[[int, int], None]) -> None:
    """The workbook takes longest, so the other files are written beside it, and its rows are the progress."""
    done, total = 0, sum(frame.height for frame in frames.values())

    def advance(rows: int) -> None:
        nonlocal done
        progress(done := done + rows, total)

    def write_plain() -> None:
        for name, frame in frames.items():
            frame.write_parquet(folder / f"{name}.parquet")
            _write_csv(frame, folder / f"{name}.csv")

    with ThreadPoolExecutor(1) as beside:
        plain = beside.submit(write_plain)
        write_workbook(frames, folder / WORKBOOK, advance)
        plain.result()


def _refuse_others_files(folder: Path, frames: dict[str, pl.DataFrame]) -> None:
    """An earlier export is known by its content, so that one of any version is."""
    headings = {name: [frame.columns] for name, frame in frames.items()}
    for read, ending in ((pl.read_parquet, "parquet"), (pl.read_csv, "csv")):
        with suppress(OSError, pl.exceptions.PolarsError):
            earlier = read((folder / f"codebook.{ending}").read_bytes())
            for name, listed in earlier.group_by("table").agg("column").rows():
                headings.setdefault(name, []).append(listed)
    files = [folder / WORKBOOK, *(folder / f"{name}.{end}" for name in frames for end in ("csv", "parquet"))]
    if others := [f.name for f in files if f.exists() and not _was_exported(f, headings.get(f.stem, []))]:
        raise WastegasError(say("export.others_files", folder=folder, files=some(others)))


def _was_exported(file: Path, headings: list[list[str]]) -> bool:
    with suppress(OSError, KeyError, BadZipFile, pl.exceptions.PolarsError):
        if file.name == WORKBOOK:
            with ZipFile(file) as book:
                sheets = re.findall(rb'<sheet name="([^"]*)"', book.read("xl/workbook.xml"))
            return sheets[:2] == [b"codebook", b"release"]
        if file.suffix == ".parquet":
            return list(pl.read_parquet_schema(file.read_bytes())) in headings
        if not _was_exported(twin := file.with_suffix(".parquet"), headings):
            return file.read_bytes().startswith(tuple(f"\ufeff{','.join(h)}\r\n".encode() for h in headings))
        _write_csv(pl.read_parquet(twin.read_bytes()), written := BytesIO())
        return written.getvalue() == file.read_bytes()
    return False


def _write_csv(frame: pl.DataFrame, path: Path | BytesIO) -> None:
    texts = (column for column in frame if column.dtype == pl.String)
    guarded = (
        column.replace({text: as_text(text) for text in column.drop_nulls().unique()}) for column in texts
    )
    # Without the byte-order mark, Excel reads Chinese in the system's code page.
    frame.with_columns(guarded).write_csv(path, include_bom=True, line_terminator="\r\n")
