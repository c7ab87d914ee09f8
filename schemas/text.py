"""One spelling for names that yearbooks print in many ways."""

import unicodedata


def fold(name: str) -> str:
    """The form in which names are compared: `北  京` is `北京`, `BEIJING` is `beijing`."""
    return "".join(unicodedata.normalize("NFKC", name).split()).casefold()
