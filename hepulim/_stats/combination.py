"""One limit on a rate common to several channels, and its expected band.

The work is done in the total signal T = rate × Σ sensitivities, on a grid uniform in √T, in
which Poisson likelihoods have about the same width everywhere.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline

from hepulim._stats.model import Sensitivity
from hepulim._stats.posterior import quantile, sensitivity_scales
from hepulim._stats.prediction import Prediction, band_indices
from hepulim._stats.series import Floats, Ints, log_sums
from hepulim._stats.weights import log_poisson

MAX_ENUMERATED = 50_000
TOYS = 20_000
_SEED = 412_475
_MAX_COUNTS_PER_CHANNEL = 100
_FINE_STEP, _COARSE_STEP = 0.02, 0.04
_SMALLEST_LOG_SIGNAL = -25.0


@dataclass(frozen=True)
class Mode:
    """One channel of a combination."""

    prediction: Prediction
    sensitivity: Sensitivity


@dataclass(frozen=True)
class ExpectedRates:
    bands: tuple[tuple[float, ...], ...]
    """Five rates for each confidence level."""
    enumerated: bool
    """False where outcomes were sampled or grouped."""


def combined_rates(
    modes: Sequence[Mode], observed: Sequence[int], cls: Sequence[float]
) -> list[float]:
    """The limit on the rate at each confidence level."""
    posterior = _GridPosterior(*_joint_likelihood(modes, observed, _FINE_STEP, 1 - max(cls)))
    total = sum(mode.sensitivity.value for mode in modes)
    return [quantile(posterior, cl, modes[0].sensitivity.shared_width) / total for cl in cls]


def expected_rates(modes: Sequence[Mode], cls: Sequence[float]) -> ExpectedRates | None:
    """Quantiles of the combined limit over background-only outcomes; None past `MAX_EVENTS`.

    A coarse grid ranks the outcomes; those at the quantiles are then solved in full.
    """
    weights = [mode.prediction.probabilities(1 - 1e-6) for mode in modes]
    tables = [_likely_counts(each) for each in weights if each is not None]
    if len(tables) < len(modes):
        return None
    counts, shares, ungrouped = zip(*tables, strict=True)
    enumerated = math.prod(map(len, counts)) <= MAX_ENUMERATED
    picks, probabilities = _every_outcome(shares) if enumerated else _sampled_outcomes(shares)

    roots, _ = _joint_likelihood(modes, [each[-1] for each in counts], _COARSE_STEP, 1 - max(cls))
    likelihoods = [
        np.array([_log_likelihood(mode, int(count), signal) for count in each])
        for mode, each, signal in zip(modes, counts, _signals(modes, roots), strict=True)
    ]
    rough = np.empty((len(cls), len(picks)))
    batch = max(2**20 // len(roots), 1)
    for start in range(0, len(picks), batch):
        rows = picks[start : start + batch].T
        logs = np.sum([table[row] for table, row in zip(likelihoods, rows, strict=True)], axis=0)
        rough[:, start : start + batch] = _rough_limits(
            roots, logs, cls, modes[0].sensitivity.shared_width
        )

    bands = []
    for cl, limits in zip(cls, rough, strict=True):
        order = limits.argsort(kind="stable")
        outcomes = [
            [int(each[i]) for each, i in zip(counts, pick, strict=True)]
            for pick in picks[order[band_indices(probabilities[order])]]
        ]
        bands.append(tuple(sorted(combined_rates(modes, each, [cl])[0] for each in outcomes)))
    return ExpectedRates(tuple(bands), enumerated and all(ungrouped))


def _signals(modes: Sequence[Mode], roots: Floats) -> list[Floats]:
    """Each channel's part of the total signal."""
    total = sum(mode.sensitivity.value for mode in modes)
    return [roots**2 * (mode.sensitivity.value / total) for mode in modes]


def _joint_likelihood(
    modes: Sequence[Mode], observed: Sequence[int], step: float, tail: float
) -> tuple[Floats, Floats]:
    """A grid of √T that holds the whole posterior, and the log-likelihood on it."""
    reach = 8.0
    while True:
        roots = np.arange(0, reach, step)
        logs = np.zeros(len(roots))
        for mode, count, signal in zip(modes, observed, _signals(modes, roots), strict=True):
            logs += _log_likelihood(mode, int(count), signal)
        if logs[-1] + 2 * math.log(reach) < logs.max() + math.log(tail) - 16:
            return roots, logs
        reach *= 1.6


def _log_likelihood(mode: Mode, observed: int, signal: Floats) -> Floats:
    """log Σ w_k Pois(N - k; signal), averaged over the channel's own factors."""
    weights = mode.prediction.log_weights(observed)[::-1]
    width = mode.sensitivity.own_width

    def exact(means: Floats) -> Floats:
        return log_sums(lambda mean, j: weights[j] + log_poisson(j, mean), means, observed)

    if not width:
        return exact(signal)
    largest = max(observed, float(signal[-1]))
    top = largest + 12 * math.sqrt(largest) + 50
    knots = np.concatenate(
        [np.arange(_SMALLEST_LOG_SIGNAL, -0.1, 0.2), 2 * np.log(np.arange(1, top**0.5 + 0.2, 0.1))]
    )
    spline = make_interp_spline(knots, exact(np.exp(knots)), k=5)
    step = 0.6 / math.sqrt(1 + width**2 * min(largest, 4 * observed + 30))
    # Channels that disagree pull their factors far beyond the usual few standard deviations.
    down = 8 + math.log1p(signal[-1] * width**2) / width
    up = 8 + min(width * observed, (knots[-1] - knots[0]) / width)

    def term(log_signal: Floats, node: Ints) -> Floats:
        z = node * step - down
        logs: Floats = spline(np.clip(log_signal + width * z, knots[0], knots[-1])) - z**2 / 2
        return logs

    log_signal = np.log(np.maximum(signal, math.exp(_SMALLEST_LOG_SIGNAL)))
    return log_sums(term, log_signal, math.ceil((down + up) / step))


class _GridPosterior:
    """The posterior of T, from its log-likelihood on the grid of √T."""

    def __init__(self, roots: Floats, logs: Floats) -> None:
        density = roots * np.exp(logs - logs.max())
        self._end = float(roots[-1])
        # Integrating from the far end keeps the digits of a small upper tail.
        self._density = make_interp_spline(self._end - roots[::-1], density[::-1], k=5)
        self._above = self._density.antiderivative()
        self._total = float(self._above(self._end))
        self.mean = float(np.average(roots**2, weights=density))
        self.spread = math.sqrt(np.average((roots**2 - self.mean) ** 2, weights=density))

    def at(self, signal: float) -> tuple[float, float]:
        root = math.sqrt(signal)
        inside = max(self._end - root, 0.0)
        above, density = float(self._above(inside)), float(self._density(inside))
        return above / self._total, density / (2 * root * self._total)


def _likely_counts(weights: Floats) -> tuple[Ints, Floats, bool]:
    """A channel's counts and their probabilities, and whether each count stands alone."""
    cumulative = weights.cumsum()
    first, last = (int(i) for i in np.searchsorted(cumulative, [1e-6, 1 - 2e-6]))
    group = (last - first) // _MAX_COUNTS_PER_CHANNEL + 1
    starts = np.arange(first, last + 1, group)
    shares = np.add.reduceat(weights, starts)
    return starts + (group - 1) // 2, shares / shares.sum(), group == 1


def _every_outcome(shares: Sequence[Floats]) -> tuple[Ints, Floats]:
    picks = np.array(list(itertools.product(*(range(len(each)) for each in shares))))
    return picks, np.prod([each[i] for each, i in zip(shares, picks.T, strict=True)], axis=0)


def _sampled_outcomes(shares: Sequence[Floats]) -> tuple[Ints, Floats]:
    generator = np.random.default_rng(_SEED)
    picks = np.transpose([generator.choice(len(each), TOYS, p=each) for each in shares])
    return picks, np.full(TOYS, 1 / TOYS)


def _rough_limits(roots: Floats, logs: Floats, cls: Sequence[float], width: float) -> list[Floats]:
    """√limit in grid steps for each row of log-likelihoods, by linear interpolation."""
    density = roots * np.exp(logs - logs.max(axis=1, keepdims=True))
    above = density[:, ::-1].cumsum(axis=1)[:, ::-1] - density / 2
    above /= above[:, :1]
    scales, weights = sensitivity_scales(width, 5.0, bayesian=True)
    rows, end = np.arange(len(logs))[:, None], len(roots) - 1
    limits = []
    for cl in cls:
        low, high = np.zeros(len(logs)), np.full(len(logs), end / math.sqrt(scales[0]))
        for _ in range(24):
            middle = (low + high) / 2
            position = np.minimum(middle[:, None] * np.sqrt(scales), end - 1e-9)
            cell = position.astype(np.int64)
            left, right = above[rows, cell], above[rows, cell + 1]
            short = (left + (right - left) * (position - cell)) @ weights > 1 - cl
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        limits.append(high)
    return limits
