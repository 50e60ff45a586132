"""Which region a candidate lies in. Each axis is cut at every window's edge, giving cells.

Many sets of regions, as in a scan, share one grid that has the edges of all.
"""

import math
from collections.abc import Sequence

import numpy as np

from hepulim._base.geometry import Window, union
from hepulim._config.analysis import Binning
from hepulim._expressions.columns import Array

_FEW_EDGES = 24

Outline = tuple[tuple[Window, ...], ...]
"""For each axis, the windows in which some boxes lie."""


class Grid:
    def __init__(self, binning: Binning) -> None:
        self.binning, self.is_blind = binning, binning.blind
        every = [member.regions for member in binning.members]
        axes = zip(*(regions.axes for regions in every), strict=True)
        self._edges = [sorted({edge for axis in own for edge in axis.edges}) for own in axes]
        self._places = [{edge: i + 1 for i, edge in enumerate(own)} for own in self._edges]
        self.shape = tuple(len(edges) + 1 for edges in self._edges)
        self.size = math.prod(self.shape)

        signal, control = np.zeros((2, *self.shape), np.bool_)
        kinds: dict[tuple[str, int], list[Sequence[Window]]] = {}
        for box in (box for regions in every for box in regions.boxes):
            (signal if box.kind == "signal" else control)[self.span(box.windows)] = True
            kinds.setdefault((box.kind, box.axis), []).append(box.windows)
        self.signal, self.control = signal.ravel(), control.ravel()
        """For each cell, whether some set of regions has it as such."""
        self.counted = self.signal | self.control
        self.outlines: tuple[Outline, ...] = tuple(
            tuple(map(union, zip(*boxes, strict=True))) for boxes in kinds.values()
        )
        """Of the signal regions, and then of each kind of control region."""

    def span(self, windows: Sequence[Window]) -> tuple[slice, ...]:
        """The cells of a box."""
        return tuple(self.along(axis, window) for axis, window in enumerate(windows))

    def along(self, axis: int, window: Window) -> slice:
        return slice(self._places[axis][window[0]], self._places[axis][window[1]])

    def cells(self, coordinates: list[Array]) -> Array:
        """A NaN passes no edge, and so lies outside every window."""
        cells: Array = np.zeros(len(coordinates[0]), np.min_scalar_type(self.size))
        for edges, values in zip(self._edges, coordinates, strict=True):
            cells *= len(edges) + 1
            finite = [edge for edge in edges if edge < math.inf]
            if len(finite) > _FEW_EDGES:
                cells += ranks(np.array(finite), values).astype(cells.dtype)
                continue
            for edge in finite:  # for a few edges, several times faster than a binary search
                cells += (values >= edge).view(np.uint8)
        return cells


def ranks(edges: Array, values: Array) -> Array:
    """How many edges each value has reached. Only those between the ends need a search."""
    found: Array = (values >= edges[-1]) * len(edges)
    between = np.flatnonzero((values >= edges[0]) & (values < edges[-1]))
    found[between] = edges.searchsorted(values[between], "right")
    return found
