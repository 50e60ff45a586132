"""A replacement of files, written down first, so that another process can undo or finish it.

The journal is `.hepulim-TOKEN.undo` until the last new file is in place, and then `.done`.
"""

import hashlib
import itertools
import json
import os
import re
import secrets
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from hepulim._report.saving.turns import missing_folders, remove_empty

_JOURNAL = re.compile(r"\.hepulim-[0-9a-f]{8}\.(undo|done)")


@dataclass(frozen=True)
class Change:
    content: bytes | None
    """None removes the file."""
    through_link: bool = False
    backup: str | None = None
    """The name under which the present file stays."""


@dataclass(frozen=True)
class _Step:
    name: str
    digest: str | None
    existed: bool
    through_link: bool
    backup: str | None


@dataclass(frozen=True)
class Journal:
    file: Path
    steps: list[_Step]
    new_folders: list[str]

    @classmethod
    def plan(cls, folder: Path, changes: Mapping[str, Change]) -> "Journal":
        steps = [
            _Step(
                name,
                None if change.content is None else digest(change.content),
                os.path.lexists(folder / name),
                change.through_link,
                change.backup,
            )
            for name, change in changes.items()
        ]
        missing = {each for name in changes for each in missing_folders(folder / name)}
        file = folder / f".hepulim-{secrets.token_hex(4)}.undo"
        return cls(file, steps, [each.relative_to(folder).as_posix() for each in missing])

    @classmethod
    def left_in(cls, folder: Path) -> "list[Journal]":
        return [cls._read(file) for file in folder.iterdir() if _JOURNAL.fullmatch(file.name)]

    @classmethod
    def _read(cls, file: Path) -> "Journal":
        try:
            stored, folders = json.loads(file.read_bytes())
            steps = [_Step(**step) for step in stored]
            names = [*folders, *(n for step in steps for n in (step.name, step.backup) if n)]
            if all(map(stays_inside, names)):
                return cls(file, steps, folders)
        except (ValueError, TypeError):
            pass  # cut short while it was written, and so before any other step
        return cls(file, [], [])

    def carry_out(self, changes: Mapping[str, Change], each_step: Callable[[], None]) -> None:
        """Every old file goes before any new one comes, so that two runs' never lie together.

        The last file goes first and comes last: where it is, the others are.
        """
        self.file.write_text(json.dumps([[*map(asdict, self.steps)], self.new_folders]))
        places = self._places()
        for step, path, fresh, _ in places:
            each_step()
            if (content := changes[step.name].content) is not None:
                path.parent.mkdir(parents=True, exist_ok=True)
                fresh.write_bytes(content)
        for step, path, _, aside in reversed(places):
            each_step()
            if step.existed:
                path.rename(aside)
        for step, path, fresh, _ in places:
            each_step()
            if step.digest:
                fresh.rename(path)
        self.file.rename(self._done)

    @property
    def is_done(self) -> bool:
        return self._done.exists()

    def settle(self) -> None:
        """Leave the new files if all are in place, and else the old. Safe to begin again."""
        if self.is_done:
            self._finish()
        elif self.file.exists():
            self._undo()

    def _finish(self) -> None:
        places = self._places()
        for step, _, _, aside in places:
            if not step.backup:
                aside.unlink(missing_ok=True)
        remove_empty([path.parent for step, path, _, _ in places if not step.digest])
        self._done.unlink()

    def _undo(self) -> None:
        places = self._places()
        for step, path, fresh, aside in reversed(places):
            if os.path.lexists(fresh):
                fresh.unlink()
            may_be_new = os.path.lexists(aside) or not step.existed
            if may_be_new and step.digest and has_digest(path, step.digest):
                path.unlink()
        for _, path, _, aside in places:
            if os.path.lexists(aside):
                if os.path.lexists(path):  # somebody has written it since
                    path.rename(free_backup(path))
                aside.rename(path)
        remove_empty([self.file.parent / name for name in self.new_folders])
        self.file.unlink()

    @property
    def _done(self) -> Path:
        return self.file.with_suffix(".done")

    def _places(self) -> list[tuple[_Step, Path, Path, Path]]:
        """Each step with its file, where the new content waits, and where the old goes."""
        places = []
        for index, step in enumerate(self.steps):
            path = self.file.parent / step.name
            path = path.resolve() if step.through_link else path
            stem = f"{self.file.stem}.{index}"
            aside = path.parent / (step.backup or f"{stem}.old")
            places.append((step, path, path.parent / f"{stem}.new", aside))
        return places


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def has_digest(path: Path, expected: str) -> bool:
    return path.is_file() and digest(path.read_bytes()) == expected


def stays_inside(name: str) -> bool:
    """Names that are read from a folder must not lead out of it."""
    return not Path(name).anchor and ".." not in Path(name).parts


def free_backup(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.bak{number or ''}") for number in itertools.count())
    return next(name for name in names if not os.path.lexists(name))
