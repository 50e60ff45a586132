"""Integrals of a density h(u) exp(θu) over windows, at any slope θ.

u is a shape's statistic, scaled to run from 0 to 1 across the sidebands.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hepulim._stats.numerics.series import Floats, log_total

STEEPEST = 25.0
"""The largest asinh θ. An empty sideband leaves exp(-STEEPEST) of the posterior beyond it."""
_E_FOLDS = 36


class Moments(NamedTuple):
    """For each slope, with u measured from the end of the sidebands that the slope favours."""

    log_integral: Floats
    mean: Floats
    variance: Floats


@dataclass(frozen=True)
class Spectrum:
    end: float | None = None
    """h is √(end - u) with one, and else 1."""

    def log_density(self, u: Floats, slopes: Floats) -> Floats:
        """For each slope and each u, on the same footing as the integrals."""
        with np.errstate(divide="ignore"):
            height = 0.0 if self.end is None else np.log(np.maximum(self.end - u, 0)) / 2
        logs: Floats = slopes[:, None] * (u - (slopes[:, None] > 0)) + height
        return logs

    def _nodes(self, windows: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """Gauss-Legendre nodes and log weights, on the part of each window that matters."""
        slope, (low, high) = slopes[:, None, None], windows.T[:, None, :, None]
        length = np.minimum(high - low, _E_FOLDS / np.maximum(np.abs(slope), 1e-300))
        v, weights = _legendre()
        # The square unfolds a root at the upper end.
        u = np.where(slope > 0, high - 1 - length * v**2, low + length * (1 - v**2))
        logs = slope * u + np.log(2 * length * v * weights)
        if self.end is not None:
            logs += np.log(np.maximum(self.end - (slope > 0) - u, 1e-300)) / 2
        return u, logs

    def log_shares(self, windows: Floats, slope: float) -> Floats:
        """Of each window among all."""
        logs = log_total(self._nodes(windows, np.array([slope]))[1][0])
        return logs - log_total(logs)

    def moments(self, windows: Floats, slopes: Floats) -> Moments:
        u, logs = (each.reshape(len(slopes), -1) for each in self._nodes(windows, slopes))
        peak = logs.max(axis=1, keepdims=True)
        shares = np.exp(logs - peak)
        total = shares.sum(axis=1)
        mean = (shares * u).sum(axis=1) / total
        variance = (shares * (u - mean[:, None]) ** 2).sum(axis=1) / total
        return Moments(np.log(total) + peak[:, 0], mean, variance)


@functools.cache
def _legendre() -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(32)
    return (1 + nodes) / 2, weights / 2


def highest(function: Callable[[Floats], Floats], low: float, high: float) -> float:
    """Where a function with one peak has it. scipy.optimize is slow to import."""
    for _ in range(8):
        grid = np.linspace(low, high, 17)
        best = int(function(grid).argmax())
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, 16)]
    return float(grid[best])
