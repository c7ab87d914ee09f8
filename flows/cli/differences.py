"""How two releases differ, for a person to read."""

from typing import TYPE_CHECKING, Any

from flows.cli.output import aligned, heading
from flows.wrapping import section, wrapped
from schemas.words import say

if TYPE_CHECKING:
    from warehouse.diff import Diff

_MOST_CAUSES = 30


def differences(found: "Diff", old: int, new: int) -> list[str]:
    lines = wrapped(
        say("summary.diff.none" if found.changes.is_empty() else "summary.diff.rows", old=old, new=new)
    )
    if not found.changes.is_empty():
        counts = found.counts()
        lines += aligned([heading(name) for name in counts.columns], [*counts.rows()]).split("\n")
    causes = list(map(_cause, found.causes.head(_MOST_CAUSES).to_dicts()))
    if (more := found.causes.height - _MOST_CAUSES) > 0:
        causes.append(say("summary.diff.more", more=more, old=old, new=new))
    return lines + section(say("summary.diff.why"), causes)


def _cause(row: dict[str, Any]) -> str:
    # A row of a table in the settings is its own key, and has no value beside it.
    values = {side: "" if row[side] == "present" else row[side] for side in ("old", "new")}
    text = say(
        f"summary.diff.{row['change']}", what=say(f"summary.cause.{row['view']}"), key=row["key"], **values
    )
    share = row["relative_change"]
    return text if share is None else say("summary.diff.by", change=text, share=share)
