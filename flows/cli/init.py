"""The command that prepares a folder to work in."""

import os
from pathlib import Path

from flows.cli.output import tell
from schemas.errors import WastegasError
from schemas.language import language
from schemas.places import config_path, home, located
from schemas.wording import os_cause
from schemas.words import Text, joined, say


def init(folder: Path = Path(), /) -> None:
    """Prepare a folder: an inbox, and commented settings that choose the preset china. Replaces nothing.

    Parameters
    ----------
    folder
        The folder to prepare. It starts from WASTEGAS_HOME, if that is set.
    """
    # Links are not followed here, or a broken one would have its target made.
    folder = home() / folder.expanduser()
    inbox, config = folder / "data" / "inbox", folder / "wastegas.toml"
    faults = [say("init.not_a_folder", path=it) for it in (inbox, *inbox.parents) if _blocks(it, "folder")]
    faults += [say("init.not_a_file", path=config)] if _blocks(config, "file") else []
    if faults:
        raise WastegasError(*faults)
    try:
        tell(_make_inbox(inbox))
        tell(say("init.kept_config", path=config) if config.exists() else _make_config(config))
    except OSError as error:
        raise WastegasError(
            say("init.cannot_write", path=error.filename or config, why=os_cause(error))
        ) from None
    if os.environ.get("WASTEGAS_CONFIG") and config_path() != located(config):
        tell(say("init.other_config", path=config_path()))
    print()
    if located(folder) != home():
        step = "init.move_home" if os.environ.get("WASTEGAS_HOME") else "init.go_there"
        tell(say(step, path=located(folder)))
    tell(say("init.next"))


def _blocks(path: Path, wanted: str) -> bool:
    return os.path.lexists(path) and not (path.is_dir() if wanted == "folder" else path.is_file())


def _make_inbox(inbox: Path) -> Text:
    if inbox.is_dir():
        return say("init.kept_inbox", path=inbox)
    inbox.mkdir(parents=True)
    return say("init.made_inbox", path=inbox)


def _make_config(config: Path) -> Text:
    from schemas.settings.example import example_config

    with config.open("x", encoding="utf-8") as file:
        try:
            file.write(example_config(language()))
            file.flush()
        except OSError:
            # A second run would take half a config for the user's own.
            config.unlink()
            raise
    return joined([say("init.made_config", path=config), _change_of_figures(config.parent)], "line")


def _change_of_figures(folder: Path) -> Text | None:
    """A warning, if the folder's warehouse was computed with another preset."""
    path = folder / Path(os.environ.get("WASTEGAS_WAREHOUSE") or "data/wastegas.duckdb").expanduser()
    if not path.exists():
        return None
    from warehouse import releases
    from warehouse.reading import reading

    try:
        with reading(path) as connection:
            if not (number := releases.current(connection) or releases.latest(connection)):
                return None
            preset = releases.release(connection, number)["settings"]["ipcc_fod"]["preset"]
    except WastegasError:
        return say("init.figures_may_change", path=path)
    return None if preset == "china" else say("init.figures_change", release=number, path=path, preset=preset)
