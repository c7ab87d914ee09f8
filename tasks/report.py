"""The step that writes a release's report."""

from pathlib import Path

from schemas.settings import RunSettings


def write_report(warehouse: Path, release_id: int, settings: RunSettings) -> str | None:
    return None
