"""Distributions on the integers, which add and subtract by convolution."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from hepulim._base.errors import HepulimError
from hepulim._stats.numerics.mixtures import log_negative_binomial, log_poisson
from hepulim._stats.numerics.series import Floats, Ints, log_sums, log_total

MAX_POINTS = 200_000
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

    def shifted(self, by: int) -> "Lattice":
        return Lattice(self.first + by, self.logs)

    def stages(self, prior: float, scale: float, *, keeps_own: bool = False) -> "Lattice":
        """Of a count that follows NB(n + prior, scale) at each of our points n, plus n if kept."""
        ends = np.array([self.first, self.last])
        means = (ends + prior) * scale + ends * keeps_own
        reach = 25 * math.sqrt((self.last + prior) * scale * (1 + scale)) + DEPTH * (1 + scale)
        numbers = np.arange(
            max(int(means[0] - reach), self.first * keeps_own), int(means[1] + reach)
        )
        if len(numbers) > MAX_POINTS:
            raise HepulimError(
                f"signal_leakage would need {len(numbers):,} terms here, and the limit is "
                f"{MAX_POINTS:,}. Use control regions of more similar sizes."
            )

        def term(number: Ints, i: Ints) -> Floats:
            count = number - (self.first + i) * keeps_own
            logs = log_negative_binomial(np.maximum(count, 0), self.first + i + prior, scale)
            return np.where(count < 0, -np.inf, self.logs[i] + logs)

        return Lattice.of(int(numbers[0]), log_sums(term, numbers, len(self.logs) - 1))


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
