"""Reading a user's TOML."""

import re
from typing import Any

from schemas.words import named, say, worded

_DEEPEST = 20


def parse_toml(text: str) -> dict[str, Any]:
    """Raises ValueError with a Text, also for nesting that would overflow the stack here or later."""
    import tomllib

    try:
        parsed = tomllib.loads(text)
    except RecursionError:
        raise _too_deep() from None
    except tomllib.TOMLDecodeError as error:
        raise ValueError(_syntax_fault(str(error))) from None
    level: list[Any] = [parsed]
    for _ in range(_DEEPEST):
        nests = (it.values() if isinstance(it, dict) else it for it in level if isinstance(it, dict | list))
        level = [item for nest in nests for item in nest]
    if level:
        raise _too_deep()
    return parsed


def _too_deep() -> ValueError:
    return ValueError(say("settings.toml.too_deep", most=_DEEPEST))


def _syntax_fault(english: str) -> str:
    """English keeps the parser's own words. Chinese has the place, and the kind of fault."""
    kind = (
        "twice"
        if re.match("Cannot|Duplicate", english)
        else "value"
        if "Invalid value" in english
        else "syntax"
    )
    why, place = say(f"settings.toml.{kind}"), re.search(r"line (\d+), column (\d+)\)$", english)
    text = (
        say("settings.toml.at", why=why, line=place[1], column=place[2])
        if place
        else say("settings.toml.at_end", why=why)
    )
    return named(english, worded(text, "zh"))
