"""What differs between two releases, and why."""

import json
from dataclasses import dataclass
from typing import Any

import polars as pl

from schemas.parameters import flatten
from schemas.table import Table, columns, key_of, name_of
from schemas.tables import evidence
from schemas.tables.catalogue import RELEASE_TABLES
from schemas.tables.findings import Tables
from warehouse.connection import Connection, Row
from warehouse.releases import read_tables, release

# Sums differ in their last bits from run to run. Draws are float32, and differ between processors.
_NOISE, _NOISE_OF_DRAWS = 1e-9, 1e-5
_FROM_DRAWS = ("uncertainty", "sensitivity", "error_propagation")
# The causes cover these.
_NOT_RESULTS = (evidence.Vintages, evidence.Parameters)
_CHANGES = pl.Schema(
    dict.fromkeys(("view", "change", "key", "column", "old", "new"), pl.String())
    | {"relative_change": pl.Float64()}
)


@dataclass(frozen=True)
class Diff:
    causes: pl.DataFrame
    """The code, libraries, settings, sources and observations that differ."""
    changes: pl.DataFrame
    """A row for each added or removed row, and for each changed cell."""

    def counts(self) -> pl.DataFrame:
        """For each view, how many rows were added, removed and changed."""
        kinds = {
            kind: pl.col("key").filter(change=kind).n_unique() for kind in ("added", "removed", "changed")
        }
        return self.changes.group_by("view", maintain_order=True).agg(**kinds)


def diff(connection: Connection, old_id: int, new_id: int) -> Diff:
    old, new = release(connection, old_id), release(connection, new_id)
    changes = compare(read_tables(connection, old_id), read_tables(connection, new_id))
    is_input = pl.col("view") == name_of(evidence.Observations)
    facts = [
        {"code": {"version": r["code_version"]}, "settings": _settings(r), "sources": _sources(r)}
        for r in (old, new)
    ]
    if old["libraries"] and new["libraries"]:
        facts[0]["libraries"], facts[1]["libraries"] = old["libraries"], new["libraries"]
    causes = [
        {"view": view, "change": _kind(before.get(key), after.get(key)), "key": key}
        | {"old": before.get(key), "new": after.get(key)}
        for view in facts[0]
        for before, after in [(facts[0][view], facts[1][view])]
        for key in before | after
        if before.get(key) != after.get(key)
    ]
    return Diff(
        pl.concat([pl.DataFrame(causes, _CHANGES), changes.filter(is_input)]), changes.filter(~is_input)
    )


def compare(old: Tables, new: Tables) -> pl.DataFrame:
    return pl.concat(_compare(t, old[t], new[t]) for t in RELEASE_TABLES if t not in _NOT_RESULTS)


def _kind(before: Any, after: Any) -> str:
    return "added" if before is None else "removed" if after is None else "changed"


def _settings(row: Row) -> dict[str, str]:
    found: dict[str, str] = {}
    for key, value in flatten(row["settings"]):
        if isinstance(value, list) and all(isinstance(item, dict) for item in value):
            # Rows such as corrections have no key, so each stands for itself.
            texts = (
                json.dumps({k: v for k, v in item.items() if v is not None}, ensure_ascii=False)
                for item in value
            )
            found |= {f"{key} {text}": "present" for text in texts}
        elif value is not None:
            found[key] = str(value)
    return found


def _sources(row: Row) -> dict[str, str]:
    return {f"{source['source_id']} {source['name']}": source["sha256"][:12] for source in row["inputs"]}


def _numbered(table: type[Table], findings: pl.DataFrame) -> pl.DataFrame:
    """Findings have no key, so one that repeats is told apart by its count."""
    nth = pl.int_range(1, pl.len() + 1).over("severity", "message")
    message = pl.when(nth > 1).then(pl.format("{} ({})", "message", nth)).otherwise("message")
    return findings.sort(column.name for column in columns(table)).with_columns(message=message)


def _compare(table: type[Table], old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    name, key = name_of(table), key_of(table)
    if not key:
        key, old, new = ["severity", "message"], _numbered(table, old), _numbered(table, new)
    # Where an observation was read is no change of the figure, and a finding's facts are in its message.
    compared = [
        c
        for c in columns(table)
        if c.name not in (*key, "facts") and (table is not evidence.Observations or c.name == "value")
    ]
    noise = _NOISE_OF_DRAWS if name in _FROM_DRAWS else _NOISE
    labels = {"view": pl.lit(name), "key": pl.concat_str(key, separator=" ")}
    shown = next(
        (pl.col(c.name).cast(pl.String) for c in compared if c.dtype == pl.Float64), pl.lit(None, pl.String)
    )
    parts = [
        pl.DataFrame(schema=_CHANGES),
        new.join(old, key, "anti", maintain_order="left").select(**labels, change=pl.lit("added"), new=shown),
        old.join(new, key, "anti", maintain_order="left").select(
            **labels, change=pl.lit("removed"), old=shown
        ),
    ]
    both = old.join(new, key, suffix="_new", maintain_order="left")
    for column in compared:
        before, after = pl.col(column.name), pl.col(f"{column.name}_new")
        differs, relative = before.ne_missing(after), pl.lit(None, pl.Float64)
        if column.dtype == pl.Float64:
            differs &= ~before.is_close(after, rel_tol=noise, abs_tol=noise).fill_null(False)
            relative = pl.when(before != 0).then(after / before - 1)
        parts.append(
            both.filter(differs).select(
                **labels,
                change=pl.lit("changed"),
                column=pl.lit(column.name),
                old=before.cast(pl.String),
                new=after.cast(pl.String),
                relative_change=relative,
            )
        )
    return pl.concat(parts, how="diagonal")
