"""The local p-value against the scanned parameter, with the bound on the global one."""

import math
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hepulim._report import rounding
from hepulim._report.figures import along
from hepulim._report.figures.canvas import GREY, LINES, MARKERS, RED, canvas, finish, name_axes
from hepulim._report.figures.lettering import shown
from hepulim._report.figures.series import local_p_values
from hepulim._results import Findings

_SMALLEST = 1e-300
"""Where a p-value is drawn that has underflowed."""
_MOST_LINES = 6


def draw(findings: Findings) -> Figure:
    scan = findings.scan
    assert scan
    x = np.array([point.value for point in scan.points], dtype=float)
    labels, found = zip(*local_p_values(findings), strict=True)
    curves = np.maximum([along.with_gaps(own) for own in found], _SMALLEST)
    figure, (axes,) = canvas(2.0)
    styles = [("black", "-"), *LINES]
    if len(curves) > len(styles):
        for curve in curves:
            along.trace(axes, x, curve, ".", color="black", linewidth=0.4, label="Each channel")
    else:
        for label, curve, (colour, line), marker in zip(
            labels, curves, styles, MARKERS, strict=False
        ):
            name = shown(label, lines=1) if len(findings.channels) > 1 else "Observed"
            along.trace_observed(axes, x, curve, marker, color=colour, linestyle=line, label=name)
    if (bound := scan.global_p_value) is not None:
        label = f"Bound on the global $p$-value: ${rounding.probability_bound(bound)}$"
        axes.axhline(max(bound, _SMALLEST), color=RED, linewidth=0.7, label=label)
    lowest = min(float(np.nanmin(curves)), 2e-3)  # the 3σ line is always in the frame
    bottom = lowest**1.01 / 3
    axes.set(yscale="log", ylim=(bottom, bottom**-0.04))
    along.tick_decades(axes.yaxis, bottom, 1)
    decades = int(-math.log10(bottom))
    axes.set_yticks(10.0 ** -np.arange(0, decades + 1, math.ceil(decades / _MOST_LINES)))
    _draw_sigmas(axes, bottom)
    along.span_parameter(axes, x, has_margin=False)
    name_axes(axes, scan.label, "Local $p$-value", findings.presentation.title or "")
    return finish(figure)


def _draw_sigmas(axes: Axes, bottom: float) -> None:
    """One-sided, as the significance is."""
    most = int(-NormalDist().inv_cdf(bottom))
    step = math.ceil(most / _MOST_LINES)
    for sigmas in range(step, most + 1, step):
        height = math.erfc(sigmas / math.sqrt(2)) / 2
        axes.axhline(height, color=GREY, linestyle=":", linewidth=0.6, zorder=1)
        beside = axes.get_yaxis_transform()
        axes.text(1.015, height, f"{sigmas}σ", transform=beside, va="center", color=GREY)
