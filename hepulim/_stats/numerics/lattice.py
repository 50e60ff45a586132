"""Distributions on the integers, which add and subtract by convolution."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from hepulim._stats.numerics.mixtures import log_poisson
from hepulim._stats.numerics.series import Floats, Ints, log_sums, log_total

DEPTH = 300.0
"""Points this far below the peak, in logarithm, are dropped. Two depths still fit in a double."""
TRUSTED_DEPTH = 200.0
"""No result above this rests on a dropped point. It is about 20 standard deviations."""


@dataclass(frozen=True, eq=False)
class Lattice:
    first: int
    logs: Floats
    """Of the probability of `first`, `first` + 1 and so on. They need not sum to 1."""

    @classmethod
    def of(cls, first: int, logs: Floats) -> "Lattice":
        kept = np.flatnonzero(logs >= logs.max() - DEPTH)
        return cls(first + int(kept[0]), logs[kept[0] : kept[-1] + 1])

    @property
    def last(self) -> int:
        return self.first + len(self.logs) - 1

    @property
    def points(self) -> Ints:
        return np.arange(self.first, self.last + 1)

    def __add__(self, other: "Lattice") -> "Lattice":
        peaks = self.logs.max(), other.logs.max()
        sums = np.convolve(np.exp(self.logs - peaks[0]), np.exp(other.logs - peaks[1]))
        return Lattice.of(self.first + other.first, np.log(sums) + sum(peaks))

    def __sub__(self, other: "Lattice") -> "Lattice":
        return self + Lattice(-other.last, other.logs[::-1])

    def mixed(self, given: Callable[[Ints, Ints], Floats], low: int, high: int) -> "Lattice":
        """Of a number from `low` to `high`, with log probability given(number, our point)."""
        logs = log_sums(
            lambda number, i: self.logs[i] + given(number, self.first + i),
            np.arange(low, high + 1),
            len(self.logs) - 1,
        )
        return Lattice.of(low, logs)

    def total(self) -> float:
        return float(log_total(self.logs))


def background_events(count: int, signal: float, prior: float = 1.0) -> Lattice:
    """How many of a region's events are background, where it expects this much signal.

    Each leaves the background's mean gamma distributed with `prior` more stages. Without signal,
    all of them are.
    """
    taken = np.arange(min(count, math.ceil(signal + 25 * math.sqrt(signal) + 150)), -1, -1)
    left = count - taken
    ways = scipy.special.gammaln(left + prior) - scipy.special.gammaln(left + 1)
    return Lattice.of(int(left[0]), log_poisson(taken, signal) + ways - ways[-1])


def log_mean(count: float, step: float, signal: float = 0.0) -> Lattice:
    """The logarithm of a region's mean background under a flat prior, in units of `step`."""
    spread = 25 * math.sqrt(count + 1)
    lowest = max(count - signal - spread, math.exp(-25))
    first, last = (round(math.log(x) / step) for x in (lowest, count + spread + DEPTH))
    logs = np.arange(first, last + 1) * step
    return Lattice.of(first, log_poisson(count, np.exp(logs) + signal) + logs + math.log(step))


def log_normal(width: float, step: float) -> Lattice:
    """The logarithm of a log-normal factor, in units of `step`, which must not exceed the width."""
    half = math.ceil(25 * width / step)
    logs = -((np.arange(-half, half + 1) * step / width) ** 2) / 2
    return Lattice.of(-half, logs - log_total(logs))
