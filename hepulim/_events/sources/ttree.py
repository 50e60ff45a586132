"""ROOT's TTree."""

import re
from collections.abc import Iterator
from typing import Any

import awkward as ak
import numpy as np
import uproot

from hepulim._events.sources.trees import Tree
from hepulim._events.sources.uproot_internals import c_strings


class TTree(Tree):
    kind = "TTree"
    splits_blocks = True

    def _branches(self) -> Iterator[tuple[str, Any]]:
        def walk(parent: Any, prefix: str) -> Iterator[tuple[str, Any]]:
            for branch in parent.branches:
                name = branch.name.rstrip(".")
                if parent is not self._tree:
                    name = re.sub(r"(\[\w*\])+$", "", name)
                    name = f"{prefix}.{name.removeprefix(parent.name.rstrip('.') + '.')}"
                if branch.branches:
                    yield from walk(branch, name)
                else:
                    yield name, branch

        return walk(self._tree, "")

    def _completions(self, name: str) -> list[str]:
        """ROOT also knows a branch by its one leaf, and an array without its [size]."""
        return super()._completions(name) or [
            full
            for full, (branch, path) in self._leaves.items()
            for leaves in [branch.member("fLeaves")]
            if not path and len(leaves) == 1
            for leaf in [leaves[0].member("fName")]
            if name in (leaf, f"{full}.{leaf}")
        ]

    def _may_have_members(self, branch: Any) -> bool:
        return branch.classname != "TBranch" or len(branch.member("fLeaves")) > 1

    def _array(self, branch: Any, start: int, stop: int) -> Any:
        interpretation = branch.interpretation
        if type(interpretation) is uproot.AsDtype:
            if start == stop:
                return np.empty(0, interpretation.to_dtype)
            return branch.array(entry_start=start, entry_stop=stop, library="np")
        if start == stop:  # uproot would inflate a basket for this
            return ak.Array(interpretation.awkward_form(branch.file).length_zero_array())
        if [leaf.classname for leaf in branch.member("fLeaves")] == ["TLeafC"]:
            return c_strings(branch, start, stop)
        return branch.array(entry_start=start, entry_stop=stop, library="ak")

    def _layout(self, branches: list[Any]) -> tuple[list[int], int]:
        offsets = [set(branch.entry_offsets) for branch in branches] or [set()]
        return list(set.intersection(*offsets)), sum(b.uncompressed_bytes for b in branches)
