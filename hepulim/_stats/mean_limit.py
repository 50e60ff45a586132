"""The mean of the limit on a rate over background-only outcomes, Σ w_k rate(k).

The limit is smooth in each count, so it is solved at a few counts and interpolated between them.
"""

import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline
from scipy.special import ndtr

from hepulim._base.errors import HepulimError
from hepulim._stats.combination.rates import Mode, posteriors, rate_at
from hepulim._stats.numerics.series import Floats, Ints
from hepulim._stats.posterior import quantile
from hepulim._stats.prediction import Prediction
from hepulim._stats.sources.integral import normals

TOO_WIDE = "the background is too large or too wide for an expected limit"
_SHARE, _HEAVY_SHARE = 1 - 1e-6, 0.999
_MOST_NODES, _GAUSSIAN_NODES, _FEWEST_NODES = 14, 9, 7
_MOST_OUTCOMES = 512


def mean_rate(modes: Sequence[Mode], cl: float, *, bayesian: bool = True) -> float:
    """Of one channel, or of several that share at most a scale of the signal."""
    outcomes, weights = _outcomes([_probabilities(mode.prediction) for mode in modes])
    if len(modes) > 1:
        rates = [rate_at(modes, each, cl) for each in posteriors(modes, outcomes, cl)]
        return float(weights @ rates)
    prediction, sensitivity = modes[0].prediction, modes[0].sensitivity
    events = [
        quantile(prediction.posterior(count), cl, sensitivity.width, bayesian=bayesian)
        for count in outcomes.ravel().tolist()
    ]
    return float(weights @ events) / sensitivity.value


def _probabilities(prediction: Prediction) -> Floats:
    """The last count stands for all above it too, as a heavy tail may have no mean at all."""
    share = _HEAVY_SHARE if prediction.background.has_heavy_tail else _SHARE
    if (weights := prediction.probabilities(share)) is None:
        raise HepulimError(TOO_WIDE)
    weights = weights[: weights.cumsum().searchsorted(share) + 1]
    weights[-1] += 1 - weights.sum()
    return weights


def _outcomes(channels: Sequence[Floats]) -> tuple[Ints, Floats]:
    """Rows of counts, and the weights with which their limits make the mean."""
    most = _MOST_NODES if len(channels) < 3 else _FEWEST_NODES
    counts, weights = zip(*(_nodes(each, most) for each in channels), strict=True)
    if math.prod(map(len, counts)) <= _MOST_OUTCOMES:
        joint = functools.reduce(np.multiply.outer, weights)
        return np.array([*itertools.product(*counts)]), joint.ravel()
    # The same quasi-random numbers serve every call, so that their error hardly moves a ranking.
    shares = ndtr(normals(len(channels), _MOST_OUTCOMES)[0]).T
    drawn = [
        each.cumsum()[:-1].searchsorted(own) for each, own in zip(channels, shares, strict=True)
    ]
    outcomes, repeats = np.unique(np.transpose(drawn), axis=0, return_counts=True)
    return outcomes, repeats / _MOST_OUTCOMES


def _nodes(probabilities: Floats, most: int) -> tuple[Ints, Floats]:
    """A few counts, with the weights that sum a spline through them over all counts."""
    first, last = int(probabilities.cumsum().searchsorted(1 - _SHARE)), len(probabilities) - 1
    probabilities = probabilities[first:] / probabilities[first:].sum()
    counts = np.arange(first, last + 1)
    if len(counts) <= most:
        return counts, probabilities
    if first > last / 2:  # nearly Gaussian, and each count is costly
        most = min(most, _GAUSSIAN_NODES)
    # Half by probability, which serves the bulk, and half by √count, which serves a long tail.
    bulk = np.sqrt(probabilities).cumsum()
    places = (bulk - bulk[0]) / np.ptp(bulk)
    places += (np.sqrt(counts) - math.sqrt(first)) / (math.sqrt(last) - math.sqrt(first))
    nodes = np.unique(np.interp(np.linspace(0, 2, most), places, counts).round()).astype(np.int64)
    basis = make_interp_spline(np.sqrt(nodes + 1), np.eye(len(nodes)), k=min(len(nodes) - 1, 3))
    design = BSpline.design_matrix(np.sqrt(counts + 1), basis.t, basis.k)
    return nodes, design.T @ probabilities @ basis.c
