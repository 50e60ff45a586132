"""One writer at a time in a folder, also where the file system has no locks.

A writer puts a ticket into the folder, and goes ahead if it then sees no other. Since no two
tickets share a name, anybody can remove a dead writer's without a race.
"""

import contextlib
import hashlib
import os
import platform
import random
import re
import secrets
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from hepulim._base.errors import HepulimError

LEASE_SECONDS = 30.0
"""A writer whose process we cannot see is taken for dead after so long without a step."""
PATIENCE_SECONDS = 120.0

_TICKET = re.compile(r"\.hepulim-(?P<machine>[0-9a-f]{8})-(?P<process>\d{1,9})-[0-9a-f]{8}\.lock")


@contextlib.contextmanager
def turn(folder: Path) -> Iterator[Callable[[], None]]:
    """Wait until the folder is ours. Gives a function to call at each step, as a sign of life."""
    ticket = folder / f".hepulim-{_machine()}-{os.getpid()}-{secrets.token_hex(4)}.lock"
    made = missing_folders(ticket)

    def leave() -> None:
        with contextlib.suppress(OSError):
            ticket.unlink()
        remove_empty(made)

    try:
        _wait(ticket)
        yield lambda: os.utime(ticket)
        leave()
    except BaseException:  # unlike `finally`, this covers a Ctrl-C while leaving
        leave()
        raise


def missing_folders(path: Path) -> list[Path]:
    return [folder for folder in path.parents if not os.path.lexists(folder)]


def remove_empty(folders: list[Path]) -> None:
    for folder in sorted(folders, reverse=True):
        with contextlib.suppress(OSError):
            folder.rmdir()


def _wait(ticket: Path) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        ticket.parent.mkdir(parents=True, exist_ok=True)
        ticket.touch()
        rivals = _living_rivals(ticket)
        if not rivals:
            return
        ticket.unlink()
        if time.monotonic() > deadline:
            raise HepulimError(
                f"cannot write to {ticket.parent}: another run has been saving there for "
                f"{PATIENCE_SECONDS:.0f} s. Let it finish, or if there is none, delete {rivals[0]}"
            )
        time.sleep(random.SystemRandom().uniform(0.01, 0.1))  # so that two do not meet again


def _living_rivals(ticket: Path) -> list[Path]:
    rivals = []
    for other in ticket.parent.iterdir():
        if other.name == ticket.name or not (owner := _TICKET.fullmatch(other.name)):
            continue
        with contextlib.suppress(OSError):  # it has just gone, or is dead and not ours to remove
            # Both times are the file server's, so the machines' clocks need not agree.
            is_recent = ticket.stat().st_mtime - other.stat().st_mtime < LEASE_SECONDS
            process = int(owner["process"])
            # On Windows, asking for a process would end it. Our own number may be a thread's,
            # or that of an earlier run in a container like this one.
            can_ask = os.name == "posix" and owner["machine"] == _machine()
            if _is_running(process) if can_ask and process != os.getpid() else is_recent:
                rivals.append(other)
            else:
                other.unlink()
    return rivals


def _is_running(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    with contextlib.suppress(OSError):  # in a container, nobody may ever reap a killed process
        return b"State:\tZ" not in Path(f"/proc/{process}/status").read_bytes()
    return True


def _machine() -> str:
    """The same for two writers only if they see each other's processes."""
    name = platform.node()
    with contextlib.suppress(OSError):
        name += str(Path("/proc/self/ns/pid").readlink())
    return hashlib.sha256(os.fsencode(name)).hexdigest()[:8]
