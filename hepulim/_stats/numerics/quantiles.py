"""Quantiles of a positive quantity, far into both tails, from the density of its logarithm."""

from collections.abc import Callable

import numpy as np
import scipy

from hepulim._stats.numerics.series import Floats

_DEPTH = 50


def gamma_quantiles(shape: float, z: Floats) -> Floats:
    """At Φ(z), for a scale of 1."""
    tail = scipy.special.ndtr(-np.abs(z))
    return np.where(
        z < 0, scipy.special.gammaincinv(shape, tail), scipy.special.gammainccinv(shape, tail)
    )


def tabulated_quantiles(logs: Floats, log_density: Floats, z: Floats) -> Floats:
    """At Φ(z), from a fine, even grid of logarithms."""
    shares = np.exp(log_density - log_density.max())
    shares /= shares.sum()
    below, above = shares.cumsum() - shares / 2, shares[::-1].cumsum()[::-1] - shares / 2
    scores = np.where(below < 0.5, scipy.special.ndtri(below), -scipy.special.ndtri(above))
    known = np.isfinite(scores)
    found: Floats = np.exp(np.interp(z, scores[known], logs[known]))
    return found


def quantiles(log_density: Callable[[Floats], Floats], z: Floats) -> Floats:
    """At Φ(z), on a grid that closes in on where the density matters."""
    low, high = -90.0, 60.0
    for points in (300, 300, 300, 4000):
        grid = np.linspace(low, high, points)
        logs = log_density(grid)
        matters = np.flatnonzero(logs > logs.max() - _DEPTH)
        low, high = grid[max(matters[0] - 1, 0)], grid[min(matters[-1] + 1, points - 1)]
    return tabulated_quantiles(grid, logs, z)
