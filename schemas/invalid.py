"""Why pydantic refused a value, as a Text."""

from collections.abc import Mapping
from typing import Any

from schemas.words import joined, named, phrases, say, worded


def refusal(fault: Mapping[str, Any]) -> str:
    """`fault` is one of a ValidationError's `errors()`. English keeps pydantic's own words."""
    kind, facts = fault["type"], dict(fault.get("ctx", {}))
    if kind == "value_error":
        return cause_of(facts["error"])
    facts = {name: f"{it:.15g}" if isinstance(it, float) else it for name, it in facts.items()}
    if "expected" in facts:
        facts["expected"] = joined(facts["expected"].split(" or "), "or")
    # The longest phrase that begins the type: `int` stands for int_parsing and int_from_float too.
    parts = kind.split("_")
    keys = (f"invalid.{'_'.join(parts[:length])}" for length in range(len(parts), 0, -1))
    key = next((key for key in keys if key in phrases("settings", "en")), "invalid.other")
    return named(fault["msg"], worded(say(f"settings.{key}", kind=kind, **facts), "zh"))


def cause_of(error: Exception) -> str:
    """`str(error)` would forget that it is a Text."""
    return error.args[0] if len(error.args) == 1 and isinstance(error.args[0], str) else str(error)


def closed(why: str) -> str:
    """With a full stop, unless it has its own end."""
    return why if why.endswith((".", "?")) else say("settings.stop", why=why)


def advised(why: str, advice: str) -> str:
    return joined([closed(why), advice]) if advice else why
