"""From bytes to text."""

import codecs
import re
from contextlib import suppress

from schemas.words import say
from wastegas.yearbook.limits import NotATable, Unreadable

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARED = re.compile(rb"""<(?:meta|\?xml)[^>]*(?:charset|encoding)=["']?([\w-]+)""", re.I)


def decode(data: bytes) -> str:
    """Never replaces a byte that it cannot decode: the byte may be part of a name or a unit."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _guess(data)
    try:
        return data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise Unreadable(say("formats.text.encoding", line=line)) from None


def _guess(data: bytes) -> str:
    start = data[:4096]
    for encoding, line_end in (("utf-16-le", 0), ("utf-16-be", 1)):
        high, low = start[1 - line_end :: 2], start[line_end::2]
        if high.count(0) > len(high) / 5 and low.count(0) < high.count(0) / 4:
            return encoding
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise NotATable(say("formats.refused.binary"))
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    # UTF-8 with a stray byte would often pass as GB18030, and come out as nonsense.
    if not broken or len(re.findall("[\u4e00-\u9fff]", text)) > 2 * broken:
        return "utf-8"
    if declared := _DECLARED.search(start):
        with suppress(LookupError):
            name = codecs.lookup(declared[1].decode()).name
            if name.startswith(("cp", "iso", "big5")):
                return name
    # Chinese comes in pairs of high bytes. Single ones are accents or no-break spaces in an English file.
    return "gb18030" if re.search(rb"[\xa1-\xfe]{2}", data) else "cp1252"
