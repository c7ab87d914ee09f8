"""The commands, in the order of the help page."""

from collections.abc import Callable

from flows.cli import reading, site

COMMANDS: list[Callable[..., None]] = [reading.inspect, site.yield_, site.site, site.fit, site.lca]
