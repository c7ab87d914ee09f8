"""The errors that a user can act on. The command line prints them without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class WastegasError(Exception):
    """One or more faults, each saying where, what, and what to do."""

    def __str__(self) -> str:
        return "\n".join(map(str, self.args))


class PassingError(WastegasError):
    """A fault that may be gone on a later try, such as a time-out. Only these are retried."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence suggesting the closest choice, with a leading space, or nothing."""
    close = get_close_matches(word, list(choices), n=1)
    return f' Did you mean "{close[0]}"?' if close else ""
