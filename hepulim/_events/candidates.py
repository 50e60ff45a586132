"""Candidates that passed the cut: grouped into events, and chosen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hepulim._config.analysis import Choice
from hepulim._expressions.columns import Array


@dataclass(frozen=True, eq=False)
class Candidates:
    """One element per candidate, in the order of the files."""

    entry: Array
    keys: list[Array]
    """The values of `event_id`. Without any, the entry identifies the event."""
    coordinates: list[Array]
    rank: Array | None
    """The lowest is chosen."""
    weight: Array | None
    may_share_events: bool
    secrecy: Array | None = None
    """What other channels' blinding hides of each, as `blinding.py` grades it."""

    def take(self, rows: Array | slice) -> "Candidates":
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
        coordinates=each([part.coordinates for part in parts]),
        rank=optional([part.rank for part in parts]),
        weight=optional([part.weight for part in parts]),
        may_share_events=parts[0].may_share_events,
        secrecy=optional([part.secrecy for part in parts]),
    )


@dataclass(frozen=True, eq=False)
class Events:
    """Candidates sorted into events."""

    candidates: Candidates
    starts: Array
    sizes: Array
    chosen: Array | slice
    """The candidates that count."""
    unranked: Array
    """The events in which one of several candidates has no rank."""

    def count(self, mask: Array) -> Array:
        """For each event, how many of its candidates are marked."""
        return np.add.reduceat(mask.astype(np.int64), self.starts)


def events_of(found: Candidates, choice: Choice | None) -> Events | None:
    """None where each candidate is an event. Each event must be here with all its candidates."""
    if not found.may_share_events or not len(found.entry):
        return None
    if found.keys:
        found = found.take(np.lexsort(found.keys[::-1]))  # stable, so `first` keeps its meaning
    changes = np.logical_or.reduce([key[1:] != key[:-1] for key in found.keys or [found.entry]])
    starts = np.flatnonzero(np.concatenate([[True], changes]))
    sizes = np.diff(starts, append=len(found.entry))
    chosen: Array | slice = slice(None) if choice is None or choice.rule == "all" else starts
    unranked = np.zeros(len(starts), np.bool_)
    if found.rank is not None:
        unranked = np.logical_or.reduceat(np.isnan(found.rank), starts) & (sizes > 1)
        best = np.fmin.reduceat(found.rank, starts).repeat(sizes)
        winners = np.flatnonzero((found.rank == best) | np.isnan(best))
        chosen = winners[np.searchsorted(winners, starts)]  # the first of equals
    return Events(found, starts, sizes, chosen, unranked)
