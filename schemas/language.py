"""The language that this run speaks: `--lang`, else WASTEGAS_LANG, else `run.lang`, else English."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from schemas.errors import WastegasError
from schemas.places import config_path
from schemas.toml import parse_toml
from schemas.words import LANGS, Lang, say, worded

_SPOKEN: ContextVar[Lang | None] = ContextVar("language", default=None)


def language() -> Lang:
    return asked_language() or configured_language()


def spoken(text: str) -> str:
    """A text in the language of the run."""
    return worded(text, language())


@contextmanager
def speaking(lang: Lang | None, config: str | Path | None = None, setting: object = None) -> Iterator[None]:
    """Fix the language of a command or flow. `setting` is a `run.lang` that is laid over the config."""
    token = _SPOKEN.set(lang or asked_language() or _known(setting) or configured_language(config))
    try:
        yield
    finally:
        _SPOKEN.reset(token)


def asked_language() -> Lang | None:
    """That of the command or flow under way, else that of the environment. It beats a config's."""
    if (spoken := _SPOKEN.get()) or not (asked := os.environ.get("WASTEGAS_LANG", "").strip()):
        return spoken
    # A locale, such as zh_CN.UTF-8, names its language first.
    if lang := _known(re.split(r"[-_.]", asked.lower())[0]):
        return lang
    raise WastegasError(*(worded(say("common.unknown_language", asked=asked), lang) for lang in LANGS))


def configured_language(config: str | Path | None = None) -> Lang:
    """Read apart from the other settings, since their faults are told in it."""
    with suppress(OSError, KeyError, TypeError):
        if file := config_path(config):
            content = file.read_bytes()
            with suppress(ValueError):
                return _known(parse_toml(content.decode("utf-8-sig"))["run"]["lang"]) or "en"
            # It is no TOML, or in another encoding. UTF-16 has a zero beside each letter.
            if re.search(rb"(?m)^[^#\n]*\blang\s*=[^#\n]*zh", content.replace(b"\0", b"")):
                return "zh"
    return "en"


def _known(value: object) -> Lang | None:
    return value if value in LANGS else None
