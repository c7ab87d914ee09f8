"""What wastegas says, in English and in Chinese. The phrases are in `en/` and `zh/`, a file for each topic.

A message is a `Text`: an English string that remembers its phrase and its facts, so that it can be stored,
and worded in either language on the way out. Texts nest as facts of one another. An f-string, `+` or
`str.join` gives a plain string, which stays as it is in every language: use `say` and `joined`.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args

Lang = Literal["en", "zh"]
LANGS: tuple[Lang, ...] = get_args(Lang)


class Text(str):
    key: str
    facts: dict[str, Any]


def say(key: str, /, **facts: Any) -> Text:
    """`key` is TOPIC.PHRASE. A fact is a Text, a number, or what reads the same in both languages."""
    plain = {name: _plain(fact) for name, fact in facts.items()}
    text = Text(_word(key, plain, "en"))
    text.key, text.facts = key, plain
    return text


def worded(text: object, lang: Lang) -> str:
    return _word(text.key, text.facts, lang) if isinstance(text, Text) and lang != "en" else str(text)


def joined(parts: Iterable[str | None], by: str = "space") -> Text:
    """Empty parts are left out. `by` is a phrase of `common`: space, comma, semicolon, line or nothing."""
    return say("joined", parts=[part for part in parts if part], by=say(f"common.{by}"))


def named(en: str, zh: str) -> Text:
    """Something whose names are data, such as an indicator."""
    return say("named", en=en, zh=zh)


def to_json(text: str) -> str:
    return json.dumps(_as_data(text), ensure_ascii=False)


def from_json(stored: str, otherwise: str) -> str:
    """`otherwise` stands in where the phrases that another version stored are not today's."""
    try:
        text = json.loads(stored, object_hook=lambda facts: say(facts.pop("$phrase"), **facts))
    except (KeyError, ValueError, TypeError, OSError):
        return otherwise
    return text if isinstance(text, str) else otherwise


@cache
def phrases(topic: str, lang: Lang) -> dict[str, Any]:
    """By dotted key, without the topic."""
    # Not at the top, since `--help` and `sql` need no phrase, and must start fast.
    import tomllib

    return dict(
        _flat(tomllib.loads((Path(__file__).parent / lang / f"{topic}.toml").read_text(encoding="utf-8")))
    )


def _flat(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        yield from _flat(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]


def _plain(fact: Any) -> Any:
    if fact is None or isinstance(fact, str | int | float):
        return fact
    if isinstance(fact, list):
        return [_plain(part) for part in fact]
    # NumPy's scalars have `item`.
    return fact.item() if hasattr(fact, "item") else str(fact)


def _as_data(fact: Any) -> Any:
    if isinstance(fact, Text):
        return {"$phrase": fact.key} | {name: _as_data(it) for name, it in fact.facts.items()}
    return [_as_data(part) for part in fact] if isinstance(fact, list) else fact


def _word(key: str, facts: dict[str, Any], lang: Lang) -> str:
    values = {name: _worded_fact(fact, lang) for name, fact in facts.items()}
    if key in _COMPUTED:
        return _COMPUTED[key](lang, **values)
    topic, _, name = key.partition(".")
    return str(phrases(topic, lang)[name].format(**values))


def _worded_fact(fact: Any, lang: Lang) -> Any:
    if isinstance(fact, list):
        return [worded(part, lang) for part in fact]
    return worded(fact, lang) if isinstance(fact, Text) else fact


def _quantity(lang: Lang, value: float, unit: str) -> str:
    if unit == "fraction":
        return f"{value * 100:.4g} %" if lang == "en" else f"{value * 100:.4g}%"
    name = phrases("common", lang).get(f"unit.{unit}", unit)
    for size, multiple in ((1e8, "亿"), (1e4, "万")) if lang == "zh" else ():
        if abs(value) >= size:
            # Enough digits to tell apart two figures that a check found to differ.
            return f"{value / size:,.4f}".rstrip("0").rstrip(".") + f" {multiple}{name}"
    return f"{value:,.0f} {name}" if abs(value) >= 100 else f"{value:.3g} {name}"


_COMPUTED: dict[str, Callable[..., str]] = {
    "joined": lambda _, parts, by: by.join(parts),
    "named": lambda lang, **names: names[lang],
    "quantity": _quantity,
}
