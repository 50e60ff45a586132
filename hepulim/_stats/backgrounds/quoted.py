"""A background given as a value and its absolute uncertainty: a gamma distribution."""

import math
from dataclasses import dataclass

import numpy as np

from hepulim._stats.backgrounds.base import Part, Treatment
from hepulim._stats.fitting.profile import Control, Likelihood
from hepulim._stats.numerics.mixtures import gamma_weights, log_poisson
from hepulim._stats.numerics.quantiles import gamma_quantiles
from hepulim._stats.numerics.series import Floats


@dataclass(frozen=True)
class Quoted(Part):
    value: float
    uncertainty: float = 0.0

    @property
    def estimate(self) -> float:
        return self.value

    @property
    def variance(self) -> float:
        return self.uncertainty**2

    @property
    def fewest_events(self) -> float:
        return (self.value / self.uncertainty) ** 2 if self.uncertainty else math.inf

    @property
    def is_exact(self) -> bool:
        return not self.uncertainty > 1e-12 * self.value > 0

    @property
    def _is_nearly_exact(self) -> bool:
        """Too precise to stand as a Poisson count in a fit."""
        return self.uncertainty <= 1e-3 * self.value

    def log_weights(self, top: int) -> Floats:
        """NB(k; value²/σ², σ²/value); Poisson at σ = 0."""
        if self.is_exact:
            return log_poisson(np.arange(top + 1), self.value)
        return gamma_weights(self.fewest_events, self.variance / self.value, top)

    def mean_quantiles(self, z: Floats) -> Floats:
        if self.is_exact:
            return np.full(len(z), self.value)
        return self.variance / self.value * gamma_quantiles(self.fewest_events, z)

    def likelihood(self) -> Likelihood:
        if self._is_nearly_exact:
            return Likelihood((), self.value)
        return Likelihood((Control(self.fewest_events, self.variance / self.value),))

    def omitted(self, treatment: Treatment) -> list[str]:
        is_lost = treatment == "poisson" and self.uncertainty and self._is_nearly_exact
        return ["background uncertainties of 0.1% or less"] if is_lost else []
