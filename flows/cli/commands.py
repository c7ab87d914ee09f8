"""The commands, in the order of the help page."""

from collections.abc import Callable

COMMANDS: list[Callable[..., None]] = []
