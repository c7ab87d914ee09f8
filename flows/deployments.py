"""The deployments of prefect.yaml, for `wastegas serve` and for `prefect deploy`."""

from importlib import import_module
from pathlib import Path
from typing import Any

import yaml
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.types.entrypoint import EntrypointType

from schemas.places import places as places  # A user's copy of prefect.yaml names it here.


def packages_folder() -> dict[str, str]:
    """Where a run works. Prefect imports from its working folder, and the user's may hold a tasks.py."""
    return {"directory": str(Path(__file__).parents[1])}


def declared() -> list[dict[str, Any]]:
    # A wheel carries the file in this package; a checkout has it one folder up.
    file = next(path for folder in Path(__file__).parents[:2] if (path := folder / "prefect.yaml").exists())
    return list(yaml.safe_load(file.read_text(encoding="utf-8"))["deployments"])


def served() -> list[RunnerDeployment]:
    deployments = []
    for entry in declared():
        module, _, name = entry["entrypoint"].rpartition(".")
        deployment = getattr(import_module(module), name).to_deployment(
            entry["name"],
            description=entry["description"],
            parameters=entry.get("parameters"),
            schedules=[CronSchedule(**schedule) for schedule in entry.get("schedules", [])],
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        deployments.append(deployment)
    return deployments
