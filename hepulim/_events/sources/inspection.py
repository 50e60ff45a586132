"""What a ROOT file offers to a config."""

from dataclasses import dataclass

from hepulim._events.sources.files import RootFile
from hepulim._events.sources.formats import open_tree


@dataclass(frozen=True)
class TreeContents:
    name: str
    kind: str
    entries: int
    branches: dict[str, str]
    """The type of each, under the name that expressions use."""
    aliases: dict[str, str]


def inspect_file(location: str, tree_name: str | None) -> list[TreeContents]:
    with RootFile(location) as file:
        names = file.trees if tree_name is None and file.trees else [file.tree_name(tree_name)]
        trees = [open_tree(file, name) for name in names]
        return [
            TreeContents(t.name, t.kind, t.entries, {n: t.type_of(n) for n in t.names()}, t.aliases)
            for t in trees
        ]
