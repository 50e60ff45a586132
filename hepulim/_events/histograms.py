"""The distribution of the selected events around the regions, in bounded memory."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from hepulim._config.geometry import Axis, Regions, as_written
from hepulim._expressions.columns import Array

MAX_POINTS = 2000
_FEWEST_BINS, _MOST_BINS = 18, 60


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


def distribution_of(regions: Regions, coordinates: list[Array]) -> Distribution:
    edges = tuple(_bin_edges(axis) for axis in regions.axes)
    spans = zip(edges, coordinates, strict=True)
    inside = np.logical_and.reduce([(each[0] <= x) & (x < each[-1]) for each, x in spans])
    points = np.column_stack([values[inside] for values in coordinates])
    counts = np.histogramdd(points, edges)[0].astype(np.int64)
    return Distribution(edges, counts, points if len(points) <= MAX_POINTS else None)


def _bin_edges(axis: Axis) -> Array:
    """Equal bins with a margin, whose edges meet the windows' where a modest number allows it."""
    marks = [as_written(edge) for edge in axis.edges]
    span = marks[-1] - marks[0]
    scale = math.lcm(*(mark.denominator for mark in marks))
    width = Fraction(math.gcd(*(int((b - a) * scale) for a, b in itertools.pairwise(marks))), scale)
    if span / width > _MOST_BINS:
        width = span / 40
    parts = (1, 2, 4, 5, 10, 20)
    width /= next(part for part in parts if part * span / width >= _FEWEST_BINS)
    bins = int(span / width)
    margin = math.ceil(bins / 10) if axis.sidebands else bins // 2
    return np.array([float(marks[0] + width * i) for i in range(-margin, bins + margin + 1)])
