"""Writing each region's count where it hides neither events nor another count.

Places are in points from the frame's lower left corner, so the layout must be finished.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from hepulim._base.geometry import Window
from hepulim._report.figures.lettering import SMALL, width_of

_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.9, "pad": 0.6}
_LEADER = {"arrowstyle": "-", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0}
_HEIGHT, _AIR, _STEP = SMALL + 1, 1.5, 2.0
_TOP_TICKS = 5.0
_REACH = 30.0  # how far from a small region its count may stand


class Region(NamedTuple):
    windows: Sequence[Window]
    """Within the frame."""
    events: int | None
    """None where blind."""
    colour: str
    """Of the line from its count."""


def write_above(axes: Axes, regions: Sequence[Region]) -> float:
    """In as few rows along the top as possible. Returns the share of the height that they take."""
    frame = _frame(axes)
    rows: list[list[tuple[float, float]]] = [[] for _ in regions]
    for region in regions:
        half, (window,) = _half_size(region)[0], region.windows
        x = np.clip(_in_points(axes, [np.mean(window), 0])[0], half, frame[0] - half)
        row = next(r for r in rows if all(abs(x - at) >= half + other for at, other in r))
        row.append((x, half))
        _write(axes, region, (x, frame[1] - _TOP_TICKS - (rows.index(row) + 0.5) * _HEIGHT))
    return float((_TOP_TICKS + _HEIGHT * sum(map(bool, rows))) / frame[1])


def write_within(axes: Axes, regions: Sequence[Region], events: Any) -> None:
    """In the clearest spot of each box, or beside a small box, with a line to it."""
    frame = _frame(axes)
    boxes = [_in_points(axes, np.transpose(region.windows)) for region in regions]
    dots = _in_points(axes, np.empty((0, 2)) if events is None else events)
    taken: list[tuple[Any, Any]] = []
    halves = [_half_size(region) for region in regions]
    fits = [(high - low >= 2 * h).all() for (low, high), h in zip(boxes, halves, strict=True)]
    for index in np.argsort(np.logical_not(fits), kind="stable"):
        (low, high), half = boxes[index], halves[index]
        centre, margin = (low + high) / 2, half if fits[index] else -half - _REACH
        xs, ys = (
            np.linspace(start, stop, int(abs(stop - start) / _STEP) + 1)
            for start, stop in np.clip([low + margin, high - margin], half, frame - half).T
        )
        spots = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
        cost = np.hypot(*(spots - centre).T) / (1000 if fits[index] else 10)
        cost += _hidden(spots, half, dots)
        for place, other in taken:
            cost += 1000 * (np.abs(spots - place) < half + other).all(axis=1)
        for start, stop in () if fits[index] else boxes:
            is_on_it = ((spots + half > start) & (spots - half < stop)).all(axis=1)
            cost += is_on_it * (100 if (start == low).all() else 3)
        spot = spots[cost.argmin()]
        taken.append((spot, half))
        _write(axes, regions[index], spot, None if fits[index] else centre)


def _hidden(spots: Any, half: Any, dots: Any) -> Any:
    """How many events a count would cover at each spot."""
    x, y = (
        (np.abs(np.unique(spots[:, i])[:, None] - dots[:, i]) < half[i]).astype(np.float64)
        for i in range(2)
    )
    columns, rows = (np.unique(spots[:, i], return_inverse=True)[1] for i in range(2))
    return (x @ y.T)[columns, rows]


def _write(axes: Axes, region: Region, spot: Any, target: Any = None) -> None:
    frame = _frame(axes)
    axes.annotate(
        _text(region),
        tuple((spot if target is None else target) / frame),
        tuple(spot / frame),
        xycoords="axes fraction",
        ha="center",
        va="center_baseline",
        bbox=_BACKING,
        arrowprops=None if target is None else _LEADER | {"color": region.colour},
        zorder=5,
    )


def _text(region: Region) -> str:
    return "blind" if region.events is None else str(region.events)


def _half_size(region: Region) -> Any:
    return np.array([width_of(_text(region), SMALL), 0.85 * SMALL]) / 2 + _AIR


def _frame(axes: Axes) -> Any:
    return np.array(axes.bbox.size) * 72 / axes.figure.dpi


def _in_points(axes: Axes, places: Any) -> Any:
    return (axes.transData.transform(places) - axes.bbox.p0) * 72 / axes.figure.dpi
