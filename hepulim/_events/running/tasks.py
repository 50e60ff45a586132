"""The units of work. Threads, processes and Dask workers all run these same functions."""

import itertools
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError
from hepulim._config.analysis import Binning, Selection
from hepulim._config.paths import is_url
from hepulim._events.blinding import visible_flow
from hepulim._events.candidates import Candidates, Events, events_of
from hepulim._events.filling import fill
from hepulim._events.selecting import Selected, select
from hepulim._events.sources.arrays import column_of
from hepulim._events.sources.files import RootFile, UnreadableFile
from hepulim._events.sources.formats import open_tree
from hepulim._events.sources.trees import Tree
from hepulim._events.tallying.grid import Grid
from hepulim._events.tallying.tallies import Tally
from hepulim._expressions.columns import Column
from hepulim._expressions.program import Program, Scope

SLICE_ENTRIES = 2**17
"""A chunk is evaluated in slices, which stay in the processor's cache."""
_ATTEMPTS = 3
_T = TypeVar("_T")


@dataclass(frozen=True)
class Use:
    """One sample's interest in a file."""

    sample: int
    position: int
    """Of the file in the sample."""
    tree: str | None
    selection: Selection
    binning: Binning
    compared: bool
    """Whether to look for events that it shares with other compared samples."""
    first_entry: int = 0
    sample_entries: int = 0


@dataclass
class Summary:
    """What a task sends back."""

    tallies: dict[int, Tally] = field(default_factory=dict)
    held: dict[int, list[Candidates]] = field(default_factory=dict)
    """Rows with an `event_id`, whose events may go on in another chunk."""
    shared: Counter[tuple[int, int]] = field(default_factory=Counter)

    def absorb(self, later: "Summary") -> None:
        for sample, tally in later.tallies.items():
            self.tallies[sample] = self.tallies.get(sample, Tally()) + tally
        for sample, rows in later.held.items():
            self.held.setdefault(sample, []).extend(rows)
        self.shared += later.shared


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
                problems += counter.program.problems
                if not problems:
                    plans.append(counter.plan(file, count_small))
        return problems or plans

    try:
        return _retried(location, attempt)
    except HepulimError as error:
        return [str(error)]


def count(plan: TreePlan) -> Summary:
    """Count the plan's chunks."""

    def attempt() -> Summary:
        with RootFile(plan.location) as file:
            tree = open_tree(file, plan.tree)
            if (file.uuid, file.size, tree.entries) != (plan.uuid, plan.size, plan.entries):
                raise HepulimError(f"{file.shown} changed while it was being read. Run again.")
            return _Counter(tree, plan.uses).count(plan.chunks)

    return _retried(plan.location, attempt)


def _retried(location: str, attempt: Callable[[], _T]) -> _T:
    """A task starts afresh after a network fault, so no entry is lost or counted twice."""
    for failures in range(1, _ATTEMPTS if is_url(location) else 1):
        try:
            return attempt()
        except UnreadableFile:
            time.sleep(0.2 * failures)
    return attempt()


class _Counter:
    """All selections on one tree, which read each branch once between them."""

    def __init__(self, tree: Tree, uses: Sequence[Use]) -> None:
        self._tree, self._uses = tree, uses
        self._grids = [Grid(use.binning) for use in uses]
        self.program = Program(tree)
        self._scopes = [Scope(u.selection.defines, u.first_entry, u.sample_entries) for u in uses]
        self._slots = [
            [self.program.add(expression, scope) for expression in use.selection.expressions]
            for use, scope in zip(uses, self._scopes, strict=True)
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
        summary = Summary()
        for first, last in chunks:
            arrays = {name: self._tree.read(name, first, last) for name in self.program.branches}
            for start in range(first, last or 1, SLICE_ENTRIES):
                stop = min(start + SLICE_ENTRIES, last)
                part = slice(start - first, stop - first)
                branches = {name: self._column(name, each[part]) for name, each in arrays.items()}
                summary.absorb(self._count_slice(branches, start, stop))
            del arrays
        return summary

    def _column(self, name: str, array: Any) -> Column:
        try:
            return column_of(array)
        except HepulimError as error:
            raise HepulimError(f"{self._tree.description}: branch '{name}': {error}") from None

    def _count_slice(self, branches: dict[str, Column], start: int, stop: int) -> Summary:
        summary = Summary()
        columns = self.program.run(branches, start, stop, set(itertools.chain(*self._slots)))
        counted, done = {}, dict[object, tuple[Selected, Events | None]]()
        for use, grid, slots in zip(self._uses, self._grids, self._slots, strict=True):
            selection = use.selection
            if (key := _shape(selection, slots)) not in done:
                selected = select(selection, [columns[slot] for slot in slots], start)
                whole = (
                    None if selection.event_id else events_of(selected.candidates, selection.choice)
                )
                done[key] = selected, whole
            selected, events = done[key]
            found, tally = selected.candidates, visible_flow(selected, grid)
            if selection.event_id:
                summary.held[use.sample] = [found]
                cells = grid.cells(found.coordinates)
            else:
                filled, found, cells = fill(grid, selection, found, events)
                tally += filled
            summary.tallies[use.sample] = tally
            if use.compared:
                counted[use.sample] = np.zeros(stop - start, np.bool_)
                counted[use.sample][found.entry[grid.shown[cells]] - start] = True
        for ours, theirs in itertools.combinations(sorted(counted), 2):
            summary.shared[ours, theirs] = int(np.count_nonzero(counted[ours] & counted[theirs]))
        return summary


def _shape(selection: Selection, slots: Sequence[int]) -> object:
    """Equal for selections that pick the same candidates."""
    sizes = map(len, (selection.cuts, selection.variables, selection.event_id))
    return *slots, *sizes, selection.choice and selection.choice.rule
