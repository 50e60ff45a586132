"""The units of work. Threads, processes and Dask workers all run these same functions."""

import itertools
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError
from hepulim._events.slices import Request, SliceCounter, Summary
from hepulim._events.sources.arrays import column_of
from hepulim._events.sources.failures import UnreadableFile
from hepulim._events.sources.files import RootFile
from hepulim._events.sources.formats import open_tree
from hepulim._events.sources.trees import Tree
from hepulim._expressions.columns import Column
from hepulim._expressions.program import Program, Scope

SLICE_ENTRIES = 2**17
"""A chunk is evaluated in slices, which stay in the processor's cache."""
_ATTEMPTS = 3
_PAUSE_SECONDS = 1.0
_T = TypeVar("_T")


@dataclass(frozen=True)
class Use(Request):
    """One sample's interest in a file."""

    position: int
    """Of the file in the sample."""
    tree: str | None
    first_entry: int = 0
    sample_entries: int = 0


@dataclass(frozen=True)
class TreePlan:
    """A tree that has been checked, and how to read it."""

    location: str
    tree: str
    entries: int
    size: int
    uuid: str
    uses: tuple[Use, ...]
    chunks: tuple[tuple[int, int], ...]
    entries_per_task: int
    remarks: tuple[tuple[int, Caution], ...]
    """Warnings about names, each with its sample."""
    summary: Summary | None = None
    """Of a tree so small that it was counted while it was open."""


def survey(location: str, uses: Sequence[Use], count_small: bool) -> list[TreePlan] | list[str]:
    """The plans for a file's trees, or else its problems."""

    def attempt() -> list[TreePlan] | list[str]:
        by_tree: dict[str, list[Use]] = {}
        plans, problems = [], []
        with RootFile(location) as file:
            for use in uses:
                by_tree.setdefault(file.tree_name(use.tree), []).append(use)
            for name, own in by_tree.items():
                counter = _Counter(open_tree(file, name), own)
                problems += counter.problems()
                if not problems:
                    plans.append(counter.plan(file, count_small))
        return problems or plans

    try:
        return _retried(attempt)
    except HepulimError as error:
        if isinstance(error, UnreadableFile) and error.of_server:
            raise  # each further file would take as long to fail
        return [str(error)]


def count(plan: TreePlan) -> Summary:
    """Count the plan's chunks."""

    def attempt() -> Summary:
        with RootFile(plan.location) as file:
            tree = open_tree(file, plan.tree)
            if (file.uuid, file.size, tree.entries) != (plan.uuid, plan.size, plan.entries):
                raise HepulimError(f"{file.shown} changed while it was being read. Run again.")
            return _Counter(tree, plan.uses).count(plan.chunks)

    return _retried(attempt)


def _retried(attempt: Callable[[], _T]) -> _T:
    """A task starts afresh after a network fault, so no entry is lost or counted twice."""
    for failures in range(1, _ATTEMPTS):
        try:
            return attempt()
        except UnreadableFile as error:
            if not error.may_pass:
                raise
        time.sleep(_PAUSE_SECONDS * failures)
    return attempt()


class _Counter:
    """All selections on one tree, which read each branch once between them."""

    def __init__(self, tree: Tree, uses: Sequence[Use]) -> None:
        self._tree, self._uses = tree, uses
        self.program = Program(tree)
        self._scopes = [Scope(u.selection.defines, u.first_entry, u.sample_entries) for u in uses]
        self._slots = [
            [self.program.add(expression, scope) for expression in use.selection.expressions]
            for use, scope in zip(uses, self._scopes, strict=True)
        ]
        self._has_doubts = bool(tree.remarks)
        self._slices = SliceCounter(uses, self._slots)

    def _doubts(self, use: Use) -> list[Caution]:
        """The tree's remarks on the names that this one sample uses."""
        if not self._has_doubts:
            return []
        self._tree.remarks.clear()
        program, scope = Program(self._tree), Scope(use.selection.defines)
        for expression in use.selection.expressions:
            program.add(expression, scope)
        return list(self._tree.remarks)

    def problems(self) -> list[str]:
        blind = any(use.binning.blind for use in self._uses)
        obstacles = (self._tree.obstacle(name, blind=blind) for name in self.program.branches)
        return [
            *self.program.problems,
            *(f"{self._tree.description}: {each.message}" for each in obstacles if each),
        ]

    def plan(self, file: RootFile, count_small: bool) -> TreePlan:
        tree = self._tree
        chunks, entries_per_task = tree.chunks(self.program.branches)
        is_small = count_small and tree.entries <= SLICE_ENTRIES and len(chunks) <= 1
        is_small &= not self.program.needs_other_files
        # A run on no entries finds wrong types, and reads nothing.
        summary = self.count([(0, tree.entries if is_small else 0)])
        remarks = []
        for use, scope in zip(self._uses, self._scopes, strict=True):
            hiding = filter(tree.has_branch, scope.linked)
            notes = [
                *scope.remarks,
                *self._doubts(use),
                *(
                    Caution("hidden_branch", f"The define {n} hides the branch of that name.")
                    for n in hiding
                ),
            ]
            remarks += [(use.sample, note) for note in notes]
        plan = TreePlan(
            file.location,
            tree.name,
            tree.entries,
            file.size,
            file.uuid,
            tuple(self._uses),
            (),
            entries_per_task,
            tuple(remarks),
        )
        if is_small or not chunks:
            return replace(plan, summary=summary)
        return replace(plan, chunks=tuple(chunks))

    def count(self, chunks: Sequence[tuple[int, int]]) -> Summary:
        summary, wanted = Summary(), set(itertools.chain(*self._slots))
        for first, last in chunks:
            arrays = {name: self._tree.read(name, first, last) for name in self.program.branches}
            for start in range(first, last or 1, SLICE_ENTRIES):
                stop = min(start + SLICE_ENTRIES, last)
                part = slice(start - first, stop - first)
                branches = {name: self._column(name, each[part]) for name, each in arrays.items()}
                columns = self.program.run(branches, start, stop, wanted)
                summary.absorb(self._slices.count(columns, start, stop))
                del columns
            del arrays
        return summary

    def _column(self, name: str, array: Any) -> Column:
        try:
            return column_of(array)
        except HepulimError as error:
            raise HepulimError(f"{self._tree.description}: branch '{name}': {error}") from None
