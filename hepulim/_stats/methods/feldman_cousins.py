"""The unified interval of Feldman and Cousins, for a background taken as exact.

No scan is needed. A count m outranks the observed count n on one side of a mean that is known
in closed form, so between two such means the counts that outrank n are fixed, and n is
accepted wherever their probability falls short of the confidence level.
"""

import math
from typing import Any

import numpy as np
from scipy.special import pdtr, xlogy

from hepulim._base.progress import Progress
from hepulim._stats.backgrounds.base import Background
from hepulim._stats.fitting.roots import falling_root
from hepulim._stats.model import Interval

_TEETH = 40


def interval(observed: int, background: Background, cl: float, progress: Progress) -> Interval:
    """By the likelihood-ratio ordering. With nothing observed or expected, [0, 2.44] at 90%."""
    known = background.physical_estimate
    upper, rival = _upper_mean(observed, known, cl)
    return Interval(
        upper=max(upper - known, _highest_tooth(observed, known, cl, rival)),
        lower=max(_lower_mean(observed, known, cl) - known, 0.0),
    ).over(background.net_signal)


def _tie(observed: int, rival: Any, background: Any) -> Any:
    """The mean at which two counts have the same likelihood ratio."""
    ours, theirs = np.maximum(observed, background), np.maximum(rival, background)
    with np.errstate(divide="ignore"):
        gap = xlogy(rival, theirs) - xlogy(observed, ours) - (theirs - ours)
    return np.exp(gap / (rival - observed))


def _between(low: Any, high: Any, mean: Any) -> Any:
    """The probability of a count above `low` and up to `high`."""
    return pdtr(high, mean) - np.where(low < 0, 0.0, pdtr(np.maximum(low, 0), mean))


def _reach(mean: float) -> int:
    return math.ceil(20 * math.sqrt(mean)) + 100


def _upper_mean(observed: int, background: float, cl: float) -> tuple[float, int]:
    """The largest mean that accepts the count, and the largest count that outranks it there."""
    first = max(observed, math.floor(background))
    rivals = np.arange(first, first + _reach(first))
    ends = _tie(observed, rivals + 1, background)
    starts = np.concatenate([[max(observed, background)], ends[:-1]])
    accepted = np.minimum(_between(observed, rivals, starts), _between(observed, rivals, ends)) < cl
    last = np.flatnonzero(accepted)[-1] if accepted.any() else 0
    rival, start, end = int(rivals[last]), starts[last], ends[last]
    if _between(observed, rival, end) < cl:
        return float(end), rival
    return float(falling_root(lambda mean: cl - _between(observed, rival, mean), start, end)), rival


def _lower_mean(observed: int, background: float, cl: float) -> float:
    if observed <= background:
        return 0.0
    rivals = np.arange(max(observed - _reach(observed), 0), observed + 1)
    ends = np.concatenate([_tie(observed, rivals[:-1], background), [observed]])
    starts = np.concatenate([[0.0], ends[:-1]])
    for rival, start, end in zip(rivals, np.maximum(starts, background), ends, strict=True):

        def excess(mean: float, rival: Any = rival) -> float:
            return float(_between(rival - 1, observed - 1, mean) - cl)

        if end >= start and min(excess(start), excess(end)) < 0:
            return float(falling_root(excess, start, end))
    return float(observed)


def _highest_tooth(observed: int, background: float, cl: float, rival: int) -> float:
    """The largest upper end at any larger background.

    The raw upper end is a sawtooth in the background. The published tables make it monotonic
    in this way: 1.08, not 0.95, for zero observed on a background of 3.
    """
    rivals = np.arange(rival, rival + _TEETH)
    far = float(rivals[-1] + _reach(rivals[-1]))
    near = _tie(observed, rivals + 1, background)
    jumps = falling_root(lambda mean: _between(observed, rivals, mean) - cl, near, far)
    where = falling_root(lambda b: jumps - _tie(observed, rivals + 1, b), background, far)
    ahead = (_between(observed, rivals, near) >= cl) & (where <= rivals + 1)
    return float(np.max(jumps - where, where=ahead, initial=0.0))
