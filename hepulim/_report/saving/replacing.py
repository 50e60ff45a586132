"""Replacing files in a folder: all of them or none, whatever happens meanwhile."""

import contextlib
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from hepulim._base.errors import HepulimError
from hepulim._base.interruption import Files, state_of_files
from hepulim._report.saving.journal import Change, Journal
from hepulim._report.saving.turns import turn


@dataclass(frozen=True)
class HeldFolder:
    path: Path
    was_repaired: bool
    show_life: Callable[[], None]

    def apply(self, changes: Mapping[str, Change]) -> None:
        for name, change in changes.items():
            if change.content is not None and (self.path / name).is_dir():
                raise HepulimError(f"cannot write {self.path / name}: it is a folder")
        journal, is_done = Journal.plan(self.path, changes), False
        try:
            state_of_files.set(Files.IN_BETWEEN)
            journal.carry_out(changes, self.show_life)
            is_done = True
            journal.settle()
            state_of_files.set(Files.REPLACED)
        except BaseException as error:
            is_done = is_done or journal.is_done
            with contextlib.suppress(OSError):  # then the journal stays, for the next run
                journal.settle()
                state_of_files.set(Files.REPLACED if is_done else Files.UNCHANGED)
            if not (is_done and isinstance(error, OSError)):
                raise


def require_writable(directory: Path) -> None:
    """Worth asking before a long run."""
    existing = next(p for p in (directory, *directory.absolute().parents) if os.path.lexists(p))
    if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
        raise HepulimError(f"cannot write to {directory}: {existing} is not a writable folder")


@contextlib.contextmanager
def hold(folder: Path) -> Iterator[HeldFolder]:
    """The folder to ourselves, and cleared of what a killed writer left."""
    require_writable(folder)
    state_of_files.set(Files.UNCHANGED)
    try:
        with turn(folder) as show_life:
            unfinished = Journal.left_in(folder)
            for journal in unfinished:
                state_of_files.set(Files.IN_BETWEEN)
                journal.settle()
            state_of_files.set(Files.UNCHANGED)
            yield HeldFolder(folder, bool(unfinished), show_life)
    except OSError as error:
        names = (Path(name) for name in (error.filename, error.filename2) if name)
        place = next((name for name in names if not name.name.startswith(".hepulim-")), folder)
        state = state_of_files.get()
        left = "Nothing was changed." if state is Files.UNCHANGED else state.value
        raise HepulimError(f"cannot write {place}: {error.strerror}. {left}") from None


def replace_files(files: Mapping[Path, bytes]) -> None:
    """Write all of the files, or none."""
    folder = Path(os.path.commonpath([path.parent for path in files]))
    with hold(folder) as held:
        held.apply({str(path.relative_to(folder)): Change(data) for path, data in files.items()})
