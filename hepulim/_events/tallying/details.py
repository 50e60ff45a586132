"""The control regions' events in fine slices of one axis, from which any set's profile follows."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hepulim._base.geometry import Regions, Window
from hepulim._base.profiles import Profile, Slicing
from hepulim._events.tallying.grid import Grid
from hepulim._expressions.columns import Array

_DIGITS, _RANGE = 32, 38
"""Bits of each value's statistic, and of the largest. Sums are integers, so that no digit depends
on how the rows fall into chunks, or on which other regions share the grid."""


@dataclass(frozen=True, eq=False)
class Detail:
    """Only bins that hold events are kept, as a small file fills few."""

    size: int
    bins: Array
    counts: Array
    sums: Array

    def __add__(self, other: "Detail") -> "Detail":
        pairs = ((self.bins, other.bins), (self.counts, other.counts), (self.sums, other.sums))
        return Detail(self.size, *map(np.concatenate, pairs)).compact()

    def compact(self) -> "Detail":
        if len(self.bins) <= self.size:
            return self
        counts, sums = self.dense()
        filled = np.flatnonzero(counts)
        return Detail(self.size, filled, counts[filled], sums[filled])

    def dense(self) -> Array:
        totals = np.zeros((2, self.size), np.int64)
        np.add.at(totals[0], self.bins, self.counts)
        np.add.at(totals[1], self.bins, self.sums)
        return totals


class Slicer:
    """One axis cut at the slices of all the grid's members, against the other axis's cells."""

    def __init__(self, grid: Grid, index: int) -> None:
        slicings = [member.slicings[index] for member in grid.binning.members]
        self._grid, self._axis, self._statistic = grid, slicings[0].axis, slicings[0].statistic
        edges = np.unique(np.concatenate([own for each in slicings for own in each.edges]))
        self._edges = edges[edges < math.inf]
        self._shape = (len(self._edges) + 1, grid.size // grid.shape[self._axis])
        largest = max(np.abs(each.ends).max() for each in slicings) if self._statistic else 1
        self._exponent = _RANGE - math.frexp(largest)[1]

    def detail(self, coordinates: list[Array], cells: Array) -> Detail:
        """Of candidates in the control regions."""
        values, across = coordinates[self._axis], self._shape[1]
        other = cells % across if self._axis == 0 else cells // self._grid.shape[1]
        bins = self._edges.searchsorted(values, "right") * across + other
        sums = np.zeros(len(values), np.int64)
        if self._statistic:
            with np.errstate(all="ignore"):  # beyond this axis's sidebands, sums are never read
                fraction, power = np.frexp(self._statistic(values))
                whole = np.ldexp(np.rint(fraction * 2**_DIGITS), power + self._exponent - _DIGITS)
                sums = np.rint(whole).astype(np.int64)
        return Detail(math.prod(self._shape), bins, np.ones(len(bins), np.int64), sums).compact()

    def reader(self, detail: Detail) -> "functools.partial[Profile]":
        """From a member's regions and slicing, to its profile."""
        # Sums may wrap around, and their differences are still right.
        running = detail.dense().reshape(2, *self._shape).cumsum(axis=1).cumsum(axis=2)
        return functools.partial(self._profile, np.pad(running, ((0, 0), (1, 0), (1, 0))))

    def _profile(self, running: Array, regions: Regions, slicing: Slicing) -> Profile:
        low, high = self._edges.searchsorted(slicing.slices.T) + 1

        def within(windows: tuple[Window, ...]) -> Any:
            spans = [self._grid.along(1 - self._axis, each) for each in windows]
            total = np.zeros((2, len(low)), np.int64)
            for span in spans:
                total += between(span.stop) - between(span.start)
            return total

        def between(column: int) -> Any:
            return running[:, high, column] - running[:, low, column]

        if len(regions.axes) == 1:
            rows = [between(1), within(())]
        else:
            other = regions.axes[1 - self._axis]
            rows = [within((other.signal,)), within(other.corners)]
        counts, sums = np.stack(rows, axis=1)
        beside, corners = (math.ldexp(int(each.sum()), -self._exponent) for each in sums)
        return Profile(slicing, counts, (beside, corners))


def slicers(grid: Grid) -> list[Slicer]:
    return [Slicer(grid, index) for index in range(len(grid.binning.slicings))]
