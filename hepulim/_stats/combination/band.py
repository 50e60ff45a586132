"""The expected band of a combined limit: its quantiles over background-only outcomes.

A coarse grid ranks the outcomes, and those at the quantiles are then solved in full.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from hepulim._base.progress import Progress, unwatched
from hepulim._stats.combination.ordering import band_outcomes
from hepulim._stats.combination.rates import Mode, posteriors, rate_at, reach, signals_at
from hepulim._stats.model import ExpectedRates
from hepulim._stats.numerics.series import Floats, Ints
from hepulim._stats.prediction import Prediction, band_indices

MAX_ENUMERATED = 50_000
TOYS = 20_000
_SEED = 412_475
_MOST_COUNTS = 200
"""Per channel. Neighbouring counts are grouped beyond this."""
_BULK = 0.999
_STEP, _MOST_STEPS = 0.04, 400
_WORK = "Combined expected limits"


def expected_rates(
    modes: Sequence[Mode], levels: Sequence[float], progress: Progress = unwatched
) -> ExpectedRates | None:
    """The limit's quantiles at Φ(-2)..Φ(2). Without background, all are the limit at no events.

    None where a background is too large to tabulate.
    """
    weights = [w for mode in modes if (w := _probabilities(mode.prediction)) is not None]
    if len(weights) < len(modes):
        return None
    if len(modes) == 1:  # its counts need no ranking
        outcomes = np.array(band_indices(weights[0]))[:, None]
        each = posteriors(modes, outcomes, max(levels))
        rates = tuple(tuple(rate_at(modes, own, cl) for own in each) for cl in levels)
        return ExpectedRates(rates, "enumerated")

    counts, shares, grouped = zip(*map(_likely_counts, modes, weights), strict=True)
    is_sampled = math.prod(map(len, counts)) > MAX_ENUMERATED
    picks, probabilities = _sampled_outcomes(shares) if is_sampled else _every_outcome(shares)
    # Outcomes far above the band may be cut short by the grid, and still rank above it.
    high = [int(each.cumsum().searchsorted(0.995)) for each in weights]
    end = reach(modes, high, 0.01 * (1 - max(levels)))
    roots = np.arange(0, end, max(_STEP, end / _MOST_STEPS))

    # Ranking the outcomes and solving those at the quantiles each take about as long as the tables.
    tables, total = list[Floats](), 3 * len(modes)
    for mode, own, used, signals in zip(
        modes, counts, picks.T, signals_at(modes, roots), strict=True
    ):
        progress(_WORK, len(tables), total)
        rows = np.flatnonzero(np.bincount(used))
        tables.append(np.zeros((len(own), len(roots))))
        tables[-1][rows] = mode.log_likelihoods(own[rows], signals)
    progress(_WORK, len(modes), total)
    width = modes[0].sensitivity.shared_width
    chosen = band_outcomes(tables, picks, probabilities, roots, levels, width)
    bands: list[tuple[float, ...]] = []
    for cl, picked in zip(levels, chosen, strict=True):
        progress(_WORK, 2 * len(modes) + len(modes) * len(bands) // len(levels), total)
        outcomes = np.transpose([own[i] for own, i in zip(counts, picked.T, strict=True)])
        bands.append(
            tuple(sorted(rate_at(modes, own, cl) for own in posteriors(modes, outcomes, cl)))
        )
    progress(_WORK, total, total)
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
    group = ((last - first) // _MOST_COUNTS + 1) | 1  # odd, so that it has a middle count
    starts = np.arange(first, last + 1, group)
    shares = np.add.reduceat(weights, starts)
    return starts + (group - 1) // 2, shares / shares.sum(), group > 1


def _every_outcome(shares: Sequence[Floats]) -> tuple[Ints, Floats]:
    sizes = [len(each) for each in shares]
    strides = math.prod(sizes) // np.cumprod(sizes)
    picks = np.arange(math.prod(sizes))[:, None] // strides % sizes
    return picks, functools.reduce(lambda a, b: np.outer(a, b).ravel(), shares)


def _sampled_outcomes(shares: Sequence[Floats]) -> tuple[Ints, Floats]:
    generator = np.random.default_rng(_SEED)
    picks = np.transpose([generator.choice(len(each), TOYS, p=each) for each in shares])
    return picks, np.full(TOYS, 1 / TOYS)
