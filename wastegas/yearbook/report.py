"""What the reader has to tell about one file, each thing once."""

import json
from collections.abc import Hashable
from dataclasses import dataclass, field

from schemas.wording import at, folded
from schemas.words import Text, joined, say

_SHOWN = 8
_MAX_MESSAGES = 200
_EXAMPLES = {"indicator": "msw_landfilled", "unit": "万吨", "year": 2017, "region": "全国"}
# A cause that messages share, and a short name for this one of them.
Like = tuple[Hashable, str]
Messages = dict[Hashable, tuple[Hashable, str, str]]


def quoted(text: str, aside: str | None = None) -> str:
    name = say("reading.quoted", text=text)
    return with_aside(name, aside) if aside else name


def with_aside(text: str, aside: str) -> str:
    return say("reading.with_aside", text=text, aside=aside)


def fact_name(fact: str) -> str:
    """`fact` is indicator, unit, year or region."""
    return say(f"reading.fact.{fact}")


@dataclass
class Report:
    """`doubts` are faults in columns of no interest, which must not stop a refresh."""

    file_name: str
    faults: Messages = field(default_factory=dict)
    doubts: Messages = field(default_factory=dict)
    warnings: Messages = field(default_factory=dict)
    remarks: dict[str, None] = field(default_factory=dict)
    hints_used: set[str] = field(default_factory=set)
    _passed: dict[str, dict[str, None]] = field(default_factory=dict)

    def fault(self, key: Hashable, message: str, *, matters: bool = True, like: Like | None = None) -> None:
        (self.faults if matters else self.doubts).setdefault(key, (*(like or (message, "")), message))

    def warn(self, key: Hashable, message: str, *, like: Like | None = None) -> None:
        self.warnings.setdefault(key, (*(like or (message, "")), message))

    def remark(self, text: str) -> None:
        self.remarks[at(self.file_name, text)] = None

    def pass_over(self, what: str, name: str) -> None:
        """`what` is a phrase of `reading.passed`."""
        self._passed.setdefault(what, {})[name if isinstance(name, Text) else " ".join(name.split())] = None

    def passed(self, what: str) -> list[str]:
        return list(self._passed.get(what, ()))

    def notes(self) -> list[str]:
        counted = (
            say(
                "reading.passed.first" if len(names) > _SHOWN else "reading.passed.all",
                what=what,
                number=len(names),
                names=joined(list(names)[:_SHOWN], "comma"),
            )
            for what, names in self._passed.items()
        )
        return [*(at(self.file_name, note) for note in counted), *self.remarks]

    def how_to_give(self, fact: str, example: str | None = None) -> str:
        """The flag and the config entry that supply a fact."""
        value = example or _EXAMPLES[fact]
        return say("reading.advice.give", fact=fact, value=value, match=self._match(), toml=_toml(value))

    def how_to_ignore(self, name: str) -> str:
        return say("reading.advice.ignore", match=self._match(), toml=_toml(name))

    def _match(self) -> str:
        return _toml(self.file_name.rpartition("/")[2])

    def listed(self, told: Messages) -> list[str]:
        messages = folded(told.values())
        if (more := len(messages) - _MAX_MESSAGES) <= 0:
            return messages
        return [*messages[:_MAX_MESSAGES], at(self.file_name, say("reading.and_more", more=more))]


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
