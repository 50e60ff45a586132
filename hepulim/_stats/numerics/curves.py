"""Smooth, costly curves on a fine grid, from their values at a few points."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from hepulim._stats.numerics.series import Floats

_NODES = chebyshev.chebpts2(25)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1)).T
_SPARE = 5
_SHORT = 2 * len(_NODES)


def on_grid(curves: Callable[[Floats], Floats], grid: Floats, tolerance: float) -> Floats:
    """`curves(grid)`, a row for each curve, on a rising grid.

    A stretch is interpolated where the highest coefficients of every curve's Chebyshev series are
    below the tolerance. Any other is halved, down to short ones, which are computed in full.
    """
    if len(grid) <= _SHORT:
        return curves(grid)
    low, span = grid[0], grid[-1] - grid[0]
    exact = curves(low + span * (1 + _NODES) / 2)
    if np.isfinite(exact).all():
        coefficients = (exact - exact[:, :1]) @ _TO_COEFFICIENTS
        allowed = tolerance + 1e-14 * np.abs(exact).max(axis=1, keepdims=True)
        if np.all(np.abs(coefficients[:, -_SPARE:]) < allowed):
            basis = chebyshev.chebvander(2 * (grid - low) / span - 1, len(_NODES) - 1)
            values: Floats = coefficients @ basis.T + exact[:, :1]
            return values
    return np.hstack([on_grid(curves, half, tolerance) for half in np.array_split(grid, 2)])


def rounding(size: float) -> float:
    """The noise in a logarithm of a probability that was computed from log(size!)."""
    return float(1e-11 + 1e-15 * size * np.log1p(size))
