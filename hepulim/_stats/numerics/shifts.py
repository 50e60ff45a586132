"""How far a source of uncertainty moves a yield at z standard deviations, as in Combine."""

from typing import Any

import numpy as np

from hepulim._stats.numerics.series import Floats


def log_factor(z: Floats, low: Any, high: Any) -> Floats:
    """z·high above z = 1/2 and z·low below -1/2, joined smoothly; 0 at z = 0."""
    logs: Floats = z * (high + low) / 2 + bend(z) * (high - low) / 2
    return logs


def bend(z: Floats) -> Floats:
    """|z|, rounded off near zero."""
    x = np.clip(2 * z, -1, 1)
    square = x * x
    bent: Floats = z * x * ((3 * square - 10) * square + 15) / 8
    return bent


def bend_slope(z: Floats) -> Floats:
    x = np.clip(2 * z, -1, 1)
    slope: Floats = x * ((18 * x * x - 40) * x * x + 30) / 8
    return slope
