"""The command line. Commands import what they need when they run, so that `--help` starts fast."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cyclopts import App


@cache
def application(first_word: str = "") -> "App":
    """With the command of this name alone, which starts faster, or else with all."""
    from cyclopts import App

    from flows.cli.commands import COMMANDS
    from flows.cli.speaking import with_lang

    about = "An inventory of the waste sector, from China's statistical yearbooks."
    # The list of commands is plain, as loading Markdown takes a fifth of the time of `--help`.
    app = App(name="wastegas", help=about, help_format="plaintext")
    for position, command in enumerate([it for it in COMMANDS if it.__name__ == first_word] or COMMANDS):
        app.command(with_lang(command), sort_key=position, help_format="markdown")
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    from flows.cli.speaking import run

    words = list(sys.argv[1:] if arguments is None else arguments)
    encoding, _, errors = os.environ.get("PYTHONIOENCODING", "").partition(":")
    for stream in (sys.stdout, sys.stderr):
        # Left to itself, a pipe on Windows would get a code page that lacks Chinese.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=encoding or "utf-8", errors=errors or "backslashreplace")
    try:
        run(application(*words[:1]), words)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def program() -> None:
    """The `wastegas` executable."""
    # Nearly all objects are made by imports and live to the end. Sweeping them costs half a second.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # No matrix here is large, and OpenBLAS's idle threads would spin while NumPy is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    main()
