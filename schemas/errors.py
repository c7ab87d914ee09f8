"""The errors that a user can act on. The command line prints them without a traceback."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from schemas.words import Lang, say, worded

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Text from a user's file must not move the cursor or recolour the terminal."""
    return _CONTROL.sub(" ", text)


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


class WastegasError(Exception):
    """One or more faults, each saying where, what, and what to do."""

    def __str__(self) -> str:
        return self.worded("en")

    def worded(self, lang: Lang) -> str:
        return printable_lines("\n".join(worded(fault, lang) for fault in self.args))


class PassingError(WastegasError):
    """A fault that may be gone on a later try, such as a time-out. Only these are retried."""

    def __init__(self, *faults: str, wait_s: float = 0) -> None:
        """`wait_s` is the pause that the other side asked for."""
        super().__init__(*faults)
        self.wait_s = wait_s


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence suggesting the closest choice, with a leading space, or nothing."""
    close = get_close_matches(word, list(choices), n=1)
    return say("common.did_you_mean", choice=close[0]) if close else ""
