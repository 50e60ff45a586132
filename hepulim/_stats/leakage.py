"""The likelihood of a signal that also enters the control regions.

It is Σ w_k(s) Pois(N - k; s), where the weights now depend on the signal s. They are costly, but
their effect is smooth: the ratio to the likelihood without leakage is computed at nodes a fraction
of a standard deviation apart, and interpolated.
"""

import math

import numpy as np

from hepulim._base.errors import HepulimError
from hepulim._stats.backgrounds.base import Background
from hepulim._stats.grid_posterior import GridPosterior
from hepulim._stats.numerics.series import Floats, Ints
from hepulim._stats.prediction import Prediction, log_likelihood

MAX_OBSERVED = 20_000
_LEAST_NET_SIGNAL = 0.1
_STEP = 0.2
_STENCIL = np.arange(6)
_NEGLIGIBLE = 45


class LeakyPrediction(Prediction):
    """Without signal nothing leaks, so p-values and the band's counts are the usual ones."""

    def __init__(self, background: Background) -> None:
        super().__init__(background)
        if (net := background.net_signal) < _LEAST_NET_SIGNAL:
            raise HepulimError(
                f"with this signal_leakage, each signal event adds {1 - net:.2g} events to the "
                "background estimate, so the signal cannot be told from the background. Move the "
                "control regions away from the signal."
            )
        surely = max(background.physical_estimate - 2 * background.error, 0.0)
        leaks = [leak for part in background.parts for leak in part.leaks]
        self._counts, self._shares = np.transpose([(surely, 1.0), *leaks])
        self._weights: dict[int, Floats] = {}

    def band_counts(self) -> tuple[int, ...] | None:
        """None also where a heavy tail would take too many nodes."""
        counts = super().band_counts()
        most = min(MAX_OBSERVED, 10 * self.background.physical_estimate + 1000)
        return counts if counts and counts[-1] <= most else None

    def _position(self, signals: Floats) -> Floats:
        """In nodes: the sum of each region's distance in √mean from its value without signal."""
        roots = np.sqrt(self._counts + self._shares * signals[:, None]) - np.sqrt(self._counts)
        positions: Floats = roots.sum(axis=1) / _STEP
        return positions

    def _signals(self, nodes: Ints) -> Floats:
        low, high = np.zeros(len(nodes)), (nodes * _STEP + math.sqrt(self._counts[0])) ** 2
        for _ in range(60):
            middle = (low + high) / 2
            short = self._position(middle) < nodes
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return low

    def _log_ratios(self, observed: int, nodes: Ints) -> Floats:
        signals, leaky = self._signals(nodes), []
        for node, signal in zip(nodes.tolist(), signals, strict=True):
            if len(self._weights.get(node, ())) <= observed:
                top = min(max(2 * observed, self.background.reach(0.5)), 4 * observed + 100)
                self._weights[node] = self.background.log_weights(top, signal)
            leaky.append(log_likelihood(self._weights[node][: observed + 1], np.array([signal]))[0])
        with np.errstate(invalid="ignore"):
            ratios: Floats = np.array(leaky) - super().log_likelihood(observed, signals)
        return ratios

    def log_likelihood(self, observed: int, signals: Floats) -> Floats:
        """At zero signal it is w_N, times the share of positive backgrounds in 2D."""
        if observed > MAX_OBSERVED:
            raise HepulimError(
                f"signal_leakage is limited to {MAX_OBSERVED:,} events in the signal region"
            )
        positions = self._position(signals)
        nodes = np.maximum(positions.astype(np.int64) - 2, 0)[:, None] + _STENCIL
        distinct, where = np.unique(nodes, return_inverse=True)
        ratios = self._log_ratios(observed, distinct)[where.reshape(nodes.shape)]
        # Lagrange's formula is local, so a node beyond the model's reach spoils no other.
        offsets = (positions[:, None] - nodes)[:, None, :].repeat(len(_STENCIL), axis=1)
        gaps = (_STENCIL[:, None] - _STENCIL).astype(np.float64)
        offsets[:, _STENCIL, _STENCIL] = gaps[_STENCIL, _STENCIL] = 1
        is_known = np.isfinite(ratios.sum(axis=1))
        smooth = ((offsets / gaps).prod(axis=2) * np.where(is_known[:, None], ratios, 0)).sum(
            axis=1
        )
        return super().log_likelihood(observed, signals) + np.where(is_known, smooth, -1e4)

    def log_likelihoods(self, counts: Ints, signals: Floats) -> Floats:
        return np.array([self.log_likelihood(count, signals) for count in counts.tolist()])

    def log_ceiling(self, observed: int) -> float:
        return 0.0  # it is a probability

    def has_one_peak(self, observed: int) -> bool:
        return False  # the weights move with the signal

    def _posterior(self, observed: int) -> GridPosterior:
        """Between the signals at which the likelihood has become negligible."""
        nominal, net = super()._posterior(observed), self.background.net_signal
        centre = min(nominal.mean / net, observed + 1)
        low, high = max(centre - 10 * nominal.spread, 0.0), centre + 10 * nominal.spread + 30
        while True:
            roots = np.linspace(math.sqrt(low), math.sqrt(high), 600)
            logs = self.log_likelihood(observed, roots**2)
            too_high, too_low = logs[[0, -1]] > logs.max() - _NEGLIGIBLE
            if not too_low and not (too_high and low):
                return GridPosterior(roots, logs)
            low, high = max(low - too_high * (high - low), 0.0), high + too_low * (high - low) / 2
