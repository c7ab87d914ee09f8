"""The public surface, one fact a line. `python -m tests.promises.surface` adds today's to released.txt."""

import inspect
import os
import re
from collections.abc import Iterator
from contextlib import chdir, redirect_stdout
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, get_args, get_origin

import yaml
from pydantic import BaseModel

from flows.cli import application, main
from flows.cli.commands import COMMANDS
from tests.making import BEIJING, QUICK, select, write_figures
from wastegas import load_settings

ROOT = Path(__file__).parents[2]
RELEASED = Path(__file__).with_name("released.txt")


def _choices(annotation) -> Iterator[str]:
    """The words that a type admits, as values or as a table's keys."""
    if get_origin(annotation) is Literal:
        yield from map(str, get_args(annotation))
    else:
        for inner in get_args(annotation):
            yield from _choices(inner)


def _keys(prefix, annotation) -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield prefix + name
            yield from (f"{prefix}{name} takes {word}" for word in _choices(field.annotation))
            yield from _keys(f"{prefix}{name}.", field.annotation)
    else:
        for inner in get_args(annotation):
            yield from _keys(prefix, inner)


def _arguments(owner, function) -> Iterator[str]:
    yield owner
    for position, (name, given) in enumerate(inspect.signature(function).parameters.items()):
        if given.kind in (given.POSITIONAL_ONLY, given.POSITIONAL_OR_KEYWORD, given.VAR_POSITIONAL):
            yield f"{owner} {name} at {position}"
        plain = isinstance(given.default, str | int | float | tuple | None)
        yield f"{owner} {name}" + (f" = {given.default!r}" if plain else "")
        yield from (f"{owner} {name} takes {word}" for word in _choices(given.annotation))


def commands() -> Iterator[str]:
    for command in COMMANDS:
        name = command.__name__.rstrip("_")
        yield from _arguments(f"command {name}", command)
        for argument in application()[name].assemble_argument_collection():
            yield from (f"command {name} {flag}" for flag in argument.names if flag.startswith("-"))


def settings() -> Iterator[str]:
    return (f"setting {key}" for key in _keys("", type(load_settings())))


def deployments() -> Iterator[str]:
    for entry in yaml.safe_load((ROOT / "prefect.yaml").read_text(encoding="utf-8"))["deployments"]:
        module, _, name = entry["entrypoint"].rpartition(".")
        flow = getattr(import_module(module), name)
        yield f"deployment {flow.name}/{entry['name']} runs {entry['entrypoint']}"
        yield from _arguments(f"flow {entry['entrypoint']}", flow.fn)
        for key, given in inspect.signature(flow.fn).parameters.items():
            yield from _keys(f"flow {entry['entrypoint']} {key}.", given.annotation)


def views() -> Iterator[str]:
    with (
        TemporaryDirectory() as folder,
        chdir(folder),
        Path(os.devnull).open("w") as null,
        redirect_stdout(null),
    ):
        write_figures("w.csv", [(BEIJING, 2010, "msw_landfilled", 1)])
        main(["refresh", *QUICK, "--no-starter", "w.csv"])
        found = select(
            """SELECT schema_name, table_name, list(column_name || ':' || data_type ORDER BY column_index)
               FROM duckdb_columns() WHERE database_name = 'w' AND schema_name <> 'store' GROUP BY ALL"""
        )
    return (f"view {schema}.{name} {column}" for schema, name, columns in found for column in columns)


def python_names() -> Iterator[str]:
    """Those that docs/architecture.md lists."""
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    table = page.partition("## The public interface")[2].partition("\n## ")[0]
    for modules, names in re.findall(r"(?m)^\| (`.*?) \| (.*) \|$", table):
        for module in map(import_module, re.findall(r"`([\w.]+)`", modules)):
            tables = [
                name for name, it in vars(module).items() if hasattr(it, "to_schema") and name != "Table"
            ]
            for name in [*re.findall(r"`(\w+)`", names), *tables * ("table classes" in names)]:
                owner, it = f"python {module.__name__}.{name}", getattr(module, name, None)
                if inspect.isfunction(it):
                    yield from _arguments(owner, it)
                elif it is not None:
                    yield owner
                    yield from (f"{owner}.{field.name}" for field in (fields(it) if is_dataclass(it) else ()))


PARTS = {
    "command": commands,
    "setting": settings,
    "deployment flow": deployments,
    "view": views,
    "python": python_names,
}


def released() -> list[str]:
    return RELEASED.read_text(encoding="utf-8").splitlines()


if __name__ == "__main__":
    facts = {*released(), *(fact for part in PARTS.values() for fact in part())}
    RELEASED.write_text("\n".join(sorted(facts)) + "\n", encoding="utf-8", newline="\n")
