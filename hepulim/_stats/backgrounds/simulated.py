"""A background counted in the signal region of a simulated sample (the paper's Eq. 3)."""

from dataclasses import dataclass

from hepulim._stats.backgrounds.base import Part
from hepulim._stats.fitting.profile import Control, Likelihood
from hepulim._stats.numerics.mixtures import gamma_weights
from hepulim._stats.numerics.quantiles import gamma_quantiles
from hepulim._stats.numerics.series import Floats


@dataclass(frozen=True)
class Simulated(Part):
    """From a sample 1/alpha times the data. The count is fractional if it is weighted."""

    count: float
    alpha: float

    @property
    def estimate(self) -> float:
        return self.alpha * self.count

    @property
    def variance(self) -> float:
        return self.alpha**2 * self.count

    @property
    def fewest_events(self) -> float:
        return self.count

    def log_weights(self, top: int) -> Floats:
        """NB(k; count + 1, alpha). A count of 0 still allows a mean of alpha."""
        return gamma_weights(self.count + 1, self.alpha, top)

    def mean_quantiles(self, z: Floats) -> Floats:
        return self.alpha * gamma_quantiles(self.count + 1, z)

    def likelihood(self) -> Likelihood:
        return Likelihood((Control(self.count, self.alpha),))
