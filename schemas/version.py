"""Which code made a result."""

import json
import platform
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

_PACKAGES = ("schemas", "wastegas", "warehouse", "tasks", "flows")
# Those that read a file or compute a figure.
_LIBRARIES = ("duckdb", "lxml", "numpy", "pandera", "polars", "pydantic", "scipy")
_LIBRARIES_OF_FORMATS = ("msoffcrypto-tool", "pyreadstat", "python-calamine", "xlrd")


@cache
def code_version() -> str:
    """The version with a hash of the code and its data, since a checkout changes between versions."""
    root, digest = Path(__file__).parents[1], sha256()
    paths = (
        path for name in _PACKAGES for pattern in ("*.py", "*.csv") for path in (root / name).rglob(pattern)
    )
    for path in sorted(paths, key=Path.as_posix):
        digest.update(path.relative_to(root).as_posix().encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{version('wastegas')}+{digest.hexdigest()[:12]}"


@cache
def library_versions() -> dict[str, str]:
    names = sorted(_LIBRARIES + _LIBRARIES_OF_FORMATS)
    return {"python": platform.python_version()} | {name: version(name) for name in names}


def fingerprint(*what: Any) -> str:
    """Identifies a computation by what went in, as the last bits of results vary from run to run."""
    return sha256(json.dumps([*what, code_version()], sort_keys=True, default=str).encode()).hexdigest()
