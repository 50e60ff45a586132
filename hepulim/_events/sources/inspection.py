"""What a file offers to a config."""

import fnmatch
from dataclasses import dataclass

from hepulim._config.paths import without_secrets
from hepulim._events.sources.formats import open_file, open_tree
from hepulim._events.sources.trees import Tree


@dataclass(frozen=True)
class TreeContents:
    name: str
    kind: str
    entries: int
    types: dict[str, str]
    """Of each branch and alias, under the name that expressions use."""
    friends: list[str]


def inspect_file(location: str, tree_name: str | None, pattern: str) -> list[TreeContents]:
    """With the names that hold the pattern, or match it if it has wildcards, in any case."""
    pattern = pattern.lower() if set("*?[") & set(pattern) else f"*{pattern.lower()}*"
    with open_file(location) as file:
        names = file.trees if tree_name is None and file.trees else file.tree_names(tree_name)
        return [_contents(open_tree(file, name), pattern) for name in names]


def _contents(tree: Tree, pattern: str) -> TreeContents:
    def is_wanted(name: str) -> bool:
        return fnmatch.fnmatchcase(name.lower(), pattern)

    types = {name: tree.type_of(name) for name in tree.names() if is_wanted(name)}
    for name in filter(is_wanted, tree.aliases):
        types.setdefault(name, f"alias of {tree.aliases[name]}")
    friends = [
        f"{each.alias}, the tree {each.tree} in {without_secrets(each.path) or 'this file'}"
        for each in tree.stored_friends()
    ]
    return TreeContents(tree.name, tree.kind, tree.entries, types, friends)
