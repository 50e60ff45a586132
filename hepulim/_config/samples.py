"""The `data` sections of a config as lists of distinct files, each with its friends."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError
from hepulim._config.file_lists import ntuples_of
from hepulim._config.paths import Source, expand_variables, is_url, without_secrets
from hepulim._config.reading.document import Document, Key
from hepulim._config.schema.data import Data, Friend
from hepulim._config.setting import Setting


class SampleFinder:
    """Expands each section once, however many channels use it."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._found: dict[tuple[Key, str], tuple[tuple[Source, ...], list[str]]] = {}
        self._expanded: dict[Key, list[Source]] = {}
        """For each section that has `files`, those of friends too."""
        self.problems: list[str] = []

    def sources(self, data: Data, key: Key, warnings: list[Caution]) -> tuple[Source, ...]:
        if (asked := (key, data.model_dump_json())) not in self._found:
            self._found[asked] = self._sample(data, key)
        sources, repeated = self._found[asked]
        if repeated:
            more = f" So are {len(repeated) - 1} more." if len(repeated) > 1 else ""
            warnings.append(
                Caution(
                    "repeated_file",
                    f"{repeated[0]} is matched twice, or through a link; read once.{more}",
                )
            )
        return sources

    def _sample(self, data: Data, key: Key) -> tuple[tuple[Source, ...], list[str]]:
        repeated, earlier_problems = list[str](), len(self.problems)
        sources = self._expand(data.files, data.tree, key, repeated)
        friends = []
        for index, friend in enumerate(data.friends or ()):
            own_key = (*key, "friends", index)
            own = self._friends(friend, sources, own_key, repeated)
            if len(self.problems) == earlier_problems and (problem := _mismatch(sources, own)):
                self._complain(own_key, problem)
            friends.append(own)
        completed = (
            replace(
                source,
                friends=None if data.friends is None else tuple(own),
                defaults=tuple((data.defaults or {}).items()),
                may_lack_tree=data.missing_tree == "skip",
            )
            for source, *own in zip(sources, *friends, strict=False)
        )
        return tuple(completed), repeated

    def _friends(
        self, friend: Friend, sources: list[Source], key: Key, repeated: list[str]
    ) -> list[Source]:
        if friend.files:
            found = self._expand(friend.files, friend.tree, key, repeated)
        else:
            found = [replace(each, tree=friend.tree and friend.tree.strip("/")) for each in sources]
        return [replace(each, alias=friend.name) for each in found]

    def _expand(
        self, patterns: Sequence[str], tree: str | None, key: Key, repeated: list[str]
    ) -> list[Source]:
        sources = self._expanded[key] = []
        trees: dict[str, set[str | None]] = {}
        for index, pattern in enumerate(patterns):
            try:
                matches = ntuples_of(pattern, tree, self._document.folder)
            except HepulimError as error:
                self._complain((*key, "files", index), str(error))
                continue
            for source in matches:
                seen = trees.setdefault(source.identity, set())
                if seen and (source.tree is None or seen & {source.tree, None}):
                    repeated.append(without_secrets(source.location))
                elif any(_uncycled(tree) == _uncycled(source.tree) for tree in seen):
                    message = "two cycles of one tree hold the same events. Name one, without ';'."
                    self._complain((*key, "files", index), message)
                else:
                    seen.add(source.tree)
                    sources.append(source)
        return sources

    def _complain(self, key: Key, message: str) -> None:
        self.problems.append(self._document.place(key).says(message))

    def record_in(self, config: dict[str, Any], setting: Setting) -> None:
        """Replace each section's patterns, in a config as plain data, by the files found."""
        for key, sources in self._expanded.items():
            section: Any = config
            for part in key:
                section = section[part]
            texts = [*section["files"], section.get("tree", "")]
            if any(setting.name(text) != text for text in texts):
                section["files"] = [self._anchored(each, setting) for each in section["files"]]
                continue
            section["files"] = [
                without_secrets(source.location)
                + (f":{source.tree}" if source.tree != section.get("tree") else "")
                for source in sources
            ]

    def _anchored(self, pattern: str, setting: Setting) -> str:
        """A pattern with a parameter stays one, but no longer depends on the folder."""
        is_remote = is_url(expand_variables(setting.name(pattern)))
        if is_remote or setting.name(pattern).startswith(("~", "$")):
            return without_secrets(pattern)
        return str(self._document.folder / pattern)


def _mismatch(sources: list[Source], friends: list[Source]) -> str | None:
    """Why these cannot pair up in their order."""
    if len(sources) != len(friends):
        return (
            f"the sample's files and this friend's pair up in order, but there are {len(sources)} "
            f"and {len(friends)}. Give one friend for each file."
        )
    ours, theirs = (
        [PurePosixPath(without_secrets(each.location)).name for each in side]
        for side in (sources, friends)
    )
    if ours != theirs and sorted(ours) == sorted(theirs):
        return "this friend's files are named like the sample's, but in another order. Sort both."
    return None


def _uncycled(tree: str | None) -> str:
    return (tree or "").partition(";")[0]
