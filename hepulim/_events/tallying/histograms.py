"""The distribution of the selected events around the regions, in bounded memory."""

import functools
import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from hepulim._base.geometry import Axis, Regions, as_written
from hepulim._expressions.columns import Array

MAX_POINTS = 2000
_FEWEST_BINS, _MOST_BINS = 8, 40
_FINE = 4
"""Bins are filled this much finer, as the number of events is not known beforehand."""


@dataclass(frozen=True, eq=False)
class Distribution:
    edges: tuple[Array, ...]
    counts: Array
    points: Array | None
    """One row per event; None where there are more than `MAX_POINTS`."""

    def __add__(self, other: "Distribution") -> "Distribution":
        counts, points = self.counts + other.counts, None
        if self.points is not None and other.points is not None and counts.sum() <= MAX_POINTS:
            points = np.concatenate([self.points, other.points])
        return Distribution(self.edges, counts, points)

    def rebinned(self) -> "Distribution":
        """With bins as fine as the number of events bears."""
        merged = next((n for n in (1, 2) if self.counts.mean() * n**self.counts.ndim >= 5), _FINE)
        counts = self.counts
        for axis, size in enumerate(counts.shape):
            counts = np.add.reduceat(counts, np.arange(0, size, merged), axis)
        return Distribution(tuple(edges[::merged] for edges in self.edges), counts, self.points)


def distribution_of(regions: Regions, coordinates: list[Array]) -> Distribution:
    edges = tuple(_bin_edges(tuple(a.drawn_edges), bool(a.sidebands)) for a in regions.axes)
    coordinates = list(map(_with_overflow, regions.axes, edges, coordinates))
    spans = zip(edges, coordinates, strict=True)
    inside = np.logical_and.reduce([(each[0] <= x) & (x < each[-1]) for each, x in spans])
    points = np.column_stack([values[inside] for values in coordinates])
    counts = np.histogramdd(points, edges)[0].astype(np.int64)
    return Distribution(edges, counts, points if len(points) <= MAX_POINTS else None)


def _with_overflow(axis: Axis, edges: Array, values: Array) -> Array:
    """Where a window is open, what lies beyond the last bin is drawn in it."""
    if not axis.is_open:
        return values
    low = edges[:2].mean() if math.isinf(axis.edges[0]) else -math.inf
    return np.clip(values, low, edges[-2:].mean() if math.isinf(axis.edges[-1]) else math.inf)


@functools.lru_cache  # exact arithmetic is too slow to repeat for every slice
def _bin_edges(edges: tuple[float, ...], has_sidebands: bool) -> Array:
    """Equal bins with a margin, whose edges meet the windows' where a modest number allows it."""
    marks = [as_written(edge) for edge in edges]
    span = marks[-1] - marks[0]
    scale = math.lcm(*(mark.denominator for mark in marks))
    width = Fraction(math.gcd(*(int((b - a) * scale) for a, b in itertools.pairwise(marks))), scale)
    if span / width > _MOST_BINS:
        width = span / 20
    fewest = _FEWEST_BINS if has_sidebands else 2
    width /= next(part for part in (1, 2, 4, 5, 10) if part * span / width >= fewest)
    bins = int(span / width)
    margin = math.ceil(bins / 10) if has_sidebands else 2 * bins
    steps = range(-margin * _FINE, (bins + margin) * _FINE + 1)
    return np.array([float(marks[0] + width * step / _FINE) for step in steps])
