"""Coverage against the true signal."""

import itertools

from matplotlib.figure import Figure

from hepulim._report.display.coverage import Coverage
from hepulim._report.figures.canvas import GREY, LINES, MARKERS, canvas, finish, name_axes
from hepulim._report.figures.lettering import shown
from hepulim._stats.methods import METHODS

_FEW_POINTS = 30


def draw(scan: Coverage) -> Figure:
    # Coverage jumps between the signals, so a few of them are not joined up.
    is_sparse = len(scan.signal) < _FEW_POINTS
    figure, (axes,) = canvas(2.0)
    axes.axhline(100 * scan.cl, color=GREY, linewidth=0.5)
    others = itertools.cycle(LINES)
    for (name, values), marker in zip(scan.coverage.items(), itertools.cycle(MARKERS)):
        colour, line = ("black", "-") if name == "lambda" else next(others)
        axes.plot(
            scan.signal,
            [100 * value for value in values],
            color=colour,
            linestyle="none" if is_sparse else line,
            marker=marker if is_sparse else "none",
            markerfacecolor="none",
            linewidth=0.8,
            label=shown(METHODS[name].label),
        )
    axes.margins(x=0.05 if is_sparse else 0)
    name_axes(axes, "True signal events", "Coverage [%]", scan.title)
    return finish(figure)
