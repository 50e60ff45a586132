"""Observed and expected limits per channel, at the first confidence level."""

from matplotlib.figure import Figure

from hepulim._report.figures.canvas import canvas, legend, name_axes, shown
from hepulim._report.tables.catalogue import level
from hepulim._report.tables.columns import LimitColumns, entries, has_rates, observed_and_band
from hepulim._results import Findings

# The field's green and yellow, which differ in lightness too.
_BANDS = ((2, "#ffdf7f", r"Expected $\pm 2\sigma$"), (1, "#4daf4a", r"Expected $\pm 1\sigma$"))
_TALLEST = 40.0


def draw(findings: Findings) -> Figure:
    style, columns, rows = findings.presentation, LimitColumns(findings), entries(findings)
    as_rates = has_rates(findings)
    unit = 10.0**columns.exponent if as_rates else 1.0
    figure, axes = canvas(height=min(1.9 + 0.4 * len(rows), _TALLEST))
    ends = []
    for row, (_, _, (limit, *_)) in enumerate(rows):
        observed, expected = observed_and_band(limit, as_rates)
        if band := [x / unit for x in expected or ()]:
            for sigmas, colour, label in _BANDS:
                start, stop = band[2 - sigmas], band[2 + sigmas]
                axes.barh(row, stop - start, 0.64, start, color=colour, label=label)
            axes.vlines(band[2], row - 0.32, row + 0.32, "black", "dashed", label="Median expected")
            ends += band
        if observed is not None:
            axes.plot(observed / unit, row, "o", color="black", label="Observed")
            ends.append(observed / unit)
    if findings.combined:
        axes.axhline(len(rows) - 1.5, color="black", linewidth=0.8)
    if ends and max(ends) > 100 * min(ends):
        axes.set(xscale="log", xlim=(min(ends) / 2, max(ends) * 2))
    else:
        axes.set_xlim(0, 1.08 * max(ends, default=1))
    axes.set_yticks(range(len(rows)), [shown(label, 24) for label, _, _ in rows])
    axes.tick_params(axis="y", which="both", left=False, right=False)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    quantity = columns.rate_heading if as_rates else "signal events"
    name_axes(axes, f"{level(style.levels[0])} upper limit on {quantity}", "", style.title or "")
    legend(figure, 2)
    return figure
