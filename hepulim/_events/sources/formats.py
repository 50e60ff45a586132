"""The table of ntuple formats. A new one is a subclass of `Tree` in a file, and a line here."""

import uproot

from hepulim._base.errors import quoted
from hepulim._events.sources.failures import reading
from hepulim._events.sources.files import RootFile
from hepulim._events.sources.rntuple import RNTuple
from hepulim._events.sources.trees import Tree
from hepulim._events.sources.ttree import TTree

_FORMATS: dict[type, type[Tree]] = {
    uproot.behaviors.TTree.TTree: TTree,
    uproot.behaviors.RNTuple.RNTuple: RNTuple,
}


def open_tree(file: RootFile, name: str) -> Tree:
    stored = file.get(name)
    with reading(file.location, f"the tree {quoted(name)}"):
        reader = next(ours for theirs, ours in _FORMATS.items() if isinstance(stored, theirs))
        return reader(file, name, stored)
