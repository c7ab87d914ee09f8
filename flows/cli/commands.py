"""The commands, in the order of the help page."""

from collections.abc import Callable

from flows.cli import audit, init, reading, refreshing, releases, report, site, trace, workbook

COMMANDS: list[Callable[..., None]] = [
    init.init,
    refreshing.refresh,
    reading.inspect,
    releases.sql,
    releases.releases,
    releases.sources,
    releases.findings,
    releases.diff,
    trace.trace,
    releases.promote,
    releases.rollback,
    refreshing.withdraw,
    refreshing.rebuild,
    releases.export,
    report.report,
    workbook.workbook,
    refreshing.serve,
    site.yield_,
    site.site,
    site.fit,
    site.predict,
    site.lca,
    audit.reproduce,
]
