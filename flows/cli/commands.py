"""The commands, in the order of the help page."""

from collections.abc import Callable

from flows.cli import reading, refreshing, releases, site

COMMANDS: list[Callable[..., None]] = [
    refreshing.refresh,
    reading.inspect,
    releases.sql,
    releases.releases,
    releases.sources,
    releases.diff,
    releases.trace,
    releases.rollback,
    refreshing.withdraw,
    refreshing.rebuild,
    releases.export,
    refreshing.serve,
    site.yield_,
    site.site,
    site.fit,
    site.lca,
]
