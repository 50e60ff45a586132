"""The selected events, with the regions and their counts."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from hepulim._base.geometry import Window
from hepulim._report.figures.background import SIGNAL_FILL, draw_model, draw_projection
from hepulim._report.figures.canvas import BLUE, GREY, RED, canvas, framed, legend, name_axes
from hepulim._results import ChannelResult, Events, Histogram

_STYLES: dict[str, dict[str, Any]] = {
    "signal": {"label": "Signal region", "edgecolor": RED, "linestyle": "-"},
    "sideband": {"label": "Sidebands", "edgecolor": BLUE, "linestyle": "--"},
    "corner": {"label": "Corner bands", "edgecolor": GREY, "linestyle": ":"},
}
_FILLS = {"signal": SIGNAL_FILL, "sideband": "#e8f2fb"}
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1.2}


def draw(channel: ChannelResult) -> Figure:
    events = channel.events
    assert events
    assert events.histogram
    histogram, labels = events.histogram, [axis.label for axis in events.regions.axes]
    below = len(events.projections)
    figure, axes = canvas(height=4.4 if len(labels) == 1 else 5.0 + 2.1 * bool(below))
    if below:
        rows = figure.add_gridspec(2, below, height_ratios=[3.2, 1])
        axes.set_subplotspec(rows[0, :])
        for column, (index, projection) in enumerate(
            zip(events.regions.banded, events.projections, strict=False)
        ):
            panel = framed(figure.add_subplot(rows[1, column]))
            draw_projection(panel, projection)
            name_axes(panel, labels[index], "" if column else "Events")
    axes.set_xlim(histogram.edges[0][0], histogram.edges[0][-1])
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    if len(labels) == 1:
        _spectrum(axes, events, histogram, draw_model(axes, channel, events, histogram))
        labels.append(_per_bin(labels[0], histogram.edges[0][1] - histogram.edges[0][0]))
    else:
        _plane(figure, axes, events, histogram)
    name_axes(axes, labels[0], labels[1], channel.label)
    legend(figure, 3, columnspacing=1.2)
    return figure


def _framed(windows: Sequence[Window], histogram: Histogram) -> tuple[Window, ...]:
    """An open window ends at the frame."""
    pairs = zip(windows, histogram.edges, strict=True)
    return tuple((max(low, edges[0]), min(high, edges[-1])) for (low, high), edges in pairs)


def _per_bin(label: str, width: float) -> str:
    """With the unit that the label ends in, if it has one in brackets."""
    unit = re.search(r" \[([^\[\]$]+)\]$", label)
    return f"Events / {width:.3g} {unit[1]}" if unit else f"Events per bin of {width:.3g}"


def _spectrum(axes: Axes, events: Events, histogram: Histogram, model_height: float) -> None:
    edges, counts, (low, high) = histogram.edges[0], histogram.counts, histogram.interval
    visible = np.ones(len(counts), np.bool_)
    for box, count in zip(events.regions.boxes, events.boxes, strict=True):
        ((start, stop),) = _framed(box.windows, histogram)
        hatch = "///" if count is None else None
        axes.axvspan(
            start, stop, facecolor=_FILLS[box.kind], hatch=hatch, zorder=0, **_STYLES[box.kind]
        )
        where = axes.get_xaxis_transform()
        axes.text(
            (start + stop) / 2,
            0.95,
            _count(count),
            transform=where,
            ha="center",
            va="top",
            bbox=_BACKING,
        )
        if count is None:
            visible = (edges[1:] <= start) | (edges[:-1] >= stop)
    centres = (edges[1:] + edges[:-1]) / 2
    errors = [(counts - low)[visible], (high - counts)[visible]]
    axes.errorbar(
        centres[visible],
        counts[visible],
        errors,
        fmt="o",
        color="black",
        markersize=4,
        elinewidth=1,
        label="Data",
        clip_on=False,
    )
    axes.set_ylim(0, 1.2 * high[visible].max(initial=max(model_height, 1)))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))


def _plane(figure: Figure, axes: Axes, events: Events, histogram: Histogram) -> None:
    if histogram.points is None:
        greys = ListedColormap(colormaps["Greys"](np.linspace(0, 0.45, 128)))
        mesh = axes.pcolormesh(
            *histogram.edges, histogram.counts.T, cmap=greys, vmin=0, rasterized=True
        )
        figure.colorbar(mesh, label="Events per bin", pad=0.02)
    else:
        size = 4 if len(histogram.points) < 200 else 2
        axes.plot(
            *histogram.points.T,
            "o",
            color="black",
            markersize=size,
            markeredgewidth=0,
            label="Data",
        )
    for box, count in zip(events.regions.boxes, events.boxes, strict=True):
        (left, right), (bottom, top) = windows = _framed(box.windows, histogram)
        face: dict[str, Any] = (
            {"facecolor": "white", "hatch": "///"} if count is None else {"fill": False}
        )
        patch = Rectangle(
            (left, bottom), right - left, top - bottom, linewidth=1.6, **face, **_STYLES[box.kind]
        )
        if histogram.points is None and count is not None:
            patch.set_path_effects([withStroke(linewidth=3.2, foreground="white")])
        axes.add_patch(patch).set_zorder(3 if box.kind == "signal" else 2)
        is_right, is_top = _emptiest_corner(windows, histogram.points)
        axes.annotate(
            _count(count),
            (right if is_right else left, top if is_top else bottom),
            (-4 if is_right else 4, -4 if is_top else 3),
            textcoords="offset points",
            ha="right" if is_right else "left",
            va="top" if is_top else "bottom",
            color=_STYLES[box.kind]["edgecolor"],
            fontweight="bold",
            bbox=_BACKING,
            zorder=4 if histogram.points is None or count is None else 1.5,
        )
    axes.set_ylim(histogram.edges[1][0], histogram.edges[1][-1])


def _emptiest_corner(windows: tuple[tuple[float, float], ...], points: Any) -> tuple[bool, bool]:
    """Whether a box's count should stand on the right, and at the top, to be clear of events."""
    corners = [(False, True), (True, True), (False, False), (True, False)]
    if points is None:
        return corners[0]
    low, high = np.transpose(windows)
    within = (points - low) / (high - low)

    def clearance(corner: tuple[bool, bool]) -> float:
        return float(np.abs(within - np.where(corner, 0.85, 0.15)).max(axis=1).min(initial=0.2))

    return max(corners, key=clearance)


def _count(count: int | None) -> str:
    return "blind" if count is None else str(count)
