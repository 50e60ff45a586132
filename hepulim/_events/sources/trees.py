"""TTrees and RNTuples behind one interface: names in, arrays out."""

import abc
import functools
import itertools
import operator
from collections.abc import Iterable, Iterator
from typing import Any

import awkward as ak

from hepulim._base.errors import HepulimError, quoted
from hepulim._events.sources.arrays import members
from hepulim._events.sources.files import RootFile, reading

CHUNK_BYTES = 4 * 2**20
_UNREADABLE = "unreadable"

Leaf = tuple[Any, tuple[str, ...]]
"""A branch, and the way down through its members."""


class Tree(abc.ABC):
    kind: str
    splits_blocks = False
    """Whether a chunk may end inside a block."""

    def __init__(self, file: RootFile, name: str, tree: Any) -> None:
        self.name, self.entries = name, int(tree.num_entries)
        self.description = f"{file.shown} (tree {name})"
        self._location, self._tree = file.location, tree
        self._found: dict[str, Leaf] = {}
        self.aliases: dict[str, str] = dict(getattr(tree, "aliases", {}))

    @abc.abstractmethod
    def _branches(self) -> Iterator[tuple[str, Any]]:
        """Each branch that holds values, under its dotted name."""

    @abc.abstractmethod
    def _array(self, branch: Any, start: int, stop: int) -> Any: ...

    @abc.abstractmethod
    def _may_have_members(self, branch: Any) -> bool: ...

    @abc.abstractmethod
    def _layout(self, branches: list[Any]) -> tuple[list[int], int]:
        """The entries at which all these branches start a block, and their bytes in memory."""

    @functools.cached_property
    def _by_name(self) -> dict[str, Any]:
        with reading(self._location, f"the branches of {quoted(self.name)}"):
            return dict(self._branches())

    @functools.cached_property
    def _leaves(self) -> dict[str, Leaf]:
        """Every name, down to the members of leaf lists and unsplit objects."""
        leaves: dict[str, Leaf] = {}

        def descend(name: str, branch: Any, array: Any, path: tuple[str, ...]) -> None:
            inside = {} if array is None else members(array)
            for member, field in inside.items():
                descend(f"{name}.{member}", branch, array[field], (*path, field))
            if not inside:
                leaves.setdefault(name, (branch, path))

        for name, branch in self._by_name.items():
            try:
                array = self._array(branch, 0, 0) if self._may_have_members(branch) else None
            except Exception:  # noqa: BLE001 (an unreadable class matters only if it is used)
                array = None
            descend(name, branch, array, ())
        return leaves

    def names(self) -> Iterable[str]:
        return self._leaves

    def has_branch(self, name: str) -> bool:
        return name in self._by_name

    def find(self, name: str) -> str | None:
        """The full name meant by this one, which may leave out leading parts, as in ROOT."""
        if name in self._by_name and not self._may_have_members(self._by_name[name]):
            self._found[name] = (self._by_name[name], ())
            return name
        if name not in self._leaves and name in self.aliases:
            return None
        matches = [name] if name in self._leaves else self._completions(name)
        if len(matches) > 1:
            raise HepulimError(f"{quoted(name)} is ambiguous: write {' or '.join(matches[:5])}")
        if matches:
            self._found[matches[0]] = self._leaves[matches[0]]
        elif inside := [full for full in self._leaves if full.startswith(f"{name}.")]:
            raise HepulimError(
                f"{quoted(name)} is an object. Use a member instead, such as {inside[0]}."
            )
        elif (owner := name.partition(".")[0]) in self._leaves and self.type_of(
            owner
        ) == _UNREADABLE:
            raise HepulimError(
                f"uproot cannot read {quoted(owner)}. Write it split, or as plain branches."
            )
        elif name.startswith(f"{self.name}."):
            return self.find(name.removeprefix(f"{self.name}."))
        return matches[0] if matches else None

    def _completions(self, name: str) -> list[str]:
        return [full for full in self._leaves if full.endswith(f".{name}")]

    def read(self, name: str, start: int, stop: int) -> Any:
        """The entries [start, stop) of a branch that `find` returned."""
        branch, path = self._found[name]
        with reading(self._location, f"the branch {quoted(name)}"):
            array = functools.reduce(operator.getitem, path, self._array(branch, start, stop))
            if len(array) != stop - start:
                raise OSError(f"got {len(array):,} of {stop - start:,} entries")
        return array

    def type_of(self, name: str) -> str:
        try:
            branch, path = self._leaves[name]
            array = functools.reduce(operator.getitem, path, self._array(branch, 0, 0))
            return str(ak.type(array).content)
        except Exception:  # noqa: BLE001 (whatever keeps uproot from interpreting it)
            return _UNREADABLE

    def chunks(self, names: list[str]) -> tuple[list[tuple[int, int]], int]:
        """Ranges of entries that end where blocks end, and the entries that make up a task.

        So no block is inflated twice, and a task outweighs opening the file again, which is
        slower with more branches.
        """
        with reading(self._location, f"the layout of {quoted(self.name)}"):
            starts, size = self._layout([self._found[name][0] for name in names])

        def entries_in(length: int) -> int:
            return length * self.entries // max(size, 4 * self.entries, 1)

        step = max(entries_in(CHUNK_BYTES), 1)
        edges = [0]
        for edge in sorted({*starts, self.entries}):
            # Baskets that never line up must not make a chunk without bound.
            while self.splits_blocks and edge - edges[-1] > 32 * step:
                edges.append(edges[-1] + 16 * step)
            if edges[-1] + step <= edge <= self.entries or edges[-1] < edge == self.entries:
                edges.append(edge)
        worthwhile = max(4 * CHUNK_BYTES, CHUNK_BYTES * len(self._by_name) // 20)
        return list(itertools.pairwise(edges)), entries_in(worthwhile)
