"""The config that `wastegas init` writes. Each $name in example.toml is a phrase of `init.example`."""

from importlib.resources import files
from string import Template

from schemas.words import Lang, phrases


def example_config(lang: Lang) -> str:
    template = files("schemas.settings").joinpath("example.toml").read_text(encoding="utf-8")
    comments = {
        key.removeprefix("example."): text.replace("\n", "\n# ")
        for key, text in phrases("init", lang).items()
    }
    # The line that sets the language is switched on, if it names this one.
    return Template(template).substitute(comments).replace(f'#lang = "{lang}"', f'lang = "{lang}"')
