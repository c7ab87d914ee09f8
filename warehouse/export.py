"""A release as files: Parquet, CSV for Excel, and one workbook with a codebook."""

from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
import xlsxwriter

from schemas.errors import WastegasError
from schemas.spreadsheet import as_text
from schemas.table import description_of, name_of
from warehouse.connection import Connection
from warehouse.layout import stored_columns
from warehouse.releases import read_tables, release

WORKBOOK = "wastegas.xlsx"
_SHEET_ROWS = 1_048_575
_CELL_CHARACTERS = 32_767


def export(connection: Connection, folder: Path, release_id: int | None = None) -> list[Path]:
    """Write every table of a release into `folder`. Files of an earlier export are replaced."""
    if folder.is_file():
        raise WastegasError(f"Cannot export to {folder}: it is a file. Name a folder.")
    meta = release(connection, release_id)
    tables = read_tables(connection, meta["release_id"])
    codebook = [
        {
            "table": name_of(table),
            "column": c.name,
            "unit": c.unit,
            "key": c.key,
            "description": c.description,
        }
        | {"table_description": description_of(table)}
        for table in tables
        for c in stored_columns(table)
    ]
    about = [
        (key, str(meta[key] or "")) for key in ("release_id", "created_at", "fingerprint", "code_version")
    ]
    about += [(f"source {s['source_id']}", f"{s['name']} (SHA-256 {s['sha256']})") for s in meta["inputs"]]
    frames = {
        "codebook": pl.DataFrame(codebook),
        "release": pl.DataFrame(about, ["fact", "value"], orient="row"),
    }
    frames |= {name_of(table): frame for table, frame in tables.items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Written aside first, so that a failed write does not leave a mix of two releases.
        with TemporaryDirectory(dir=folder, prefix=".export-") as aside:
            for name, frame in frames.items():
                frame.write_parquet(Path(aside, f"{name}.parquet"))
                _write_csv(frame, Path(aside, f"{name}.csv"))
            _write_workbook(frames, Path(aside, WORKBOOK))
            # The workbook goes first: it is the file that Excel most likely holds open.
            written = sorted(Path(aside).iterdir(), key=lambda file: (file.name != WORKBOOK, file.name))
            return [file.replace(folder / file.name) for file in written]
    except (OSError, xlsxwriter.exceptions.XlsxFileError) as error:
        raise WastegasError(
            f"Cannot export to {folder}: {error}. Close its files, or choose another folder."
        ) from None


def _write_csv(frame: pl.DataFrame, path: Path) -> None:
    texts = (column for column in frame if column.dtype == pl.String)
    guarded = (
        column.replace({text: as_text(text) for text in column.drop_nulls().unique()}) for column in texts
    )
    # Without the byte-order mark, Excel reads Chinese in the system's code page.
    frame.with_columns(guarded).write_csv(path, include_bom=True, line_terminator="\r\n")


def _write_workbook(frames: dict[str, pl.DataFrame], path: Path) -> None:
    with xlsxwriter.Workbook(path, {"constant_memory": True, "use_zip64": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, whole in frames.items():
            for part, start in enumerate(range(0, whole.height or 1, _SHEET_ROWS), start=1):
                sheet = workbook.add_worksheet(name if part == 1 else f"{name} {part}")
                for index, heading in enumerate(whole.columns):
                    sheet.set_column(index, index, max(len(heading) + 3, 14))
                sheet.write_row(0, 0, whole.columns, bold)
                sheet.freeze_panes(1, 0)
                for line, row in enumerate(whole.slice(start, _SHEET_ROWS).iter_rows(), start=1):
                    for index, value in enumerate(row):
                        # write() would turn some text into formulas and links.
                        if isinstance(value, str):
                            sheet.write_string(line, index, value[:_CELL_CHARACTERS])
                        elif value is not None:
                            sheet.write(line, index, value)
