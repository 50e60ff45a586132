"""Blinding, as one rule: an event with a candidate in any blind signal region leaves no trace, but
for the count of another candidate that is chosen in a control region.

Totals would give the hidden events away, so cut flows and multiplicities cover only events in the
control regions. Nothing outside this file decides which rows are hidden.
"""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hepulim._base.geometry import overlap
from hepulim._events.candidates import Candidates, Events
from hepulim._events.selecting import Selected
from hepulim._events.tallying.grid import Grid, Outline
from hepulim._events.tallying.tallies import Tally
from hepulim._expressions.columns import MISSING, Array

_HIDDEN, _WITHHELD = 1, 2
"""An entry lies in some signal region; and in one that this grid's control regions may overlap."""


@dataclass(frozen=True)
class View:
    """A grid on a tree."""

    grid: Grid
    variables: tuple[int, ...]
    """Equal for two axes that compute the same thing, however they are spelt."""


class Veil:
    """The blind signal regions on one tree. Each hides its rows from all the others' channels."""

    def __init__(self, views: Sequence[View]) -> None:
        self._views = views
        blind = [i for i, view in enumerate(views) if view.grid.is_blind]
        shapes = {i: (views[i].grid.outlines, views[i].variables) for i in blind}
        self._overlapped = {
            i: [j for j in blind if j != i and _may_overlap(*shapes[i], *shapes[j])] for i in blind
        }

    def secrecy(self, selected: Sequence[Selected], start: int, stop: int) -> list[Array | None]:
        """For each view, the grade of each entry; None where only its own region hides any."""
        grades: list[Array | None] = [None] * len(selected)
        if len(self._overlapped) < 2:
            return grades
        inside, hidden = {}, np.zeros(stop - start, np.uint8)
        for i in self._overlapped:
            grid, found = self._views[i].grid, selected[i].candidates
            inside[i] = found.entry[grid.signal[grid.cells(found.coordinates)]] - start
            hidden[inside[i]] = _HIDDEN
        for i, others in self._overlapped.items():
            grades[i] = own = hidden.copy() if others else hidden
            for j in others:
                own[inside[j]] = _WITHHELD
        return grades

    def exposures(
        self, selected: Sequence[Selected], grades: Sequence[Array | None], start: int
    ) -> Iterator[tuple[int, int]]:
        """Views whose control counts may lack another's hidden rows, going by the visible ones."""
        for i, others in self._overlapped.items():
            for j, own in ((j, own) for j in others if (own := grades[i]) is not None):
                both = np.intersect1d(selected[i].candidates.entry, selected[j].candidates.entry)
                if selected[i] is selected[j] or not own[both - start].all():
                    yield i, j


@functools.lru_cache(maxsize=2**14)
def _may_overlap(
    control: tuple[Outline, ...],
    ours: tuple[int, ...],
    hidden: tuple[Outline, ...],
    theirs: tuple[int, ...],
) -> bool:
    """Unless a variable that the two share keeps every control box out of the signal regions."""
    signal = dict(zip(theirs, hidden[0], strict=True))
    return any(
        all(
            overlap([*own, *signal[slot]])
            for slot, own in zip(ours, boxes, strict=True)
            if slot in signal
        )
        for boxes in control[1:]
    )


def graded(found: Candidates, secrecy: Array | None, start: int) -> Candidates:
    return found if secrecy is None else replace(found, secrecy=secrecy[found.entry - start])


def visible_flow(selected: Selected, grid: Grid, secrecy: Array | None) -> Tally:
    """The cut flow and the incidents of evaluation."""
    if not grid.is_blind:
        return selected.tally(None)
    # Rows that share an event cannot be told apart so early, and points have no regions in common.
    if selected.candidates.keys or grid.binning.is_point:
        return Tally()
    cells = grid.cells([variable.doubles for variable in selected.variables])
    present = np.ones(len(cells), np.bool_)
    for variable in selected.variables:
        present &= ~variable.flagged(MISSING)
    control, signal = (selected.per_entry(z[cells] & present) for z in (grid.control, grid.signal))
    return selected.tally(control & ~signal & (True if secrecy is None else secrecy == 0))


def visible_events(events: Events, cells: Array, grid: Grid) -> Array:
    """Those that statistics of events may cover."""
    if not grid.is_blind:
        return np.ones(len(events.starts), np.bool_)
    hidden = events.count(_is_hidden(events.candidates, cells, grid)) > 0
    visible: Array = (events.count(grid.control[cells]) > 0) & ~hidden
    return visible


def visible_candidates(
    found: Candidates, events: Events | None, cells: Array, grid: Grid
) -> Array | slice:
    """Of the chosen candidates, those that may be counted and drawn."""
    chosen = events.chosen if events else slice(None)
    if not grid.is_blind:
        return chosen
    hidden, counts = _is_hidden(found, cells, grid), grid.control[cells]
    if events:
        hidden = (events.count(hidden) > 0).repeat(events.sizes)
    if found.secrecy is not None:
        counts &= found.secrecy < _WITHHELD
    visible: Array = np.arange(len(cells))[chosen][(~hidden | counts)[chosen]]
    return visible


def _is_hidden(found: Candidates, cells: Array, grid: Grid) -> Array:
    own: Array = grid.signal[cells]
    return own if found.secrecy is None else own | (found.secrecy > 0)
