"""A process that loads matplotlib while the events are counted, and then draws the figures.

Loading takes as long as drawing a small run. A pool would not do here: its threads would keep the
counting from forking workers of its own.
"""

import contextlib
import functools
import multiprocessing
import traceback
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection

from hepulim._base.errors import HepulimError
from hepulim._base.forking import DIED, can_fork, follow_parent, undisturbed
from hepulim._base.progress import Progress
from hepulim._results import Findings

Drawing = Callable[[Findings], dict[str, bytes]]


@contextlib.contextmanager
def head_start(cores: int, progress: Progress) -> Iterator[Drawing]:
    """What draws one run's figures: in that process where it can be had, and else in this one."""
    draw = functools.partial(_draw, cores, progress)
    with contextlib.ExitStack() as stack:
        if cores > 1 and can_fork():
            with contextlib.suppress(OSError), undisturbed():  # too many processes
                ours, theirs = map(stack.enter_context, multiprocessing.Pipe())
                process = multiprocessing.get_context("fork").Process(
                    target=_serve, args=(theirs, cores)
                )
                process.start()
                stack.callback(process.join)
                stack.callback(process.kill)
                theirs.close()
                draw = functools.partial(_ask, ours, progress)
        yield draw


def _draw(cores: int, progress: Progress, findings: Findings) -> dict[str, bytes]:
    from hepulim._report.formats.plots import render  # late, as it imports matplotlib

    return render(findings, cores, progress)


def _ask(pipe: Connection, progress: Progress, findings: Findings) -> dict[str, bytes]:
    try:
        pipe.send(findings)
        while isinstance(answer := pipe.recv(), tuple):
            progress(*answer)
    except (EOFError, OSError):
        raise HepulimError(DIED) from None
    if isinstance(answer, Exception):
        raise answer
    return dict(answer)


def _serve(pipe: Connection, cores: int) -> None:
    follow_parent()
    with contextlib.suppress(Exception):  # it recurs below, when the parent is listening
        from hepulim._report.figures.canvas import warm_up

        warm_up()
    try:
        pipe.send(_draw(cores, lambda *news: pipe.send(news), pipe.recv()))
    except Exception as error:  # noqa: BLE001 (it is raised where it is awaited)
        error.add_note(traceback.format_exc())
        pipe.send(error)
