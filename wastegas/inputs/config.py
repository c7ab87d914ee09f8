"""Reading settings from a TOML file and the tables that it names."""

import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from schemas.errors import WastegasError
from schemas.landfill_settings import Override
from schemas.parameters import Section, merge, nest, parse
from schemas.places import config_path
from schemas.settings import Settings
from schemas.settings.quality import Correction
from schemas.vocabulary.regions import Region

_TOML_ADVICE = "Text and Chinese keys need quotes, and paths are written with /."


def load_settings(path: str | Path | None = None, changes: Mapping[str, Any] | None = None) -> Settings:
    """The settings of a config file, with `changes` (by dotted key) laid over them.

    Without a path: WASTEGAS_CONFIG, else wastegas.toml if it exists, else the defaults.
    """
    file = config_path(path)
    given: dict[str, Any] = {}
    if file:
        given = _read_toml(file)
        # Tables are read in here, so that a release's settings are whole without them.
        for section, key, model in (
            (given, "regions", Region),
            (given, "corrections", Correction),
            (given.get("ipcc_fod"), "overrides", Override),
        ):
            if isinstance(section, dict) and isinstance(section.get(key), str):
                section[key] = _read_rows(file.parent / Path(section[key]).expanduser(), model)
    return parse(Settings, merge(given, nest(changes or {})), file.name if file else "Settings")


def notify_block(path: str | Path | None) -> str | None:
    """The block to tell of a failure. It is read apart, since faulty settings may be that failure."""
    with suppress(WastegasError, KeyError, TypeError):
        if file := config_path(path):
            return str(_read_toml(file)["run"]["notify_block"])
    return None


def _read_toml(file: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(file.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise WastegasError(f"{file}: cannot read the config ({error.strerror}). Check the path.") from None
    except UnicodeDecodeError:
        raise WastegasError(f"{file}: a TOML file must be UTF-8. Save it again in that encoding.") from None
    except tomllib.TOMLDecodeError as error:
        raise WastegasError(f"{file}: not valid TOML: {error}. {_TOML_ADVICE}") from None


def _read_rows(path: Path, model: type[Section]) -> list[dict[str, Any]]:
    from wastegas.yearbook import read_table

    table = read_table(path)
    keys = ["_".join(heading.lower().split()) for heading in table.header]
    rows = []
    faults: list[str] = []
    for index, cells in enumerate(table.rows):
        row = {key: cell for key, cell in zip(keys, cells, strict=True) if cell}
        try:
            rows.append(parse(model, row, table.place(index, 0)).model_dump())
        except WastegasError as error:
            faults += error.args
    if faults:
        raise WastegasError(*faults)
    return rows
