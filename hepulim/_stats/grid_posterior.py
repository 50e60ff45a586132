"""A posterior that is known only as a likelihood on a grid."""

import math

import numpy as np
from scipy.interpolate import make_interp_spline

from hepulim._stats.numerics.series import Floats


class GridPosterior:
    """Of a signal T under a flat prior, from its log-likelihood on an even grid of √T."""

    def __init__(self, roots: Floats, logs: Floats) -> None:
        density = roots * np.exp(logs - logs.max())
        self._end, self._span = float(roots[-1]), float(roots[-1] - roots[0])
        # Integrating from the far end keeps the digits of a small upper tail.
        self._density = make_interp_spline(self._end - roots[::-1], density[::-1], k=5)
        self._above = self._density.antiderivative()
        self._total = float(self._above(self._span))
        self.mean = float(np.average(roots**2, weights=density))
        self.spread = math.sqrt(np.average((roots**2 - self.mean) ** 2, weights=density))

    def at(self, signal: float) -> tuple[float, float]:
        root = math.sqrt(signal)
        inside = min(max(self._end - root, 0.0), self._span)
        above, density = float(self._above(inside)), float(self._density(inside))
        return above / self._total, density / (2 * root * self._total) if root else 0.0
