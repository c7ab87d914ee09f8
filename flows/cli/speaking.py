"""What every command shares: the `--lang` flag, and telling its faults in that language."""

import inspect
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Annotated, Any

from cyclopts import App, CycloptsError, CycloptsPanel, Parameter

from schemas.errors import WastegasError
from schemas.language import language, speaking
from schemas.wording import at, os_cause
from schemas.words import Lang

_HELP = "English or Chinese (中文). Default: WASTEGAS_LANG, else run.lang in the config, else en."
_FLAG = inspect.Parameter(
    "lang",
    inspect.Parameter.KEYWORD_ONLY,
    default=None,
    annotation=Annotated[Lang | None, Parameter(help=_HELP)],
)


def with_lang(command: Callable[..., None]) -> Callable[..., None]:
    """The command with the flag. One that has a `lang` of its own is given the run's language."""
    signature = inspect.signature(command)

    @wraps(command)
    def run(*arguments: Any, lang: Lang | None = None, **keywords: Any) -> None:
        setting = _set_language([*arguments, *(keywords.get("changes") or ())])
        with _faults_told("en"), speaking(lang, keywords.get("config"), setting), _faults_told(language()):
            command(*arguments, **keywords, **{"lang": language()} if "lang" in signature.parameters else {})

    others = [it for it in signature.parameters.values() if it.name != "lang"]
    vars(run)["__signature__"] = signature.replace(parameters=[*others, _FLAG])
    run.__annotations__ = command.__annotations__ | {"lang": _FLAG.annotation}
    return run


def run(app: App, arguments: list[str]) -> None:
    """Run a command. Help and mistakes in flags are in the language that it would speak."""
    words = _command_first(arguments)
    command = words[0] if words and words[0] in app and not words[0].startswith("-") else None
    if (not words or {"--help", "-h"} & set(words)) and _is_chinese(words):
        from flows.cli.chinese_help import help_page

        print(help_page(app, command))
        return
    try:
        app(words, result_action="return_value", print_error=False, exit_on_error=False)
    except CycloptsError as error:
        from flows.cli.chinese_help import mistake

        if _is_chinese(words):
            print(mistake(app, command, error), file=sys.stderr)
        else:
            app.error_console.print(CycloptsPanel(error))
        raise SystemExit(1) from None


def _is_chinese(words: list[str]) -> bool:
    """The words have not been parsed, and may be wrong."""
    asked = re.findall(r"(?:^|\0)--lang[=\0](en|zh)\b", "\0".join(words))
    with suppress(WastegasError):
        return (asked[-1] if asked else language()) == "zh"
    return False


def _command_first(arguments: list[str]) -> list[str]:
    """`--lang` may also stand before the command."""
    length = 2 if arguments[:1] == ["--lang"] else int("".join(arguments[:1]).startswith("--lang="))
    return [*arguments[length : length + 1], *arguments[:length], *arguments[length + 1 :]]


def _set_language(words: list[Any]) -> str | None:
    """That of `--set run.lang=zh`, which is needed before the settings are read."""
    found = (re.fullmatch(r"\s*run\.lang\s*=\s*(\w+)\s*", str(word)) for word in words)
    return next((it[1] for it in found if it), None)


@contextmanager
def _faults_told(lang: Lang) -> Iterator[None]:
    try:
        try:
            yield
        except BrokenPipeError:
            raise
        except OSError as error:
            cause = os_cause(error)
            raise WastegasError(at(str(error.filename), cause) if error.filename else cause) from None
    except WastegasError as error:
        print(error.worded(lang), file=sys.stderr)
        raise SystemExit(1) from None
