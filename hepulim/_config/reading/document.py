"""A config as plain data that remembers where each value stood."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError, Place

MAX_DEPTH = 20
MAX_VALUES = 100_000
TOO_LARGE = (
    f"the config exceeds the limit of {MAX_VALUES:,} values (with aliases written out) "
    f"or of {MAX_DEPTH} levels of nesting"
)

Key = tuple[str | int, ...]


@dataclass(frozen=True)
class Document:
    data: Any
    file: str
    name: str
    """The name of the channel, where there is no `channels` key."""
    folder: Path
    """What relative paths start from."""
    lines: dict[Key, int | None] = field(default_factory=dict)
    problems: tuple[str, ...] = ()
    warnings: tuple[Caution, ...] = ()
    recorded_files: tuple[Mapping[str, Any], ...] = ()

    def place(self, key: Key) -> Place:
        """The place of the key, or else of its nearest parent that was written."""
        while key and key not in self.lines:
            key = key[:-1]
        path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key)
        return Place(self.file, self.lines.get(key), path.removeprefix("."))


def from_mapping(mapping: Mapping[Any, Any]) -> Document:
    """A copy of a Python mapping, with tuples, arrays and paths as lists and strings."""
    lines: dict[Key, int | None] = {}

    def copied(value: Any, key: Key) -> Any:
        lines[key] = None
        if len(key) > MAX_DEPTH or len(lines) > MAX_VALUES:
            raise HepulimError(TOO_LARGE)
        value = value.tolist() if hasattr(value, "tolist") else value
        if isinstance(value, Mapping):
            return {str(name): copied(item, (*key, str(name))) for name, item in value.items()}
        if isinstance(value, list | tuple):
            return [copied(item, (*key, index)) for index, item in enumerate(value)]
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    return Document(copied(mapping, ()), "", "config", Path.cwd(), lines)
