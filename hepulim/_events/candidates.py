"""Candidates that passed the cut: grouped into events, chosen, and tallied."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hepulim._base.errors import HepulimError
from hepulim._config.analysis import Selection
from hepulim._events.tallying.grid import Grid
from hepulim._events.tallying.histograms import distribution_of
from hepulim._events.tallying.tallies import Tally
from hepulim._expressions.columns import Array


@dataclass(frozen=True, eq=False)
class Candidates:
    """One element per candidate, in the order of the files."""

    entry: Array
    keys: list[Array]
    """The values of `event_id`. Without any, the entry identifies the event."""
    cell: Array
    coordinates: list[Array]
    rank: Array | None
    """The lowest is chosen."""
    weight: Array | None
    may_share_events: bool

    def take(self, rows: Array) -> "Candidates":
        return _combined([self], lambda columns: columns[0][rows])


def joined(parts: Sequence[Candidates]) -> Candidates:
    return _combined(parts, np.concatenate)


def _combined(parts: Sequence[Candidates], combine: Callable[[list[Array]], Array]) -> Candidates:
    def optional(columns: list[Array | None]) -> Array | None:
        present = [column for column in columns if column is not None]
        return combine(present) if present else None

    def each(groups: list[list[Array]]) -> list[Array]:
        return [combine(list(columns)) for columns in zip(*groups, strict=True)]

    return Candidates(
        entry=combine([part.entry for part in parts]),
        keys=each([part.keys for part in parts]),
        cell=combine([part.cell for part in parts]),
        coordinates=each([part.coordinates for part in parts]),
        rank=optional([part.rank for part in parts]),
        weight=optional([part.weight for part in parts]),
        may_share_events=parts[0].may_share_events,
    )


def settle(selection: Selection, grid: Grid, found: Candidates) -> tuple[Candidates, Tally]:
    """The chosen candidates and their tally. Each event must be here with all its candidates."""
    incidents, multiplicity = Counter[str](), Counter[int]()
    if found.may_share_events and len(found.cell):
        found, hidden, multiplicity, incidents = _choose(selection, grid, found)
    else:
        hidden = grid.signal[found.cell] if selection.blind else None
    if hidden is not None:
        # Of an event with a candidate in the signal region, only a control region's count stays.
        found = found.take(~hidden | grid.control[found.cell])

    if selection.blind and found.may_share_events and selection.choice is None:
        incidents["unchosen_candidate"] = 1
    if any(np.isnan(values.sum()) for values in found.coordinates):
        nowhere = np.logical_or.reduce([np.isnan(values) for values in found.coordinates])
        incidents["nan_variable"] = int(nowhere.sum())
    counts = np.bincount(found.cell, minlength=grid.size).astype(np.float64)
    cells: list[Array] = [counts] * 3
    if found.weight is not None:
        cells[1:] = (np.bincount(found.cell, found.weight**n, grid.size) for n in (1, 2))
    shown = distribution_of(selection.regions, found.coordinates) if selection.histogram else None
    return found, Tally(np.array(cells), None, multiplicity, +incidents, shown)


def _choose(
    selection: Selection, grid: Grid, found: Candidates
) -> tuple[Candidates, Array | None, Counter[int], Counter[str]]:
    """The chosen, which of them blinding hides, the multiplicities, and the incidents."""
    if found.keys:
        found = found.take(np.lexsort(found.keys[::-1]))  # stable, so `first` keeps its meaning
    changes = np.logical_or.reduce([key[1:] != key[:-1] for key in found.keys or [found.entry]])
    starts = np.flatnonzero(np.concatenate([[True], changes]))
    sizes = np.diff(starts, append=len(found.cell))
    counted = np.add.reduceat(grid.counted[found.cell].astype(np.int64), starts)

    hidden, visible = None, np.ones(len(starts), np.bool_)
    if selection.blind:
        in_signal = np.logical_or.reduceat(grid.signal[found.cell], starts)
        hidden, visible = in_signal.repeat(sizes), ~in_signal & (counted > 0)
    multiplicity = Counter({n: int(k) for n, k in enumerate(np.bincount(sizes[visible])) if k})

    incidents = Counter[str]()
    if selection.choice is None:
        if (undecided := visible & (sizes > 1) & (counted > 0)).any():
            raise _undecided(selection, found, starts[undecided.argmax()])
        return found, hidden, multiplicity, incidents
    if selection.choice.rule == "all":
        incidents["recounted_event"] = int(np.count_nonzero(visible & (counted > 1)))
        return found, hidden, multiplicity, incidents

    chosen = starts
    if found.rank is not None:
        unranked = np.logical_or.reduceat(np.isnan(found.rank), starts)
        incidents["unranked_candidate"] = int(np.count_nonzero(visible & unranked & (sizes > 1)))
        best = np.fmin.reduceat(found.rank, starts).repeat(sizes)
        winners = np.flatnonzero((found.rank == best) | np.isnan(best))
        chosen = winners[np.searchsorted(winners, starts)]  # the first of equals
    return found.take(chosen), None if hidden is None else hidden[chosen], multiplicity, incidents


def _undecided(selection: Selection, found: Candidates, row: int) -> HepulimError:
    names = zip(selection.event_id, found.keys, strict=True)
    event = ", ".join(f"{name.text} = {key[row]}" for name, key in names)
    return HepulimError(
        selection.place.says(
            "several candidates of one event pass the cut, and the count depends on which is "
            "taken. Set candidates to all, first, {lowest: EXPR} or {highest: EXPR}. "
            + (f"One such event has {event}." if event else "")
        ).strip()
    )
