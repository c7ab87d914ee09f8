"""Where the user's files lie."""

import os
from pathlib import Path


def home() -> Path:
    """The folder that relative paths start from. Deployments set it, since a worker's own is arbitrary."""
    return Path(os.environ.get("WASTEGAS_HOME") or Path.cwd()).resolve()


def located(path: str | Path) -> Path:
    return (home() / Path(path).expanduser()).resolve()


def warehouse_path(given: str | Path | None = None) -> Path:
    return located(given or os.environ.get("WASTEGAS_WAREHOUSE") or "data/wastegas.duckdb")


def inbox_path() -> Path:
    return located("data/inbox")


def config_path(given: str | Path | None = None) -> Path | None:
    if named := given or os.environ.get("WASTEGAS_CONFIG"):
        return located(named)
    return default if (default := located("wastegas.toml")).exists() else None


def places(config: Path | None = None, warehouse: Path | None = None) -> dict[str, str]:
    """Absolute paths, fixed when deploying, so that no run depends on its working directory."""
    return {
        "WASTEGAS_HOME": str(home()),
        "WASTEGAS_WAREHOUSE": str(warehouse_path(warehouse)),
        "WASTEGAS_CONFIG": str(config_path(config) or ""),
    }
