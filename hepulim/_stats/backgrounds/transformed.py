"""Backgrounds that are a rising function of one standard normal z."""

import abc
import math
from dataclasses import dataclass

import numpy as np
import scipy

from hepulim._stats.backgrounds.base import Part
from hepulim._stats.numerics.mixtures import log_poisson
from hepulim._stats.numerics.series import Floats, Ints, log_sums, tabulate


@dataclass(frozen=True)
class Transformed(Part):
    value: float
    up: float
    own_down: float | None = None
    """The sizes of the shifts at +1σ and at -1σ, in events."""

    @property
    def down(self) -> float:
        return self.up if self.own_down is None else self.own_down

    @abc.abstractmethod
    def at(self, z: Floats) -> Floats: ...

    @abc.abstractmethod
    def grid(self, top: int) -> tuple[float, float, float]:
        """The ends and the step of a sum over z that serves counts up to `top`."""

    @property
    def lowest(self) -> float:
        """The z below which the background would be negative, and is left out."""
        return -math.inf

    @property
    def estimate(self) -> float:
        return self.value

    @property
    def variance(self) -> float:
        return ((self.down + self.up) / 2) ** 2

    @property
    def fewest_events(self) -> float:
        return self.value**2 / self.variance

    def reach(self, share: float) -> float:
        return float(self.mean_quantiles(scipy.special.ndtri([share]))[0])

    def mean_quantiles(self, z: Floats) -> Floats:
        ndtr, ndtri = scipy.special.ndtr, scipy.special.ndtri
        kept = ndtr(-self.lowest)
        below = np.where(z < 0, ndtri(ndtr(self.lowest) + kept * ndtr(z)), -ndtri(kept * ndtr(-z)))
        return self.at(below)

    def log_weights(self, top: int) -> Floats:
        """E Pois(k; b(z)), by the midpoint rule. At a value of 0 it is still a distribution."""
        low, high, step = self.grid(top)
        norm = math.log(step / math.sqrt(2 * math.pi)) - scipy.special.log_ndtr(-self.lowest)

        def term(k: Ints, node: Ints) -> Floats:
            z = low + (node + 0.5) * step
            logs: Floats = log_poisson(k, self.at(z)) - z**2 / 2 + norm
            return logs

        return tabulate(lambda k: log_sums(term, k, math.ceil((high - low) / step)), top, 10 * top)
