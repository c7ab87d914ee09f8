"""The command line. Commands import what they need when they run, so that `--help` starts fast."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

from cyclopts import App

from flows.cli.speaking import run, with_lang

app = App(name="wastegas", help="An inventory of the waste sector, from China's statistical yearbooks.")


def _register() -> None:
    from flows.cli import commands

    for position, command in enumerate(commands.COMMANDS):
        app.command(with_lang(command), sort_key=position)


def main(arguments: Sequence[str] | None = None) -> None:
    encoding, _, errors = os.environ.get("PYTHONIOENCODING", "").partition(":")
    for stream in (sys.stdout, sys.stderr):
        # Left to itself, a pipe on Windows would get a code page that lacks Chinese.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=encoding or "utf-8", errors=errors or "backslashreplace")
    try:
        run(app, list(sys.argv[1:] if arguments is None else arguments))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def program() -> None:
    """The `wastegas` executable."""
    # Nearly all objects are made by imports and live to the end. Sweeping them costs half a second.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    main()


_register()
