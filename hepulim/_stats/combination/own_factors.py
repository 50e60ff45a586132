"""One channel's likelihood, averaged over the uncertainty of its own factors."""

import functools
import math

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from hepulim._stats.numerics.curves import on_grid, rounding
from hepulim._stats.numerics.series import Floats, Ints, log_sums, log_total
from hepulim._stats.prediction import Prediction

_NEGLIGIBLE = 36.0
_SPLINE_NOISE = 1e-9
_BLOCK = 2**18
_MOST_NODES = 1000
"""Beyond this, only the nodes near each peak are visited."""


def averaged_log_likelihoods(
    prediction: Prediction, width: float, counts: Ints, signals: Floats
) -> Floats:
    """By the trapezoidal rule in z, where the factors are exp(width z) times nominal."""
    exact = functools.partial(prediction.log_likelihoods, counts)
    most, highest = int(counts[-1]), float(signals[-1])
    # No likelihood exceeds 1, so it cannot repay a larger pull than this.
    pull = math.sqrt(2 * (_NEGLIGIBLE - exact(np.linspace(signals[0], highest, 5)).min()))
    largest = max(most, highest)
    top = largest + 12 * math.sqrt(largest) + 50
    if width * pull < math.log(top / highest):
        top = highest * math.exp(width * pull)
    lowest = min(-20.0, math.log(signals[signals > 0].min(initial=1)) - 12 * width - 5)
    knots = _knots(lowest, top)
    spline = make_interp_spline(knots, exact(np.exp(knots)).T, k=5)
    # Channels that disagree pull their factors far beyond the usual few standard deviations.
    down = min(8 + math.log1p(highest * width**2) / width, pull)
    up = min(8 + min(width * most, (knots[-1] - lowest) / width), pull)
    step = 0.6 / math.sqrt(1 + width**2 * min(top, largest, 4 * most + 30) + width * down)
    last = math.ceil((down + up) / step)

    def term(curves: BSpline, log_signal: Floats, node: Ints) -> Floats:
        z = node * step - down
        logs = curves(np.clip(log_signal + width * z, lowest, knots[-1]))
        weighted: Floats = np.moveaxis(logs, -1, 0) - z**2 / 2
        return weighted

    def sums(signal: Floats) -> Floats:
        log_signal = np.log(np.maximum(signal, math.exp(lowest)))
        if last >= _MOST_NODES:
            return np.array([near_peaks(column, log_signal) for column in spline.c.T])
        batches = np.array_split(
            log_signal[:, None], len(signal) * last * len(counts) // _BLOCK + 1
        )
        return np.hstack([log_total(term(spline, each, np.arange(last + 1))) for each in batches])

    def near_peaks(coefficients: Floats, log_signal: Floats) -> Floats:
        curve = BSpline.construct_fast(spline.t, coefficients[:, None].copy(), spline.k)
        return log_sums(lambda at, node: term(curve, at, node)[0], log_signal, last)

    logs = on_grid(sums, signals, _SPLINE_NOISE + rounding(most))
    return logs + math.log(step / math.sqrt(2 * math.pi))


def _knots(lowest: float, top: float) -> Floats:
    """Logarithms of signals: evenly spaced below one event, and even in the root above it.

    They go on past the top, as a spline is least precise at its end.
    """
    roots = np.arange(1, math.sqrt(top) + 2, 0.1)
    return np.concatenate([np.arange(lowest, -0.1, 0.2), 2 * np.log(roots)])
