"""One spelling for names that yearbooks print in many ways."""

import re
import unicodedata

# Control characters other than white space, soft hyphens, zero-width marks and stray byte-order marks.
INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\xad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")


def fold(name: str) -> str:
    """The form in which names are compared: `北  京` is `北京`, `BEIJING` is `beijing`."""
    return "".join(unicodedata.normalize("NFKC", INVISIBLE.sub("", name)).split()).casefold()
