"""Help pages and mistakes in flags, in Chinese. cyclopts words them in English only."""

from collections.abc import Iterator
from typing import Any

from cyclopts import (
    App,
    Argument,
    CoercionError,
    CycloptsError,
    MissingArgumentError,
    UnknownCommandError,
    UnknownOptionError,
    UnusedCliTokensError,
)

from flows.wrapping import padded, wrapped
from schemas.errors import did_you_mean, printable
from schemas.words import phrases, worded


def help_page(app: App, command: str | None) -> str:
    """Of one command, or else the list of them."""
    if not command:
        entries = [(name, _phrase(f"command.{name}")) for name in _commands(app)]
        head = [_phrase("page.usage", words=_phrase("page.command")), "", _phrase("page.about")]
        return "\n".join([*head, "", *_listed(entries), "", *wrapped(_phrase("page.more"))])
    arguments = _arguments(app, command)
    placed = [_name(it) if it.required else f"[{_name(it)}]" for it in arguments if it.index is not None]
    usage = _phrase("page.usage", words=" ".join([command, *placed, _phrase("page.options")]))
    entries = [(" ".join(dict.fromkeys([_name(it), *it.names])), _about(command, it)) for it in arguments]
    return "\n".join([usage, "", *wrapped(_phrase(f"command.{command}")), "", *_listed(entries)])


def mistake(app: App, command: str | None, error: CycloptsError) -> str:
    see = _phrase("mistake.see", command=f"{command} " if command else "")
    return printable(_cause(app, command, error)) + "\n" + see


def _cause(app: App, command: str | None, error: CycloptsError) -> str:
    if isinstance(error, UnknownCommandError) and error.unused_tokens:
        word = error.unused_tokens[0]
        return _phrase("mistake.command", word=word, hint=worded(did_you_mean(word, _commands(app)), "zh"))
    if isinstance(error, UnknownOptionError) and command:
        word = error.token.keyword or error.token.value
        flags = [name for it in _arguments(app, command) for name in it.names]
        return _phrase("mistake.option", word=word, hint=worded(did_you_mean(word, flags), "zh"))
    if isinstance(error, MissingArgumentError) and error.argument:
        return _phrase("mistake.missing", name=_name(error.argument))
    if isinstance(error, CoercionError) and error.argument and error.token:
        facts = {"name": _name(error.argument), "choices": _choices(error.argument)}
        return _phrase("mistake.value", word=error.token.value, **facts)
    if isinstance(error, UnusedCliTokensError) and error.unused_tokens:
        return _phrase("mistake.unused", words=" ".join(error.unused_tokens))
    return _phrase("mistake.other")


def _commands(app: App) -> list[str]:
    return [name for name in app if not name.startswith("-")]


def _arguments(app: App, command: str) -> list[Argument]:
    return list(app[command].assemble_argument_collection())


def _name(argument: Argument) -> str:
    return argument.name if argument.index is None else argument.name.lstrip("-").upper()


def _about(command: str, argument: Argument) -> str:
    name = argument.field_info.name
    own = phrases("help", "zh").get(f"in.{command}.{name}")
    required = _phrase("page.required") if argument.required else ""
    return required + (own or _phrase(f"argument.{name}")) + _choices(argument)


def _choices(argument: Argument) -> str:
    choices = argument.get_choices()
    return _phrase("page.choices", choices="、".join(choices)) if choices else ""


def _listed(entries: list[tuple[str, str]]) -> Iterator[str]:
    width = max(len(name) for name, _ in entries) + 4
    for name, about in entries:
        first, *rest = wrapped(about, width)
        yield from (padded(f"  {name}", width) + first.lstrip(), *rest)


def _phrase(key: str, **facts: Any) -> str:
    return str(phrases("help", "zh")[key].format(**facts))
