"""Showing the progress of long work, and silencing warnings that would be repeated."""

import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")
MANY_FILES = 200


@contextmanager
def hushed(name: str) -> Iterator[None]:
    """Silence a logger's warnings for a block, where they would be repeated or do not apply."""
    log = logging.getLogger(name)
    was = log.level
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(was)


def progress(items: Iterable[T], total: int, doing: str, quiet_below: int = 0) -> Iterator[T]:
    """Yield the items, and show progress if INFO is logged.

    A terminal gets a bar, and anything else a line for each tenth.
    """
    log = logging.getLogger("hartool")
    if total < quiet_below:
        yield from items
        return
    if log.isEnabledFor(logging.INFO) and sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import track

        yield from track(items, doing, total, console=Console(stderr=True), transient=True)
        return
    for done, item in enumerate(items, start=1):
        if 10 * done // total > 10 * (done - 1) // total:
            log.info("%s: %d of %d", doing, done, total)
        yield item
