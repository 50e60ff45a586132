"""The posterior of the signal under a flat prior, and its quantile: the limit λ."""

import functools
import math
from collections.abc import Callable
from typing import Protocol

import numpy as np
from scipy.special import gammaincc, gammaln, ndtri

from hepulim._stats.numerics.series import Floats

_SHORT = 400


class Distribution(Protocol):
    """A posterior of the number of signal events."""

    mean: float
    spread: float

    def at(self, signal: float) -> tuple[float, float]:
        """The probability above `signal`, and the density there."""


class Posterior:
    """Σ w_k Gamma(N - k + 1) over k ≤ N, from log w_0..log w_N. At N = 0 it is exp(-s)."""

    def __init__(self, log_weights: Floats) -> None:
        peak = log_weights.max()
        relevant = np.flatnonzero(log_weights >= peak - 80)
        first, last = int(relevant[0]), int(relevant[-1])
        shares = np.exp(log_weights[first : last + 1] - peak)
        below = shares.cumsum()
        # Indexed from here on by the number of signal events, N - k.
        self._fewest = len(log_weights) - 1 - last
        self._events = np.arange(self._fewest, self._fewest + len(shares), dtype=np.float64)
        self._log_factorials = gammaln(self._events + 1)
        self._tail_and_share = np.array([below[::-1], shares[::-1]]) / below[-1]
        shares = self._tail_and_share[1]
        self.mean = float(shares @ self._events) + 1
        self.spread = math.sqrt(shares @ (self._events + 1 - self.mean) ** 2 + self.mean)

    def at(self, signal: float) -> tuple[float, float]:
        if signal <= 0:
            return 1.0, 0.0 if self._fewest else float(self._tail_and_share[1, 0])
        centre, reach = signal - self._fewest, 13 * math.sqrt(signal) + 80
        near = slice(max(int(centre - reach), 0), max(int(centre + reach), 0))
        poisson = np.exp(
            self._events[near] * math.log(signal) - self._log_factorials[near] - signal
        )
        above, density = (self._tail_and_share[:, near] @ poisson).tolist()
        return above + (gammaincc(self._fewest, signal) if self._fewest else 0.0), density

    def at_each(self, signals: Floats) -> Floats:
        """`at` for each of these positive signals, as two rows."""
        if len(self._events) > _SHORT:
            return _one_by_one(self, signals)
        logs = np.outer(self._events, np.log(signals)) - self._log_factorials[:, None] - signals
        both: Floats = self._tail_and_share @ np.exp(logs)
        if self._fewest:
            both[0] += gammaincc(self._fewest, signals)
        return both


def _one_by_one(posterior: Distribution, signals: Floats) -> Floats:
    return np.transpose([posterior.at(signal) for signal in signals.tolist()])


def quantile(
    posterior: Distribution, cl: float, width: float = 0.0, *, bayesian: bool = True
) -> float:
    """λ with S(λ) = 1 - cl, averaged over a log-normal sensitivity of this width.

    At zero observed and zero width it is -ln(1 - cl), whatever the background.
    """
    guess = max(posterior.mean + ndtri(cl) * posterior.spread, 0.1 * posterior.mean)
    nominal = _solve(posterior.at, cl, guess)
    if not width:
        return nominal
    scales, weights = sensitivity_scales(width, nominal, bayesian=bayesian)
    at_each = (
        posterior.at_each
        if isinstance(posterior, Posterior)
        else functools.partial(_one_by_one, posterior)
    )

    def averaged(signal: float) -> tuple[float, float]:
        above, density = at_each(signal * scales)
        return weights @ above, weights @ (density * scales)

    return _solve(averaged, cl, nominal)


def sensitivity_scales(width: float, signal: float, *, bayesian: bool) -> tuple[Floats, Floats]:
    """Nodes θ and weights for averaging S(λθ), fine enough for limits near `signal`.

    The Bayesian average weights each θ by 1/θ, which only shifts the log-normal.
    """
    step = 0.6 / math.sqrt(1 + width**2 * (2 * signal + 5))
    half = math.ceil(9.5 / step) if width else 0
    z = step * np.arange(-half, half + 1)
    weights = np.exp(-(z**2) / 2)
    return np.exp(width * z - (width**2 if bayesian else 0)), weights / weights.sum()


def _solve(at: Callable[[float], tuple[float, float]], cl: float, signal: float) -> float:
    """Newton's method on log S, kept within a shrinking bracket.

    scipy.optimize takes longer to import than a small analysis takes to run.
    """
    low, high, target = 0.0, math.inf, math.log1p(-cl)
    for _ in range(500):
        above, density = at(signal)
        gap = math.log(above) - target if above > 0 else -math.inf
        low, high = (signal, high) if gap > 0 else (low, signal)
        step = gap * above / density if above > 0 and density > 1e-300 else math.inf
        if abs(step) < 1e-8 * signal:
            return float(signal + step)
        if high - low < 1e-12 * signal:
            return float(signal)
        if low < signal + step < min(high, 4 * signal):
            signal += step
        else:
            signal = min((low + high) / 2, 4 * signal)
    raise ArithmeticError("the search for the limit did not converge")
