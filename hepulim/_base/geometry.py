"""Signal, sideband and corner-band regions, and the scales that follow from their sizes."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeVar

Window = tuple[float, float]
"""[low, high)"""

_T = TypeVar("_T")


@dataclass(frozen=True)
class Axis:
    name: str
    """The variable, as the config spells it."""
    label: str
    signal: Window
    sidebands: tuple[Window, ...]
    corners: tuple[Window, ...]

    @property
    def edges(self) -> list[float]:
        return sorted({*self.signal, *itertools.chain(*self.sidebands, *self.corners)})

    @property
    def is_open(self) -> bool:
        return any(map(math.isinf, self.edges))

    @property
    def drawn_edges(self) -> list[float]:
        """The edges, with an open window cut to a size that suits the others."""
        finite = [as_written(edge) for edge in self.edges if math.isfinite(edge)] or [Fraction(0)]
        reach = finite[-1] - finite[0] or abs(finite[0]) or 1
        stand_ins = {-math.inf: finite[0] - reach, math.inf: finite[-1] + reach}
        return [float(stand_ins.get(edge, edge)) for edge in self.edges]

    def ratio(self, windows: tuple[Window, ...]) -> Fraction:
        return _width(self.signal) / sum(map(_width, windows))

    def offset(self, windows: tuple[Window, ...]) -> Fraction:
        """From the centre of the signal window to the centroid of these."""
        moment = sum(_width(window) * _centre(window) for window in windows)
        return Fraction(moment) / sum(map(_width, windows)) - _centre(self.signal)


@dataclass(frozen=True)
class Box:
    kind: Literal["signal", "sideband", "corner"]
    windows: tuple[Window, ...]
    axis: int = 0
    """For a sideband, the axis along which it leaves the signal window."""


@dataclass(frozen=True)
class Regions:
    """One or two axes. An axis without sidebands only narrows every region."""

    axes: tuple[Axis, ...]

    @property
    def banded(self) -> list[int]:
        """The axes that have sidebands."""
        return [index for index, axis in enumerate(self.axes) if axis.sidebands]

    @property
    def boxes(self) -> list[Box]:
        signal = tuple(axis.signal for axis in self.axes)
        boxes = [Box("signal", signal)]
        for i, axis in enumerate(self.axes):
            boxes += [
                Box("sideband", (*signal[:i], w, *signal[i + 1 :]), i) for w in axis.sidebands
            ]
        if len(self.banded) == 2:
            corners = itertools.product(*(axis.corners for axis in self.axes))
            boxes += [Box("corner", windows) for windows in corners]
        return boxes

    def select(self, per_box: Sequence[_T], kind: str, axis: int = 0) -> list[_T]:
        """Of one value for each of `boxes`, those of this kind along this axis."""
        pairs = zip(self.boxes, per_box, strict=True)
        return [value for box, value in pairs if (box.kind, box.axis) == (kind, axis)]

    @property
    def axis_alphas(self) -> tuple[float, ...]:
        return tuple(float(axis.ratio(axis.sidebands)) for axis in self.axes if axis.sidebands)

    @property
    def alpha(self) -> float:
        """Signal over sideband width in 1D; twice signal over sideband area in 2D."""
        inverses = [1 / axis.ratio(axis.sidebands) for axis in self.axes if axis.sidebands]
        return float(len(inverses) / sum(inverses))

    @property
    def beta(self) -> float | None:
        if len(self.banded) < 2:
            return None
        return float(math.prod(axis.ratio(axis.corners) for axis in self.axes))


def overlap(windows: list[Window]) -> tuple[Window, Window] | None:
    """Two of the windows that overlap, if any do."""
    return next(((a, b) for a, b in itertools.pairwise(sorted(windows)) if b[0] < a[1]), None)


def as_written(edge: float) -> Fraction:
    """The decimal that the user wrote, so that 1.80 - 1.76 is exactly 0.04."""
    return Fraction(repr(edge))


def _width(window: Window) -> Fraction:
    return as_written(window[1]) - as_written(window[0])


def _centre(window: Window) -> Fraction:
    return (as_written(window[0]) + as_written(window[1])) / 2


def union(windows: Iterable[Window]) -> tuple[Window, ...]:
    """In ascending order, with those that touch joined."""
    joined: list[Window] = []
    for low, high in sorted(windows):
        if joined and low <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(high, joined[-1][1]))
        else:
            joined.append((low, high))
    return tuple(joined)


def outside(windows: Iterable[Window], hidden: Sequence[Window]) -> tuple[Window, ...]:
    """What is left of the windows beside these, which must be a `union`."""
    edges = [-math.inf, *itertools.chain(*hidden), math.inf]
    gaps = list(zip(edges[::2], edges[1::2], strict=True))
    parts = ((max(low, start), min(high, stop)) for low, high in windows for start, stop in gaps)
    return tuple((low, high) for low, high in parts if low < high)
