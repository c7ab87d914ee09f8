"""Reading settings from a TOML file and the tables that it names."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import create_model

from schemas.errors import WastegasError, did_you_mean
from schemas.invalid import cause_of, closed
from schemas.language import asked_language
from schemas.parameters import Section, flatten, merge, nest, parse
from schemas.places import config_path, home
from schemas.settings import Settings
from schemas.settings.overrides import Override, Variable, row_of
from schemas.settings.quality import Correction
from schemas.toml import parse_toml
from schemas.vocabulary.regions import Region
from schemas.wording import at, os_cause
from schemas.words import joined, say
from wastegas.methods import shipped  # noqa: F401
from wastegas.methods.declaration import METHODS


def load_settings(path: str | Path | None = None, changes: Mapping[str, Any] | None = None) -> Settings:
    """The settings of a config file, with `changes` (by dotted key) laid over them.

    Without a path: WASTEGAS_CONFIG, else wastegas.toml if it exists, else the defaults.
    `run.lang` is the language of the run, which `--lang` and WASTEGAS_LANG decide before the config.
    """
    file = config_path(path)
    given = _read_toml(file) if file else {}
    places: dict[str, str] = {}
    tables: dict[str, type[Section]] = {"regions": Region, "corrections": Correction, "overrides": Override}
    tables |= {f"{name}.overrides": Override for name in METHODS}
    given = merge(given, nest(changes or {}))
    # Tables are read in here, so that a release's settings are whole without them.
    for key, named in list(flatten(given)):
        if (model := tables.get(key)) and isinstance(named, str):
            folder = file.parent if file and key not in (changes or {}) else home()
            rows = _read_rows(folder / Path(named).expanduser(), model)
            given = merge(given, nest({key: list(rows.values())}))
            places |= {f"{key}.{number}": place for number, place in enumerate(rows, start=1)}
    settings = parse_settings(given, file.name if file else "", places)
    run = settings.run.model_copy(update={"lang": asked_language() or settings.run.lang})
    return settings.model_copy(update={"run": run})


def parse_settings(
    given: Mapping[str, Any], where: str = "", places: Mapping[str, str] | None = None
) -> Settings:
    """Settings with a section for each declared method. `places` name the overrides' cells."""
    where = where or say("settings.title")
    settings = parse(_with_sections(tuple((m.name, m.settings) for m in METHODS.values())), given, where)
    faults = [
        at(where, at(f"{name}.{key} = {value!r}", closed(why)))
        for name in METHODS
        for key, value in flatten(dict(settings.section(name)))
        if isinstance(value, float) and (why := settings.section(name).impossible(key, value))
    ]
    variables = settings.variables() if (overrides := settings.all_overrides()) else {}
    for place, row in overrides.items():
        if why := _fault_of(row, place.rpartition("overrides")[0], variables, settings):
            faults.append(at((places or {}).get(place) or at(where, row_of(place)), closed(why)))
    if faults:
        raise WastegasError(*faults)
    return settings


class _WithSections(Settings):
    def __reduce__(self) -> tuple[Any, ...]:
        # pickle cannot find a class that was made at run time.
        return parse_settings, (self.model_dump(mode="json"),)


@cache
def _with_sections(sections: tuple[tuple[str, type[Section]], ...]) -> type[Settings]:
    fields: dict[str, Any] = {name: (kind, kind.model_validate({})) for name, kind in sections}
    return create_model("Settings", __base__=_WithSections, __doc__=Settings.__doc__, **fields)


def _fault_of(
    row: Override, prefix: str, variables: Mapping[str, Variable], settings: Settings
) -> str | None:
    """`prefix` is the part of the keys that the user left out."""
    shown = row.parameter.removeprefix(prefix)
    if (variable := variables.get(row.parameter)) is None:
        keys = [key.removeprefix(prefix) for key in variables if key.startswith(prefix)]
        longer = [key for key in keys if key.endswith(f".{shown}")]
        hint = did_you_mean(longer[0] if longer else shown, keys) or say("settings.override.advice")
        return say("settings.override.unknown", key=shown, hint=hint)
    name, _, key = row.parameter.partition(".")
    section = settings.section(name)
    why = variable.fault(row.value)
    if isinstance(section, Section) and isinstance(row.value, float) and not why:
        why = (
            say("settings.override.idle", because=idle)
            if (idle := section.idle().get(key))
            else section.impossible(key, row.value)
        )
    value = row.value if isinstance(row.value, str) else format(row.value, "g")
    return why and say("settings.override.impossible", key=shown, value=value, why=why)


def notify_block(path: str | Path | None) -> str | None:
    """The block to tell of a failure. It is read apart, since faulty settings may be that failure."""
    with suppress(WastegasError, KeyError, TypeError):
        if file := config_path(path):
            return str(_read_toml(file)["run"]["notify_block"])
    return None


def _read_toml(file: Path) -> dict[str, Any]:
    try:
        return parse_toml(file.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise WastegasError(say("settings.unreadable", file=file, cause=os_cause(error))) from None
    except UnicodeDecodeError:
        raise WastegasError(say("settings.not_utf8", file=file)) from None
    except ValueError as error:
        raise WastegasError(say("settings.not_toml", file=file, why=cause_of(error))) from None


def _read_rows(path: Path, model: type[Section]) -> dict[str, dict[str, Any]]:
    """Each row by its place."""
    from wastegas.yearbook import read_table

    table = read_table(path)
    keys = ["_".join(heading.lower().split()) for heading in table.header]
    required = [name for name, field in model.model_fields.items() if field.is_required()]
    if table.rows and (lacking := [name for name in required if name not in keys]):
        facts = {"lacking": joined(lacking, "comma"), "header": ",".join(required)}
        raise WastegasError(say("settings.header", file=path.name, **facts))
    rows = {}
    faults: list[str] = []
    for index, cells in enumerate(table.rows):
        row = {key: cell for key, cell in zip(keys, cells, strict=True) if cell}
        try:
            rows[table.place(index, 0)] = parse(model, row, table.place(index, 0)).model_dump()
        except WastegasError as error:
            faults += error.args
    if faults:
        raise WastegasError(*faults)
    return rows
