"""Root finding for the comparison methods."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from hepulim._base.errors import MethodFailure


def falling_root(function: Callable[[Any], Any], low: Any, high: Any) -> Any:
    """Where a falling function crosses zero, or the end at which it comes nearest.

    The function may return an array, for as many roots at once.
    """
    at_low = function(low)
    if np.ndim(at_low) == 0:
        if at_low <= 0:
            return low
        if function(high) >= 0:
            return high
        return scipy.optimize.brentq(function, low, high, xtol=1e-18, rtol=1e-15, maxiter=500)
    for _ in range(60):
        middle = (low + high) / 2
        above = function(middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return high


def root_above(function: Callable[[float], float], low: float, step: float) -> float:
    """Where a function that is positive at `low` falls to zero, with no range to choose."""
    furthest = low + 1e12 * step
    while function(low + step) > 0:
        if low > furthest:
            raise MethodFailure("no signal is excluded, however large")
        low, step = low + step, 2 * step
    return float(scipy.optimize.brentq(function, low, low + step, xtol=1e-10, rtol=1e-10))
