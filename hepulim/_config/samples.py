"""The `data` sections of a config as lists of distinct files."""

from typing import Any

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError
from hepulim._config.paths import Source, sources_of, without_secrets
from hepulim._config.reading.document import Document, Key
from hepulim._config.schema.data import Data


class SampleFinder:
    """Expands each section once, however many channels use it."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._found: dict[Key, tuple[tuple[Source, ...], list[str]]] = {}
        self.problems: list[str] = []

    def sources(self, data: Data, key: Key, warnings: list[Caution]) -> tuple[Source, ...]:
        if key not in self._found:
            self._found[key] = self._expand(data, key)
        sources, repeated = self._found[key]
        if repeated:
            more = f" So are {len(repeated) - 1} more." if len(repeated) > 1 else ""
            warnings.append(
                Caution(
                    "repeated_file",
                    f"{repeated[0]} is matched twice, or through a link; read once.{more}",
                )
            )
        return sources

    def _expand(self, data: Data, key: Key) -> tuple[tuple[Source, ...], list[str]]:
        sources, repeated = [], []
        trees: dict[str, set[str | None]] = {}
        for index, pattern in enumerate(data.files):
            try:
                matches = sources_of(pattern, data.tree, self._document.folder)
            except HepulimError as error:
                self.problems.append(self._document.place((*key, "files", index)).says(str(error)))
                continue
            for source in matches:
                seen = trees.setdefault(source.identity, set())
                if seen and (source.tree is None or seen & {source.tree, None}):
                    repeated.append(without_secrets(source.location))
                elif any(_uncycled(tree) == _uncycled(source.tree) for tree in seen):
                    message = "two cycles of one tree hold the same events. Name one, without ';'."
                    self.problems.append(self._document.place((*key, "files", index)).says(message))
                else:
                    seen.add(source.tree)
                    sources.append(source)
        return tuple(sources), repeated

    def record_in(self, config: dict[str, Any]) -> None:
        """Replace each section's patterns, in a config as plain data, by the files found."""
        for key, (sources, _) in self._found.items():
            section: Any = config
            for part in key:
                section = section[part]
            section["files"] = [
                without_secrets(source.location)
                + (f":{source.tree}" if source.tree != section.get("tree") else "")
                for source in sources
            ]


def _uncycled(tree: str | None) -> str:
    return (tree or "").partition(";")[0]
