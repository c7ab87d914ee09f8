"""What the reader has to tell about one file, each thing once."""

import json
from collections.abc import Hashable
from dataclasses import dataclass, field

from schemas.wording import folded

_SHOWN = 8
_MAX_MESSAGES = 200
_EXAMPLES = {"indicator": "msw_landfilled", "unit": "万吨", "year": 2017, "region": "全国"}
# A cause that messages share, and a short name for this one of them.
Like = tuple[Hashable, str]
Messages = dict[Hashable, tuple[Hashable, str, str]]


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
        self.remarks[f"{self.file_name}: {text}"] = None

    def pass_over(self, what: str, name: str) -> None:
        self._passed.setdefault(what, {})[" ".join(name.split())] = None

    def passed(self, what: str) -> list[str]:
        return list(self._passed.get(what, ()))

    def notes(self) -> list[str]:
        counted = [
            f"{self.file_name}: passed over {what} ({len(names)}): {', '.join(list(names)[:_SHOWN])}"
            f"{', …' if len(names) > _SHOWN else '.'}"
            for what, names in self._passed.items()
        ]
        return counted + list(self.remarks)

    def how_to_give(self, fact: str, example: str | None = None) -> str:
        """The flag and the config entry that supply a fact."""
        value = example or _EXAMPLES[fact]
        match, toml = (json.dumps(v, ensure_ascii=False) for v in (self.file_name.rpartition("/")[2], value))
        return (
            f"Give it with --{fact}, such as --{fact} {value}, "
            f"or in the config with a [[sources]] entry: match = {match}, {fact} = {toml}."
        )

    def how_to_ignore(self, name: str) -> str:
        match, toml = (json.dumps(v, ensure_ascii=False) for v in (self.file_name.rpartition("/")[2], name))
        return f"a [[sources]] entry with match = {match}, ignore = [{toml}]"

    def listed(self, told: Messages) -> list[str]:
        messages = folded(told.values())
        more = len(messages) - _MAX_MESSAGES
        return messages if more <= 0 else [*messages[:_MAX_MESSAGES], f"{self.file_name}: and {more:,} more."]
