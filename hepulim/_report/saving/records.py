"""What a results.json says of its run, and whether another run may replace it."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hepulim._report.saving.journal import stays_inside

RESULTS = "results.json"


@dataclass(frozen=True)
class Record:
    content: bytes
    provenance: Mapping[str, Any]
    outputs: Mapping[str, str]
    """The digest of each file that the run wrote."""
    counts: Mapping[str, list[Any]]
    """Of each channel: observed, sideband and corner."""
    inputs: frozenset[str]
    title: object

    @classmethod
    def of(cls, content: bytes) -> "Record":
        stored = json.loads(content)
        provenance = stored["provenance"]
        return cls(
            content,
            provenance,
            {name: each for name, each in provenance["outputs"].items() if stays_inside(name)},
            {
                name: [channel[key] for key in ("observed", "sideband", "corner")]
                for name, channel in stored["channels"].items()
            },
            frozenset(file["path"] for file in provenance["files"]),
            provenance["config"].get("title"),
        )

    @classmethod
    def read(cls, path: Path) -> "Record | None":
        try:
            return cls.of(path.read_bytes()) if path.is_file() else None
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            return None

    @property
    def is_blind(self) -> bool:
        return all(observed is None for observed, *_ in self.counts.values())


@dataclass(frozen=True)
class Origin:
    """What a run was started from."""

    file: Path | None = None
    """None for a mapping or a pipe."""
    redone: Record | None = None

    @classmethod
    def of(cls, config: str | os.PathLike[str] | Mapping[str, Any]) -> "Origin":
        if isinstance(config, Mapping):
            return cls()
        file = Path(os.path.expanduser(config))  # noqa: PTH111 (never raises)
        return cls(file.resolve(), Record.read(file)) if file.is_file() else cls()

    def provenance(self, directory: Path) -> dict[str, Any]:
        """Relative, so that a project can be moved. A redo repeats what it read."""
        if self.redone:
            return {k: v for k, v in self.redone.provenance.items() if k == "config_file"}
        if not self.file:
            return {"config_file": None}
        is_same_drive = self.file.drive == directory.resolve().drive
        path = os.path.relpath(self.file, directory.resolve()) if is_same_drive else self.file
        return {"config_file": Path(path).as_posix()}


def reason_to_keep(old: Record, new: Record, origin: Origin, directory: Path) -> str | None:
    """What the old results are, unless the new ones are their next version."""
    if old.content == new.content:
        return None
    if origin.file == (directory / RESULTS).resolve():
        return "the results that were redone"
    if new.is_blind and not old.is_blind:
        return "unblinded results"
    if origin.redone or "config_file" not in old.provenance:  # release 0.1 did not record it
        return None if _repeats(old, new) else "results that this run does not repeat"
    file = old.provenance["config_file"]
    if file != new.provenance["config_file"]:
        source = os.path.normpath(directory / str(file)) if file else "a config without a file"
        return f"the results of {source}"
    # Without a file to go by, the title and the inputs tell an edit from another analysis.
    shares_inputs = old.inputs == new.inputs or old.inputs & new.inputs
    is_alike = old.title == new.title and shares_inputs
    if old.counts.keys() & new.counts.keys() and (file or is_alike):
        return None
    return f"the results of another analysis ({', '.join(sorted(old.counts))})"


def _repeats(old: Record, new: Record) -> bool:
    return old.counts == new.counts and all(
        _is_within(old.provenance[key], new.provenance[key]) for key in ("config", "files")
    )


def _is_within(old: Any, new: Any) -> bool:
    """Equal, but for the keys that a later release has added."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(key in new and _is_within(value, new[key]) for key, value in old.items())
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_is_within, old, new))
    return bool(old == new)
