"""All samples on one slice of a tree's entries: from evaluated columns to tallies."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from hepulim._config.analysis import Binning, Selection
from hepulim._events.blinding import visible_flow
from hepulim._events.candidates import Candidates, Events, events_of
from hepulim._events.filling import fill
from hepulim._events.selecting import Selected, select
from hepulim._events.tallying.grid import Grid
from hepulim._events.tallying.tallies import Tally
from hepulim._expressions.columns import Column


@dataclass(frozen=True)
class Request:
    """What one sample wants counted."""

    sample: int
    selection: Selection
    binning: Binning
    compared: bool
    """Whether to look for events that it shares with other compared samples."""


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


class SliceCounter:
    def __init__(self, requests: Sequence[Request], slots: Sequence[Sequence[int]]) -> None:
        """`slots` says, for each request, which columns hold its selection's expressions."""
        self._requests, self._slots = requests, slots
        self._grids = [Grid(request.binning) for request in requests]

    def count(self, columns: Mapping[int, Column], start: int, stop: int) -> Summary:
        summary = Summary()
        counted, done = {}, dict[object, tuple[Selected, Events | None]]()
        for request, grid, slots in zip(self._requests, self._grids, self._slots, strict=True):
            selection = request.selection
            if (key := _shape(selection, slots)) not in done:
                selected = select(selection, [columns[slot] for slot in slots], start)
                whole = (
                    None if selection.event_id else events_of(selected.candidates, selection.choice)
                )
                done[key] = selected, whole
            selected, events = done[key]
            found, tally = selected.candidates, visible_flow(selected, grid)
            if selection.event_id:
                summary.held[request.sample] = [found]
                cells = grid.cells(found.coordinates)
            else:
                filled, found, cells = fill(grid, selection, found, events)
                tally += filled
            summary.tallies[request.sample] = tally
            if request.compared:
                counted[request.sample] = np.zeros(stop - start, np.bool_)
                counted[request.sample][found.entry[grid.shown[cells]] - start] = True
        for ours, theirs in itertools.combinations(sorted(counted), 2):
            summary.shared[ours, theirs] = int(np.count_nonzero(counted[ours] & counted[theirs]))
        return summary


def _shape(selection: Selection, slots: Sequence[int]) -> object:
    """Equal for selections that pick the same candidates."""
    sizes = map(len, (selection.cuts, selection.variables, selection.event_id))
    return *slots, *sizes, selection.choice and selection.choice.rule
