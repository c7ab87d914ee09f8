"""Naming our pages and charts, and telling them from a user's files of the same name."""

import re
import struct
import zlib
from hashlib import sha256
from pathlib import Path

from schemas.vocabulary.regions import NATION
from schemas.words import say

_PNG_TEXT = b"tEXtSoftware\0wastegas"
_PNG_HEAD_BYTES = 33
# A page's footer and a chart's credit name the program, in either language.
_MARKS = {
    ".html": (b'<script id="data" type="application/json">', b"wastegas"),
    ".svg": (b'class="marks"', b"wastegas"),
    ".png": (_PNG_TEXT,),
}


def file_prefix(region_code: str) -> str:
    """Stands for a region in a file's name. The digest keeps apart codes such as a/b, a:b and A/B."""
    if region_code == NATION:
        return ""
    if re.fullmatch("[0-9]{1,12}", region_code):
        return f"{region_code}-"
    readable = "".join(filter(str.isalnum, region_code))[:24]
    return f"{readable}_{sha256(region_code.encode()).hexdigest()[:12]}-"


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
            raise FileExistsError(0, say("report.command.not_ours"), str(path))
