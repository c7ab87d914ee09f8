"""How a long step shows its progress."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from schemas.language import spoken


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function of (done, total). The bar shows on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda _done, _total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        work = bar.add_task(spoken(title))
        yield lambda done, total: bar.update(work, completed=done, total=total)
