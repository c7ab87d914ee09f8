"""The Vega scripts that a page carries. Bundling them takes seconds, so they are cached."""

import os
import sys
from contextlib import suppress
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from wastegas.report.saving import write_whole


def vega_scripts() -> str:
    # Path.home() raises RuntimeError for a user who has no home.
    with suppress(OSError, RuntimeError):
        digest, _, scripts = _cache_file().read_bytes().partition(b"\n")
        if digest == _digest(scripts):
            return scripts.decode()

    import vl_convert

    scripts = vl_convert.javascript_bundle().encode()  # type: ignore[call-arg]  # Its stub lacks the default.
    with suppress(OSError, RuntimeError):
        write_whole(_cache_file(), _digest(scripts) + b"\n" + scripts)
    return scripts.decode()


def _digest(scripts: bytes) -> bytes:
    return sha256(scripts).hexdigest().encode()


def _cache_file() -> Path:
    named = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    folder = (
        Path(named) if named else Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    )
    return folder / "wastegas" / f"vega-{version('vl-convert-python')}.bundle"
