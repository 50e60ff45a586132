"""Replacing files whole or not at all, without losing any that is not ours."""

import contextlib
import hashlib
import importlib
import itertools
import json
import os
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from hepulim._base.cautions import Caution, weighed
from hepulim._base.errors import HepulimError
from hepulim._config.outputs import FORMATS
from hepulim._report.as_json import dumps, findings_data
from hepulim._results import Findings

RESULTS = "results.json"


@dataclass(frozen=True)
class Saved:
    paths: list[Path]
    warnings: tuple[Caution, ...]


def require_writable(directory: Path) -> None:
    """Worth asking before a long run."""
    existing = next(p for p in (directory, *directory.absolute().parents) if os.path.lexists(p))
    if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
        raise HepulimError(f"cannot write to {directory}: {existing} is not a writable folder")


def save(findings: Findings, directory: Path) -> Saved:
    """Write every output. results.json lists the others, so the next run knows which are ours."""
    files: dict[str, bytes] = {}
    for name in findings.presentation.output.formats:
        module = importlib.import_module(f"hepulim._report.formats.{FORMATS[name]}")
        for file, content in module.render(findings).items():
            files[file] = content.encode() if isinstance(content, str) else content
    data = findings_data(findings)
    data["provenance"]["outputs"] = {name: _digest(content) for name, content in files.items()}
    files[RESULTS] = dumps(data).encode()

    require_writable(directory)
    earlier, channels = _earlier_run(directory)
    changes: dict[Path, bytes | None] = {}
    backups, warnings = {}, []
    if channels and not channels & findings.channels.keys():
        warnings.append(
            Caution(
                "other_results",
                f"The results of another analysis ({', '.join(sorted(channels))}) in {directory} "
                "were replaced. Give each config its own output.directory.",
            )
        )
    for name in (*(name for name in earlier if name not in files), *files):
        path = directory / name
        if earlier.get(name):
            changes[path.resolve() if name in files else path] = files.get(name)
        elif name in files:
            changes[path] = files[name]
            if os.path.lexists(path):
                backups[path] = _free_backup_name(path)
                warnings.append(
                    Caution(
                        "edited_output",
                        f"{path} was not as hepulim left it, and is now {backups[path].name}.",
                    )
                )
        elif os.path.lexists(path):
            warnings.append(
                Caution(
                    "edited_output",
                    f"{path} was edited, so it stays, but it is from an earlier run.",
                )
            )
    replace_files(changes, backups)
    for folder in {path.parent for path, content in changes.items() if content is None} - {
        directory
    }:
        with contextlib.suppress(OSError):  # unless something is left in it
            folder.rmdir()
    return Saved(
        [directory / name for name in files], weighed(warnings, findings.presentation.accept)
    )


def replace_files(
    changes: Mapping[Path, bytes | None], backups: Mapping[Path, Path] | None = None
) -> None:
    """Write each file, or remove it for None. On any failure, undo everything."""
    token, backups = secrets.token_hex(4), backups or {}
    fresh = {path: path.with_name(f".{token}.{i}.new") for i, path in enumerate(changes)}
    aside = {path: backups.get(path) or fresh[path].with_suffix(".old") for path in changes}
    path = Path()
    try:
        with contextlib.ExitStack() as undo:
            for path, content in changes.items():
                if path.is_dir():
                    raise HepulimError(f"cannot write {path}: it is a folder")
                if content is not None:
                    _make_parents(path, undo)
                    undo.callback(fresh[path].unlink, missing_ok=True)
                    fresh[path].write_bytes(content)
            for path, content in changes.items():
                existed = os.path.lexists(path)
                undo.callback(_restore, path, aside[path], existed)
                if existed:
                    path.rename(aside[path])
                if content is not None:
                    fresh[path].rename(path)
            undo.pop_all()
    except OSError as error:
        raise HepulimError(f"cannot write {path}: {error.strerror}. Nothing was changed.") from None
    for path in changes.keys() - backups.keys():
        aside[path].unlink(missing_ok=True)


def _make_parents(path: Path, undo: contextlib.ExitStack) -> None:
    for folder in reversed(path.parents):
        if not folder.exists():
            folder.mkdir()
            undo.callback(folder.rmdir)


def _restore(path: Path, aside: Path, existed: bool) -> None:
    if os.path.lexists(aside):
        aside.replace(path)
    elif not existed:
        path.unlink(missing_ok=True)


def _earlier_run(directory: Path) -> tuple[dict[str, bool], set[str]]:
    """The last run's files, with whether each is still as it was written, and its channels."""
    try:
        stored = json.loads((directory / RESULTS).read_bytes())
        digests, channels = dict(stored["provenance"]["outputs"]), set(map(str, stored["channels"]))
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return {}, set()

    def is_intact(name: str) -> bool:
        path = directory / name
        return path.is_file() and _digest(path.read_bytes()) == digests[name]

    inside = [
        name for name in digests if not Path(name).is_absolute() and ".." not in Path(name).parts
    ]
    return {name: is_intact(name) for name in inside} | {RESULTS: True}, channels


def _free_backup_name(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.bak{number or ''}") for number in itertools.count())
    return next(name for name in names if not os.path.lexists(name))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
