"""L(rate) = E_z Π Pois(N; rate · signal(z) + background(z)), and the limit that follows.

At each rate, seeded quasi-random points are drawn around each peak in z, since large counts pin
the sources down. The same points serve every rate. Independent sets of them give the error.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import ndtri
from scipy.stats import qmc

from hepulim._base.errors import HepulimError
from hepulim._stats.model import Interval
from hepulim._stats.numerics.series import Floats, log_total
from hepulim._stats.posterior import quantile
from hepulim._stats.sources.peaks import Peaks, all_peaks, log_ratio
from hepulim._stats.sources.yields import Yields

SEED = 412_475
TARGET = 1e-3
"""The relative standard error of a limit."""
_SETS, _FEWEST, _MOST = 8, 2**8, 2**14
_NODES, _MOST_NODES = 36, 576
_TRUSTS = np.array([0.85, 0.85, 0.15, 0.0])
"""Of the peak's curvature, in equal shares of the points. The wider ones bound the weights."""


@functools.lru_cache(maxsize=8)
def normals(dimensions: int, points: int, sets: int = 1) -> Floats:
    generator = np.random.default_rng(SEED)
    uniforms = [qmc.Sobol(dimensions, seed=generator).random(points) for _ in range(sets)]
    return np.asarray(ndtri(np.clip(uniforms, 1e-10, 1 - 1e-10)), np.float64)


class RateGrid:
    """Rates that are evenly spaced near zero, and in their logarithm along a long tail."""

    def __init__(self, yields: Yields, counts: Floats, cl: float) -> None:
        def lay(low: float, high: float, nodes: int) -> Floats:
            """The logarithm of the density in the step, by Laplace's approximation."""
            self.steps: Floats = np.linspace(low, high, nodes, dtype=np.float64)
            self.peaks: list[Peaks] = all_peaks(yields, counts, self.rates)
            logs: Floats = self.peaks[0].log_volume + np.log(np.cosh(self.steps))
            return logs

        sensitivities = yields.sensitivities
        self.unit = 1 / math.sqrt((sensitivities**2 / (counts + 1)).sum())
        sensitive = sensitivities > 0
        furthest = 1e4 * ((counts + 10)[sensitive] / sensitivities[sensitive]).max()
        low, high = 0.0, math.asinh(min(furthest / self.unit, 1e9))
        for round_ in range(12):
            logs = lay(low, high, _NODES if round_ else 2 * _NODES)
            matters = np.flatnonzero(logs > logs.max() - 9 + math.log1p(-cl))
            if not round_ and matters[-1] == len(logs) - 1:
                raise HepulimError("the signal's uncertainty is so large that no rate is excluded")
            low, high = self.steps[[max(matters[0] - 1, 0), min(matters[-1] + 1, len(logs) - 1)]]
            if round_ and high - low > 0.8 * np.ptp(self.steps):
                break
        # With large counts, the density ends in a cliff where the sources can hide no more signal.
        while len(logs) < _MOST_NODES and np.abs(np.diff(np.exp(logs - logs.max()), 2)).max() > 0.2:
            logs = lay(self.steps[0], self.steps[-1], 2 * len(logs))

    @property
    def rates(self) -> Floats:
        rates: Floats = self.unit * np.sinh(self.steps)
        return rates


class RatePosterior:
    """Under a flat prior, from the log-likelihood on a grid."""

    def __init__(self, grid: RateGrid, logs: Floats) -> None:
        self._unit, self._ends = grid.unit, (float(grid.steps[0]), float(grid.steps[-1]))
        density = np.exp(logs - logs.max()) * np.cosh(grid.steps)
        self._density = make_interp_spline(-grid.steps[::-1], density[::-1], k=3)
        self._above = self._density.antiderivative()
        self._total = float(self._above(-self._ends[0]))
        self.mean = float(np.average(grid.rates, weights=density))
        self.spread = math.sqrt(np.average((grid.rates - self.mean) ** 2, weights=density))

    def at(self, signal: float) -> tuple[float, float]:
        step = min(max(math.asinh(signal / self._unit), self._ends[0]), self._ends[1])
        slope = self._total * self._unit * math.cosh(step)
        return float(self._above(-step)) / self._total, float(self._density(-step)) / slope


def log_likelihoods(
    yields: Yields, counts: Floats, rates: Floats, found: Sequence[Peaks], draws: Floats
) -> Floats:
    """For each set of standard normal draws, at each rate."""
    shares = [
        _around(yields, counts, rates, own, [each for each in found if each is not own], draws)
        for own in found
    ]
    return functools.reduce(np.logaddexp, shares)


def _around(
    yields: Yields, counts: Floats, rates: Floats, found: Peaks, rivals: list[Peaks], draws: Floats
) -> Floats:
    """The part of the integral that lies nearer to this peak than to its rivals.

    A point is z = centre + draw, narrowed along the few directions that the counts constrain. Only
    that part differs between rates, so z itself is never formed. Points run along the last axis.
    """
    sets, points, _ = draws.shape
    plain = np.ascontiguousarray(draws.reshape(sets * points, -1).T)
    plain_view, logs = yields.projection.T @ plain, np.full((sets, len(rates)), -np.inf)
    share = np.arange(sets * points) % points * len(_TRUSTS) // points
    _, all_strengths, all_directions = np.linalg.svd(found.pulls, full_matrices=False)
    moves = np.ones((all_strengths.shape[1] + 1, sets * points))
    for node in np.flatnonzero(np.isfinite(found.log_height)):
        centre, directions = found.z[node], all_directions[node]
        widths = 1 / np.sqrt(1 + np.outer(_TRUSTS, all_strengths[node] ** 2))
        basis = np.vstack([directions, centre])
        projected = basis @ plain
        narrowed = projected[:-1] * widths.T.take(share, axis=1)
        moves[:-1] = narrowed - projected[:-1]
        view = (basis @ yields.projection).T @ moves
        view += plain_view
        # Across those directions, the draw's own square cancels between prior and proposal.
        squares, offset = narrowed**2, projected[-1] + directions @ centre @ moves[:-1]
        prior = -(centre @ centre + squares.sum(axis=0)) / 2 - offset
        each = -(widths**-2.0 @ squares) / 2 - np.log(widths).sum(axis=1, keepdims=True)
        top = each.max(axis=0)
        proposal = top + np.log(np.exp(each - top).mean(axis=0))
        weights = log_ratio(counts, yields.means(view.T, rates[node])) + prior - proposal
        for gap in (each.z[node] - centre for each in rivals if np.isfinite(each.log_height[node])):
            weights[gap @ plain + directions @ gap @ moves[:-1] > gap @ gap / 2] = -np.inf
        logs[:, node] = log_total(weights.reshape(sets, points)) - math.log(points)
    return logs


class Integral:
    """The posterior for one set of counts, as precise as limits at these levels need."""

    def __init__(self, yields: Yields, counts: Sequence[float], levels: Sequence[float]) -> None:
        observed = np.array(counts, np.float64)
        self.grid = grid = RateGrid(yields, observed, max(levels))
        points = _FEWEST
        while True:
            draws = normals(yields.dimensions, points, _SETS)
            logs = log_likelihoods(yields, observed, grid.rates, grid.peaks, draws)
            self.posterior = RatePosterior(grid, log_total(logs.T))
            self._each = [RatePosterior(grid, own) for own in logs]
            worst = max((own.error or 0) / own.upper for own in map(self.limit, levels))
            if worst < TARGET or points >= _MOST or points * yields.dimensions > 2**19:
                break
            points = min(points * (2 if worst < 2 * TARGET else 4), _MOST)

    def limit(self, cl: float) -> Interval:
        """With no events at all, -ln(1 - cl) over the sensitivity, widened by its uncertainty."""
        error = np.std([quantile(each, cl) for each in self._each], ddof=1) / math.sqrt(_SETS)
        return Interval(quantile(self.posterior, cl), error=float(error))
