"""Reading a user's TOML."""

import tomllib
from typing import Any

_DEEPEST = 20


def parse_toml(text: str) -> dict[str, Any]:
    """Raises ValueError, also for nesting that would overflow the stack here or later."""
    too_deep = ValueError(f"it is nested more than {_DEEPEST} deep")
    try:
        parsed = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    level: list[Any] = [parsed]
    for _ in range(_DEEPEST):
        nests = (it.values() if isinstance(it, dict) else it for it in level if isinstance(it, dict | list))
        level = [item for nest in nests for item in nest]
    if level:
        raise too_deep
    return parsed
