"""The background's model with its band, to be compared with the data by eye."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hepulim._report.figures.canvas import RED
from hepulim._results import ChannelResult, Events, Histogram, Projection

SIGNAL_FILL = "#f0c4bb"
_MODEL = "#1b4f72"
_LINE: dict[str, Any] = {"color": _MODEL, "linewidth": 1.2, "zorder": 1.6}
_BAND: dict[str, Any] = {
    "facecolor": _MODEL,
    "alpha": 0.25,
    "linewidth": 0,
    "zorder": 1.5,
    "label": r"Background $\pm 1\sigma$",
}
_TOTAL: dict[str, Any] = {
    "facecolor": "none",
    "edgecolor": _MODEL,
    "linewidth": 0.8,
    "label": "All backgrounds",
}


def draw_model(axes: Axes, channel: ChannelResult, events: Events, histogram: Histogram) -> float:
    """Across the spectrum. Returns the height that it needs."""
    heights = [0.0]
    if curve := events.model:
        axes.fill_between(curve.x, curve.band[0], curve.band[2], **_BAND)
        axes.plot(curve.x, curve.band[1], **_LINE)
        heights.append(curve.band[1].max())
    if not curve or len(channel.backgrounds) > 1:
        edges = histogram.edges[0]
        window = np.clip(events.regions.axes[0].signal, edges[0], edges[-1])
        share = (edges[1] - edges[0]) / (window[1] - window[0])
        level, error = max(channel.background, 0) * share, channel.background_error * share
        axes.fill_between(window, level - error, level + error, **(_TOTAL if curve else _BAND))
        axes.hlines(level, *window, **_LINE)
        heights.append(level)
    return float(max(heights))


def draw_projection(axes: Axes, projection: Projection) -> None:
    """Bins are drawn equally wide, since their sizes differ and may be infinite."""
    places = projection.bins[:, 0].argsort().argsort().astype(np.float64)
    expected, errors, counts = projection.expected, projection.errors, projection.counts
    hatch = "///" if np.isnan(counts[0]) else None
    axes.axvspan(
        places[0], places[0] + 1, facecolor=SIGNAL_FILL, edgecolor=RED, hatch=hatch, zorder=0
    )
    axes.bar(places, 2 * errors, 1, expected - errors, align="edge", **_BAND)
    axes.hlines(expected, places, places + 1, **_LINE)
    shown, (low, high) = ~np.isnan(counts), projection.interval
    bars = [(counts - low)[shown], (high - counts)[shown]]
    axes.errorbar(
        places[shown] + 0.5, counts[shown], bars, fmt="o", color="black", markersize=3, elinewidth=1
    )
    names = [f"{_edge(start)} to {_edge(stop)}" for start, stop in projection.bins]
    axes.set_xticks(
        places + 0.5, names, rotation=40, ha="right", rotation_mode="anchor", fontsize=9
    )
    axes.tick_params(axis="x", which="both", length=0)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    axes.set(xlim=(0, len(places)), ylim=(0, 1.15 * max(*high[shown], np.nanmax(expected))))


def _edge(value: float) -> str:
    return f"{value:.4g}".replace("inf", "∞").replace("-", "−")
