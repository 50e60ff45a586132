"""What counting keeps of a sample: small sums that add up over chunks, files and machines."""

from collections import Counter
from dataclasses import dataclass, field, fields
from typing import Any

from hepulim._events.tallying.details import Detail
from hepulim._events.tallying.histograms import Distribution
from hepulim._expressions.columns import Array


@dataclass(frozen=True, eq=False)
class Tally:
    """None stands for nothing counted so far."""

    cells: Array | None = None
    """Candidates, the sum of weights and the sum of their squares, in each cell of the grid."""
    cutflow: Array | None = None
    """Entries before the cuts and after each."""
    multiplicity: Counter[int] = field(default_factory=Counter)
    """Events, by their number of candidates that pass the cut."""
    incidents: Counter[str] = field(default_factory=Counter)
    """How often each thing worth a warning happened."""
    distribution: Distribution | None = None
    details: tuple[Detail, ...] | None = None

    def __add__(self, other: "Tally") -> "Tally":
        names = (each.name for each in fields(self))
        return Tally(*(_sum(getattr(self, name), getattr(other, name)) for name in names))


def _sum(ours: Any, theirs: Any) -> Any:
    if ours is None or theirs is None:
        return theirs if ours is None else ours
    return tuple(map(_sum, ours, theirs)) if isinstance(ours, tuple) else ours + theirs
