"""Blinding, as one rule: an event with a candidate in the signal region leaves no trace, but for
the count of a chosen candidate in a control region.

Totals would give the hidden events away, so cut flows and multiplicities cover only events in the
control regions. Nothing outside this file decides what blinding hides.
"""

import numpy as np

from hepulim._events.candidates import Events
from hepulim._events.selecting import Selected
from hepulim._events.tallying.grid import Grid
from hepulim._events.tallying.tallies import Tally
from hepulim._expressions.columns import MISSING, Array


def visible_flow(selected: Selected, grid: Grid) -> Tally:
    """The cut flow and the incidents of evaluation."""
    if not grid.is_blind:
        return selected.tally(None)
    if selected.candidates.keys:  # rows that share an event cannot be told apart so early
        return Tally()
    cells = grid.cells([variable.doubles for variable in selected.variables])
    present = np.ones(len(cells), np.bool_)
    for variable in selected.variables:
        present &= ~variable.flagged(MISSING)
    control, signal = (selected.per_entry(z[cells] & present) for z in (grid.control, grid.signal))
    return selected.tally(control & ~signal)


def visible_events(events: Events, cells: Array, grid: Grid) -> Array:
    """Those that statistics of events may cover."""
    if not grid.is_blind:
        return np.ones(len(events.starts), np.bool_)
    visible: Array = (events.count(grid.control[cells]) > 0) & ~_hidden(events, cells, grid)
    return visible


def visible_candidates(events: Events | None, cells: Array, grid: Grid) -> Array | slice:
    """Of the chosen candidates, those that may be counted and drawn."""
    if not grid.is_blind:
        return events.chosen if events else slice(None)
    hidden = _hidden(events, cells, grid).repeat(events.sizes) if events else grid.signal[cells]
    chosen = np.arange(len(cells))[events.chosen if events else slice(None)]
    visible: Array = chosen[(~hidden | grid.control[cells])[chosen]]
    return visible


def _hidden(events: Events, cells: Array, grid: Grid) -> Array:
    return events.count(grid.signal[cells]) > 0
