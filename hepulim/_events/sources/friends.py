"""Opening files and trees, each once, and finding a tree's friends among them."""

import contextlib
import posixpath
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urljoin

from hepulim._base.errors import HepulimError
from hepulim._config.paths import Source, is_url
from hepulim._events.sources.files import NtupleFile
from hepulim._events.sources.formats import open_file, open_tree
from hepulim._events.sources.trees import StoredFriend, Tree


@dataclass(frozen=True)
class Friend:
    alias: str
    tree: Tree


class Shelf(contextlib.ExitStack):
    """The files of one task, which it closes at the end."""

    def __init__(self) -> None:
        super().__init__()
        self._files: dict[str, NtupleFile] = {}
        self._trees: dict[tuple[str, str], Tree] = {}

    def file(self, location: str) -> NtupleFile:
        if location not in self._files:
            self._files[location] = self.enter_context(open_file(location))
        return self._files[location]

    def tree(self, location: str, name: str) -> Tree:
        if (location, name) not in self._trees:
            self._trees[location, name] = open_tree(self.file(location), name)
        return self._trees[location, name]

    def friend(self, source: Source, of: Tree, *, is_one_of_many: bool = False) -> Friend:
        """Where a file has a tree in each folder, a friend is the one in the same folder."""
        file = self.file(source.location)
        names = file.tree_names(source.tree)
        if len(names) > 1 or is_one_of_many:
            folder = posixpath.dirname(of.name)
            names = [name for name in names if posixpath.dirname(name) == folder]
            if len(names) != 1:
                raise HepulimError(
                    f"{of.description} needs one friend in the folder '{folder}' of {file.shown}, "
                    f"and has {len(names)}. Give both a pattern, such as DF_*/a and DF_*/b."
                )
        tree = self.tree(source.location, names[0])
        return Friend(source.alias or tree.short_name, tree)

    def stored_friend(self, stored: StoredFriend, of: Tree) -> Friend:
        """Its path is taken as relative to the file that names it."""
        location, own = stored.path.removeprefix("file://").removeprefix("file:"), of.file.location
        if not location:
            location = own
        elif not is_url(location):
            location = _beside(own, location)
        return self.friend(Source(location, stored.tree, location, alias=stored.alias), of)


def _beside(location: str, path: str) -> str:
    if Path(path).is_absolute() or not is_url(location):
        return str(Path(location).parent / path)
    scheme, _, rest = location.partition(":")  # urljoin knows only some schemes
    return scheme + urljoin(f"http:{rest}", path).removeprefix("http")
