"""Telling our own pages and charts from a user's files of the same name."""

import struct
import zlib
from pathlib import Path

_PNG_TEXT = b"tEXtSoftware\0wastegas"
_PNG_HEAD_BYTES = 33
# A page's footer and a chart's credit name the program, in either language.
_MARKS = {
    ".html": (b'<script id="data" type="application/json">', b"wastegas"),
    ".svg": (b'class="marks"', b"wastegas"),
    ".png": (_PNG_TEXT,),
}


def signed(image: bytes) -> bytes:
    """A PNG's credit is pixels, so it gets a text chunk too."""
    if not image.startswith(b"\x89PNG"):
        return image
    chunk = struct.pack(">I", len(_PNG_TEXT) - 4) + _PNG_TEXT + struct.pack(">I", zlib.crc32(_PNG_TEXT))
    return image[:_PNG_HEAD_BYTES] + chunk + image[_PNG_HEAD_BYTES:]


def refuse_to_replace(path: Path) -> None:
    """For a file whose name we chose. Raises FileExistsError unless it is absent or ours."""
    if path.is_file():
        content = path.read_bytes()
        if not all(mark in content for mark in _MARKS[path.suffix]):
            raise FileExistsError(0, "a file that wastegas does not know as its own has that name", str(path))
