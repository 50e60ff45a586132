"""Σ w_k Pois(N - k; signal) for many counts N and many signals, as a product of matrices."""

import math

import numpy as np
import scipy

from hepulim._stats.numerics.mixtures import log_poisson
from hepulim._stats.numerics.series import Floats, Ints, log_sums

_DEPTH, _TRUSTED_DEPTH = 690.0, 630.0
"""Factors are raised to exp(-_DEPTH), which no sum above exp(-_TRUSTED_DEPTH) notices."""
_LIFT = 340.0
"""Added to the logarithm of each factor, so that their products stay within a double."""
_MOST_TERMS = 2500
"""For each count. A longer sum is done sooner by visiting its peak."""


def log_likelihoods(log_weights: Floats, counts: Ints, signals: Floats) -> Floats:
    """A row for each count, from log w_0 up to the largest of them."""
    low, high = float(signals.min()), float(signals.max())
    # Outside these numbers of signal events, every Poisson term is below exp(-_DEPTH).
    first = max(int(low - 38 * math.sqrt(low)), 0)
    last = min(int(high + 38 * math.sqrt(high)) + 200, int(counts.max()))
    logs: Floats = np.full((len(counts), len(signals)), np.nan)
    if 0 <= last - first < _MOST_TERMS * min(len(counts), 10):
        logs = _by_product(log_weights, counts, signals, np.arange(first, last + 1))
    rows, columns = np.nonzero(np.isnan(logs))

    def term(entry: Ints, events: Ints) -> Floats:
        rest, signal = counts[rows[entry]] - events, signals[columns[entry]]
        terms: Floats = log_weights[rest] + log_poisson(events, signal)
        return terms

    if len(rows):
        logs[rows, columns] = log_sums(term, np.arange(len(rows)), counts[rows])
    return logs


def _by_product(log_weights: Floats, counts: Ints, signals: Floats, events: Ints) -> Floats:
    """Summed over these numbers of signal events; NaN where that is too small to be trusted."""
    rest = counts[:, None] - events
    lowest = max(int(rest[:, -1].min()), 0)
    weights = np.append(_lifted(log_weights[lowest : counts.max() + 1]), 0.0)
    poisson = events[:, None] * np.log(np.maximum(signals, 1e-305)) - signals
    poisson -= scipy.special.gammaln(events + 1)[:, None]
    sums = weights[np.maximum(rest - lowest, -1)] @ _lifted(poisson)
    is_trusted = sums > math.exp(2 * _LIFT - _TRUSTED_DEPTH)
    logs: Floats = np.log(np.where(is_trusted, sums, np.nan) * math.exp(-2 * _LIFT))
    return logs


def _lifted(logs: Floats) -> Floats:
    return np.exp(np.maximum(logs, -_DEPTH) + _LIFT)
