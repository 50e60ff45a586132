"""The expected band of a combined limit: its quantiles over background-only outcomes.

A coarse grid ranks the outcomes, and those at the quantiles are then solved in full.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from hepulim._stats.combination.rates import Mode, combined_rates, reach, signals_at
from hepulim._stats.model import ExpectedRates
from hepulim._stats.numerics.series import Floats, Ints
from hepulim._stats.posterior import sensitivity_scales
from hepulim._stats.prediction import Prediction, band_indices

MAX_ENUMERATED = 50_000
TOYS = 20_000
_SEED = 412_475
_MOST_COUNTS = 200
"""Per channel. Neighbouring counts are grouped beyond this."""
_BULK = 0.999
_STEP, _MOST_STEPS = 0.04, 400


def expected_rates(modes: Sequence[Mode], levels: Sequence[float]) -> ExpectedRates | None:
    """The limit's quantiles at Φ(-2)..Φ(2). Without background, all are the limit at no events.

    None where a background is too large to tabulate.
    """
    weights = [w for mode in modes if (w := _probabilities(mode.prediction)) is not None]
    if len(weights) < len(modes):
        return None
    if len(modes) == 1:  # its counts need no ranking
        rates = [combined_rates(modes, [count], levels) for count in band_indices(weights[0])]
        return ExpectedRates(tuple(zip(*rates, strict=True)), "enumerated")

    counts, shares, grouped = zip(*map(_likely_counts, modes, weights), strict=True)
    is_sampled = math.prod(map(len, counts)) > MAX_ENUMERATED
    picks, probabilities = _sampled_outcomes(shares) if is_sampled else _every_outcome(shares)
    # Outcomes far above the band may be cut short by the grid, and still rank above it.
    high = [int(each.cumsum().searchsorted(0.995)) for each in weights]
    end = reach(modes, high, 0.01 * (1 - max(levels)))
    roots = np.arange(0, end, max(_STEP, end / _MOST_STEPS))

    bands = []
    for cl, limits in zip(levels, _rough_limits(modes, counts, picks, roots, levels), strict=True):
        order = limits.argsort(kind="stable")
        outcomes = [
            [int(each[i]) for each, i in zip(counts, pick, strict=True)]
            for pick in picks[order[band_indices(probabilities[order])]]
        ]
        bands.append(tuple(sorted(combined_rates(modes, each, [cl])[0] for each in outcomes)))
    if is_sampled:
        return ExpectedRates(tuple(bands), "sampled")
    return ExpectedRates(tuple(bands), "grouped" if any(grouped) else "enumerated")


def _probabilities(prediction: Prediction) -> Floats | None:
    if not prediction.background.has_heavy_tail:
        return prediction.probabilities(1 - 1e-6)
    weights = prediction.probabilities(_BULK)
    if weights is not None:  # the rest ranks above the band, wherever it lies
        weights = weights[: weights.cumsum().searchsorted(_BULK) + 1]
        weights[-1] += 1 - weights.sum()
    return weights


def _likely_counts(mode: Mode, weights: Floats) -> tuple[Ints, Floats, bool]:
    """A channel's counts and their probabilities, and whether neighbours were grouped."""
    if mode.prediction.background.has_heavy_tail and len(weights) > _MOST_COUNTS:
        # Groups of equal width would leave the bulk in the first of them.
        middles = (np.arange(_MOST_COUNTS) + 0.5) / _MOST_COUNTS
        counts, repeats = np.unique(weights.cumsum().searchsorted(middles), return_counts=True)
        return counts, repeats / _MOST_COUNTS, True
    first, last = (int(i) for i in np.searchsorted(weights.cumsum(), [1e-6, 1 - 2e-6]))
    group = (last - first) // _MOST_COUNTS + 1
    starts = np.arange(first, last + 1, group)
    shares = np.add.reduceat(weights, starts)
    return starts + (group - 1) // 2, shares / shares.sum(), group > 1


def _every_outcome(shares: Sequence[Floats]) -> tuple[Ints, Floats]:
    picks = np.array(list(itertools.product(*(range(len(each)) for each in shares))))
    return picks, np.prod([each[i] for each, i in zip(shares, picks.T, strict=True)], axis=0)


def _sampled_outcomes(shares: Sequence[Floats]) -> tuple[Ints, Floats]:
    generator = np.random.default_rng(_SEED)
    picks = np.transpose([generator.choice(len(each), TOYS, p=each) for each in shares])
    return picks, np.full(TOYS, 1 / TOYS)


def _rough_limits(
    modes: Sequence[Mode],
    counts: Sequence[Ints],
    picks: Ints,
    roots: Floats,
    levels: Sequence[float],
) -> Floats:
    """√limit in grid steps, for each confidence level and outcome."""
    tables = []
    for mode, own, used, signal in zip(
        modes, counts, picks.T, signals_at(modes, roots), strict=True
    ):
        tables.append(np.zeros((len(own), len(roots))))
        for index in np.unique(used):
            tables[-1][index] = mode.log_likelihood(int(own[index]), signal)
    scales, weights = sensitivity_scales(modes[0].sensitivity.shared_width, 5.0, bayesian=True)
    limits = np.empty((len(levels), len(picks)))
    batch = 2**17 // len(roots)
    for start in range(0, len(picks), batch):
        logs = np.zeros((len(picks[start : start + batch]), len(roots)))
        for table, rows in zip(tables, picks[start : start + batch].T, strict=True):
            logs += table[rows]
        density = roots * np.exp(logs - logs.max(axis=1, keepdims=True))
        above = density[:, ::-1].cumsum(axis=1)[:, ::-1] - density / 2
        for level, cl in enumerate(levels):
            crossings = _crossings(above / above[:, :1], 1 - cl, np.sqrt(scales), weights)
            limits[level, start : start + batch] = crossings
    return limits


def _crossings(above: Floats, height: float, stretches: Floats, weights: Floats) -> Floats:
    """Where each falling row, averaged over these stretches of the grid, has this height."""
    rows, end = np.arange(len(above))[:, None], above.shape[1] - 1
    low, high = np.zeros(len(above)), np.full(len(above), end / stretches[0])
    for _ in range(24):
        middle = (low + high) / 2
        position = np.minimum(middle[:, None] * stretches, end - 1e-9)
        cell = position.astype(np.int64)
        left, right = above[rows, cell], above[rows, cell + 1]
        short = (left + (right - left) * (position - cell)) @ weights > height
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return high
