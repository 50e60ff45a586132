"""Which region a candidate lies in. Each axis is cut at every window's edge, giving cells."""

import functools
import math

import numpy as np

from hepulim._base.profiles import Profile, Slicing
from hepulim._config.analysis import Binning
from hepulim._expressions.columns import Array


class Grid:
    def __init__(self, binning: Binning) -> None:
        self.binning, self.is_blind, regions = binning, binning.blind, binning.regions
        self._edges = [axis.edges for axis in regions.axes]
        self._shape = tuple(len(edges) + 1 for edges in self._edges)
        self.size = math.prod(self._shape)
        self.boxes = [self._cells_of(box.windows) for box in regions.boxes]
        """For each box, which cells it holds."""
        self.signal = self.boxes[0]
        self.counted = functools.reduce(np.logical_or, self.boxes)
        self.control = self.counted & ~self.signal

    def _cells_of(self, windows: tuple[tuple[float, float], ...]) -> Array:
        inside = np.zeros(self._shape, np.bool_)
        spans = zip(self._edges, windows, strict=True)
        inside[tuple(slice(e.index(low) + 1, e.index(high) + 1) for e, (low, high) in spans)] = True
        return inside.ravel()

    def cells(self, coordinates: list[Array]) -> Array:
        """A NaN passes no edge, and so lies outside every window."""
        cells: Array = np.zeros(len(coordinates[0]), np.uint8 if self.size < 256 else np.uint16)
        for edges, values in zip(self._edges, coordinates, strict=True):
            cells *= len(edges) + 1
            # For a few edges this is several times faster than a binary search.
            for edge in (edge for edge in edges if edge < math.inf):
                cells += (values >= edge).view(np.uint8)
        return cells

    def profiles(self, coordinates: list[Array], cells: Array) -> tuple[Profile, ...]:
        """Of the control regions alone."""
        regions, nowhere = self.binning.regions, np.zeros(self.size, np.bool_)
        rows = np.flatnonzero(self.control.take(cells)) if self.binning.slicings else np.arange(0)

        def within(slicing: Slicing, kind: str, axis: int = 0) -> Array:
            boxes = functools.reduce(np.logical_or, regions.select(self.boxes, kind, axis), nowhere)
            values: Array = coordinates[slicing.axis][rows[boxes[cells[rows]]]]
            return values

        return tuple(
            each.profile(within(each, "sideband", each.axis), within(each, "corner"))
            for each in self.binning.slicings
        )
