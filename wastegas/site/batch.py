"""Running a tool on every site of a file, so that one bad site does not lose the others."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from schemas.errors import WastegasError
from schemas.site_tables import SiteFailures
from schemas.table import Table
from schemas.wording import at, some
from schemas.words import joined, say

Progress = Callable[[int, int], None]
"""Called with the sites done, and the sites in all."""
Rows = dict[type[Table], list[dict[str, Any]]]


@dataclass(frozen=True)
class Outcome:
    """What a tool made of one site, or of all."""

    rows: Rows
    data: list[dict[str, Any]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def each_site(
    names: Sequence[str | None], work: Callable[[str | None], Outcome], progress: Progress | None = None
) -> Outcome:
    """The outcomes together, each row with its site. Raises only if no site succeeds."""
    outcomes, faults = {}, {}
    for done, name in enumerate(names, start=1):
        try:
            outcomes[name] = work(name)
        except WastegasError as error:
            if len(names) == 1:
                raise
            faults[name] = list(error.args)
        if progress:
            progress(done, len(names))
    if not outcomes:
        raise WastegasError(*_grouped(faults))

    rows: Rows = defaultdict(list)
    data = []
    for name, outcome in outcomes.items():
        site = {} if name is None else {"site": name}
        for table, its_rows in outcome.rows.items():
            rows[table] += [row | site for row in its_rows]
        data += [site | row for row in outcome.data]
    remarks = _grouped({name: outcome.remarks for name, outcome in outcomes.items()})
    if faults:
        rows[SiteFailures] = [{"site": name, "fault": joined(its, "line")} for name, its in faults.items()]
        remarks.append(say("site.left_out", failed=len(faults), all=len(names)))
        remarks += _grouped(faults, always_named=True)
    return Outcome(dict(rows), data, remarks)


def _grouped(texts: Mapping[str | None, Iterable[str]], *, always_named: bool = False) -> list[str]:
    """Each text once, after the sites that it is about unless it is about all."""
    sites = defaultdict(list)
    for name, its_texts in texts.items():
        for text in dict.fromkeys(its_texts):
            sites[text].append(str(name))
    return [
        text if len(names) == len(texts) and not always_named else at(_listed(names), text)
        for text, names in sites.items()
    ]


def _listed(names: list[str]) -> str:
    return say("site.sites" if len(names) > 1 else "site.one_site", names=some(names))
