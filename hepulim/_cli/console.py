"""Results go to standard output; progress, warnings and errors to standard error."""

import contextlib
import sys
import time
from collections.abc import Iterable, Iterator
from typing import Any

import click

from hepulim._base.cautions import Caution, unaccepted
from hepulim._base.progress import Progress, unwatched

_QUIET_SECONDS = 0.3
_REDRAW_SECONDS = 0.1


def show(text: str) -> None:
    click.echo(_printable(text))


def tell(text: str) -> None:
    click.echo(_printable(text), err=True)


def warn(warnings: Iterable[Caution]) -> None:
    for warning in unaccepted(warnings):
        click.echo(
            click.style("Warning: ", fg="yellow") + _printable(f"{warning.text} [{warning.code}]"),
            err=True,
        )


def _printable(text: str) -> str:
    """Names from files and configs must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


@contextlib.contextmanager
def progress_bar(quiet: bool = False) -> Iterator[Progress]:
    """One line on a terminal, for work that lasts long enough to wait for."""
    if quiet or not sys.stderr.isatty():
        yield unwatched
        return
    from rich import progress
    from rich.console import Console

    # Redrawn from here and not by a thread, since worker processes are forked.
    bar = progress.Progress(console=Console(stderr=True), transient=True, auto_refresh=False)
    current: dict[str, Any] = {}
    due = time.monotonic() + _QUIET_SECONDS

    def update(work: str, done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() < due:
            return
        due = time.monotonic() + _REDRAW_SECONDS
        if work not in current:
            bar.start()
            if current:
                bar.remove_task(current.popitem()[1])
            current[work] = bar.add_task(work)
        bar.update(current[work], completed=done, total=total, refresh=True)

    try:
        yield update
    finally:
        if current:
            bar.stop()
